"""The first stage against groups of nodes, each group replaced by its mean: Jensen's lower bound."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.simplex import Outcome, Simplex
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.nodes import Node, Space, costs_at, matrix_at
from exactbound.twostage.policies import Vector, dual_vector
from exactbound.twostage.standard import Side, collect


@dataclass(frozen=True)
class Group:
    """Nodes that have the costs and the matrix of `node`, with their total weight and their means."""

    node: Node
    weight: fmpq
    means: list[fmpq]


@dataclass(frozen=True)
class Relaxation:
    status: str
    value: fmpq
    decision: tuple[fmpq, ...]
    direction: tuple[fmpq, ...]  # if it is unbounded
    first_prices: Vector  # Farkas multipliers, if it is infeasible
    prices: list[Vector]  # for each group


class Master:
    def __init__(self, space: Space, groups: Sequence[Group]) -> None:
        self.space, self.groups = space, groups
        self.simplex = Simplex()
        standard, means = space.eased, Node(space.root).means()
        self.simplex.add_column(ZERO, {}, ONE, ONE)
        for low, high in standard.bounds:
            self.simplex.add_column(ZERO, {}, low, high)
        for j, cost in collect(standard.first_cost, means).items():
            self.simplex.set_cost(j, cost)
        for row in standard.first_rows:
            self.simplex.add_row(collect(row.fixed, means), ZERO, ZERO if row.equation else None)
        for group in groups:
            fixed = [collect(row.fixed, group.means) for row in standard.rows]
            self._add_block(group.node, "dual", group.weight, fixed)

    def guard(self, node: Node) -> None:
        """Ask for a decision that has a recourse at this primal node. The value is then no longer a bound."""
        values, one = node.data(True)
        self._add_block(
            node, "primal", ZERO, [collect(row.fixed, values, one) for row in self.space.standard.rows]
        )

    def solve(self, deadline: Deadline) -> Relaxation:
        return self._relaxation(self.simplex.solve(deadline))

    def _add_block(self, node: Node, side: Side, weight: fmpq, fixed: list[dict[int, fmpq]]) -> None:
        standard = self.space.standard
        matrix, costs = matrix_at(standard, node, side), costs_at(standard, node, side)
        columns = [
            self.simplex.add_column(
                weight * costs.get(k, ZERO),
                {},
                None if variable.free else ZERO,
                ZERO if k in matrix.idle else None,
            )
            for k, variable in enumerate(standard.variables)
        ]
        for i, row in enumerate(standard.rows):
            entries = {j: a for j, a in fixed[i].items() if a} | {
                columns[k]: a for k, a in matrix.rows[i].items()
            }
            self.simplex.add_row(entries, None if i in matrix.void else ZERO, ZERO if row.equation else None)

    def _relaxation(self, outcome: Outcome) -> Relaxation:
        standard = self.space.standard
        prices, first, height = outcome.duals or outcome.farkas, len(standard.first_rows), len(standard.rows)
        columns = slice(1, 1 + len(standard.bounds))
        by_group = [
            dual_vector(standard.rows, (p / group.weight for p in prices[start : start + height]))
            for k, group in enumerate(self.groups)
            for start in (first + k * height,)
        ]
        return Relaxation(
            outcome.status,
            outcome.objective,
            tuple(outcome.values[columns]),
            tuple(outcome.ray[columns]),
            dual_vector(standard.first_rows, prices),
            by_group,
        )
