"""A two-stage stochastic program, field for field as a certificate states it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from exactbound.errors import InputError
from exactbound.model.laws import End, Exponential, Normal, Uniform


class Entry(NamedTuple):
    """An entry of the random vector. Entries are numbered through the factors in their order."""

    number: int


Coefficient = Fraction | Entry
Terms = tuple[tuple[int, Coefficient], ...]
"""Coefficients by the position of their column."""


@dataclass(frozen=True)
class Finite:
    """Entries that take their values together. The weights are as given, and sum to about one."""

    weights: tuple[Fraction, ...]
    outcomes: tuple[tuple[Fraction, ...], ...]


Factor = Finite | Uniform | Normal | Exponential


def width(factor: Factor) -> int:
    return len(factor.outcomes[0]) if isinstance(factor, Finite) else 1


@dataclass(frozen=True)
class Column:
    name: str
    low: End
    high: End

    def __post_init__(self) -> None:
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"the lower bound of {self.name!r:.60} exceeds its upper bound")


@dataclass(frozen=True)
class Row:
    """low ≤ Σ terms − rhs ≤ high."""

    name: str
    terms: Terms
    rhs: Coefficient
    low: End
    high: End


@dataclass(frozen=True, repr=False)
class StochasticProgram:
    """The first `first_stage` columns are chosen before the factors are seen, and the others after."""

    columns: tuple[Column, ...]
    first_stage: int
    rows: tuple[Row, ...]
    objective: Terms
    factors: tuple[Factor, ...]
    constant: Coefficient = Fraction(0)
    maximize: bool = False
    relaxed: tuple[int, ...] = ()
    title: str = ""
