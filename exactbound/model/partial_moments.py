"""Moments of the named laws over intervals, enclosed for the search."""

from bisect import bisect_right
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, prod

from exactbound.model.enclosure import Enclosure, pi
from exactbound.model.laws import Discrete, End, Exponential, Law, Normal, Uniform


def partial_moment(law: Law, degree: int, low: End, high: End) -> Enclosure:
    """E[x^degree; low < x <= high]. It contains the checker's enclosure, and is exact where that is."""
    if low is not None and high is not None and low >= high:
        return Enclosure.of(0)
    if isinstance(law, Discrete):
        first = 0 if low is None else bisect_right(law.values, low)
        last = len(law.values) if high is None else bisect_right(law.values, high)
        return Enclosure.of(sum(law.weights[i] * law.values[i] ** degree for i in range(first, last)))
    above = _tail(law, degree, low)
    return above if high is None else above - _tail(law, degree, high)


@lru_cache(maxsize=1 << 14)
def _tail(law: Exponential | Normal | Uniform, degree: int, start: End) -> Enclosure:
    """E[x^degree; x > start]."""
    if isinstance(law, Normal):
        return _normal_tail(law, degree, start)
    if isinstance(law, Uniform):
        t = law.low if start is None else min(max(start, law.low), law.high)
        return Enclosure.of((law.high ** (degree + 1) - t ** (degree + 1)) / (degree + 1)) / (
            law.high - law.low
        )
    t = Fraction(0) if start is None else max(start, Fraction(0))
    # Without memory, x is t plus a fresh exponential once it has passed t.
    moment = sum(comb(degree, j) * t ** (degree - j) * factorial(j) * law.mean**j for j in range(degree + 1))
    return Enclosure.of(-t / law.mean).exp() * moment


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
