"""New columns for the master: where a dual fails, moved to points with short coordinates."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactbound.moments.pieces import Column, Piece
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.growth import leading
from exactbound.moments.pointwise.polyhedron import moved
from exactbound.moments.pointwise.polynomial import ONE, Polynomial, Vector
from exactbound.moments.pointwise.rounding import height, simplest_near
from exactbound.moments.pointwise.symbols import Tabulated

_SHORT = 24  # bits of a coordinate that is left as it is


def violated(piece: Piece, weights: Vector, floor: Floor, equalities: Sequence[bool]) -> Iterator[Column]:
    """Columns with a negative price, near the places where the floor was met but with short coordinates."""
    function = piece.combination(weights)
    for low in floor.lows:
        if low.ray is not None:
            column = _limit(piece, low, weights, equalities)
            if column is not None and column.price(weights) < 0:
                yield column if piece.is_affine or low.pole else _short_direction(piece, column, weights)
                continue
        point = _far_along(piece, function, low) if low.ray is not None and not low.pole else low.point
        value = piece.symbols.floor_at(function, point)
        if (
            value is not None
            and value <= 0
            and (column := piece.column(Generator(_short(piece, function, point, value))))
        ):
            yield column


def _limit(piece: Piece, low: Generator, weights: Vector, equalities: Sequence[bool]) -> Column | None:
    """Rows that only gain by the fastest growth get no multiplier, so that the next fastest counts."""
    features = dict(piece.features)
    while found := leading(piece.symbols, features, low):
        order, entries = found
        if any(weights[row] or row < 0 or equalities[row] or entry < 0 for row, entry in entries.items()):
            return Column(entries, piece, low, order)
        features = {key: feature for key, feature in features.items() if key not in entries}
    return None


def _far_along(piece: Piece, function: Polynomial, low: Generator) -> Vector:
    assert low.ray is not None
    if not piece.symbols.is_plain(function):
        return low.point
    distance = max(ONE, *map(abs, low.point.values())) / max(map(abs, low.ray.values()))
    while max(function.at(moved(low.point, low.ray, share * distance)) for share in (ONE, ONE / 2)) >= 0:
        distance *= 4
    return moved(low.point, low.ray, distance)


def _short(piece: Piece, function: Polynomial, point: Vector, value: fmpq) -> Vector:
    if piece.is_affine or not value or all(height(x) <= _SHORT for x in point.values()):
        return point
    if any(isinstance(piece.symbols.terms.get(s), Tabulated) for s in function.symbols):
        return point
    walls = [slack for slack, _ in piece.polyhedron.walls]
    for guess in _roundings(point, walls, piece.integers):
        found = piece.symbols.floor_at(function, guess)
        if found is not None and 16 * found <= 15 * value:
            return guess
    return point


def _short_direction(piece: Piece, column: Column, weights: Vector) -> Column:
    point, ray, _ = column.generator
    assert ray is not None
    size = max(map(abs, ray.values()))
    ray = {x: speed / size for x, speed in ray.items()}
    target = (piece.column(Generator(point, ray)) or column).price(weights)
    if any(height(x) > _SHORT for x in point.values()):
        point = piece.inner(point)
    for guess in _roundings(
        ray, [slack - slack.constant for slack, _ in piece.polyhedron.walls], piece.integers
    ):
        found = piece.column(Generator(point, guess))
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
