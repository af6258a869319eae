"""The recourse problem at nodes, solved exactly. This is the work that an executor shares out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.simplex import Outcome, Simplex
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.nodes import Matrix, Node, costs_at, matrix_at
from exactbound.twostage.policies import Vector, dual_vector, primal_vector
from exactbound.twostage.standard import Side, Standard, activity


class Solution(NamedTuple):
    status: str
    value: fmpq  # where it is unbounded, that of some feasible point
    vector: Vector  # of the side asked for; where it is infeasible, Farkas multipliers
    slopes: tuple[fmpq, ...]  # the derivative of the value, or of the violation, in each entry


def solve_nodes(
    standard: Standard, decision: Sequence[fmpq], side: Side, nodes: Sequence[Node], seconds: float | None
) -> list[Solution]:
    """Each solve starts from the one before, so the answers depend on these arguments and nothing else."""
    deadline, point = Deadline.after(seconds), [ONE, *decision]
    random_rows = [i for i, row in enumerate(standard.rows) if any(t.entry is not None for t in row.fixed)]
    solutions: list[Solution] = []
    simplex, matrix, one_before = Simplex(), None, None
    for node in nodes:
        deadline.check()
        values, one = node.data(side == "primal")
        rebuilt = False
        if matrix is None or standard.in_matrix:
            matrix, before = matrix_at(standard, node, side), matrix
            if rebuilt := matrix != before:
                simplex = _build(standard, matrix)
        if rebuilt or standard.in_costs:
            for position, cost in costs_at(standard, node, side).items():
                simplex.set_cost(position, cost)
        for i in range(len(standard.rows)) if rebuilt or one != one_before else random_rows:
            if i not in matrix.void:
                need = -activity(standard.rows[i].fixed, values, point, one)
                simplex.set_row_bounds(i, need, need if standard.rows[i].equation else None)
        one_before = one
        solutions.append(_solution(standard, simplex.solve(deadline), side, point, len(values), random_rows))
    return solutions


def _build(standard: Standard, matrix: Matrix) -> Simplex:
    simplex = Simplex()
    for position, variable in enumerate(standard.variables):
        simplex.add_column(
            ZERO, {}, None if variable.free else ZERO, ZERO if position in matrix.idle else None
        )
    for row in matrix.rows:
        simplex.add_row(row, None, None)
    return simplex


def _solution(
    standard: Standard,
    outcome: Outcome,
    side: Side,
    point: Sequence[fmpq],
    entries: int,
    random_rows: Iterable[int],
) -> Solution:
    feasible = outcome.status != "infeasible"
    prices = outcome.duals or outcome.farkas or [ZERO] * len(standard.rows)
    amounts = outcome.ray or outcome.values
    slopes = [ZERO] * entries
    for i in random_rows:
        for j, number, entry in standard.rows[i].fixed:
            if entry is not None:
                slopes[entry] -= prices[i] * number * point[j]
    for price, row in zip(prices, standard.rows if standard.in_matrix else (), strict=False):
        for position, number, entry in row.recourse:
            if entry is not None:
                slopes[entry] -= price * number * (amounts[position] if feasible else 1)
    for position, number, entry in standard.costs if standard.in_costs and feasible else ():
        if entry is not None:
            slopes[entry] += number * amounts[position]
    if side == "primal" and feasible:
        vector = primal_vector(standard, enumerate(outcome.values))
    else:
        vector = dual_vector(standard.rows, prices)
    return Solution(outcome.status, outcome.objective, vector, tuple(slopes))
