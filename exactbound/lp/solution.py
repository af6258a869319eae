"""Solving a program, and the certified answer as users hold it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from flint import fmpq

from exactbound.certificate import Certificate
from exactbound.deadline import Deadline
from exactbound.lp.certifying import certificate_of
from exactbound.lp.program import LinearProgram, numbers_of
from exactbound.lp.simplex import Outcome, Simplex
from exactbound.rationals import to_fmpq, to_fraction

Numbers = tuple[Fraction, ...]


class Basis(NamedTuple):
    """The names of the basic columns, and of the rows whose slack is basic."""

    columns: tuple[str, ...]
    rows: tuple[str, ...]


class Solution:
    """An answer that the checker has accepted. What the status does not call for is None.

    Vectors follow the order of the program's columns or rows. docs/lp.md gives their signs.
    """

    def __init__(self, program: LinearProgram, outcome: Outcome, certificate: Certificate) -> None:
        self.program: LinearProgram = program
        self.certificate: Certificate = certificate
        self.status: Literal["optimal", "infeasible", "unbounded"] = outcome.status
        self._outcome = outcome
        self._sign = -1 if program.maximize else 1

    @cached_property
    def objective(self) -> Fraction | None:
        if self.status != "optimal":
            return None
        return to_fraction(self._sign * self._outcome.objective) + self.program.constant

    @cached_property
    def x(self) -> Numbers | None:
        """An optimal point, or the feasible point from which the ray starts."""
        return _fractions(self._outcome.values) if self.status != "infeasible" else None

    @cached_property
    def duals(self) -> Numbers | None:
        """For each row, the derivative of the objective in the bound that binds."""
        return _fractions(self._outcome.duals, self._sign) if self.status == "optimal" else None

    @cached_property
    def reduced_costs(self) -> Numbers | None:
        """For each column, its cost less the duals' price of its entries."""
        return _fractions(self._outcome.reduced_costs, self._sign) if self.status == "optimal" else None

    @cached_property
    def ray(self) -> Numbers | None:
        """A direction in which x stays feasible and the objective improves without end."""
        return _fractions(self._outcome.ray) if self.status == "unbounded" else None

    @cached_property
    def farkas(self) -> Numbers | None:
        """Multipliers that add the rows up to an inequality which the columns' bounds rule out."""
        return _fractions(self._outcome.farkas) if self.status == "infeasible" else None

    @cached_property
    def basis(self) -> Basis | None:
        if self.status != "optimal":
            return None
        columns = tuple(self.program.columns[j].name for j in self._outcome.basic_columns)
        return Basis(columns, tuple(self.program.rows[i].name for i in self._outcome.basic_rows))

    def __repr__(self) -> str:
        from exactbound.decimals import brief

        objective = "" if self.objective is None else f", objective {brief(self.objective)}"
        return f"<Solution: {self.status}{objective}>"

    def _repr_markdown_(self) -> str:
        from exactbound.report import notebook

        return notebook.result(self.certificate)


def solve(program: LinearProgram, deadline: Deadline, show: Callable[[str], None] | None = None) -> Solution:
    numbers = numbers_of(program)
    number: dict[int, Any] = {id(None): None, **{key: to_fmpq(value) for key, value in numbers.items()}}
    simplex = Simplex([(number[id(lower)], number[id(upper)]) for _, lower, upper in program.rows])
    for _, cost, entries, lower, upper in program.columns:
        simplex.add_column(
            -number[id(cost)] if program.maximize else number[id(cost)],
            {i: number[id(entry)] for i, entry in entries.items()},
            number[id(lower)],
            number[id(upper)],
        )
    outcome = simplex.solve(deadline, show)
    if show:
        show("checking the certificate")
    return Solution(program, outcome, certificate_of(program, numbers, outcome))


def _fractions(values: Sequence[fmpq], sign: int = 1) -> Numbers:
    return tuple(to_fraction(sign * value) for value in values)
