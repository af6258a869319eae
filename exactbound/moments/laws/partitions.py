"""The mean of one integrand under independent laws, on a partition that is refined where the gap is."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.expression import Expression
from exactbound.model.laws import Discrete
from exactbound.moments.laws.boxes import Box, Cut, Side
from exactbound.moments.laws.cuts import bisection, choose_cut
from exactbound.moments.laws.minorants import Minorant, NoMinorant, Piece, find_minorant, follow_pieces
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.lowering import Lowering
from exactbound.moments.pointwise.partition import Allowance, TooLarge, Tree, partition
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.pointwise.signs import infinity_of
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.moments.workspace import Workspace

SIGNS = (1, -1)
"""A floor for sign 1 is a lower bound on the mean. One for -1 is a lower bound on its negative."""

_MOST_PIECES = 300  # on one box; past that, it is cut first
_MOST_FOLLOWED = 16
_DEEPEST = 100
_PATIENCE = 8  # how many cuts in a row may fail to yield a minorant


@dataclass
class _Node:
    box: Box
    minorants: dict[int, Minorant] = field(default_factory=dict)
    floors: dict[int, fmpq] = field(default_factory=dict)
    cut: Cut | None = None
    children: Sequence["_Node"] = ()


class Partition:
    """It always covers the ranges of the laws, so it can be written out between any two refinements."""

    def __init__(self, workspace: Workspace, integrand: Expression) -> None:
        self._workspace, self._symbols, self.integrand = workspace, workspace.symbols, integrand
        laws, names = workspace.statement.laws, workspace.symbols.names
        whole = Box({x: Side(laws[names[x]]) for x in sorted(workspace.variables_of(integrand))})
        self._ranges = Polyhedron(list(whole.sides)).cut(whole.walls())
        self.failures: dict[int, str] = {}  # for each sign that has no floor, the reason
        self.boxes = 0
        self.gap = ZERO  # on the boxes that can still be cut
        self._order, self._can_follow = count(), True
        self._queue: list[tuple[fmpq, int, _Node]] = []
        self._floors = dict.fromkeys(SIGNS, ZERO)
        self._root = self._node(whole, self.failures)
        self._enter(self._root)

    def floor(self, sign: int) -> fmpq | None:
        return None if sign in self.failures else self._floors[sign]

    @property
    def widest(self) -> fmpq:
        """The largest gap on one box that can still be cut."""
        return -self._queue[0][0] if self._queue else ZERO

    def refine(self) -> None:
        node = self._queue[0][2]
        assert node.cut is not None
        failures = self.failures.copy()
        children = [self._node(half, failures) for half in node.box.halves(node.cut)]
        self.gap += heapq.heappop(self._queue)[0]
        if failures != self.failures:
            return  # the box keeps the minorants that it has
        for sign, floor in node.floors.items():
            self._floors[sign] -= floor
        node.children, node.minorants = children, {}
        for child in children:
            self._enter(child)

    def recount(self) -> None:
        """Sum the floors afresh, since an interrupt may have come in the middle of a refinement."""
        leaves = _leaves(self._root)
        self._floors = {sign: sum((leaf.floors.get(sign, ZERO) for leaf in leaves), ZERO) for sign in SIGNS}

    def json(self, sign: int, weight: fmpq = ONE) -> Json:
        integrand = expression_to_json(self.integrand)
        signed = integrand if sign > 0 else ["-", integrand]
        return {"weight": str(weight), "integrand": signed, "cells": self._cells(self._root, sign)}

    def _cells(self, node: _Node, sign: int) -> Json:
        if node.cut is None or not node.children:
            return node.minorants[sign].json()
        left, right = (self._cells(child, sign) for child in node.children)
        name = self._symbols.names[node.cut.variable]
        return {"cut": name, "at": str(node.cut.place), "left": left, "right": right}

    def _enter(self, node: _Node) -> None:
        for leaf in _leaves(node):
            for sign, floor in leaf.floors.items():
                self._floors[sign] += floor
            # With one side missing, all that is known of a box's error is its share of the bound.
            gap = abs(sum(leaf.floors.values(), ZERO))
            if leaf.cut is not None and gap:
                heapq.heappush(self._queue, (-gap, next(self._order), leaf))
                self.gap += gap

    def _node(self, box: Box, failures: dict[int, str], tries: int = 0) -> _Node:
        """A box with its minorants. It is cut at once where it has none and its halves may."""
        self.boxes += 1
        node = _Node(box)
        try:
            pieces, obstacles = self._bound(node)
        except Unsupported as error:
            cut = _between_values(box) or (
                bisection(box, [], self._symbols) if isinstance(error, TooLarge) else None
            )
            if cut is None or tries > 4 * _PATIENCE:
                raise
            return self._divided(node, cut, failures, tries + isinstance(error, TooLarge))
        if box.depth < _DEEPEST and (obstacles or not all(m.is_exact for m in node.minorants.values())):
            node.cut = choose_cut(box, pieces, self._symbols)
        for sign, obstacle in obstacles.items():
            if sign in failures:
                continue
            if obstacle.cut and box.sides[obstacle.cut.variable].divides(obstacle.cut.place):
                return self._divided(node, obstacle.cut, failures, tries)
            if cut := _between_values(box):
                return self._divided(node, cut, failures, tries)
            if node.cut is not None and tries < _PATIENCE:
                return self._divided(node, node.cut, failures, tries + 1)
            failures[sign] = str(obstacle)
        return node

    def _divided(self, node: _Node, cut: Cut, failures: dict[int, str], tries: int) -> _Node:
        node.cut, node.children = cut, [self._node(half, failures, tries) for half in node.box.halves(cut)]
        return node

    def _bound(self, node: _Node) -> tuple[list[Piece], dict[int, NoMinorant]]:
        """Give the node its minorants. Return the pieces that they do not follow, and why any is missing."""
        tree, obstacles, box = self._pieces(node.box), {}, node.box
        pieces = list(tree.leaves())
        followed = self._can_follow and _has_slanted_kinks(pieces, self._symbols)
        for sign in SIGNS:
            try:
                arguments = tree, fmpq(sign), box, self._ranges
                minorant = follow_pieces(*arguments, self._workspace.statement) if followed else None
                if followed and minorant is None:
                    followed = self._can_follow = False
                node.minorants[sign] = minorant or find_minorant(*arguments)
                node.floors[sign] = node.minorants[sign].mean.low
            except NoMinorant as obstacle:
                obstacles[sign] = obstacle
            except Unsupported as error:  # the minorant has no finite mean
                obstacles[sign] = NoMinorant(str(error))
        return [Piece(tree.cell, piece.value) for piece in pieces] if followed else pieces, obstacles

    def _pieces(self, box: Box) -> Tree[Piece]:
        workspace = self._workspace

        def settle(cell: Cell) -> Piece:
            return Piece(cell, Lowering(cell, workspace.functions).value(self.integrand))

        def attempt(lenient: bool) -> Tree[Piece]:
            cell = Cell(self._symbols, Polyhedron(list(box.sides)), workspace.deadline, lenient)
            cell.confine(box.walls())
            return partition(cell, settle, Allowance(_MOST_PIECES))

        try:
            return attempt(lenient=False)
        except TooLarge:
            raise
        except TooHard:
            return attempt(lenient=True)


def _has_slanted_kinks(pieces: Sequence[Piece], symbols: Symbols) -> bool:
    """And no others that a mean in closed form cannot follow."""
    kinks = [wall.slack for piece in pieces for wall in piece.cell.path]
    plain = all(map(symbols.is_affine, kinks)) and not any(
        infinity_of(symbols, piece.value) for piece in pieces
    )
    return plain and len(pieces) <= _MOST_FOLLOWED and any(kink.symbols[1:] for kink in kinks)


def _between_values(box: Box) -> Cut | None:
    """What fails between the values of a discrete law does not matter, so those are told apart first."""
    discrete = ((x, side) for x, side in box.sides.items() if isinstance(side.law, Discrete))
    return next((Cut(x, side.middle) for x, side in discrete if side.divides(side.middle)), None)


def _leaves(node: _Node) -> list[_Node]:
    return [leaf for child in node.children for leaf in _leaves(child)] if node.children else [node]
