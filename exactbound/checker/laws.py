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


def partial_moment(law: Law, degree: int, low: End, high: End) -> Interval:
    """E[x^degree; low < x <= high], for a degree of zero or more."""
    within("exponent", degree, "the degree of a moment")
    if low is not None and high is not None and low >= high:
        return Interval.of(0)
    if isinstance(law, Discrete):
        first = 0 if low is None else bisect_right(law.values, low)
        last = len(law.values) if high is None else bisect_right(law.values, high)
        terms = (law.weights[i] * Interval.of(law.values[i]) ** degree for i in range(first, last))
        return sum(terms, Interval.of(0))
    return _tail(law, degree, low) - (0 if high is None else _tail(law, degree, high))


def _tail(law: Exponential | Normal | Uniform, degree: int, start: End) -> Interval:
    """T(degree), where T(k) = E[x^k; x > t] and t is the start. The recurrences integrate by parts."""
    spend(degree**2)
    if isinstance(law, Uniform):
        t = Interval.of(law.low if start is None else min(max(start, law.low), law.high))
        n = degree + 1
        return (Interval.of(law.high) ** n - t**n) / (n * (law.high - law.low))
    if isinstance(law, Exponential):
        # T(k) = t^k·exp(-t/mean) + k·mean·T(k-1)
        t, factor = Interval.of(0 if start is None else max(start, Fraction(0))), Interval.of(1)
        for k in range(1, degree + 1):
            factor = t**k + k * law.mean * factor
        return factor * exp(-t / law.mean)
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
