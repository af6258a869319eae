"""A program in the form that the search solves: minimize, with constraints that are ≥ 0 or = 0.

Coordinates and the numbers of constraints are those of docs/certificates/twostage.md. A coordinate is fixed
if it is the constant's or first-stage. Where the recourse matrix is random, free columns and equations are
split in two, so that each coefficient has a worst end and a best end.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from flint import fmpq

from exactbound.model.laws import End
from exactbound.model.stochastic_program import Coefficient, Entry, StochasticProgram, Terms
from exactbound.rationals import to_fmpq
from exactbound.twostage.marginals import ONE, ZERO

Side = Literal["primal", "dual"]
Bound = fmpq | None


class Term(NamedTuple):
    """A number, times an entry of ξ unless that is None, times the variable at a position."""

    position: int
    number: fmpq
    entry: int | None


class Constraint(NamedTuple):
    """`sign` times the certificate's constraint with this number."""

    number: int
    sign: int
    equation: bool
    fixed: tuple[Term, ...]  # by coordinate
    recourse: tuple[Term, ...]  # by position among the variables


class Variable(NamedTuple):
    """`sign` times this variable goes into the coordinate."""

    coordinate: int
    sign: int
    free: bool


@dataclass(frozen=True)
class Standard:
    bounds: tuple[tuple[Bound, Bound], ...]  # of the first-stage columns
    first_cost: tuple[Term, ...]
    first_rows: tuple[Constraint, ...]
    variables: tuple[Variable, ...]
    costs: tuple[Term, ...]
    rows: tuple[Constraint, ...]
    # The entries of ξ, by where they occur in the second stage.
    in_rows: frozenset[int]
    in_costs: frozenset[int]
    in_matrix: frozenset[int]

    @property
    def size(self) -> int:
        return len(self.variables) + sum(1 + len(row.recourse) for row in self.rows)


def standard_form(program: StochasticProgram, split_equations: bool = False) -> Standard:
    """With `split_equations`, no second-stage equation keeps a fixed term."""
    first = program.first_stage
    forms = _constraints(program)
    in_matrix = [
        term for terms, _ in forms for term in terms if term.position > first and term.entry is not None
    ]
    uncertain = {term.position for term in in_matrix}
    variables: list[Variable] = []
    positions: dict[int, list[int]] = {}
    for j, column in enumerate(program.columns[first:], first + 1):
        free = column.low is None or column.low < 0
        signs = (1, -1) if free and j in uncertain else (1,)
        positions[j] = [len(variables) + k for k in range(len(signs))]
        variables += [Variable(j, sign, free and len(signs) == 1) for sign in signs]

    def separated(terms: Sequence[Term], sign: int) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        fixed = tuple(Term(j, sign * a, entry) for j, a, entry in terms if j <= first and a)
        late = ((k, a, entry) for j, a, entry in terms if j > first for k in positions[j])
        return fixed, tuple(Term(k, sign * variables[k].sign * a, entry) for k, a, entry in late)

    first_rows, rows = [], []
    for number, (terms, equation) in enumerate(forms, 1):
        fixed, recourse = separated(terms, 1)
        if not recourse and not _entries(fixed):
            first_rows.append(Constraint(number, 1, equation, fixed, ()))
        elif equation and (_entries(recourse) or (split_equations and fixed)):
            rows += [Constraint(number, sign, False, *separated(terms, sign)) for sign in (1, -1)]
        else:
            rows.append(Constraint(number, 1, equation, fixed, recourse))
    first_cost, costs = separated(
        _form(program.objective, program.constant, 1), -1 if program.maximize else 1
    )
    return Standard(
        bounds=tuple((_bound(column.low), _bound(column.high)) for column in program.columns[:first]),
        first_cost=first_cost,
        first_rows=tuple(first_rows),
        variables=tuple(variables),
        costs=costs,
        rows=tuple(rows),
        in_rows=_entries(term for row in rows for term in row.fixed),
        in_costs=_entries(costs),
        in_matrix=_entries(in_matrix),
    )


def _constraints(program: StochasticProgram) -> list[tuple[list[Term], bool]]:
    ranges = [(_form(row.terms, row.rhs, -1), row.low, row.high, row.low == row.high) for row in program.rows]
    for j, column in enumerate(program.columns[program.first_stage :], program.first_stage + 1):
        ranges.append(([Term(j, ONE, None)], column.low or None, column.high, False))
    forms = []
    for terms, low, high, equation in ranges:
        if low is not None:
            forms.append(([*terms, Term(0, -to_fmpq(low), None)], equation))
        if high is not None and not equation:
            forms.append(([*(Term(j, -a, e) for j, a, e in terms), Term(0, to_fmpq(high), None)], False))
    return forms


def _form(terms: Terms, constant: Coefficient, sign: int) -> list[Term]:
    parts = [*((j + 1, 1, a) for j, a in terms), (0, sign, constant)]
    return [
        Term(j, fmpq(s), a.number) if isinstance(a, Entry) else Term(j, s * to_fmpq(a), None)
        for j, s, a in parts
    ]


def _entries(terms: Iterable[Term]) -> frozenset[int]:
    return frozenset(term.entry for term in terms if term.entry is not None)


def _bound(end: End) -> Bound:
    return None if end is None else to_fmpq(end)


def collect(terms: Iterable[Term], values: Sequence[fmpq], one: fmpq = ONE) -> dict[int, fmpq]:
    """The coefficients at these values of ξ. Terms without an entry are multiplied by `one`."""
    totals: dict[int, fmpq] = {}
    for position, number, entry in terms:
        totals[position] = totals.get(position, ZERO) + number * (one if entry is None else values[entry])
    return totals


def activity(terms: Iterable[Term], values: Sequence[fmpq], point: Sequence[fmpq], one: fmpq = ONE) -> fmpq:
    return sum((a * (one if e is None else values[e]) * point[j] for j, a, e in terms), ZERO)
