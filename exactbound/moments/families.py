"""A proof that there is no bound: distributions in a parameter t, along which the quantity grows without end.

The master's ray gives limits that raise the objective at no cost to the rows. Each becomes an atom that moves
out with t. What those atoms add to the rows then tends to zero, and a fixed distribution with enough atoms
takes it up by a correction to its weights.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactbound.lp.simplex import Simplex
from exactbound.model.expression import Expression, node, substitute
from exactbound.moments.layouts import MASS, Task
from exactbound.moments.pieces import Column
from exactbound.moments.pointwise.hulls import weights_in
from exactbound.moments.pointwise.linear_algebra import echelon
from exactbound.moments.pointwise.polyhedron import moved
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.witnesses import Distribution, Weighted
from exactbound.rationals import to_fraction

_LOG = node("log", "t")


class MovingAtom(NamedTuple):
    """At point + t·ray + (inner - point)/t."""

    weight: Expression
    point: Vector
    ray: Vector | None = None
    inner: Vector | None = None

    def coordinate(self, x: int) -> Expression:
        return _path(self.point[x], self.ray[x] if self.ray else ZERO, self.inner[x] if self.inner else None)

    def hull_weights(self, task: Task) -> list[Expression] | None:
        hull = task.workspace.statement.hull
        assert hull is not None
        still = dict.fromkeys(self.point, ZERO)
        vectors = ((self.point, False), (self.ray or still, True), (self.inner or self.point, False))
        found = [
            w for v, ray in vectors if (w := weights_in(hull, [v[x] for x in sorted(v)], ray=ray)) is not None
        ]
        return [_path(*weights) for weights in zip(*found, strict=True)] if len(found) == 3 else None


def _path(start: fmpq, speed: fmpq, inner: fmpq | None) -> Expression:
    parts: list[Expression] = [node("*", to_fraction(speed), "t")] if speed else []
    parts += [node("/", to_fraction(inner - start), "t")] if inner is not None and inner != start else []
    return node("+", to_fraction(start), *parts) if parts else to_fraction(start)


def standing(atoms: Distribution) -> list[MovingAtom]:
    return [MovingAtom(to_fraction(weight), point) for point, weight in atoms]


def find_family(task: Task, ray: Weighted, pool: Sequence[Column]) -> list[MovingAtom] | None:
    rows = range(1, 1 + len(task.rows))
    base, slack = _widest(task, pool)
    slack |= {row for row in rows if sum((c.entries.get(row, ZERO) * weight for c, weight in ray), ZERO) > 0}
    strict = {k for k, row in enumerate(task.rows, 1) if row.strict}
    if not any(MASS in column.entries for column, _ in base) or not strict <= slack:
        return None
    if any(column.piece is None or column.piece.cell.loose for column, _ in ray):
        return None
    far = [_moving(task, column, weight) for column, weight in ray]
    tight = [row for row in rows if row not in slack]
    table = [
        [*(c.entries.get(row, ZERO) for c, _ in base), *(fmpq(row == other) for other in tight)]
        for row in tight
    ]
    corrections: dict[int, list[Expression]] = {}
    for pivot, reduced in echelon(table).items():
        shares = dict(zip(tight, reduced[len(base) :], strict=True))
        found = (_correction(task, shares, atom, limit) for atom, (limit, _) in zip(far, ray, strict=True))
        corrections[pivot] = [correction for correction in found if correction is not None]
        if corrections[pivot] and pivot >= len(base):
            return None  # the fixed atoms do not span what the moving ones add
    return [
        MovingAtom(node("+", to_fraction(weight), *corrections.get(j, ())), column.generator.point)
        for j, (column, weight) in enumerate(base)
    ] + far


def _correction(task: Task, shares: Vector, atom: MovingAtom, column: Column) -> Expression | None:
    """The negative of what a moving atom adds to a combination of the rows."""
    assert column.piece is not None
    symbols, features = task.workspace.symbols, column.piece.features
    added = Polynomial.combination(
        (-share, features[row]) for row, share in shares.items() if row in features
    )
    paths = {x: atom.coordinate(x) for x in atom.point}
    added = added.substitute(
        {x: Polynomial.of(atom.point[x]) for x, path in paths.items() if isinstance(path, Fraction)}
    )
    place = {symbols.names[x]: path for x, path in paths.items()}
    return node("*", atom.weight, substitute(symbols.expression(added), place)) if added else None


def _moving(task: Task, column: Column, weight: fmpq) -> MovingAtom:
    """Its weight undoes the column's growth, but for a factor that grows more slowly than any other."""
    (point, ray, pole), (rate, power, logs) = column.generator, map(to_fraction, column.order)
    assert column.piece is not None
    factors: list[Expression] = [to_fraction(weight), node("^", _LOG, Fraction(1, 2) - logs)]
    factors += [node("^", "t", -power)] if power else []
    factors += [node("exp", node("*", -rate, "t"))] if rate else []
    if ray is not None and pole:
        return MovingAtom(node("*", *factors), point, None, moved(point, ray, ONE))
    if (
        ray is not None and task.workspace.statement.recourse
    ):  # so that the proof has the basis that holds far out
        task.workspace.at(moved(point, ray, fmpq(10**60))).value(task.quantity.body)
    return MovingAtom(
        node("*", *factors), point, ray, None if column.piece.admits(point) else column.piece.inner(point)
    )


def _widest(task: Task, pool: Sequence[Column]) -> tuple[Weighted, set[int]]:
    """Weights that meet the rows and are positive wherever they can be, and the rows met strictly."""
    program = Simplex([(None, None), *[(ZERO, ZERO)] * len(task.rows)])
    inequalities = [k for k, row in enumerate(task.rows, 1) if not row.equality]
    for entries in (*(column.entries for column in pool), *({k: -ONE} for k in inequalities)):
        rows = {row: entry for row, entry in entries.items() if row >= 0}
        program.add_column(-ONE, rows, ZERO, ONE)
        program.add_column(ZERO, rows)
    values = program.solve(task.workspace.deadline).values
    totals = [values[k] + values[k + 1] for k in range(0, len(values), 2)]
    slack = {row for row, total in zip(inequalities, totals[len(pool) :], strict=True) if total}
    return [(column, total) for column, total in zip(pool, totals, strict=False) if total], slack
