"""Pieces: the cells of a partition, each with the functions that make its columns in the master program."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import Unsupported
from exactbound.model.statement import Hull
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.branching import minimize
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.convex_forms import ConvexForm
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.floors import Floor, Generator, vacuous
from exactbound.moments.pointwise.growth import BOUNDED, Order, leading
from exactbound.moments.pointwise.polyhedron import Polyhedron, moved
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.rounding import height, simplest_near
from exactbound.moments.pointwise.signs import infinity_of, outgrow
from exactbound.moments.pointwise.steps import Proof, by_sum
from exactbound.moments.pointwise.symbols import Curve, Tabulated
from exactbound.rationals import to_fmpq

OBJECTIVE = -1
"""The key of the integrand among the features. The other keys are rows of the master program."""

_SHORT = 24  # bits of a coordinate that is left as it is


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
        if not self.is_plain:
            self._vet()

    def _vet(self) -> None:
        symbols = self.symbols
        for key, feature in list(self.features.items()):
            if sign := infinity_of(symbols, feature):
                if key != OBJECTIVE:
                    raise Unsupported(
                        f"a given has {symbols.show(feature)}, which is infinite on part of the support; "
                        "a support on which its program is feasible would work"
                    )
                self.infinity, self._infinite = sign, self.features.pop(key)
            for monomial in feature.terms:
                if sum(isinstance(symbols.terms.get(s), Curve | Tabulated) for s in monomial) > 1:
                    raise Unsupported(
                        f"cannot bound {symbols.show(Polynomial({monomial: ONE}))}: one curved term times a "
                        "polynomial would work, and so would a sum of those"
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
        return not self.cell.loose and self.polyhedron.contains(point)

    def inner(self, point: Vector) -> Vector:
        """A point such that all between the two are in the cell."""
        return (
            self.polyhedron.fixed({x: point[x] for x in self.integers}).interior
            if self.integers
            else self.polyhedron.interior
        )

    def combination(self, weights: Vector) -> Polynomial:
        return Polynomial.combination((weights[key], f) for key, f in self.features.items() if weights[key])

    def floor(self, weights: Vector, slack: fmpq) -> Floor:
        function = self.combination(weights)
        if self.infinity and weights[OBJECTIVE]:
            steps, summands = outgrow(self.symbols, function + self._infinite * weights[OBJECTIVE])
            return vacuous(steps + by_sum(self.symbols, summands))
        return minimize(self.symbols, function, self.polyhedron, slack, self.cell.deadline)

    def violated(self, weights: Vector, floor: Floor) -> Iterator[Column]:
        """Columns with a negative price, near the places where the floor was met but with short coordinates."""
        function = self.combination(weights)
        for low in floor.lows:
            if low.ray is not None:
                column = self.column(low)
                if column is not None and column.price(weights) < 0:
                    yield column if self.is_affine or low.pole else self._short_direction(column, weights)
                    continue
            point = self._far_along(function, low) if low.ray is not None and not low.pole else low.point
            value = self.symbols.floor_at(function, point)
            if (
                value is not None
                and value <= 0
                and (column := self.column(Generator(self._short(function, point, value))))
            ):
                yield column

    def _far_along(self, function: Polynomial, low: Generator) -> Vector:
        assert low.ray is not None
        if not self.symbols.is_plain(function):
            return low.point
        distance = max(ONE, *map(abs, low.point.values())) / max(map(abs, low.ray.values()))
        while function.at(point := moved(low.point, low.ray, distance)) >= 0:
            distance *= 4
        return point

    def _short(self, function: Polynomial, point: Vector, value: fmpq) -> Vector:
        if self.is_affine or not value or all(height(x) <= _SHORT for x in point.values()):
            return point
        if any(isinstance(self.symbols.terms.get(s), Tabulated) for s in function.symbols):
            return point
        walls = [slack for slack, _ in self.polyhedron.walls]
        for guess in _roundings(point, walls, self.integers):
            found = self.symbols.floor_at(function, guess)
            if found is not None and 16 * found <= 15 * value:
                return guess
        return point

    def _short_direction(self, column: Column, weights: Vector) -> Column:
        point, ray, _ = column.generator
        assert ray is not None
        size = max(map(abs, ray.values()))
        ray = {x: speed / size for x, speed in ray.items()}
        target = (self.column(Generator(point, ray)) or column).price(weights)
        if any(height(x) > _SHORT for x in point.values()):
            point = self.inner(point)
        for guess in _roundings(
            ray, [slack - slack.constant for slack, _ in self.polyhedron.walls], self.integers
        ):
            found = self.column(Generator(point, guess))
            if found is not None and found.order == column.order and 16 * found.price(weights) <= 15 * target:
                return found
        return column


def _roundings(point: Vector, walls: Sequence[Polynomial], kept: Sequence[int]) -> Iterator[Vector]:
    """Ever closer simple points, on the same walls as the point and within the others."""
    tight = [wall for wall in walls if not wall.at(point)] + [Polynomial.symbol(x) - point[x] for x in kept]
    flat = Flat(list(point), tight)
    radii = {x: max(abs(point[x]), ONE) for x in flat.free}
    for attempt in range(1, 120 if radii else 0):
        guess = flat.lift({x: simplest_near(point[x], radius / 8**attempt) for x, radius in radii.items()})
        if all(wall.at(guess) >= 0 for wall in walls):
            yield guess


def box_generators(box: Polyhedron) -> Iterator[Generator]:
    ends = [box.bounds(x) for x in box.variables]
    corners = [list(dict.fromkeys(end for end in pair if end is not None)) or [ZERO] for pair in ends]
    yield from (Generator(dict(zip(box.variables, corner, strict=True))) for corner in product(*corners))
    base = {x: corner[0] for x, corner in zip(box.variables, corners, strict=True)}
    for x, pair in zip(box.variables, ends, strict=True):
        for sign, end in zip((-1, 1), pair, strict=True):
            if end is None:
                yield Generator(base, {y: fmpq(sign * (y == x)) for y in box.variables})


def count_vertices(box: Polyhedron) -> int:
    return prod(
        1 + (low is not None and high is not None and low != high)
        for low, high in map(box.bounds, box.variables)
    )


class GeneratedPiece(Piece):
    """Theorem 2.1: a box or a hull with affine givens and a convex integrand needs only its generators."""

    def __init__(
        self, cell: Cell, features: Mapping[int, Polynomial], integrand: ConvexForm, hull: Hull | None
    ) -> None:
        super().__init__(cell, features)
        if (
            not self.is_affine
            or self.integers
            or cell.loose
            or (self.polyhedron.walls if hull else not self.polyhedron.is_box)
        ):
            raise TooHard("the cells are not boxes with affine givens")
        self._integrand, self._hull = integrand, hull

    def column(self, generator: Generator) -> Column:
        point, ray, _ = generator
        value = self._integrand.at(point) if ray is None else self._integrand.at(ray, ray=True)
        if value is None:
            raise TooHard("the integrand is not known to be finite at each generator")
        entries = {key: f.at(point) if ray is None else f.along(ray) for key, f in self.features.items()}
        entries = {key: entry for key, entry in {**entries, OBJECTIVE: value}.items() if entry}
        return Column(entries, self, generator, BOUNDED if ray is None else (ZERO, ONE, ZERO))

    @cached_property
    def _columns(self) -> list[Column]:
        return [self.column(generator) for generator in self.seeds()]

    def seeds(self) -> Iterator[Generator]:
        if self._hull is None:
            return box_generators(self.polyhedron)
        points, rays = (
            [dict(enumerate(map(to_fmpq, v))) for v in vectors]
            for vectors in (self._hull.points, self._hull.rays)
        )
        return iter(
            [*map(Generator, points), *(Generator(points[0], ray) for ray in rays if any(ray.values()))]
        )

    def inner(self, point: Vector) -> Vector:
        return super().inner(point) if self._hull is None else point

    def floor(self, weights: Vector, slack: fmpq) -> Floor:
        prices = [(column.price(weights), column.generator) for column in self._columns]
        bounded = all(price >= 0 for price, generator in prices if generator.ray is not None)
        value = min(price for price, generator in prices if generator.ray is None)
        return Floor(value if bounded else None, (), lambda: self._proof(bool(weights[OBJECTIVE])))

    def _proof(self, with_integrand: bool) -> Proof:
        for column in self._columns if with_integrand else ():
            self._integrand.at(column.generator.point, cite=True)
        box: dict[str, Json] = {
            self.symbols.names[x]: [None if end is None else str(end) for end in self.polyhedron.bounds(x)]
            for x in self.polyhedron.variables
        }
        return [{"rule": "generators", "box": None if self._hull else box}]
