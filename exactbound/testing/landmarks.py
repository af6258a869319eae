"""Simple places for atoms, and the simplest admitted distribution on them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice, product

from flint import fmpq

from exactbound.model.expression import Expression, Node, names, walk
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.lowering import affine, walls_of
from exactbound.moments.pointwise.polyhedron import Polyhedron, toward
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.rounding import height, simplest_near
from exactbound.rationals import to_fmpq
from exactbound.testing.admitted import Admitted, Atom, Marginals, with_marginal

_MOST_CANDIDATES = 400
_SLIGHT = fmpq(1, 10)


class Landmarks:
    """For one group of variables: their scales, and the values at which something happens to each."""

    def __init__(self, admitted: Admitted, group: int, quantity: Expression) -> None:
        self._admitted, self._group, self.variables = admitted, group, admitted.groups[group]
        workspace = admitted.workspace
        self._symbols = symbols = workspace.symbols
        walls = [wall for event in workspace.events for wall in walls_of(symbols, event) or ()]
        self._region = Polyhedron(self.variables).cut(
            w for w in walls if set(w.slack.symbols) <= set(self.variables)
        )
        self._flat = Flat(self.variables, self._region.equalities())
        trees = [quantity, *workspace.events, *(given.moments for given in admitted.statement.given)]
        kinks = [kink for tree in trees for kink in self._kinks(tree)]
        self.units: list[fmpq] = []
        self.values: list[list[fmpq]] = []
        for j, x in enumerate(self.variables):
            places = {-kink.constant / kink.slope(x) for kink in kinks if kink.symbols == [x]}
            present = {atom[j]: weight for atom, weight in admitted.anchor[group].items()}
            size = sum((abs(place) * weight for place, weight in present.items()), ZERO)
            unit = _power_of_ten(size or max(map(abs, places), default=ZERO) or ONE)
            nearby = {simplest_near(place / unit, ONE / 2**k) * unit for place in present for k in (0, 2, 4)}
            self.units.append(unit)
            self.values.append(
                sorted(
                    {*places, *nearby, *(k * unit for k in range(-10, 11))}, key=lambda v: _length(v / unit)
                )
            )

    def _kinks(self, tree: Expression) -> list[Polynomial]:
        kinks = []
        for part in walk(tree):
            if isinstance(part, Node) and part.head[0] in "<=>ma" and names(part) <= set(self._symbols.names):
                sides = [*part.arguments, Fraction(0)] if part.head == "abs" else part.arguments
                lines = [line for side in sides if (line := affine(self._symbols, side)) is not None]
                kinks += [a - b for k, a in enumerate(lines) for b in lines[:k]]
        return kinks

    def settled(self, start: Atom, target: Sequence[fmpq]) -> Atom:
        """As far from an atom toward the target as the linear conditions of the support allow."""
        origin = dict(zip(self.variables, start, strict=True))
        goal = dict(zip(self.variables, target, strict=True))
        point = self._flat.lift({x: goal[x] for x in self._flat.free})
        for wall in self._region.walls:
            if not wall.admits(point):
                before, after = wall.slack.at(origin), wall.slack.at(point)
                point = toward(
                    origin, point, before / (before - after) * (fmpq(99, 100) if wall.strict else ONE)
                )
        whole = {x: fmpq((point[x] + ONE / 2).floor()) for x in self.variables if x in self._symbols.integers}
        return tuple(whole.get(x, point[x]) for x in self.variables)

    def corners(self) -> list[Atom]:
        """The points of a stated hull, and points out along its rays."""
        hull = self._admitted.statement.hull
        if hull is None:
            return []
        far = [
            [a + k * b for a, b in zip(hull.points[0], ray, strict=True)]
            for ray in hull.rays
            for k in (1, 10, 1000)
        ]
        return [tuple(to_fmpq(point[x]) for x in self.variables) for point in (*hull.points, *far)]

    def _cost(self, atom: Atom) -> fmpq:
        """It rises steeply with the digits, since an atom is as hard to read however little it weighs."""
        return fmpq(1000) ** min(100, sum(height(x / unit) for x, unit in zip(atom, self.units, strict=True)))

    @cached_property
    def shortest(self) -> list[Atom]:
        """A few places on the support, among which the weight that new atoms displace can go."""
        anchor = self._admitted.anchor
        allowed = (
            a
            for a in self._candidates
            if self._admitted.on_support(with_marginal(anchor, self._group, {a: ONE}))
        )
        return list(islice(allowed, 12))

    def simplified(self, marginals: Marginals) -> Marginals:
        """The group's marginal, which is still the anchor's, moved onto a few short numbers."""
        costs = {atom: self._cost(atom) for atom in self._candidates}
        marginal = self._admitted.cheapest(marginals, self._group, costs, _SLIGHT)
        for atom in sorted(marginal, key=self._cost, reverse=True):
            others = {other: costs[other] for other in marginal if other != atom}
            fewer = self._admitted.cheapest(marginals, self._group, others, _SLIGHT)
            marginal = fewer if fewer.keys() <= others.keys() else marginal
        return with_marginal(marginals, self._group, marginal)

    @cached_property
    def _candidates(self) -> list[Atom]:
        present = list(self._admitted.anchor[self._group])
        few = max(2, int(_MOST_CANDIDATES ** (1 / len(self.variables))))
        grid = islice(product(*(values[:few] for values in self.values)), _MOST_CANDIDATES)
        moved = (
            (atom, (*atom[:j], value, *atom[j + 1 :]))
            for atom in present
            for j, values in enumerate(self.values)
            for value in values
        )
        pairs = [*((present[0], point) for point in grid), *islice(moved, _MOST_CANDIDATES)]
        atoms = dict.fromkeys([*present, *self.corners(), *(self.settled(*pair) for pair in pairs)])
        return sorted(atoms, key=self._cost)


def simplest(admitted: Admitted, quantity: Expression) -> tuple[Marginals, list[Landmarks]]:
    marginals = admitted.anchor
    landmarks = [Landmarks(admitted, k, quantity) for k in range(len(admitted.groups))]
    for group in landmarks:
        marginals = group.simplified(marginals)
    return marginals, landmarks


def _length(number: fmpq) -> tuple[int, fmpq, bool]:
    return height(number), abs(number), number < 0


def _power_of_ten(size: fmpq) -> fmpq:
    """1 for sizes from a tenth to twenty, so that ordinary problems get whole numbers."""
    unit = ONE
    while size > 20 * unit:
        unit *= 10
    while size < unit / 10:
        unit /= 10
    return unit
