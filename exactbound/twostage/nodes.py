"""The points of a cell at which each bound solves the recourse problem.

The recourse value is convex in right-hand sides and technology entries, and concave in costs. So the primal
side takes the former at the ends of the cell and the latter at their means, and the dual side the other way
round. It is neither in entries of the recourse matrix: those take their worst end or their best.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.model.stochastic_program import StochasticProgram
from exactbound.twostage.marginals import ONE, ZERO, Marginal, Piece
from exactbound.twostage.standard import Side, Standard, Term, collect, standard_form

MARGIN = fmpq(1, 2**64)
"""Relative room for the error in irrational probabilities and means."""

Box = tuple[Piece, ...]
"""A piece of each factor."""


class Node(NamedTuple):
    """A box whose entries stand at their means, or a direction at infinity: an entry and its sign."""

    box: Box
    tail: tuple[int, int] | None = None

    def means(self) -> list[fmpq]:
        return [mean for piece in self.box for mean in piece.means]

    def data(self, homogeneous: bool) -> tuple[list[fmpq], fmpq]:
        """The values of the entries and of the constant 1. Along a tail, data are `homogeneous`."""
        means = self.means()
        if self.tail is None or not homogeneous:
            return means, ONE
        entry, sign = self.tail
        return [fmpq(sign * (e == entry)) for e in range(len(means))], ZERO


class Axis(NamedTuple):
    """How one side spreads the piece of a factor over nodes."""

    factor: int
    rule: str
    options: list[tuple[Piece, fmpq]]  # each with its conditional weight
    tail: tuple[int, fmpq] | None = None  # the sign, and the mean distance from the end


class Matrix(NamedTuple):
    """The recourse matrix of a node. Infinite coefficients idle a variable or void a row."""

    rows: list[dict[int, fmpq]]
    idle: set[int]
    void: set[int]


@dataclass(frozen=True)
class Space:
    """A program with its factors."""

    standard: Standard
    marginals: tuple[Marginal, ...]

    @classmethod
    def of(cls, program: StochasticProgram) -> "Space":
        marginals: list[Marginal] = []
        for factor in program.factors:
            marginals.append(Marginal(factor, marginals[-1].entries.stop if marginals else 0))
        return cls(standard_form(program, any(m.irrational for m in marginals)), tuple(marginals))

    @property
    def root(self) -> Box:
        return tuple(marginal.whole for marginal in self.marginals)

    @cached_property
    def magnitudes(self) -> list[fmpq]:
        """For each entry, about the largest size that it takes."""
        sizes = []
        for marginal in self.marginals:
            pieces = marginal.halves(marginal.whole) if marginal.irrational else [marginal.whole]
            columns = zip(*(values for p in pieces for values in (p.lows, p.highs, p.means)), strict=True)
            sizes += [max(abs(value) for value in column if value is not None) for column in columns]
        return sizes

    @cached_property
    def irrational(self) -> bool:
        return any(marginal.irrational for marginal in self.marginals)

    @cached_property
    def eased(self) -> Standard:
        """A slight relaxation, for the dual side.

        Where weights are irrational the checker can only enclose the first-stage reduced costs, so none may
        be exactly zero. Rows and random costs move by a linear function of at least MARGIN times their size.
        """
        standard = self.standard
        if not self.irrational:
            return standard

        def easing(terms: Iterable[Term], sign: int) -> Iterator[Term]:
            for j, number, entry in terms:
                size = sign * MARGIN * abs(number) * (1 if entry is None else self.magnitudes[entry])
                low, high = standard.bounds[j - 1] if j else (ONE, ONE)
                anchor, away = (low, 1) if low is not None else (high, -1)
                if anchor is not None:
                    yield from (
                        Term(j, size * away, None),
                        Term(0, size * (abs(anchor) - away * anchor), None),
                    )

        random_costs = [term for term in standard.first_cost if term.entry is not None]
        return replace(
            standard,
            first_cost=(*standard.first_cost, *easing(random_costs, -1)),
            rows=tuple(row._replace(fixed=(*row.fixed, *easing(row.fixed, 1))) for row in standard.rows),
        )

    def touching(self, entries: frozenset[int]) -> list[int]:
        return [f for f, marginal in enumerate(self.marginals) if not entries.isdisjoint(marginal.entries)]

    @cached_property
    def relevant(self) -> list[int]:
        """The factors on which the recourse depends."""
        return self.touching(self.standard.in_rows | self.standard.in_costs | self.standard.in_matrix)

    def curved(self, side: Side) -> frozenset[int]:
        """The entries that this side must take at the ends of a cell."""
        return self.standard.in_rows if side == "primal" else self.standard.in_costs

    def corners(self, side: Side) -> int:
        """About how many nodes this side needs before any refinement."""
        marginals = [self.marginals[f] for f in self.touching(self.curved(side))]
        return prod(m.whole.stop if len(m.entries) > 1 else 2 for m in marginals)

    def axes(self, box: Box, side: Side, factors: Iterable[int] | None = None) -> list[Axis]:
        """Tails come first, so that each is one node. A normal law must have been cut once."""
        curved, axes = self.curved(side), []
        for f in range(len(box)) if factors is None else factors:
            marginal, piece = self.marginals[f], box[f]
            if curved.isdisjoint(marginal.entries) or piece.sure:
                continue
            if len(marginal.entries) > 1:
                axes.append(
                    Axis(f, "cut", [(one, one.mass / piece.mass) for one in marginal.outcomes(piece)])
                )
                continue
            ends = [end for end in marginal.ends(piece) if end]
            reach = piece.means[0] - ends[0].means[0]
            if len(ends) == 1:
                axes.append(Axis(f, "tail", [(ends[0], ONE)], (1 if reach > 0 else -1, abs(reach))))
            else:
                share = reach / (ends[1].means[0] - ends[0].means[0])
                axes.append(Axis(f, "ends", [(ends[0], 1 - share), (ends[1], share)]))
        return sorted(axes, key=lambda axis: axis.tail is None)

    def nodes(self, box: Box, axes: Sequence[Axis]) -> list[tuple[Node, fmpq]]:
        """The nodes with their weights given the box: the directions, and then the corners in order."""
        nodes = [
            (Node(box, (self.marginals[axis.factor].entries.start, axis.tail[0])), axis.tail[1])
            for axis in axes
            if axis.tail
        ]
        pieces = list(box)
        for choice in product(*(axis.options for axis in axes)):
            for axis, (piece, _) in zip(axes, choice, strict=True):
                pieces[axis.factor] = piece
            nodes.append((Node(tuple(pieces)), prod((weight for _, weight in choice), start=ONE)))
        return nodes

    def tree(self, box: Box, axes: Sequence[Axis], vector: Callable[[Node], int]) -> Json:
        """The tree of a certificate that has these nodes as its leaves."""
        indices = iter([vector(node) for node, _ in self.nodes(box, axes)])
        slopes = [next(indices) for axis in axes if axis.tail]

        def grow(depth: int) -> Json:
            if depth == len(axes):
                return next(indices)
            axis = axes[depth]
            children = [grow(depth + 1) for _ in axis.options]
            if axis.rule == "cut":
                return ["cut", axis.factor, [piece.start for piece, _ in axis.options[1:]], children]
            return [axis.rule, axis.factor, *children, *slopes[depth : depth + 1]]

        return grow(0)


def matrix_at(standard: Standard, node: Node, side: Side) -> Matrix:
    lows = [low for piece in node.box for low in piece.lows]
    highs = [high for piece in node.box for high in piece.highs]
    matrix = Matrix([], set(), set())
    for i, row in enumerate(standard.rows):
        values = {}
        for position, number, entry in row.recourse:
            end = ONE if entry is None else (lows if (number > 0) == (side == "primal") else highs)[entry]
            if end is not None:
                values[position] = number * end
            elif side == "primal":
                matrix.idle.add(position)
            else:
                matrix.void.add(i)
        matrix.rows.append({position: value for position, value in values.items() if value})
    return matrix


def costs_at(standard: Standard, node: Node, side: Side) -> dict[int, fmpq]:
    return collect(standard.costs, *node.data(side == "dual"))
