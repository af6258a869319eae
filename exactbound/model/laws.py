"""Named distributions of one variable."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from exactbound.checker.numbers import written
from exactbound.errors import InputError

End = Fraction | None
"""An end of a range. None is infinite."""


def _shown(number: Fraction | int) -> str:
    text = written(number)
    return text if len(text) <= 60 else f"{text:.60}…"


@dataclass(frozen=True)
class Exponential:
    mean: Fraction

    def __post_init__(self) -> None:
        if self.mean <= 0:
            raise InputError(f"the mean of an exponential law must be positive, not {_shown(self.mean)}")


@dataclass(frozen=True)
class Normal:
    """Held by its variance, which stays rational where a file gives that instead of the deviation."""

    mean: Fraction
    variance: Fraction

    def __post_init__(self) -> None:
        if self.variance <= 0:
            raise InputError(f"the variance of a normal law must be positive, not {_shown(self.variance)}")


@dataclass(frozen=True)
class Uniform:
    low: Fraction
    high: Fraction

    def __post_init__(self) -> None:
        if self.low >= self.high:
            raise InputError(
                f"a uniform law needs low < high, not low = {_shown(self.low)} and high = {_shown(self.high)}"
            )


@dataclass(frozen=True)
class Discrete:
    """Distinct values in increasing order, with positive weights that sum to one."""

    values: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]

    def __post_init__(self) -> None:
        if len(self.values) != len(self.weights):
            raise InputError(f"a discrete law has {len(self.values)} values but {len(self.weights)} weights")
        if any(a >= b for a, b in pairwise(self.values)):
            raise InputError("the values of a discrete law must be distinct and in increasing order")
        if any(weight <= 0 for weight in self.weights):
            raise InputError(
                f"the weights of a discrete law must be positive, not {_shown(min(self.weights))}"
            )
        if sum(self.weights) != 1:
            raise InputError(
                f"the weights of a discrete law must sum to 1, not to {_shown(sum(self.weights))}"
            )

    @classmethod
    def of(cls, atoms: Iterable[tuple[Fraction, Fraction]]) -> "Discrete":
        """The law with these values and weights, in any order, with repeats merged and zeros dropped."""
        merged: dict[Fraction, Fraction] = {}
        for value, weight in atoms:
            if weight < 0:
                raise InputError(f"the weights of a discrete law cannot be negative, as {_shown(weight)} is")
            if weight:
                merged[value] = merged.get(value, 0) + weight
        values = tuple(sorted(merged))
        return cls(values, tuple(merged[value] for value in values))


Law = Exponential | Normal | Uniform | Discrete


def law_range(law: Law) -> tuple[End, End]:
    """The ends of the least closed interval of probability one."""
    match law:
        case Exponential():
            return Fraction(0), None
        case Normal():
            return None, None
        case Uniform(low, high):
            return low, high
        case Discrete(values, _):
            return values[0], values[-1]
