"""Newton's method on the conditions of optimality, which pins a rational dual down in a few steps.

At the optimum the atoms meet the rows, and the dual polynomial vanishes at each atom, as does its gradient
along the atom's face. What comes out is only a guess, which pricing then tests.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from exactbound.moments.layouts import MASS
from exactbound.moments.master import Dual, Master
from exactbound.moments.pieces import OBJECTIVE, Piece
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.linear_algebra import solve_roughly
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.rounding import magnitude, recognized, shortened, simplest_between

_MOST_UNKNOWNS = 70
_MOST_STEPS = 12
_ASTRAY = 40  # bits by which an unknown may grow before the method is taken to diverge
_MOST_BITS = 2000
_GAIN = OBJECTIVE - 1  # the key of what a probe gains


@dataclass
class _Atom:
    features: Mapping[int, Polynomial]  # in the free coordinates
    weight: fmpq
    place: dict[int, fmpq] = field(default_factory=dict)
    piece: Piece | None = None
    flat: Flat | None = None


class Polished(NamedTuple):
    weights: Vector
    is_rational: bool  # whether the weights were recognized, and are not merely close
    generators: list[tuple[Piece, Generator]]


def polish(master: Master, values: Sequence[fmpq], dual: Dual, tolerance: fmpq) -> Polished | None:
    atoms, weights = _atoms(master, values, dual), {**dual.weights, _GAIN: -ONE}
    rows = [row for row, equality in enumerate(master.layout.equalities) if equality or weights[row]]
    if (
        not any(atom.place for atom in atoms)
        or len(rows) + sum(1 + len(a.place) for a in atoms) > _MOST_UNKNOWNS
    ):
        return None
    bits = 160 + 12 * len(rows) + 2 * (1 / tolerance).floor().bit_length()
    bits += 2 * max(abs(magnitude(x)) for atom in atoms for x in (ONE, *atom.place.values())) * _degree(atoms)
    bits = min(bits, _MOST_BITS)
    scales, start = master.scales(), [abs(x) for x in _unknowns(atoms, weights, rows)]
    largest = max(abs(weights[row]) * scales[row] for row in rows)
    start[: len(rows)] = [largest / scales[row] for row in rows]
    for _ in range(_MOST_STEPS):
        master.layout.task.workspace.deadline.check()
        before = _unknowns(atoms, weights, rows)
        change = solve_roughly(*_linearized(atoms, weights, rows), bits)
        if change is None:
            return None
        after = [shortened(x + dx, bits + 32) for x, dx in zip(before, change, strict=True)]
        if any(abs(x) > (first or ONE) * 2**_ASTRAY for x, first in zip(after, start, strict=True)):
            return None
        after = [x if abs(x) * 4**bits > first else ZERO for x, first in zip(after, start, strict=True)]
        _assign(atoms, weights, rows, after)
        # The next change would be about the square of this one.
        sizes = [max(abs(x), first) or ONE for x, first in zip(after, start, strict=True)]
        if all(abs(dx) * 2 ** (bits // 2 + 16) <= size for dx, size in zip(change, sizes, strict=True)):
            break
    else:
        return None
    if any(atom.weight < -abs(size) / 2**bits for atom, size in zip(atoms, sizes[len(rows) :], strict=False)):
        return None
    guesses = [recognized(x, size / 2**bits) for x, size in zip(after, sizes, strict=True)]
    _assign(
        atoms, weights, rows, [x if guess is None else guess for x, guess in zip(after, guesses, strict=True)]
    )
    if any(weights[row] > 0 for row in rows if not master.layout.equalities[row]):
        return None
    exact = iter(guess is not None for guess in guesses[len(rows) + len(atoms) :])
    generators = [
        pair for atom in atoms for pair in _around(atom, [next(exact) for _ in atom.place], tolerance)
    ]
    del weights[_GAIN]
    return Polished(weights, all(guess is not None for guess in guesses[: len(rows)]), generators)


def _degree(atoms: Sequence[_Atom]) -> int:
    return max(feature.degree for atom in atoms for feature in atom.features.values())


def _atoms(master: Master, values: Sequence[fmpq], dual: Dual) -> list[_Atom]:
    """Atoms of the master that are nearest to the same low point of the dual are one atom there."""
    atoms: dict[tuple[int, int], _Atom] = {}
    for k, (column, weight) in enumerate(zip(master.columns, values, strict=False)):
        if not weight and column is not master.probe:
            continue
        piece, (point, ray, _) = column.piece, column.generator
        lows = [low.point for low in dual.floors[piece].lows if low.ray is None] if piece else []
        if (
            piece is None
            or column is master.probe
            or ray is not None
            or not lows
            or piece.integers
            or not piece.is_plain
            or piece.is_affine
        ):
            entries = {**column.entries, _GAIN: master.gains[k] if master.aim is None else ZERO}
            atoms[k, -1] = _Atom({key: Polynomial.of(entry) for key, entry in entries.items()}, weight)
            continue
        gaps = [sum((abs(low[x] - point[x]) for x in point), ZERO) for low in lows]
        low = lows[gaps.index(min(gaps))] if piece.combination(dual.weights).degree > 1 else point
        key = id(piece), hash(str(sorted(low.items())))
        if key not in atoms:
            flat = Flat(list(low), [slack for slack, _ in piece.polyhedron.walls if not slack.at(low)])
            features = {row: flat.reduce(feature) for row, feature in piece.features.items()}
            atoms[key] = _Atom(features, ZERO, {x: shortened(low[x], 64) for x in flat.free}, piece, flat)
        atoms[key].weight += weight
    return list(atoms.values())


def _unknowns(atoms: Sequence[_Atom], weights: Vector, rows: Sequence[int]) -> list[fmpq]:
    places = [x for atom in atoms for x in atom.place.values()]
    return [*(weights[row] for row in rows), *(atom.weight for atom in atoms), *places]


def _assign(
    atoms: Sequence[_Atom], weights: dict[int, fmpq], rows: Sequence[int], values: Sequence[fmpq]
) -> None:
    stream = iter(values)
    weights |= {row: next(stream) for row in rows}
    for atom in atoms:
        atom.weight = next(stream)
    for atom in atoms:
        atom.place = {x: next(stream) for x in atom.place}


def _linearized(
    atoms: Sequence[_Atom], weights: Vector, rows: Sequence[int]
) -> tuple[list[list[fmpq]], list[fmpq]]:
    """The Hessian of the Lagrangian, and its gradient negated."""
    size = len(rows) + sum(1 + len(atom.place) for atom in atoms)
    matrix, right = [[ZERO] * size for _ in range(size)], [ZERO] * size
    right[rows.index(MASS)] = ONE
    first = len(rows) + len(atoms)
    for j, atom in enumerate(atoms, len(rows)):
        place, slots = atom.place, dict(zip(atom.place, range(first, size), strict=False))
        first += len(place)
        for i, row in enumerate(rows):
            if feature := atom.features.get(row):
                matrix[i][j] = matrix[j][i] = feature.at(place)
                right[i] -= atom.weight * matrix[i][j]
                for x, k in slots.items():
                    matrix[i][k] = matrix[k][i] = atom.weight * feature.derivative(x).at(place)
        function = Polynomial.combination((weights[key], feature) for key, feature in atom.features.items())
        right[j] = -function.at(place)
        for x, k in slots.items():
            slope = function.derivative(x)
            matrix[j][k] = matrix[k][j] = slope.at(place)
            right[k] = -atom.weight * matrix[j][k]
            for y, other in slots.items():
                matrix[k][other] = atom.weight * slope.derivative(y).at(place)
    return matrix, right


def _around(atom: _Atom, exact: Sequence[bool], tolerance: fmpq) -> Iterator[tuple[Piece, Generator]]:
    """A rational atom itself. An irrational one is straddled by short points, within the tolerance."""
    if atom.piece is None or atom.flat is None:
        return
    places = [atom.place] if all(exact) else []
    share = fmpq(1, 2 ** ((1 / tolerance).floor().bit_length() // 2 + 6))
    for x in () if places else atom.place:
        reach = {y: share * (abs(value) or ONE) for y, value in atom.place.items()}
        near = {
            y: simplest_between(value - reach[y] / 16, value + reach[y] / 16)
            for y, value in atom.place.items()
        }
        for low, high in ((-reach[x], -reach[x] / 2), (reach[x] / 2, reach[x])):
            places.append({**near, x: simplest_between(atom.place[x] + low, atom.place[x] + high)})
    closure = atom.piece.polyhedron.closure()
    yield from (
        (atom.piece, Generator(point)) for point in map(atom.flat.lift, places) if closure.contains(point)
    )
