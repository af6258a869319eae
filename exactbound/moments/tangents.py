"""If the atoms are already optimal, a valid dual is level at them. Derivatives as columns ask for that."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactbound.moments.master import Master
from exactbound.moments.pieces import Column, Piece
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector


def tangents(master: Master, values: Sequence[fmpq]) -> Iterator[Column]:
    curved = [piece for piece in master.pieces if not (piece.is_affine or piece.integers)]
    for atom, weight in zip(master.columns, values, strict=False):
        if not weight or atom.piece is None or atom.generator.ray is not None:
            continue
        point, block = atom.generator.point, master.layout.blocks[atom.piece]
        for piece in (piece for piece in curved if master.layout.blocks[piece] is block):
            same = piece.column(atom.generator) if piece.polyhedron.closure().contains(point) else None
            if same and same.entries == atom.entries:
                yield from map(Column, _slopes(piece, point))


def _slopes(piece: Piece, point: Vector) -> Iterator[Vector]:
    """Along the face of the point in both ways, and away from each wall that it is on."""
    tight = [slack for slack, _ in piece.polyhedron.walls if not slack.at(point)]
    flat = Flat(list(point), tight)
    axes = ({y: sign * (x == y) for y in flat.free} for x in flat.free for sign in (ONE, -ONE))
    directions = list(map(flat.lift_ray, axes))
    for released in tight:
        face = piece.polyhedron.closure().cut(Wall(-slack) for slack in tight if slack is not released)
        directions.append({x: face.interior[x] - point[x] for x in point})
    for direction in directions:
        slopes = {
            key: sum((feature.derivative(x).at(point) * speed for x, speed in direction.items()), ZERO)
            for key, feature in piece.features.items()
            if piece.symbols.is_plain(feature)  # the columns only suggest a dual, so curves may be left out
        }
        if entries := {key: slope for key, slope in slopes.items() if slope}:
            yield entries
