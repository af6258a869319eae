"""Branch and bound, for what no single identity settles: whole numbers and curves."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from flint import fmpq

from exactbound.certificate import Json
from exactbound.deadline import Deadline
from exactbound.moments.pointwise.algebraic import Faces, TooHard
from exactbound.moments.pointwise.floors import Floor, Generator, vacuous
from exactbound.moments.pointwise.polyhedron import End, Polyhedron, Wall, inside
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.relaxation import Relaxation, relax
from exactbound.moments.pointwise.rounding import magnitude
from exactbound.moments.pointwise.steps import Proof, by_cases, by_emptiness, by_way_of
from exactbound.moments.pointwise.symbols import Curve, Symbols, Tabulated

_MOST_SPLITS = 3000
_DEEPEST = 120
_LARGEST_EXPONENT = 4000
_LONGEST_STRIDE = fmpq(2**16)


@dataclass
class _Node:
    polyhedron: Polyhedron
    steps: Proof
    depth: int
    floor: Floor = field(default_factory=lambda: Floor(None))
    cut: tuple[Polynomial, fmpq] | None = None  # a function, and the level at which to split it
    children: Sequence["_Node"] = ()


def minimize(
    symbols: Symbols,
    polynomial: Polynomial,
    polyhedron: Polyhedron,
    slack: fmpq,
    deadline: Deadline,
    *,
    decide: bool = False,
) -> Floor:
    """A floor that is nonnegative, or close to the infimum: within `slack`, or within an eighth of it.

    To `decide` whether the polynomial is nonnegative, the search ends at the first negative value.
    """
    if symbols.is_plain(polynomial) and symbols.integers.isdisjoint(polyhedron.variables):
        return Faces(symbols, deadline).floor(polynomial, polyhedron)
    return _Search(symbols, polynomial, polyhedron, deadline).run(slack, decide)


def whole(symbols: Symbols, wall: Wall) -> tuple[Wall, Proof]:
    """A wall on integers moved up to the nearest whole points, with the step that proves it."""
    slack = wall.slack
    if not slack.symbols or not symbols.integers.issuperset(slack.symbols):
        return wall, []
    unit = ZERO
    for symbol in slack.symbols:
        unit = unit.gcd(slack.slope(symbol))
    slack *= 1 / unit
    offset = slack.constant.ceil() - 1 if wall.strict else slack.constant.floor()
    if offset == slack.constant:
        return wall, []
    return Wall(slack + (offset - slack.constant)), [{"rule": "round", "fact": symbols.json(slack)}]


class _Search:
    def __init__(
        self, symbols: Symbols, polynomial: Polynomial, polyhedron: Polyhedron, deadline: Deadline
    ) -> None:
        self._symbols, self._polynomial, self._deadline = symbols, polynomial, deadline
        terms = {s: symbols.terms.get(s) for s in polynomial.symbols}
        self._curves = {s: term for s, term in terms.items() if isinstance(term, Curve | Tabulated)}
        self._domains = {s: polyhedron.range(term.argument) for s, term in self._curves.items()}
        self._integers = [x for x in polyhedron.variables if x in symbols.integers]
        self._found: list[tuple[fmpq, Vector]] = []  # points of the cell, with the value at each
        self._best: tuple[fmpq, Vector] | None = None
        self._limits: list[Generator] = []
        self._root = self._node(polyhedron, [], 0, None)

    def run(self, slack: fmpq, decide: bool) -> Floor:
        order = count()
        queue = [(_rank(self._root), next(order), self._root)]
        exact = self._symbols.is_plain(self._polynomial)
        for _ in range(_MOST_SPLITS):
            self._deadline.check()
            node, best = queue[0][2], min(ZERO, self._best[0]) if self._best else ZERO
            if node.cut is None or node.depth > _DEEPEST or (decide and best < 0):
                break
            if node.floor.value is None:
                if best < 0 and node.depth > 12:
                    break
            elif node.floor.value >= best - (ZERO if exact else max(slack, -best / 8)):
                break
            heapq.heappop(queue)
            for child in self._split(node, *node.cut):
                heapq.heappush(queue, (_rank(child), next(order), child))
        self._found.sort(key=lambda pair: pair[0])
        lows = [Generator(point) for _, point in self._distinct()] + self._limits[:4]
        return Floor(queue[0][2].floor.value, lows, lambda: self._proof(self._root))

    def _distinct(self) -> list[tuple[fmpq, Vector]]:
        """The lowest point, and a few more that are nearly as low and lie far from those before them."""
        chosen = self._found[:1]
        others = [pair for pair in self._found[1:] if chosen[0][0] < 0 and pair[0] <= chosen[0][0] / 8]
        while others and len(chosen) < 3:
            gaps = [min(sum(abs(p[x] - q[x]) for x in p) for _, q in chosen) for _, p in others]
            chosen.append(others.pop(gaps.index(max(gaps))))
        return chosen

    def _split(self, node: _Node, function: Polynomial, level: fmpq) -> Sequence[_Node]:
        near = next((low.point for low in node.floor.lows), None)
        children = []
        for wall in (Wall(function - level), Wall(-function + level, strict=True)):
            rounded, steps = whole(self._symbols, wall)
            children.append(self._node(node.polyhedron.cut([rounded]), steps, node.depth + 1, near))
        node.children = children
        return children

    def _proof(self, node: _Node) -> Proof:
        if not node.children or node.cut is None:
            return node.steps + node.floor.proof()
        among = [node.cut[0], Polynomial.of(node.cut[1])]
        return node.steps + by_cases(self._symbols, among, map(self._proof, node.children))

    def _node(self, polyhedron: Polyhedron, steps: Proof, depth: int, near: Vector | None) -> _Node:
        symbols, node = self._symbols, _Node(polyhedron, steps, depth)
        if polyhedron.contradiction:
            node.floor = vacuous(by_emptiness(symbols, polyhedron.contradiction))
            return node
        relaxed = relax(
            symbols, self._polynomial, polyhedron, self._best[1] if self._best else near, self._domains
        )
        if relaxed.blocked_by is not None:
            self._unblock(node, relaxed.blocked_by)
            return node
        try:
            value, lows, inner = Faces(symbols, self._deadline).floor(relaxed.polynomial, polyhedron)
        except TooHard:
            node.cut = self._halving(polyhedron)
            if node.cut is None:
                raise
            return node

        def proof() -> Proof:
            assert value is not None
            if not relaxed.summands:
                return inner()
            facts: list[Json] = [step for steps in relaxed.steps for step in steps()]
            return facts + by_way_of(symbols, relaxed.polynomial - value, inner(), relaxed.summands)

        lows = sorted(lows, key=lambda low: (low.ray is None, relaxed.polynomial.at(low.point)))
        node.floor = Floor(value, lows, proof)
        for low in lows:
            self._try(low, polyhedron)
        node.cut = self._cut(polyhedron, relaxed, lows[0])
        return node

    def _try(self, low: Generator, polyhedron: Polyhedron) -> None:
        if self._integers and self._unsettled(low.point, polyhedron):
            return
        if low.ray is not None:
            self._limits.append(low)
        if unasked := self._unasked(low.point):  # an oracle is dear, so it is asked only where a chord ends
            ends = (polyhedron.least(unasked[0].argument * sign).point for sign in (ONE, -ONE))
            for end in ends:
                if not self._unasked(end):
                    self._try(Generator(end), polyhedron)
            return
        value = self._symbols.floor_at(self._polynomial, low.point)
        if value is not None:
            self._found.append((value, low.point))
            if self._best is None or value < self._best[0]:
                self._best = value, low.point

    def _unasked(self, point: Vector) -> list[Tabulated]:
        oracles = (term for term in self._curves.values() if isinstance(term, Tabulated))
        return [term for term in oracles if (term.argument.at(point),) not in term.oracle.values]

    def _unsettled(self, point: Vector, polyhedron: Polyhedron) -> tuple[Polynomial, fmpq] | None:
        """A cut on an integer, unless points of the cell with these whole coordinates come near the point."""
        for x in self._integers:
            if point[x].q > 1:
                return Polynomial.symbol(x), fmpq(point[x].ceil())
        if (
            polyhedron.contains(point)
            or not polyhedron.fixed({x: point[x] for x in self._integers}).contradiction
        ):
            return None
        return self._halving(polyhedron)

    def _halving(self, polyhedron: Polyhedron) -> tuple[Polynomial, fmpq] | None:
        for x in map(Polynomial.symbol, self._integers):
            low, high = polyhedron.range(x)
            if low is not None and high is not None and (low != high or low.q > 1):
                return x, fmpq(((low + high) / 2).ceil())
        return None

    def _cut(
        self, polyhedron: Polyhedron, relaxed: Relaxation, low: Generator
    ) -> tuple[Polynomial, fmpq] | None:
        if self._integers and (cut := self._unsettled(low.point, polyhedron)):
            return cut
        needs: list[tuple[bool, fmpq, int]] = []
        for symbol, loss in relaxed.losses:
            argument = self._curves[symbol].argument
            if low.ray is None:
                unasked = self._curves[symbol] in self._unasked(low.point)
                lost = None if unasked else self._symbols.floor_at(loss, low.point)
                needs.append((lost is None, lost or ZERO, symbol))
            elif argument.along(low.ray):
                needs.append((True, -abs(argument.at(low.point)), symbol))
        for infinite, lost, symbol in sorted(needs, reverse=True):
            if (infinite or lost > 0) and (cut := self._across(symbol, polyhedron)):
                return cut
        return None

    def _unblock(self, node: _Node, symbol: int) -> None:
        polyhedron = node.polyhedron
        if symbol not in self._curves:
            node.cut = None if symbol in self._symbols.terms else (Polynomial.symbol(symbol), ZERO)
            return
        curve = self._curves[symbol]
        for sign in (ONE, -ONE):
            value, point, _, ray = polyhedron.least(curve.argument * sign)
            if ray is not None:
                self._try(Generator(point, ray), polyhedron)
            elif isinstance(curve, Curve) and curve.at(sign * (value or ZERO)) is None:
                inward = {x: polyhedron.interior[x] - point[x] for x in point}
                self._try(Generator(point, inward, pole=True), polyhedron)
            else:
                curve.at(sign * (value or ZERO))
                self._try(Generator(point), polyhedron)
        node.cut = self._across(symbol, polyhedron)

    def _across(self, symbol: int, polyhedron: Polyhedron) -> tuple[Polynomial, fmpq] | None:
        curve = self._curves[symbol]
        low, high = polyhedron.range(curve.argument)
        if low is not None and low == high:
            return None
        if isinstance(curve, Curve) and curve.head != "exp":
            return curve.argument, _between_positive(low or ZERO, high)
        level = inside(low, high) if low is None or low >= 0 or high is not None else ZERO
        far = isinstance(curve, Curve) and (low is None or high is None) and abs(level) > _LARGEST_EXPONENT
        return None if far else (curve.argument, level)


def _between_positive(low: fmpq, high: End) -> fmpq:
    """Powers and log have no unit of their own, so a wide range is halved on a logarithmic scale."""
    if high is None:
        return low * min(max(low, 4 * ONE), _LONGEST_STRIDE) if low >= 1 else ONE
    if not low:
        return high / min(max(1 / high, 4 * ONE), _LONGEST_STRIDE) if high <= 1 else ONE
    return fmpq(2) ** ((magnitude(low) + magnitude(high)) // 2) if high > 64 * low else inside(low, high)


def _rank(node: _Node) -> tuple[bool, fmpq]:
    return node.floor.value is not None, node.floor.value or ZERO
