"""The parts of a policy: a few factors each, cut into a grid of cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from exactbound.certificate import Json
from exactbound.twostage.cells import Cell
from exactbound.twostage.marginals import ONE, ZERO, Marginal, Piece
from exactbound.twostage.nodes import Node, Space
from exactbound.twostage.separable.tableau import Mask, Numbers, exact_array
from exactbound.twostage.standard import Side


@dataclass(frozen=True)
class Readings:
    """Arrays with a line for each node, and a column for each entry and then one for the constant 1."""

    weights: Numbers
    lows: Numbers  # zero where infinite
    highs: Numbers
    means: Numbers
    deviations: Numbers  # from the overall mean; along a tail, its direction

    def rounded(self) -> "Readings":
        return Readings(*(array.astype(float) for array in vars(self).values()))


class Part:
    def __init__(self, space: Space, side: Side, factors: Sequence[int], resolution: int) -> None:
        self.space, self.side, self.factors = space, side, tuple(factors)
        self.entries = [e for f in factors for e in space.marginals[f].entries]
        self.root = Cell(space.root)
        for f in factors:
            if len(pieces := grid(space.marginals[f], resolution)) > 1:
                for cell in list(self.root.leaves()):
                    cell.cut(f, pieces)
        self.weights: dict[Node, fmpq] = {}
        for cell in self.root.leaves():
            mass = cell.mass
            for node, weight in space.nodes(cell.box, space.axes(cell.box, side, factors)):
                self.weights[node] = self.weights.get(node, ZERO) + mass * weight
        self.tails: Mask = np.array([node.tail is not None for node in self.weights], bool)

    @cached_property
    def exact(self) -> Readings:
        whole = [[*values, ONE] for values in _ranges(self.space.root)]
        lows, highs, means = (
            np.tile(exact_array([v or ZERO for v in values]), (len(self.weights), 1)) for values in whole
        )
        deviations = np.full(means.shape, ZERO, object)
        for k, node in enumerate(self.weights):
            for e, low, high, mean in zip(
                self.entries, *_ranges([node.box[f] for f in self.factors]), strict=True
            ):
                lows[k, e], highs[k, e], means[k, e] = low or ZERO, high or ZERO, mean
                deviations[k, e] = (
                    fmpq(node.tail[1] * (e == node.tail[0])) if node.tail else mean - whole[2][e]
                )
        return Readings(exact_array(list(self.weights.values())), lows, highs, means, deviations)

    @cached_property
    def floats(self) -> Readings:
        return self.exact.rounded()

    @cached_property
    def open_ends(self) -> tuple[Mask, Mask]:
        """Where the low ends are infinite, and where the high ends are."""
        shape = (len(self.weights), self.exact.means.shape[1])
        below, above = np.zeros(shape, bool), np.zeros(shape, bool)
        for k, node in enumerate(self.weights if self.space.irrational else ()):
            lows, highs, _ = _ranges(node.box)
            below[k, :-1], above[k, :-1] = [end is None for end in lows], [end is None for end in highs]
        return below, above

    def tree(self, vector: Callable[[Node], int]) -> Json:
        space = self.space
        return self.root.tree(
            space, lambda cell: space.tree(cell.box, space.axes(cell.box, self.side, self.factors), vector)
        )


def _ranges(pieces: Sequence[Piece]) -> tuple[list[Json], list[Json], list[Json]]:
    return (
        [low for piece in pieces for low in piece.lows],
        [high for piece in pieces for high in piece.highs],
        [mean for piece in pieces for mean in piece.means],
    )


def grid(marginal: Marginal, resolution: int) -> list[Piece]:
    """Every outcome, or at most `resolution` pieces, cut where they spread most."""
    if marginal.finite and marginal.whole.stop <= resolution:
        return marginal.outcomes(marginal.whole)
    pieces, halves = [marginal.whole], [marginal.halves(marginal.whole)]
    spreads = [_separation(*halves[0]) if halves[0] else -ONE]
    while len(pieces) < resolution and halves[k := spreads.index(max(spreads))]:
        pieces[k : k + 1] = halves[k]
        halves[k : k + 1] = [marginal.halves(piece) for piece in halves[k]]
        spreads[k : k + 1] = [_separation(*pair) if pair else -ONE for pair in halves[k : k + 2]]
    return pieces


def _separation(left: Piece, right: Piece) -> fmpq:
    distance = sum(((a - b) ** 2 for a, b in zip(left.means, right.means, strict=True)), ZERO)
    return distance * left.mass * right.mass / (left.mass + right.mass)
