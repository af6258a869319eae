"""The cells at which a pointwise proof ends, each with what is known on it."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exactbound.certificate import Json
from exactbound.checker.moments import convexity
from exactbound.checker.moments.cells import Cell
from exactbound.checker.moments.pointwise import LEARNING
from exactbound.checker.moments.polynomials import Polynomial
from exactbound.checker.moments.syntax import Point
from exactbound.checker.numbers import rational
from exactbound.report.replay.expressions import Fact


class Leaf(NamedTuple):
    conditions: Sequence[Fact]  # what sets the cell apart within the support
    cell: Cell
    reasons: Mapping[Polynomial, str]  # for each fact that was derived, normalized, the rule that gave it
    step: Json  # the one that closes the goal

    @property
    def is_empty(self) -> bool:
        return self.step["rule"] in ("empty", "outside")


class Generator(NamedTuple):
    names: tuple[str, ...]
    vector: Point
    is_ray: bool


def count_leaves(proof: Json) -> int:
    """The cells that the proof does not show to be empty."""
    last = proof[-1]
    if last["rule"] == "split":
        return sum(map(count_leaves, last["cases"]))
    return int(last["rule"] not in ("empty", "outside"))


def leaves(cell: Cell, proof: Json) -> Iterator[Leaf]:
    return _leaves(Leaf((), cell, {}, None), proof)


def _leaves(start: Leaf, proof: Json) -> Iterator[Leaf]:
    cell, reasons = start.cell.copy(), dict(start.reasons)
    for step in proof[:-1]:
        known = len(cell.facts)
        LEARNING[step["rule"]](cell, step)
        reasons |= dict.fromkeys(list(cell.facts)[known:], step["rule"])
    last = proof[-1]
    if last["rule"] != "split":
        yield Leaf(start.conditions, cell, reasons, last)
        return
    rivals = list(map(cell.read, last["among"]))
    for k, case in enumerate(last["cases"]):
        conditions = [(rivals[k] - rival, j < k) for j, rival in enumerate(rivals) if j != k]
        part = cell.copy()
        for condition in conditions:
            part.learn(*condition)
        yield from _leaves(Leaf([*start.conditions, *conditions], part, reasons, None), case)


def generators(leaf: Leaf) -> Iterator[Generator]:
    """The vertices, and then the rays, of the box or the hull that closes the leaf."""
    box = leaf.step["box"]
    if box is None:
        assert leaf.cell.hull is not None
        names, (points, rays) = leaf.cell.hull
        yield from (Generator(names, point, False) for point in points)
        yield from (Generator(names, ray, True) for ray in rays)
        return
    names = tuple(box)
    ends = [sorted({rational(end) for end in box[x] if end is not None}) or [Fraction(0)] for x in names]
    yield from (Generator(names, point, False) for point in product(*ends))
    for x in names:
        for sign, end in zip((-1, 1), box[x], strict=True):
            if end is None:
                yield Generator(names, tuple(Fraction(sign * (x == y)) for y in names), True)


def slack(goal: Polynomial, leaf: Leaf, generator: Generator) -> Fraction:
    """The goal's formula on the leaf at a vertex, or its slope at infinity along a ray."""
    place = dict(zip(generator.names, generator.vector, strict=True))
    return -convexity.ceiling(-leaf.cell.resolve(goal), leaf.cell, place, int(not generator.is_ray))
