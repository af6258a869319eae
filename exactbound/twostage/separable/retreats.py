"""Which capacities can be pooled: those from which every column can back off by itself."""

from functools import cache
from typing import NamedTuple

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.simplex import Simplex
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.policies import Vector, primal_vector
from exactbound.twostage.standard import Constraint, Standard, collect


class Retreats(NamedTuple):
    prices: dict[int, fmpq]  # of a unit of overflow, by the position of the row
    vectors: dict[int, Vector]  # by the position of the variable


def find_retreats(standard: Standard, deadline: Deadline) -> Retreats:
    if standard.in_costs or standard.in_matrix:
        return Retreats({}, {})
    pooled = [i for i, row in enumerate(standard.rows) if _is_capacity(standard, row)]
    barred = {term.position for i in pooled for term in standard.rows[i].recourse}
    costs = collect(standard.costs, ())
    columns: list[dict[int, fmpq]] = [{} for _ in standard.variables]
    for i, row in enumerate(standard.rows):
        for k, number in collect(row.recourse, ()).items():
            columns[k][i] = number
    others = [
        [term.position for term in row.recourse if term.position not in barred] for row in standard.rows
    ]

    @cache
    def retreat(k: int) -> tuple[fmpq, Vector] | None:
        """Only the rows that can be reached from the column through other columns take part."""
        rows, moved = list(columns[k]), {k: None}
        place = {i: n for n, i in enumerate(rows)}
        for i in rows:
            for j in (j for j in others[i] if j not in moved):
                moved[j] = None
                for reached in (i for i in columns[j] if i not in place):
                    place[reached] = len(rows)
                    rows.append(reached)
        simplex = Simplex([(ZERO, ZERO if standard.rows[i].equation else None) for i in rows])
        for j in moved:
            bounds = (-ONE, -ONE) if j == k else (None if standard.variables[j].free else ZERO, None)
            simplex.add_column(costs.get(j, ZERO), {place[i]: a for i, a in columns[j].items()}, *bounds)
        outcome = simplex.solve(deadline)
        vector = primal_vector(standard, zip(moved, outcome.values, strict=True))
        return (outcome.objective, vector) if outcome.status == "optimal" else None

    retreats = Retreats({}, {})
    for i in pooled:
        terms = standard.rows[i].recourse
        if all(retreat(k) for k, _, _ in terms):
            ways = {k: (way, -number) for k, number, _ in terms if (way := retreat(k))}
            retreats.prices[i] = max(ZERO, *(cost / use for (cost, _), use in ways.values()))
            retreats.vectors.update({k: vector for k, ((_, vector), _) in ways.items()})
    return retreats


def _is_capacity(standard: Standard, row: Constraint) -> bool:
    sure = not row.equation and all(term.entry is None for term in row.fixed)
    return (
        sure
        and len(row.recourse) > 1
        and all(a < 0 and not standard.variables[k].free for k, a, _ in row.recourse)
    )
