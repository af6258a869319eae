"""A partition as a tree of cells, and the choice of where to cut one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

from flint import fmpq

from exactbound.certificate import Json
from exactbound.twostage.marginals import ONE, ZERO, Piece
from exactbound.twostage.nodes import Box, Node, Space
from exactbound.twostage.recourse import Solution
from exactbound.twostage.standard import Side

DEEPEST = 250  # cuts above a cell, so that any reader of JSON can follow them
SIDES: tuple[Side, ...] = ("primal", "dual")
Solved = Mapping[Side, Mapping[Node, Solution]]


@dataclass(eq=False)
class Cell:
    """Cells with the same label share their multipliers in the master."""

    box: Box
    label: int = 0
    depth: int = 0
    factor: int = -1
    children: list["Cell"] = field(default_factory=list)
    _nodes: dict[Side, list[tuple[Node, fmpq]]] = field(default_factory=dict)

    @property
    def mass(self) -> fmpq:
        return prod((piece.mass for piece in self.box), start=ONE)

    def cut(self, factor: int, pieces: Sequence[Piece]) -> list["Cell"]:
        before, after = self.box[:factor], self.box[factor + 1 :]
        self.factor, self.children = (
            factor,
            [Cell((*before, piece, *after), self.label, self.depth + 1) for piece in pieces],
        )
        self._nodes = {}
        return self.children

    def leaves(self) -> Iterator["Cell"]:
        stack = [self]
        while stack:
            cell = stack.pop()
            stack += reversed(cell.children)
            if not cell.children:
                yield cell

    def holding(self, box: Box) -> "Cell":
        """The leaf in which a box of pinned values and single outcomes lies."""
        cell = self
        while cell.children:
            f, (first, *later) = cell.factor, cell.children
            start = box[f].start
            cell = [first, *(child for child in later if start is not None and child.box[f].start <= start)][
                -1
            ]
        return cell

    def nodes(self, space: Space, side: Side) -> list[tuple[Node, fmpq]]:
        if side not in self._nodes:
            self._nodes[side] = space.nodes(self.box, space.axes(self.box, side))
        return self._nodes[side]

    def tree(self, space: Space, leaf: Callable[["Cell"], Json]) -> Json:
        if not self.children:
            return leaf(self)
        points = [space.marginals[self.factor].point(child.box[self.factor]) for child in self.children[1:]]
        return ["cut", self.factor, points, [child.tree(space, leaf) for child in self.children]]


def expected(cell: Cell, space: Space, side: Side, solved: Solved) -> fmpq | None:
    """This side's bound on the recourse value given the cell, or None if it is infinite."""
    total = ZERO
    for node, weight in cell.nodes(space, side):
        solution = solved[side][node]
        if solution.status == "infeasible" or (solution.status == "unbounded" and side == "dual"):
            return None
        total += weight * solution.value
    return total


def best_cut(cell: Cell, space: Space, solved: Solved) -> tuple[int, list[Piece]] | None:
    """Cut the factor along which the value bends most: where its slope varies most with its entries."""
    centre, matrix = Node(cell.box).means(), space.standard.in_matrix
    spans = [
        ZERO if e not in matrix else space.magnitudes[e] if low is None or high is None else high - low
        for piece, marginal in zip(cell.box, space.marginals, strict=True)
        for e, low, high in zip(marginal.entries, piece.lows, piece.highs, strict=True)
    ]
    bends = [ZERO] * len(centre)
    for side in SIDES:
        nodes = [(node, weight, solved[side][node]) for node, weight in cell.nodes(space, side)]
        # Where some node has no optimum, its slopes say what stands in the way, and the others say nothing.
        failed = [entry for entry in nodes if entry[2].status != "optimal"]
        covariances = [ZERO] * len(centre)
        for node, weight, solution in failed or nodes:
            values, one = node.data(True)
            for e, slope in enumerate(solution.slopes):
                if slope:
                    covariances[e] += weight * slope * (values[e] - one * centre[e])
                    bends[e] += weight * abs(slope) * spans[e]
        bends = [bend + abs(covariance) for bend, covariance in zip(bends, covariances, strict=True)]
    if cell.depth >= DEEPEST:
        return None
    ranked = sorted(
        space.relevant,
        key=lambda f: (sum((bends[e] for e in space.marginals[f].entries), ZERO), cell.box[f].mass),
        reverse=True,
    )
    for f in ranked:
        marginal, piece = space.marginals[f], cell.box[f]
        if len(marginal.entries) > 1 and not piece.sure:
            return f, marginal.outcomes(piece)  # the order of a block's outcomes means nothing
        if halves := marginal.halves(piece):
            return f, halves
    return None
