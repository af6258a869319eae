"""Corners at which a decision has no recourse: finding one, and making the lower bound feel it."""

from collections.abc import Callable, Sequence

from flint import fmpq

from exactbound.twostage.cells import DEEPEST, Cell
from exactbound.twostage.marginals import ZERO
from exactbound.twostage.nodes import Node, Space
from exactbound.twostage.recourse import Solution


def climb(
    space: Space, slopes: Sequence[fmpq], solve: Callable[[Node], Solution]
) -> tuple[Node, Sequence[fmpq]] | None:
    """Follow the slopes from corner to corner. Returns one with no recourse, and its slopes."""
    failure = None
    for start in (slopes, *([fmpq(sign)] * len(slopes) for sign in (1, -1))):
        slopes = start
        for _ in range(4):
            node = _highest(space, slopes)
            solution = solve(node)
            slopes = solution.slopes
            if solution.status == "infeasible":
                failure = node, slopes
        if failure:
            break
    return failure


def _highest(space: Space, slopes: Sequence[fmpq]) -> Node:
    box = []
    for marginal in space.marginals:
        whole = marginal.whole
        ends = marginal.outcomes(whole) if marginal.finite else [end for end in marginal.ends(whole) if end]
        heights = [
            sum((slopes[e] * m for e, m in zip(marginal.entries, end.means, strict=True)), ZERO)
            for end in ends
        ]
        box.append(ends[heights.index(max(heights))] if ends else whole)
    return Node(tuple(box))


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
        if cell.depth >= DEEPEST or not (halves := space.marginals[f].halves(cell.box[f])):
            return
        toward_end = node.tail[1] > 0 if node.tail else node.box[f].start >= halves[1].start
        cell = cell.cut(f, halves)[toward_end]
