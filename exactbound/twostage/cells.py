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

SIDES: tuple[Side, ...] = ("primal", "dual")
Solved = Mapping[Side, Mapping[Node, Solution]]


@dataclass(eq=False)
class Cell:
    """Cells with the same label share their multipliers in the master."""

    box: Box
    label: int = 0
    factor: int = -1
    children: list["Cell"] = field(default_factory=list)
    _nodes: dict[Side, list[tuple[Node, fmpq]]] = field(default_factory=dict)

    @property
    def mass(self) -> fmpq:
        return prod((piece.mass for piece in self.box), start=ONE)

    def cut(self, factor: int, pieces: Sequence[Piece]) -> list["Cell"]:
        before, after = self.box[:factor], self.box[factor + 1 :]
        self.factor, self.children = factor, [Cell((*before, piece, *after), self.label) for piece in pieces]
        self._nodes = {}
        return self.children

    def leaves(self) -> Iterator["Cell"]:
        stack = [self]
        while stack:
            cell = stack.pop()
            stack += reversed(cell.children)
            if not cell.children:
                yield cell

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
    standard = space.standard
    ranked = sorted(
        space.touching(standard.in_rows | standard.in_costs | matrix),
        key=lambda f: (sum((bends[e] for e in space.marginals[f].entries), ZERO), cell.box[f].mass),
        reverse=True,
    )
    return next(((f, halves) for f in ranked if (halves := space.marginals[f].halves(cell.box[f]))), None)


def close_in(cell: Cell, space: Space, node: Node, slopes: Sequence[fmpq]) -> None:
    """Cut toward a primal node that has no recourse, until a cell lies so near that its mean has none either.

    The slopes are those of the node's violation, which is linear in the entries.
    """
    target, first = node.means(), None
    for _ in range(12 * len(cell.box)):
        distances = []
        for piece, marginal in zip(cell.box, space.marginals, strict=True):
            pairs = zip(marginal.entries, piece.means, strict=True)
            distances.append(sum((abs(slopes[e] * (target[e] - mean)) for e, mean in pairs), ZERO))
        f = max(range(len(distances)), key=distances.__getitem__)
        if node.tail:
            f = next(f for f, marginal in enumerate(space.marginals) if node.tail[0] in marginal.entries)
        elif 64 * sum(distances, ZERO) <= (first := first or sum(distances, ZERO)):
            return
        if not (halves := space.marginals[f].halves(cell.box[f])):
            return
        toward_end = node.tail[1] > 0 if node.tail else node.box[f].start >= halves[1].start
        cell = cell.cut(f, halves)[toward_end]
