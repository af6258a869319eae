"""The named laws of one variable, and their partial moments."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from .enclosures import erf, exp, pi, power
from .errors import require
from .intervals import Interval
from .limits import spend, within
from .numbers import rational, written
from .reading import Json, choice, items

End = Fraction | None
"""An end of a range. None is infinite."""


@dataclass(frozen=True)
class Exponential:
    mean: Fraction


@dataclass(frozen=True)
class Normal:
    mean: Fraction
    variance: Fraction


@dataclass(frozen=True)
class Uniform:
    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Discrete:
    values: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]


Law = Exponential | Normal | Uniform | Discrete


def read_law(data: Json) -> Law:
    require(items(data, "a law"), "a law must not be empty")
    name = choice(data[0], "the name of a law", "Exponential", "Normal", "Uniform", "Discrete")
    parameters = items(data, f"the law {name}", 2 if name == "Exponential" else 3)[1:]
    if name == "Discrete":
        values = tuple(map(rational, items(parameters[0], "the values of a law")))
        weights = tuple(map(rational, items(parameters[1], "the weights of a law", len(values))))
        require(all(a < b for a, b in pairwise(values)), "the values of a law must increase")
        require(all(weight > 0 for weight in weights), "the weights of a law must be positive")
        require(sum(map(Interval.of, weights)) == Interval.of(1), "the weights of a law must sum to one")
        return Discrete(values, weights)
    numbers = [rational(parameter) for parameter in parameters]
    if name == "Exponential":
        require(numbers[0] > 0, "the mean of an exponential law must be positive")
        return Exponential(*numbers)
    if name == "Normal":
        require(numbers[1] > 0, "the variance of a normal law must be positive")
        return Normal(*numbers)
    require(numbers[0] < numbers[1], "a uniform law needs low < high")
    return Uniform(*numbers)


def word_law(law: Law) -> str:
    """Words that complete "x is …"."""
    if isinstance(law, Exponential):
        return f"exponential with mean {written(law.mean)}"
    if isinstance(law, Normal):
        return f"normal with mean {written(law.mean)} and variance {written(law.variance)}"
    if isinstance(law, Uniform):
        return f"uniform on [{written(law.low)}, {written(law.high)}]"
    values, weights = (", ".join(map(written, numbers)) for numbers in (law.values, law.weights))
    return f"discrete on {{{values}}} with probabilities ({weights})"


def law_range(law: Law) -> tuple[End, End]:
    """The ends of the least closed interval of probability one."""
    if isinstance(law, Exponential):
        return Fraction(0), None
    if isinstance(law, Normal):
        return None, None
    if isinstance(law, Uniform):
        return law.low, law.high
    return law.values[0], law.values[-1]


def partial_moment(law: Law, degree: int, low: End, high: End, tilt: Fraction = Fraction(0)) -> Interval:
    """E[x^degree·exp(tilt·x); low < x <= high], for a degree of zero or more. It must be finite."""
    within("exponent", degree, "the degree of a moment")
    spend(degree**2)
    if isinstance(law, Discrete):
        atoms = ((Interval.of(law.values[i]), law.weights[i]) for i in positions(law, low, high))
        return sum((w * x**degree * (exp(tilt * x) if tilt else 1) for x, w in atoms), Interval.of(0))
    low, high = clipped(law, low, high)
    if low is not None and high is not None and low >= high:
        return Interval.of(0)
    if isinstance(law, Normal):
        # Completing the square turns the tilt into a shift of the mean.
        moved = Normal(law.mean + tilt * law.variance, law.variance)
        moment = _normal_tail(moved, degree, low) - (0 if high is None else _normal_tail(moved, degree, high))
        return moment * exp(Interval.of(tilt) * (law.mean + moved.mean) / 2) if tilt else moment
    rate, width = density(law)
    return (_antiderivative(degree, rate + tilt, high) - _antiderivative(degree, rate + tilt, low)) / width


def density(law: Exponential | Uniform) -> tuple[Fraction, Fraction]:
    """On the law's range it is exp(rate·x)/width."""
    return (Fraction(0), law.high - law.low) if isinstance(law, Uniform) else (-1 / law.mean, law.mean)


def positions(law: Discrete, low: End, high: End) -> range:
    """Those of the values with low < x <= high."""
    first = 0 if low is None else bisect_right(law.values, low)
    return range(first, len(law.values) if high is None else bisect_right(law.values, high))


def clipped(law: Law, low: End, high: End) -> tuple[End, End]:
    """The ends of the part of an interval that lies in the law's range."""
    lows, highs = (
        [x for x in ends if x is not None] for ends in zip((low, high), law_range(law), strict=True)
    )
    return max(lows, default=None), min(highs, default=None)


def _antiderivative(degree: int, rate: Fraction, place: End) -> Interval:
    """Of t^degree·exp(rate·t). By parts, F(k) = (t^k·exp(rate·t) - k·F(k-1))/rate. None is +∞."""
    if place is None:
        require(rate < 0, "an exponential moment of a law is infinite")
        return Interval.of(0)
    t, factor = Interval.of(place), Interval.of(0)
    if not rate:
        return t ** (degree + 1) / (degree + 1)
    for k in range(degree + 1):
        factor = (t**k - k * factor) / rate
    return factor * exp(rate * t)


def _normal_tail(law: Normal, degree: int, start: End) -> Interval:
    """T(degree), where T(k) = E[x^k; x > t] and t is the start. The recurrence integrates by parts."""
    # T(k) = mean·T(k-1) + (k-1)·variance·T(k-2) + t^(k-1)·variance·density(t)
    #      = a(k)·T(0) + b(k)·variance·density(t), with rational a and b.
    t = Interval.of(start or 0)
    a, a_before, b, b_before = map(Interval.of, (1, 0, 0, 0))
    for k in range(degree):
        a, a_before = law.mean * a + k * law.variance * a_before, a
        b, b_before = law.mean * b + k * law.variance * b_before + t**k, b
    if start is None:
        return a
    spread = power(Interval.of(2 * law.variance), Fraction(1, 2))
    value = a * (1 - erf((t - law.mean) / spread)) / 2
    if b.exact == 0:
        return value
    height = exp(-((t - law.mean) ** 2) / (2 * law.variance))
    return value + b * height * power(law.variance / (2 * pi()), Fraction(1, 2))
