"""Linear programs whose answers are known by construction: each is built around its own proof."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

STATUSES = ("optimal", "infeasible", "unbounded")
TRAITS = ("degenerate", "redundant", "badly scaled")

Value = TypeVar("Value")
Numbers = list[Fraction]
Interval = tuple[Fraction | None, Fraction | None]

_SMALL = st.integers(-4, 4).map(Fraction)
_POSITIVE = st.integers(1, 4).map(Fraction)
_NONNEGATIVE = st.integers(0, 3).map(Fraction)
_LOWER_GAPS = st.sampled_from([0, None, 0, 1, 3])
_UPPER_GAPS = st.sampled_from([None, None, 0, 1, 3])
_SLACKS = st.sampled_from([0, 0, 1, 3])
_UNITS = st.integers(-12, 12).map(lambda exponent: Fraction(10) ** exponent)


@dataclass(frozen=True, repr=False)
class KnownProgram:
    """Minimise c·x, in the terms of SciPy's linprog, with the true status and optimal value."""

    c: Numbers
    A_ub: list[Numbers]
    b_ub: Numbers
    A_eq: list[Numbers]
    b_eq: Numbers
    bounds: list[Interval]
    status: str
    objective: Fraction | None

    @property
    def arguments(self) -> dict[str, Any]:
        """Fresh copies of the keywords for a linprog, with None for a matrix that has no rows."""
        return {
            "c": list(self.c),
            "A_ub": [list(row) for row in self.A_ub] or None,
            "b_ub": list(self.b_ub) or None,
            "A_eq": [list(row) for row in self.A_eq] or None,
            "b_eq": list(self.b_eq) or None,
            "bounds": list(self.bounds),
        }

    def __repr__(self) -> str:
        keywords = ", ".join(f"{name}={_shown(value)}" for name, value in self.arguments.items() if value)
        return f"<{self.status}{'' if self.objective is None else f' at {self.objective}'}: {keywords}>"


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_shown, value)))
    return str(value)


def linear_programs(
    *, status: str | None = None, max_rows: int = 4, max_columns: int = 4, badly_scaled: bool = True
) -> st.SearchStrategy[KnownProgram]:
    """Programs of one status, or of any, including degenerate and redundant ones.

    With `badly_scaled`, some have units from 1e-12 to 1e12, or miss being feasible by 1e-20.
    They shrink toward few rows, few columns and small whole numbers.
    """
    if status is not None and status not in STATUSES:
        raise InvalidArgument(f"status must be one of {', '.join(STATUSES)}, or None; found {status!r}")
    for name, size in (("max_rows", max_rows), ("max_columns", max_columns)):
        if type(size) is not int or size < 1:
            raise InvalidArgument(f"{name} must be a whole number of at least 1, found {size!r}")
    traits = st.sets(st.sampled_from(TRAITS if badly_scaled else TRAITS[:2]))
    kinds = st.tuples(st.sampled_from(STATUSES if status is None else [status]), traits)
    return kinds.flatmap(lambda kind: programs_with(*kind, max_rows, max_columns))


@dataclass
class _Row:
    entries: Numbers
    side: Fraction
    equation: bool
    price: Fraction = Fraction(0)
    unit: Fraction = Fraction(1)


