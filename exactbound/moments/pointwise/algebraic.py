"""The least value of a polynomial on a polyhedron: affine, in one variable, quadratic, or affine in each."""

from exactbound.deadline import Deadline
from exactbound.errors import Unsupported
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.floors import Floor, Generator, lowest
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.quadratic import complete_squares, floor_of_convex
from exactbound.moments.pointwise.steps import Proof, by_emptiness, by_sum, by_way_of, lemma, times
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.moments.pointwise.univariate import floor_of_univariate

_MOST_FACES = 20_000


class TooHard(Unsupported):
    """This way of splitting the problem cannot work, though another may."""


class Faces:
    """One minimization. A polynomial that is concave in some direction is least on a face."""

    def __init__(self, symbols: Symbols, deadline: Deadline) -> None:
        self._symbols, self._deadline, self._visited = symbols, deadline, 0

    def floor(self, polynomial: Polynomial, polyhedron: Polyhedron) -> Floor:
        symbols = self._symbols
        if polynomial.degree <= 1:
            value, point, summands, ray = polyhedron.least(polynomial)
            return Floor(value, [Generator(point, ray)], lambda: by_sum(symbols, summands))
        if equalities := polyhedron.equalities():
            return self._on_flat(polynomial, polyhedron, Flat(polyhedron.variables, equalities))
        if len(polynomial.symbols) == 1:
            low, high = polyhedron.range(only := Polynomial.symbol(polynomial.symbols[0]))
            if low is None or low != high:
                return floor_of_univariate(symbols, polynomial, polyhedron)
            pinned = self.floor(polynomial, polyhedron.cut([Wall(only - low), Wall(-only + low)]))
            return pinned._replace(
                proof=lambda: polyhedron.implied(symbols, only - low, -only + low) + pinned.proof()
            )
        shape = complete_squares(polynomial, polyhedron.variables) if polynomial.degree == 2 else None
        if isinstance(shape, list):
            return floor_of_convex(symbols, polynomial, shape, polyhedron)
        for x in polynomial.symbols:  # sliding along an axis crosses the fewest walls
            bend = polynomial.derivative(x).derivative(x)
            axis = {y: ONE * (y == x) for y in polyhedron.variables}
            if not bend.degree and bend.constant <= 0 and not _escapes(polyhedron, axis):
                return self._slide(polynomial, polyhedron, axis)
        if shape is None:
            return self._on_orthant(polynomial, polyhedron)
        if escapes := _escapes(polyhedron, shape):
            return Floor(None, [Generator(polyhedron.interior, ray) for ray in escapes])
        return self._slide(polynomial, polyhedron, shape)

    def _on_orthant(self, polynomial: Polynomial, box: Polyhedron) -> Floor:
        """Affine in each variable, it is bounded below just if no coefficient at the corner is negative."""
        ends = {x: box.bounds(x) for x in polynomial.symbols}
        signs = {
            x: ONE if high is None else -ONE
            for x, (low, high) in ends.items()
            if (low is None) != (high is None)
        }
        if not box.is_box or len(signs) < len(ends) or any(len(set(m)) < len(m) for m in polynomial.terms):
            raise TooHard(too_curved(self._symbols, polynomial))
        corner = box.least(Polynomial({})).point
        shifted = polynomial.substitute(
            {x: Polynomial.symbol(x) * sign + corner[x] for x, sign in signs.items()}
        )
        terms = {monomial: c for monomial, c in shifted.terms.items() if monomial}
        if falling := [monomial for monomial, c in terms.items() if c < 0]:
            rays = ({x: signs[x] if x in monomial else ZERO for x in box.variables} for monomial in falling)
            return Floor(None, [Generator(corner, ray) for ray in rays])
        walls = {x: (Polynomial.symbol(x) - corner[x]) * sign for x, sign in signs.items()}
        summands = [times(c, *(walls[x] for x in monomial)) for monomial, c in terms.items()]
        return Floor(shifted.constant, [Generator(corner)], lambda: by_sum(self._symbols, summands))

    def _on_flat(self, polynomial: Polynomial, polyhedron: Polyhedron, flat: Flat) -> Floor:
        symbols, reduced = self._symbols, flat.reduce(polynomial)
        slacks = [(slack, flat.reduce(slack)) for slack, _ in polyhedron.walls]
        smaller = Polyhedron(flat.free).cut(Wall(image) for _, image in slacks)
        value, lows, inner = self.floor(reduced, smaller)

        def proof() -> Proof:
            kept = {wall.slack for wall in smaller.walls} - {wall.slack for wall in polyhedron.walls}
            steps = [
                lemma(symbols, image, by_sum(symbols, [times(ONE, slack), *flat.explain(image - slack)]))
                for slack, image in slacks
                if image.normalized() in kept
            ]
            assert value is not None
            return steps + by_way_of(symbols, reduced - value, inner(), flat.explain(polynomial - reduced))

        lifted = [Generator(flat.lift(point), ray and flat.lift_ray(ray)) for point, ray, _ in lows]
        return Floor(value, lifted, proof)

    def _slide(self, polynomial: Polynomial, polyhedron: Polyhedron, direction: Vector) -> Floor:
        symbols, closed = self._symbols, polyhedron.closure()
        faces = [closed.cut([Wall(-slack)]) for slack, _ in closed.walls if slack.along(direction)]
        self._visited += len(faces)
        self._deadline.check()
        if self._visited > _MOST_FACES:
            raise TooHard(
                f"a polynomial in {len(polyhedron.variables)} variables that is not convex is too large: "
                f"it has more than {_MOST_FACES:,} faces to bound; fewer products of variables would work"
            )
        floors = {k: self.floor(polynomial, face) for k, face in enumerate(faces) if not face.contradiction}

        def proof() -> Proof:
            step = {
                "rule": "slide",
                "direction": {symbols.names[x]: str(speed) for x, speed in direction.items() if speed},
                "walls": [symbols.json(slack) for slack, _ in closed.walls],
                "faces": [
                    by_emptiness(symbols, face.contradiction) if face.contradiction else floors[k].proof()
                    for k, face in enumerate(faces)
                ],
            }
            return [step]

        lows = [low for floor in floors.values() for low in floor.lows]
        return Floor(lowest(floor.value for floor in floors.values()), lows, proof)


def _escapes(polyhedron: Polyhedron, direction: Vector) -> list[Vector]:
    """The ways along a line in which no wall stands."""
    both = (direction, {x: -speed for x, speed in direction.items()})
    return [ray for ray in both if all(slack.along(ray) >= 0 for slack, _ in polyhedron.walls)]


def too_curved(symbols: Symbols, polynomial: Polynomial) -> str:
    term = Polynomial({max(polynomial.terms, key=len): ONE})
    return (
        f"cannot bound {symbols.show(term)} together with other variables: any degree works in one "
        "variable, or in each of several that only sums and maxima join; otherwise the degree must be "
        "at most two"
    )
