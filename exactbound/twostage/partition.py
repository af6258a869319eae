"""A partition, with the recourse at its nodes for one decision."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactbound.twostage.cells import SIDES, Cell, expected
from exactbound.twostage.marginals import ONE
from exactbound.twostage.nodes import Node, Space
from exactbound.twostage.recourse import Solution
from exactbound.twostage.standard import Side, activity
from exactbound.twostage.workers import Workers


class Partition:
    def __init__(self, space: Space, workers: Workers) -> None:
        self.space, self.workers = space, workers
        self.root = Cell(space.root)
        self.decision: tuple[fmpq, ...] = ()
        self.solved: dict[Side, dict[Node, Solution]] = {side: {} for side in SIDES}

    def cells(self) -> list[Cell]:
        return list(self.root.leaves())

    def move(self, decision: Sequence[fmpq]) -> None:
        if tuple(decision) != self.decision:
            self.decision, self.solved = tuple(decision), {side: {} for side in SIDES}

    def solve(self, cells: Iterable[Cell], side: Side) -> None:
        known = self.solved[side]
        wanted = (node for cell in cells for node, _ in cell.nodes(self.space, side) if node not in known)
        nodes = list(dict.fromkeys(wanted))
        solutions = self.workers.solve(self.space.standard, self.decision, side, nodes)
        known.update(zip(nodes, solutions, strict=True))

    def total(self, cells: Sequence[Cell], side: Side) -> fmpq | None:
        """This side's bound on the value of the current decision."""
        self.solve(cells, side)
        means = Node(self.space.root).means()
        total = activity(self.space.standard.first_cost, means, [ONE, *self.decision])
        for cell in cells:
            if (value := expected(cell, self.space, side, self.solved)) is None:
                return None
            total += cell.mass * value
        return total
