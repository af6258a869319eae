"""A floating-point guess for problems that are quadratic on each piece.

Cutting planes close in slowly on a cone of matrices, so an interior-point solver is asked first. Each piece
has a positive semidefinite matrix of moments, on which its walls and their products are nonnegative. The
solver's duals are candidates for exact pricing, and its matrices suggest atoms. Nothing that it says is
trusted.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, combinations_with_replacement
from math import sqrt
from typing import Any, NamedTuple

from flint import fmpq

from exactbound.moments.layouts import MASS, Task
from exactbound.moments.master import Master
from exactbound.moments.pieces import OBJECTIVE, Piece
from exactbound.moments.pointwise.cells import Cell, Fork
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.lowering import Lowering
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall, moved, toward
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Monomial, Polynomial, Vector
from exactbound.moments.pointwise.rounding import magnitude, shortened, simplest_near

Frame = Mapping[int, tuple[fmpq, fmpq]]
"""A centre and a unit for each variable."""

_MARGIN = 1e-4
_MOST_UNKNOWNS = 40_000
_MOST_WALLS = 30


class Guess(NamedTuple):
    weights: Vector
    inner: Vector | None  # weights that are safely inside the valid ones, and a little worse
    generators: list[tuple[Piece, Generator]]


def suits(master: Master) -> bool:
    pieces = master.pieces
    return (
        master.aim == OBJECTIVE
        and all(p.is_plain and all(f.degree <= 2 for f in p.features.values()) for p in pieces)
        and not any(piece.integers or len(piece.polyhedron.walls) > _MOST_WALLS for piece in pieces)
        and sum(len(piece.polyhedron.variables) ** 2 for piece in pieces) <= _MOST_UNKNOWNS
    )


class _Moments:
    """The moments of one piece, in its free variables and in the frame's units."""

    def __init__(self, piece: Piece, frame: Frame, first: int) -> None:
        self.piece, self._frame = piece, frame
        self._flat = Flat(piece.polyhedron.variables, piece.polyhedron.equalities())
        self.free = self._flat.free
        images = {x: Polynomial.symbol(x) * frame[x][1] + frame[x][0] for x in self.free}
        self.features = {key: self._flat.reduce(f).substitute(images) for key, f in piece.features.items()}
        walls = (self._flat.reduce(slack).substitute(images) for slack, _ in piece.polyhedron.walls)
        self.walls = [wall * (1 / max(map(abs, wall.terms.values()))) for wall in walls if wall.degree]
        self.is_curved = any(feature.degree == 2 for feature in self.features.values())
        axes: list[Monomial] = [(), *((x,) for x in self.free)]
        triangle = [a + b for k, b in enumerate(axes) for a in axes[: k + 1]]
        self.slots = {monomial: k for k, monomial in enumerate(triangle if self.is_curved else axes, first)}

    def row(self, polynomial: Polynomial) -> dict[int, fmpq]:
        return {self.slots[monomial]: c for monomial, c in polynomial.terms.items()}

    def generators(self, solution: Sequence[float], spread: float) -> Iterator[Generator]:
        """The mean, and points either side of it along each axis of the covariance, as far as walls allow."""
        import numpy

        mass = solution[self.slots[()]]
        if not self.free or max(abs(solution[slot]) for slot in self.slots.values()) < 1e-9:
            return
        region = Polyhedron(self.free).cut(map(Wall, self.walls))
        first = numpy.array([solution[self.slots[(x,)]] for x in self.free])
        mean = first / mass if mass > 1e-7 else numpy.zeros(len(first))
        centre, share = self._vector(mean), fmpq(1, 2**40)
        while not region.contains(centre):
            centre, share = toward(centre, region.interior, share), min(ONE, 4 * share)
        yield self._lifted(centre)
        if not self.is_curved:
            return
        second = [[solution[self.slots[min(x, y), max(x, y)]] for y in self.free] for x in self.free]
        variances, axes = numpy.linalg.eigh(numpy.array(second) / max(mass, 1e-7) - numpy.outer(mean, mean))
        unit = numpy.eye(len(first))
        crossing = [*unit, *(a + sign * b for a, b in combinations(unit, 2) for sign in (1, -1))]
        reaches = [sqrt(len(first) * (max(variance, 0) + spread)) for variance in variances]
        for axis, reach in zip(axes.T, reaches, strict=True):
            yield from self._along(centre, self._vector(axis), _rational(reach, 30))
        # Simple points take up the rounding, and may lie exactly on a line that singular givens ask for.
        plain = _simple(centre) if region.contains(_simple(centre)) else centre
        for axis in (*crossing, *(axis / max(abs(axis)) for axis in axes.T[variances > 1e-6])):
            yield from self._along(plain, _simple(self._vector(axis)), ONE)

    def _along(self, centre: Vector, axis: Vector, reach: fmpq) -> Iterator[Generator]:
        for direction in (axis, {x: -speed for x, speed in axis.items()}):
            room = [-w.at(centre) / speed for w in self.walls if (speed := w.along(direction)) < 0]
            for distance in (reach, fmpq(2) ** (magnitude(reach) + 2), *room):
                yield self._lifted(moved(centre, direction, min([distance, *room])))
            if not room:
                yield self._lifted(centre, direction)

    def _vector(self, values: Any) -> Vector:
        return {x: fmpq(round(value * 2**36), 2**36) for x, value in zip(self.free, values, strict=True)}

    def _lifted(self, point: Vector, ray: Vector | None = None) -> Generator:
        frame = self._frame
        place = self._flat.lift({x: frame[x][0] + frame[x][1] * z for x, z in point.items()})
        return Generator(place, ray and self._flat.lift_ray({x: frame[x][1] * z for x, z in ray.items()}))