class _Draft:
    """A point within its bounds, and rows that it meets."""

    def __init__(self, draw: st.DrawFn, traits: Collection[str], max_columns: int) -> None:
        self.draw = draw
        self.degenerate = "degenerate" in traits
        self.prices = _NONNEGATIVE if self.degenerate else _POSITIVE
        self.units = _UNITS if "badly scaled" in traits else st.just(Fraction(1))
        self.width = draw(st.integers(1, max_columns))
        self.point = self.by_column(_SMALL)
        gaps = zip(self.point, self.by_column(_LOWER_GAPS), self.by_column(_UPPER_GAPS), strict=True)
        self.bounds: list[Interval] = [
            (None if below is None else value - below, None if above is None else value + above)
            for value, below, above in gaps
        ]
        self.rows: list[_Row] = []

    def by_column(self, values: st.SearchStrategy[Value]) -> list[Value]:
        return [self.draw(values) for _ in range(self.width)]

    def ray(self) -> Numbers:
        """A direction whose first entry is 1 or -1. The bounds in its way are removed."""
        ray = self.by_column(_SMALL)
        ray[0] = Fraction(-1 if ray[0] < 0 else 1)
        self.bounds = [
            (None if rate < 0 else lower, None if rate > 0 else upper)
            for rate, (lower, upper) in zip(ray, self.bounds, strict=True)
        ]
        return ray

    def entries(self, ray: Numbers | None = None, slope: Fraction = Fraction(0)) -> Numbers:
        """Any coefficients, or else ones with this slope along the ray."""
        entries = self.by_column(_SMALL)
        if ray:
            entries[0] += (slope - dot(entries, ray)) / ray[0]
        return entries

    def add_row(self, ray: Numbers | None) -> None:
        draw = self.draw
        equation = draw(st.booleans())
        entries = self.entries(ray, -draw(_NONNEGATIVE) if ray and not equation else Fraction(0))
        slack = 0 if equation or self.degenerate else draw(_SLACKS)
        price = Fraction(0) if ray or slack else draw(_SMALL if equation else self.prices)
        self.rows.append(_Row(entries, dot(entries, self.point) + slack, equation, price, draw(self.units)))

    def supporting_costs(self) -> Numbers:
        """Costs for which the point is optimal: multipliers of the right signs on what binds there."""
        costs = []
        for value, (lower, upper) in zip(self.point, self.bounds, strict=True):
            cost = self.draw(self.prices) if value == lower else Fraction(0)
            costs.append(cost - self.draw(self.prices) if value == upper else cost)
        for row in self.rows:
            costs = [cost - row.price * entry for cost, entry in zip(costs, row.entries, strict=True)]
        return costs

    def add_implied_row(self) -> None:
        first, second = self.draw(st.sampled_from(self.rows)), self.draw(st.sampled_from(self.rows))
        factor = self.draw(_NONNEGATIVE)
        entries = [a + factor * b for a, b in zip(first.entries, second.entries, strict=True)]
        equation = first.equation and (second.equation or not factor)
        self.rows.append(_Row(entries, first.side + factor * second.side, equation))


@st.composite
def programs_with(
    draw: st.DrawFn, status: str, traits: Collection[str], max_rows: int = 4, max_columns: int = 4
) -> KnownProgram:
    draft = _Draft(draw, traits, max_columns)
    column_units = draft.by_column(draft.units)
    ray = draft.ray() if status == "unbounded" else None
    redundant, infeasible = "redundant" in traits and max_rows > 1, status == "infeasible"
    for _ in range(draw(st.integers(1, max_rows - redundant)) - infeasible):
        draft.add_row(ray)
    costs = draft.entries(ray, -draw(_POSITIVE)) if ray else draft.supporting_costs()
    objective = dot(costs, draft.point)
    if infeasible:  # ask for less than the minimum
        gap = draw(_POSITIVE) / (10 ** draw(st.integers(0, 20)) if "badly scaled" in traits else 1)
        row = _Row(costs, objective - gap, draw(st.booleans()), unit=draw(draft.units))
        draft.rows.insert(draw(st.integers(0, len(draft.rows))), row)
        costs = draft.entries()
    if redundant:
        draft.add_implied_row()
    rows = [
        _Row(
            [entry * unit * row.unit for entry, unit in zip(row.entries, column_units, strict=True)],
            row.side * row.unit,
            row.equation,
        )
        for row in draft.rows
    ]
    return KnownProgram(
        c=[cost * unit for cost, unit in zip(costs, column_units, strict=True)],
        A_ub=[row.entries for row in rows if not row.equation],
        b_ub=[row.side for row in rows if not row.equation],
        A_eq=[row.entries for row in rows if row.equation],
        b_eq=[row.side for row in rows if row.equation],
        bounds=[
            (lower and lower / unit, upper and upper / unit)
            for (lower, upper), unit in zip(draft.bounds, column_units, strict=True)
        ],
        status=status,
        objective=objective if status == "optimal" else None,
    )


def dot(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True)), Fraction(0))
