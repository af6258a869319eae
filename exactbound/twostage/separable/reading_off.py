"""From the exact columns of a layout to the policy of a certificate."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.certificate import Json
from exactbound.twostage.marginals import ZERO
from exactbound.twostage.nodes import MARGIN, Space
from exactbound.twostage.policies import Barrier, Plan, Vector, Vectors, dual_vector, primal_vector
from exactbound.twostage.separable.layout import Block, Layout


def plan_of(space: Space, layout: Layout, value: fmpq, columns: Sequence[fmpq]) -> Plan:
    if space.irrational:
        costs = layout.rows == layout.objective
        sizes = (
            abs(number * columns[j])
            for j, number in zip(layout.columns[costs], layout.numbers[costs], strict=True)
        )
        value += MARGIN * sum(sizes, ZERO) * (1 + max(space.magnitudes))
    decision = tuple(columns[1 : len(layout.table.head)])
    return Plan(value, decision, _policy(space, layout, columns, ()))


def barrier_of(space: Space, layout: Layout, value: fmpq, columns: Sequence[fmpq]) -> Barrier:
    first_rows = space.standard.first_rows
    return Barrier(
        -value, _policy(space, layout, columns, dual_vector(first_rows, columns[1 : 1 + len(first_rows)]))
    )


def _policy(space: Space, layout: Layout, columns: Sequence[fmpq], head: Vector) -> Json:
    standard, vectors = space.standard, Vectors()

    def tree(block: Block) -> Json:
        variables, indices = block.variables.tolist(), {}
        for node, places in zip(block.part.weights, block.columns.tolist(), strict=True):
            amounts = [columns[j] for j in places]
            if layout.table.side == "primal":
                vector = primal_vector(standard, zip(variables, amounts, strict=True))
            else:
                vector = dual_vector([standard.rows[i] for i in variables], amounts)
            indices[node] = vectors.index(vector)
        return block.part.tree(indices.__getitem__)

    parts = [(block.part.factors, tree(block)) for block in layout.blocks]
    unused = sorted(set(range(len(space.root))).difference(*(factors for factors, _ in parts)))
    return vectors.policy([*parts, (unused, vectors.index(head))])
