"""The laws as users write them, in problem files and in Python."""

from collections.abc import Iterable
from fractions import Fraction

from exactbound.errors import InputError
from exactbound.model import laws
from exactbound.model.numbers import exact


def Exponential(*, mean: object) -> laws.Exponential:
    """The exponential law on x ≥ 0. The keyword is required, since other libraries take the rate."""
    return laws.Exponential(exact(mean))


def Normal(*, mean: object, sd: object = None, variance: object = None) -> laws.Normal:
    """The normal law, with either its standard deviation or its variance."""
    if (sd is None) == (variance is None):
        raise InputError("a normal law takes either sd or variance")
    if sd is None:
        return laws.Normal(exact(mean), exact(variance))
    if (deviation := exact(sd)) <= 0:
        raise InputError("the sd of a normal law must be positive")
    return laws.Normal(exact(mean), deviation**2)


def Uniform(low: object, high: object) -> laws.Uniform:
    """The uniform law on low ≤ x ≤ high."""
    return laws.Uniform(exact(low), exact(high))


def Discrete(values: Iterable[object], weights: Iterable[object]) -> laws.Discrete:
    """A law on finitely many values. The weights sum to one, or are whole counts."""
    points, masses = _numbers(values, "values"), _numbers(weights, "weights")
    if len(points) != len(masses):
        raise InputError(f"a discrete law has {len(points)} values but {len(masses)} weights")
    if all(mass.denominator == 1 for mass in masses) and (count := sum(masses)) > 0:
        masses = [mass / count for mass in masses]
    return laws.Discrete.of(zip(points, masses, strict=True))


def _numbers(entries: Iterable[object], what: str) -> list[Fraction]:
    if isinstance(entries, str | set | frozenset) or not isinstance(entries, Iterable):
        raise InputError(f"the {what} of a discrete law must be a list of numbers")
    return [exact(entry) for entry in entries]
