"""Pieces: the cells of a partition, each with the functions that make its columns in the master program."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product

from flint import fmpq

from exactbound.errors import Unsupported
from exactbound.moments.pointwise.branching import minimize
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.growth import BOUNDED, Order, leading
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.signs import infinity_of, outgrow
from exactbound.moments.pointwise.steps import Proof, by_sum
from exactbound.moments.pointwise.symbols import Curve, Tabulated

OBJECTIVE = -1
"""The key of the integrand among the features. The other keys are rows of the master program."""


@dataclass(frozen=True, eq=False)
class Column:
    entries: Vector
    piece: "Piece | None" = None
    generator: Generator = Generator({})  # noqa: RUF009
    order: Order = BOUNDED  # what the entries of a limit are relative to

    def price(self, weights: Vector) -> fmpq:
        return sum((weights[key] * entry for key, entry in self.entries.items()), ZERO)


class Piece:
    """A cell on which each feature is one polynomial in variables and curves."""

    def __init__(self, cell: Cell, features: Mapping[int, Polynomial]) -> None:
        self.cell, self.polyhedron, self.symbols = cell, cell.polyhedron, cell.symbols
        self.features = {key: feature for key, feature in features.items() if feature}
        self.is_plain = all(map(self.symbols.is_plain, self.features.values()))
        self.is_affine = self.is_plain and all(feature.degree <= 1 for feature in self.features.values())
        self.integers = [x for x in self.polyhedron.variables if x in self.symbols.integers]
        self.infinity = 0  # the sign of the integrand, if it is infinite here
        self._infinite: dict[int, Polynomial] = {}
        if not self.is_plain:
            self._vet()
        # A given has a finite mean, so there is no mass where one is infinite.
        self.is_barred = any(key != OBJECTIVE for key in self._infinite)

    def _vet(self) -> None:
        symbols = self.symbols
        for key, feature in list(self.features.items()):
            if sign := infinity_of(symbols, feature):
                self._infinite[key] = self.features.pop(key)
                self.infinity = sign if key == OBJECTIVE else self.infinity
            for monomial in feature.terms:
                curves = [
                    term for s in monomial if isinstance(term := symbols.terms.get(s), Curve | Tabulated)
                ]
                if curves and monomial[0] not in symbols.terms and self._has_pole(curves[0]):
                    raise Unsupported(
                        f"cannot bound {symbols.show(Polynomial({monomial: ONE}))} where one factor is "
                        f"infinite; a support that keeps {symbols.show(curves[0].argument)} away from 0 "
                        "would work"
                    )
                if len(curves) > 1:
                    raise Unsupported(
                        f"cannot bound {symbols.show(Polynomial({monomial: ONE}))}: one curved term times a "
                        "polynomial would work, and so would a sum of those"
                    )

    def _has_pole(self, term: Curve | Tabulated) -> bool:
        return (
            isinstance(term, Curve) and self.polyhedron.range(term.argument)[0] == 0 and term.at(ZERO) is None
        )

    def column(self, generator: Generator) -> Column | None:
        if generator.ray is not None:
            found = leading(self.symbols, self.features, generator)
            return found and Column(found[1], self, generator, found[0])
        entries = {}
        for key, feature in self.features.items():
            value = (
                feature.at(generator.point)
                if self.is_plain
                else self.symbols.floor_at(feature, generator.point)
            )
            if value is None:
                return None
            if value:
                entries[key] = value
        return Column(entries, self, generator)

    def seeds(self) -> Iterator[Generator]:
        """The generators of a small box, and an inner point unless those say it all."""
        small = self.polyhedron.is_box and len(self.polyhedron.variables) <= 4
        if small:
            yield from box_generators(self.polyhedron)
        if not (small and self.is_affine) and not self.integers:
            yield Generator(self.polyhedron.interior)

    def admits(self, point: Vector) -> bool:
        """Whether the point is surely in the cell, and not merely in its closure."""
        whole = all(point[x].q == 1 for x in self.integers)
        return whole and not self.cell.loose and self.polyhedron.contains(point)

    def inner(self, point: Vector) -> Vector:
        """A point of the cell such that all between the two are in it. On a box, only what must move does."""
        kept, box = set(self.integers), self.polyhedron
        if box.is_box:
            kept |= set(point) - {
                x for wall in box.walls if not wall.admits(point) for x in wall.slack.symbols
            }
        return box.fixed({x: point[x] for x in kept}).interior if kept else box.interior

    def combination(self, weights: Vector) -> Polynomial:
        return Polynomial.combination((weights[key], f) for key, f in self.features.items() if weights[key])

    def floor(self, weights: Vector, slack: fmpq) -> Floor:
        function = self.combination(weights)
        infinite = [(weights[key], feature) for key, feature in self._infinite.items()]
        if self.is_barred or any(weight for weight, _ in infinite):
            return Floor(ZERO, (), partial(self._outgrown, function + Polynomial.combination(infinite)))
        return minimize(self.symbols, function, self.polyhedron, slack, self.cell.deadline)

    def _outgrown(self, function: Polynomial) -> Proof:
        if infinity_of(self.symbols, function) <= 0:
            raise Unsupported(
                "a given that does not bind has a recourse function that is infinite on part of the support; "
                "a support on which its program is feasible would work"
            )
        steps, summands = outgrow(self.symbols, function)
        return steps + by_sum(self.symbols, summands)


def box_generators(box: Polyhedron) -> Iterator[Generator]:
    ends = [box.bounds(x) for x in box.variables]
    corners = [list(dict.fromkeys(end for end in pair if end is not None)) or [ZERO] for pair in ends]
    yield from (Generator(dict(zip(box.variables, corner, strict=True))) for corner in product(*corners))
    base = {x: corner[0] for x, corner in zip(box.variables, corners, strict=True)}
    for x, pair in zip(box.variables, ends, strict=True):
        for sign, end in zip((-1, 1), pair, strict=True):
            if end is None:
                yield Generator(base, {y: fmpq(sign * (y == x)) for y in box.variables})
