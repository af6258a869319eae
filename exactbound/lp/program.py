"""Linear programs as immutable data."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class Row(NamedTuple):
    """lower <= the row's activity <= upper, where None is no bound."""

    name: str
    lower: Fraction | None
    upper: Fraction | None


class Column(NamedTuple):
    """A variable, with its nonzero coefficients by the index of their row."""

    name: str
    cost: Fraction
    entries: Mapping[int, Fraction]
    lower: Fraction | None
    upper: Fraction | None


@dataclass(frozen=True, repr=False)
class LinearProgram:
    """Optimise constant + Σ cost·x within the bounds of the rows and the columns."""

    rows: tuple[Row, ...]
    columns: tuple[Column, ...]
    maximize: bool = False
    constant: Fraction = Fraction(0)
    relaxed: bool = False  # its source had integer columns, which are continuous here

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<LinearProgram: {sense}, {len(self.rows)} rows, {len(self.columns)} columns>"
