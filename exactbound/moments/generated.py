"""Pieces that Theorem 2.1 reduces to their vertices and rays."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import prod

from flint import fmpq

from exactbound.certificate import Json
from exactbound.model.statement import Hull
from exactbound.moments.pieces import OBJECTIVE, Column, Piece, box_generators
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.convex_forms import ConvexForm
from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.growth import BOUNDED
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.steps import Proof
from exactbound.rationals import to_fmpq


class NotGenerated(TooHard):
    """Theorem 2.1 does not apply, or not within its allowance of vertices."""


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
            raise NotGenerated("the cells are not boxes with affine givens")
        self._integrand, self._hull = integrand, hull

    def column(self, generator: Generator) -> Column:
        point, ray, _ = generator
        value = self._integrand.at(point) if ray is None else self._integrand.at(ray, ray=True)
        if value is None:
            raise NotGenerated("the integrand is not known to be finite at each generator")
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
