"""From the statement of a two-stage program to linear forms, for the primal and for the dual."""

from dataclasses import dataclass
from fractions import Fraction

from ..errors import require
from ..laws import End
from ..numbers import rational
from ..reading import Json, choice, fields, index, items
from .factors import Factor

ONE = Fraction(1)

Form = list[tuple[int, Fraction, int | None]]
"""A sum of terms: a coordinate, times a number, times an entry of ξ unless that is None."""


@dataclass(frozen=True)
class Program:
    """Minimize the expected objective. Coordinate 0 multiplies the constants, and column j is j + 1."""

    maximize: bool  # the objective has been negated
    names: list[str]
    bounds: list[tuple[End, End]]
    first_stage: int
    relaxed: int
    rows: int
    objective: Form
    constraints: list[tuple[Form, bool]]  # zero if marked as an equation, else at least zero
    factors: list[Factor]

    def signed(self, coordinate: int) -> bool:
        low = self.bounds[coordinate - 1][0] if coordinate > self.first_stage else None
        return low is not None and low >= 0


@dataclass(frozen=True)
class Demands:
    """What a vector that depends on ξ must meet, and the forms whose expectations are wanted."""

    fixed: list[Fraction]  # its first coordinates, which do not depend on ξ
    width: int
    conditions: dict[str, Form]  # each is surely at least zero; the key names it in messages
    averages: list[Form]


def read_program(statement: Json) -> Program:
    keys = ("kind", "title", "sense", "columns", "first_stage", "relaxed", "objective", "rows", "factors")
    _, title, sense, columns, first, relaxed, objective, rows, laws = fields(
        statement, "the statement", *keys
    )
    factors, entries = [], 0
    for law in items(laws, "the factors"):
        factors.append(Factor(law, entries))
        entries = factors[-1].entries.stop
    columns = [items(column, "a column", 3) for column in items(columns, "the columns")]
    rows = [items(row, "a row", 5) for row in items(rows, "the rows")]
    names = [column[0] for column in columns]
    texts = [title, *names, *(row[0] for row in rows)]
    require(all(isinstance(text, str) for text in texts), "the title and the names must be strings")
    require(len(set(names)) == len(names), "two columns have the same name")
    first = index(first, "the number of first-stage columns", len(names) + 1)
    relaxed = {index(j, "a relaxed column", len(names)) for j in items(relaxed, "the relaxed columns")}

    def form(terms: Json, constant: Json, sign: int) -> Form:
        pairs = [items(term, "a term", 2) for term in items(terms, "the terms")]
        parts = [(index(j, "a column", len(names)) + 1, 1, a) for j, a in pairs] + [(0, sign, constant)]
        return [
            (j, s * rational(a), None) if isinstance(a, str) else (j, s * ONE, index(a, "an entry", entries))
            for j, s, a in parts
        ]

    constraints: list[tuple[Form, bool]] = []
    for _, terms, rhs, *ends in rows:
        activity, (low, high) = form(terms, rhs, -1), _range(*ends)
        constraints += _sides(activity, low, None if low == high else high, equation=low == high)
    bounds = [_range(low, high) for _, low, high in columns]
    for j, (low, high) in enumerate(bounds[first:], first + 1):
        constraints += _sides([(j, ONE, None)], low or None, high, equation=False)
    terms, constant = items(objective, "the objective", 2)
    maximize = choice(sense, "the sense", "minimize", "maximize") == "maximize"
    cost = _negated(form(terms, constant, 1)) if maximize else form(terms, constant, 1)
    return Program(maximize, names, bounds, first, len(relaxed), len(rows), cost, constraints, factors)


def _range(*ends: Json) -> tuple[End, End]:
    low, high = (None if end is None else rational(end) for end in ends)
    require(low is None or high is None or low <= high, "a lower bound exceeds its upper bound")
    return low, high


def _sides(activity: Form, low: End, high: End, equation: bool) -> list[tuple[Form, bool]]:
    above = [] if low is None else [([*activity, (0, -low, None)], equation)]
    return above if high is None else [*above, ([*_negated(activity), (0, high, None)], False)]


def _negated(form: Form) -> Form:
    return [(j, -number, entry) for j, number, entry in form]


def primal_demands(program: Program, fixed: list[Fraction]) -> Demands:
    conditions: dict[str, Form] = {}
    for i, (form, equation) in enumerate(program.constraints, 1):
        conditions[f"constraint {i}"] = form
        if equation:
            conditions[f"constraint {i}, from above"] = _negated(form)
    width = len(program.names) + 1
    for j in filter(program.signed, range(width)):
        conditions[f"the sign of coordinate {j}"] = [(j, ONE, None)]
    return Demands(fixed, width, conditions, [program.objective])


def dual_demands(program: Program, scale: Fraction) -> Demands:
    """The reduced costs are the columns of scale·objective − Σ multiplier·constraint."""
    reduced: list[Form] = [[] for _ in range(len(program.names) + 1)]
    conditions: dict[str, Form] = {}
    for j, number, entry in program.objective:
        reduced[j].append((0, number, entry))
    for i, (form, equation) in enumerate(program.constraints, 1):
        for j, number, entry in form:
            reduced[j].append((i, -number, entry))
        if not equation:
            conditions[f"the sign of multiplier {i}"] = [(i, ONE, None)]
    for j in range(program.first_stage + 1, len(reduced)):
        conditions[f"the reduced cost of coordinate {j}"] = reduced[j]
        if not program.signed(j):
            conditions[f"the reduced cost of coordinate {j}, from above"] = _negated(reduced[j])
    return Demands([scale], len(program.constraints) + 1, conditions, reduced[: program.first_stage + 1])
