"""Moments of the named laws over intervals, enclosed for the search."""

from bisect import bisect_right
from fractions import Fraction
from functools import lru_cache
from math import comb, perm, prod

from exactbound.errors import Unsupported
from exactbound.model.enclosure import Enclosure, pi
from exactbound.model.laws import Discrete, End, Law, Normal, Uniform


def partial_moment(law: Law, degree: int, low: End, high: End, tilt: Fraction = Fraction(0)) -> Enclosure:
    """E[x^degree·exp(tilt·x); low < x <= high]. Raises Unsupported if it is infinite.

    It contains the checker's enclosure, and is exact where that is.
    """
    if low is not None and high is not None and low >= high:
        return Enclosure.of(0)
    if isinstance(law, Discrete):
        first = 0 if low is None else bisect_right(law.values, low)
        last = len(law.values) if high is None else bisect_right(law.values, high)
        atoms = list(zip(law.values[first:last], law.weights[first:last], strict=True))
        if not tilt:
            return Enclosure.of(sum(weight * x**degree for x, weight in atoms))
        return sum((Enclosure.of(tilt * x).exp() * (w * x**degree) for x, w in atoms), Enclosure.of(0))
    if isinstance(law, Normal):
        moved = Normal(law.mean + tilt * law.variance, law.variance)
        moment = _normal_tail(moved, degree, low) - (0 if high is None else _normal_tail(moved, degree, high))
        return moment * Enclosure.of(tilt * law.mean + tilt**2 * law.variance / 2).exp()
    if isinstance(law, Uniform):
        start, decay, width = law.low, -tilt, law.high - law.low
        high = law.high if high is None else min(high, law.high)
    else:
        start, decay, width = Fraction(0), 1 / law.mean - tilt, law.mean
    low = start if low is None else max(low, start)
    if high is None:
        if decay <= 0:
            raise Unsupported(f"exp({tilt}*x) has no finite mean if x is exponential with mean {width}")
        return _decaying_tail(degree, decay, low) / width
    if low >= high:
        return Enclosure.of(0)
    return (_decaying_tail(degree, decay, low) - _decaying_tail(degree, decay, high)) / width


@lru_cache(maxsize=1 << 14)
def _decaying_tail(degree: int, decay: Fraction, t: Fraction) -> Enclosure:
    """The integral of x^degree·exp(-decay·x) from t on. Where that diverges, differences are still right."""
    if not decay:
        return Enclosure.of(-(t ** (degree + 1)) / (degree + 1))
    factor = sum(perm(degree, j) * t ** (degree - j) / decay ** (j + 1) for j in range(degree + 1))
    return Enclosure.of(-decay * t).exp() * factor


@lru_cache(maxsize=1 << 14)
def _normal_tail(law: Normal, degree: int, start: End) -> Enclosure:
    """Expand about the mean. Each central tail is a multiple of the probability plus one of the density."""
    mean, variance = law.mean, law.variance
    weights = [comb(degree, j) * mean ** (degree - j) for j in range(degree + 1)]
    whole = sum(weights[j] * variance ** (j // 2) * prod(range(1, j, 2)) for j in range(0, degree + 1, 2))
    if start is None:
        return Enclosure.of(whole)
    t = start - mean
    central = [Fraction(0), Fraction(1)]
    for j in range(2, degree + 1):
        central.append(t ** (j - 1) + (j - 1) * variance * central[j - 2])
    edge = sum(weight * term for weight, term in zip(weights, central, strict=False))
    half = Fraction(1, 2)
    probability = (Enclosure.of(1) - (Enclosure.of(t) / Enclosure.of(2 * variance) ** half).erf()) / 2
    density = Enclosure.of(-t * t / (2 * variance)).exp() * (Enclosure.of(variance / 2) / pi()) ** half
    return probability * whole + density * edge