def _simple(vector: Vector) -> Vector:
    return {x: simplest_near(value, fmpq(1, 10**4)) for x, value in vector.items()}


def _rational(number: float, bits: int) -> fmpq:
    exact = fmpq(*float(number).as_integer_ratio())
    unit = fmpq(2) ** (magnitude(exact) - bits)
    return (exact / unit + fmpq(1, 2)).floor() * unit


def _frame(task: Task, pieces: Sequence[Piece]) -> Frame:
    """Means and spreads as the givens on single variables suggest them, or else the ranges."""
    workspace, rows = task.workspace, []
    for row in task.rows:
        with suppress(Fork):
            cell = Cell(
                workspace.symbols,
                Polyhedron(sorted(workspace.variables_of(row.expression))),
                workspace.deadline,
            )
            if len(cell.polyhedron.variables) == 1 and workspace.symbols.is_plain(
                p := Lowering(cell, workspace.functions).value(row.expression)
            ):
                rows.append(p)
    centres = {p.symbols[0]: -p.constant / p.slope(p.symbols[0]) for p in rows if p.degree == 1}
    units: dict[int, fmpq] = {}
    for piece in pieces:
        for x in piece.polyhedron.variables:
            low, high = piece.polyhedron.bounds(x)
            if low is not None and high is not None:
                units[x] = max(units.get(x, ZERO), high - low)
    for p in (p for p in rows if p.degree == 2):
        (x,) = p.symbols
        if variance := p.at({x: centres.get(x, ZERO)}) / p.terms[x, x]:
            units[x] = fmpq(2) ** (magnitude(variance) // 2)
    typical = max(units.values(), default=ZERO) or ONE
    frame = {
        x: (centres.get(x, ZERO), units.get(x) or abs(centres.get(x, ZERO)) or typical)
        for x in task.variables
    }
    return {x: (shortened(centre, 64), fmpq(2) ** magnitude(unit)) for x, (centre, unit) in frame.items()}


def guess(master: Master, tolerance: fmpq) -> Guess | None:
    import clarabel
    import numpy
    from scipy import sparse

    layout, frame = master.layout, _frame(master.layout.task, master.pieces)
    rows: dict[int, dict[int, fmpq]] = {key: {} for key in (OBJECTIVE, *range(len(layout.equalities)))}
    for k, region in enumerate(layout.every_region):
        for key, entry in region.entries.items():
            rows[key][k] = entry
    width, blocks = len(layout.every_region), []
    for piece in master.pieces:
        blocks.append(block := _Moments(piece, frame, width))
        width += len(block.slots)
        for key, feature in block.features.items():
            rows[key] |= block.row(feature)
    scales = {
        key: fmpq(2) ** magnitude(max(map(abs, row.values()), default=ONE)) for key, row in rows.items()
    }
    scaled = {key: {k: entry / scales[key] for k, entry in row.items()} for key, row in rows.items()}
    order = sorted(range(len(layout.equalities)), key=lambda row: not layout.equalities[row])
    positive = [
        block.row(a * b if block.is_curved else a)
        for block in blocks
        for a, b in combinations_with_replacement([*block.walls, Polynomial.of(ONE)], 2)
        if (a is not b or not a.degree) and (block.is_curved or not b.degree)
    ]
    table = [
        {k: float(entry) for k, entry in row.items()} for row in (*(scaled[r] for r in order), *positive)
    ]
    table += [{k: 1.0} for k in range(len(layout.every_region))]
    cones = [
        clarabel.ZeroConeT(sum(layout.equalities)),
        clarabel.NonnegativeConeT(len(table) - sum(layout.equalities)),
    ]
    for block in (block for block in blocks if block.is_curved):
        table += [{k: 1.0 if not m or m == m[:1] * 2 else sqrt(2)} for m, k in block.slots.items()]
        cones.append(clarabel.PSDTriangleConeT(1 + len(block.free)))
    entries = [(-entry, i, k) for i, row in enumerate(table) for k, entry in row.items()]
    values, row_indices, column_indices = zip(*entries, strict=True)
    matrix = sparse.csc_matrix((values, (row_indices, column_indices)), shape=(len(table), width))
    right, cost, reward = numpy.zeros(len(table)), numpy.zeros(width), numpy.zeros(width)
    right[order.index(MASS)] = -1 / float(scales[MASS])
    for k, entry in scaled[OBJECTIVE].items():
        cost[k] = -float(entry)
    for block in blocks:
        limited = {
            m for key, f in block.features.items() if key != OBJECTIVE for m in f.terms if m == m[:1] * 2
        }
        reward[[block.slots[monomial] for monomial in limited]] = _MARGIN
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    nothing = sparse.csc_matrix((width, width))

    def solved(cost: Any) -> tuple[Vector, Sequence[float]] | None:
        solution = clarabel.DefaultSolver(nothing, cost, matrix, right, cones, settings).solve()
        if "Infeasible" in str(solution.status) or not numpy.isfinite([*solution.x, *solution.z]).all():
            return None
        duals = zip(order, solution.z, strict=False)
        return {OBJECTIVE: -ONE} | {
            row: -_rational(z if layout.equalities[row] else max(z, 0), 44) * scales[OBJECTIVE] / scales[row]
            for row, z in duals
        }, solution.x

    best, inner = solved(cost), solved(cost - reward)
    if best is None:
        return None
    spread = max(float(tolerance), 1e-12) / 64
    generators = [(block.piece, g) for block in blocks for g in block.generators(best[1], spread)]
    return Guess(best[0], inner and inner[0], generators)
