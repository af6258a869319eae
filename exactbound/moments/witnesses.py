"""From the master's solution to a true distribution.

The master may put mass on the open boundary of a cell, or at infinity. Points just inside, and far atoms,
take their place, and the weights are found again.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.moments.layouts import Layout, Task
from exactbound.moments.master import Master
from exactbound.moments.pieces import Column, Piece
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.hulls import weights_in
from exactbound.moments.pointwise.polyhedron import moved, toward
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.rounding import magnitude

Distribution = list[tuple[Vector, fmpq]]
Weighted = list[tuple[Column, fmpq]]
_HALF = fmpq(1, 2)


def is_true(column: Column) -> bool:
    """Whether the column is a point of its cell, or the mass of a region."""
    point, ray, _ = column.generator
    return column.piece is None or (ray is None and column.piece.admits(point))


def value_of(task: Task, atoms: Distribution) -> fmpq | None:
    """The quantity under a distribution, from below where it is irrational."""
    workspace, (body, condition) = task.workspace, task.quantity
    inside = [atom for atom in atoms if condition is None or workspace.at(atom[0]).holds(condition)]
    total = workspace.floor_of_mean(body, inside)
    return total / sum((weight for _, weight in inside), ZERO) if inside and total is not None else None


def is_admitted(task: Task, atoms: Distribution) -> bool:
    workspace, hull = task.workspace, task.workspace.statement.hull
    events = [event for event in workspace.events if workspace.variables_of(event) <= set(task.variables)]
    for point, _ in atoms:
        if not all(map(workspace.at(point).holds, events)) or any(
            point.get(x, ZERO).q > 1 for x in workspace.symbols.integers
        ):
            return False
        if hull and weights_in(hull, [point[x] for x in task.variables]) is None:
            return False
    for row in task.rows:
        mean = workspace.floor_of_mean(row.expression, atoms)
        if mean is None or mean < 0 or (mean > 0 if row.equality else row.strict and not mean):
            return False
    return True


class WitnessSearch:
    def __init__(self, master: Master, values: Sequence[fmpq], deadline: Deadline) -> None:
        self._master, self._layout, self._deadline = master, master.layout, deadline
        self.used: Weighted = [
            (column, weight) for column, weight in zip(master.columns, values, strict=False) if weight
        ]
        self._strict = [k for k, row in enumerate(self._layout.task.rows, 1) if row.strict]
        self.best: tuple[fmpq, Distribution] | None = None
        self.stuck = False  # whether the strict rows could be met only with equality

    def run(self, target: fmpq, tolerance: fmpq) -> None:
        """Look for a distribution whose value reaches the target."""
        fine = fmpq(1, 10 ** (len(str((1 / tolerance).ceil())) if tolerance else 30))
        margins = [ZERO]
        if any(region.joint for region in self._layout.every_region):
            margins += [fine, 1000 * fine, fmpq(1, 10**4), fmpq(1, 100)]
        for margin in margins:
            for weighted in self._solutions(margin, fine):
                self._consider(weighted, target)
                if self.best and self.best[0] >= target:
                    return

    def _solutions(self, margin: fmpq, fine: fmpq) -> Iterator[Weighted]:
        settled = all(is_true(column) for column, _ in self.used) and self._meets_strictly(self.used)
        if settled and not margin:
            yield self.used
            return
        true = self.true_master(margin)
        slack = len(true.columns)
        scales = true.scales() if self._strict else []
        true.add(Column({row: -scales[row] for row in self._strict}), ZERO)
        weighted: Weighted | None = self.used
        everything = [(column, ZERO) for column in self._master.columns]
        for share in (_HALF,) if settled else (_HALF, fmpq(1, 64), fine, fine**2, fine**4):
            # Where the last round met no rows, the columns that are not used may be needed to balance these.
            for column in self.substitutes(self.used if weighted else everything, share):
                true.add(column)
            true.program.set_bounds(slack, ZERO, ZERO)
            weighted = self._optimum(true)
            if weighted and not self._meets_strictly(weighted):
                room = self._room(true, slack)
                self.stuck = not room
                true.program.set_bounds(slack, room * share, room * share)
                weighted = self._optimum(true) if room else None
            if weighted:
                yield [pair for pair in weighted if pair[0] is not true.columns[slack]]

    def _optimum(self, true: Master) -> Weighted | None:
        outcome = true.program.solve(self._deadline)
        if outcome.status == "infeasible":
            return None
        return [
            (column, weight) for column, weight in zip(true.columns, outcome.values, strict=True) if weight
        ]

    def _room(self, true: Master, slack: int) -> fmpq:
        """By how much all strict rows can hold at once."""
        for k in range(len(true.columns)):
            true.program.set_cost(k, -ONE * (k == slack))
        true.program.set_bounds(slack, ZERO, ONE)
        room = true.program.solve(self._deadline).values[slack]
        true.restore_costs()
        return room

    def _meets_strictly(self, weighted: Weighted) -> bool:
        return all(
            sum((c.entries.get(row, ZERO) * weight for c, weight in weighted), ZERO) > 0
            for row in self._strict
        )

    def true_master(self, margin: fmpq = ZERO) -> Master:
        """The true columns, with inner points for the others. Joint walls keep the margin to spare."""
        master, true = self._master, Master(self._layout, self._master.aim)
        scales = master.scales() if margin else []
        for region in self._layout.every_region:
            spared = {
                row: region.entries.get(row, ZERO) - margin * scales[row] for row in region.joint if margin
            }
            true.add(Column(region.entries | spared))
        for column, gain in zip(master.columns, master.gains, strict=True):
            if column.piece is not None and is_true(column):
                true.add(column, gain if column is master.probe else None)
        everything = [(column, ZERO) for column in master.columns]
        for column in self.substitutes(everything + self.used, _HALF):
            true.add(column)
        return true

    def substitutes(self, weighted: Weighted, share: fmpq) -> Iterator[Column]:
        """True points that tend to the columns as the share tends to zero."""
        reach = sum((_reach(column, weight) for column, weight in self.used), ZERO)
        for column, _ in weighted:
            if (piece := column.piece) is None or is_true(column):
                continue
            point, neighbours = _approach(column, share, reach), self._neighbours(piece)
            if piece.cell.loose:  # a sliver has no true points, but its neighbours come as close
                ends = [_foot(point, slack) for slack, _ in piece.polyhedron.walls]
                sides = [(p, end) for p in neighbours for end in ends if p.polyhedron.closure().contains(end)]
            else:
                sides = [(p, point) for p in neighbours if p is piece or p.admits(point)]
            for other, place in sides:
                place = place if other.admits(place) else toward(place, other.inner(place), share)
                if other.admits(place) and (found := other.column(Generator(place))):
                    yield found

    def _neighbours(self, piece: Piece) -> list[Piece]:
        block = self._layout.blocks[piece]
        return [
            other
            for other in block.pieces
            if not (other.cell.loose or other.is_barred) and (not other.infinity or self._master.probe)
        ]

    def _consider(self, weighted: Weighted, target: fmpq) -> None:
        task = self._layout.task
        for atoms, is_sure in _distributions(self._layout, weighted):
            total = sum((weight for _, weight in atoms), ZERO)
            atoms = merged([(point, weight / total) for point, weight in atoms])
            if self._master.probe:
                value = next((weight for column, weight in weighted if column is self._master.probe), None)
            else:
                value = value_of(task, atoms)
            if (
                value is not None
                and (self.best is None or value > self.best[0])
                and (is_sure or is_admitted(task, atoms))
            ):
                self.best = value, atoms
                if value >= target:
                    return


def _approach(column: Column, share: fmpq, reach: fmpq) -> Vector:
    """The point of a column, or one that is on the way to its limit."""
    point, ray, pole = column.generator
    if ray is None or pole:
        return point if ray is None else moved(point, ray, share**2)
    if rate := column.order[0]:
        return moved(point, ray, (2 - 2 * magnitude(share)) / rate)
    return moved(
        point, ray, (max(reach, *map(abs, point.values())) or ONE) / max(map(abs, ray.values())) / share**2
    )


def _foot(point: Vector, wall: Polynomial) -> Vector:
    normal = {x: wall.slope(x) for x in point}
    return moved(point, normal, -wall.at(point) / wall.along(normal))


def _reach(column: Column, weight: fmpq) -> fmpq:
    """About where a unit of mass would do the work of this much of a direction."""
    ray, power = column.generator.ray, column.order[1]
    if ray is None or power <= 0:
        return ZERO
    return fmpq(2) ** int((magnitude(weight) / power).ceil()) * max(map(abs, ray.values()))


def merged(atoms: Distribution) -> Distribution:
    rows = sorted(([point[x] for x in sorted(point)], k) for k, (point, _) in enumerate(atoms))
    distinct: Distribution = []
    for position, (coordinates, k) in enumerate(rows):
        repeated = position and rows[position - 1][0] == coordinates
        distinct.append((atoms[k][0], atoms[k][1] + (distinct.pop()[1] if repeated else ZERO)))
    return distinct


def _distributions(layout: Layout, weighted: Weighted) -> Iterator[tuple[Distribution, bool]]:
    """Candidates, each with whether it is sure to be admitted."""
    if layout.whole:
        yield [(column.generator.point, weight) for column, weight in weighted if column.piece], layout.sharp
        return
    by_piece: dict[Piece, Distribution] = {}
    for column, weight in weighted:
        if column.piece:
            by_piece.setdefault(column.piece, []).append((column.generator.point, weight))
    regions = layout.every_region
    marginals = [
        [[a for piece in b.pieces for a in by_piece.get(piece, ())] for b in r.blocks] for r in regions
    ]
    marginals = [blocks for blocks in marginals if blocks[0]]
    joined = any(region.joint for region in regions)
    yield [atom for blocks in marginals for atom in _comonotone(blocks)], (layout.is_separable or not joined)
    if joined:
        yield [_mean(blocks) for blocks in marginals], False


def _comonotone(marginals: Sequence[Distribution]) -> Iterator[tuple[Vector, fmpq]]:
    """The coupling in which all blocks rise together. It has few atoms."""
    changes: list[tuple[fmpq, int, Vector]] = []
    for marginal in marginals:
        mass = ZERO
        for point, weight in merged(marginal):
            changes.append((mass, len(changes), point))
            mass += weight
    changes.sort(key=lambda change: change[:2])
    current: dict[int, fmpq] = {}
    for (start, _, point), (end, _, _) in pairwise([*changes, (mass, 0, {})]):
        current |= point
        if end > start:
            yield dict(current), end - start


def _mean(marginals: Sequence[Distribution]) -> tuple[Vector, fmpq]:
    mass = sum((weight for _, weight in marginals[0]), ZERO)
    return {
        x: sum((p[x] * w for p, w in marginal), ZERO) / mass for marginal in marginals for x in marginal[0][0]
    }, mass
