"""Linear programs as immutable data."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from exactbound.deadline import Deadline
from exactbound.errors import InputError

if TYPE_CHECKING:
    from exactbound.lp.solution import Solution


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

    def solve(self, *, time_limit: float | None = None) -> "Solution":
        """The certified answer. Raises NoProofFound if the time limit, in seconds, passes first."""
        from exactbound.lp.solution import solve

        if time_limit is not None and (isinstance(time_limit, str) or not time_limit >= 0):
            raise InputError(f"time_limit must be a number of seconds, found {time_limit!r:.60}")
        return solve(self, Deadline.after(time_limit))

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<LinearProgram: {sense}, {len(self.rows)} rows, {len(self.columns)} columns>"

    def _repr_markdown_(self) -> str:
        from exactbound.lp.certifying import statement_of
        from exactbound.report import notebook

        return notebook.problem(statement_of(self))


def numbers_of(program: LinearProgram) -> dict[int, Fraction]:
    """Each number of the program by its id, so that it can be converted once.

    Readers share one Fraction among equal entries, and hashing a Fraction costs more than converting it.
    """
    numbers: list[Any] = [*chain.from_iterable(row[1:] for row in program.rows)]
    for _, cost, entries, lower, upper in program.columns:
        numbers += entries.values()
        numbers += cost, lower, upper
    distinct = dict(zip(map(id, numbers), numbers, strict=True))
    distinct.pop(id(None), None)
    return distinct
