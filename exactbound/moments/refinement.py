"""Section 4's two-sided estimate: add columns until the master's value and a proved bound agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from exactbound.lp.simplex import Outcome
from exactbound.moments.layouts import MASS
from exactbound.moments.master import Dual, Master
from exactbound.moments.newton import polish
from exactbound.moments.pieces import OBJECTIVE, Column, Piece
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector
from exactbound.moments.pointwise.rounding import height, magnitude, simplest_near

_MOST_ROUNDS = 400
_PATIENCE = 40  # rounds in which neither side improves
_FEASIBILITY_ROUNDS = 120


@dataclass
class Refinement:
    """The state of one search. It is kept outside the loop, so that an interrupted search leaves its best."""

    master: Master
    tolerance: fmpq
    status: str = "open"  # or "unbounded", or "infeasible"
    best: Dual | None = None
    value: fmpq | None = None  # the best that the master has reached
    outcome: Outcome | None = None  # the solution that reached it
    is_exact: bool = False  # whether `best` is believed optimal, so that its bound is not to be rounded

    def __post_init__(self) -> None:
        self._deadline = self.master.layout.task.workspace.deadline
        self._linear = all(piece.is_affine for piece in self.master.pieces)
        self._stretches: list[int] = []  # columns that let the rows be missed at a cost
        self._tangents: list[int] = []
        self._margin = ZERO
        self._rigid: set[int] = set()  # columns on which every dual vanishes, so that no margin fits
        self._size = ONE

    @property
    def bound(self) -> fmpq | None:
        return self.best.bound if self.best else None

    @property
    def allowed(self) -> fmpq:
        """The gap that the tolerance permits. Next to zero it is measured against the size of the integrand."""
        return self.tolerance * max(abs(self.value or ZERO), self.tolerance * self._size)

    @property
    def is_closed(self) -> bool:
        return (
            self.bound is not None and self.value is not None and self.bound - self.value <= self.allowed / 2
        )

    def run(self, *, sign_only: bool = False) -> None:
        """With `sign_only`, it is enough to learn whether the optimum is positive."""
        idle, polished_at = 0, None
        for turn in range(_MOST_ROUNDS + 20 * len(self.master.layout.equalities)):
            before = self.value, self.bound
            outcome = self._solve()
            if outcome is None or (sign_only and self.value is not None and self.value > 0):
                return
            dual = self._price(self.master.weights(outcome.duals))
            added = self.master.absorb(dual)
            if self.bound is not None and (self.bound <= 0 if sign_only else self.bound == self.value):
                self.is_exact = True
                return
            idle = idle + 1 if before == (self.value, self.bound) else 0
            if self._linear:
                if added:
                    continue
                return
            closed = self.is_closed and not sign_only
            gap = self._relative_gap(before[0])
            if (
                not self.is_exact
                and gap < fmpq(1, 30)
                and (closed or polished_at is None or 300 * gap < polished_at)
            ):
                polished_at = gap
                added += self._sharpen(outcome, dual, thoroughly=closed or self.bound is None)
                if self.is_exact and added:
                    continue
            if (
                self.value == before[0]
                and not self._tangents
                and not self.is_exact
                and (closed or idle % 4 < 2)
            ):
                added += self._add_tangents(outcome)
                if self._tangents and turn % 8:
                    continue
            if closed or idle > _PATIENCE:
                return
            if not added or (dual.bound is None and not self._margin and gap < self.tolerance):
                if not self._adjust_margin(outcome):
                    return

    def _relative_gap(self, previous: fmpq | None) -> fmpq:
        """Until there is a bound, the master's last gain stands in for the gap."""
        other = previous if self.bound is None else self.bound
        if other is None or self.value is None:
            return ONE
        return abs(other - self.value) / (abs(self.value) or self._size)

    def _price(self, weights: Vector) -> Dual:
        dual = self.master.price(weights, self.allowed / 8)
        if dual.bound is not None and (self.bound is None or dual.bound < self.bound):
            self.best = dual
        return dual

    def _solve(self) -> Outcome | None:
        master = self.master
        while True:
            if self._margin:
                self._apply_margin()
            outcome = master.program.solve(self._deadline)
            used = outcome.ray if outcome.status == "unbounded" else outcome.values
            gain = sum((g * weight for g, weight in zip(master.gains, used, strict=True) if weight), ZERO)
            if outcome.status == "infeasible":
                if not self._find_feasible():
                    self.status = "infeasible"
                    return None
            elif any(used[k] for k in self._tangents) and (
                outcome.status == "unbounded" or gain != self.value
            ):
                self._drop(self._tangents)
            elif outcome.status == "optimal":
                break
            elif gain > 0 and not any(used[k] for k in self._stretches):
                self.status, self.outcome = "unbounded", outcome
                return None
            elif gain > 0:
                self._stiffen()
            else:
                self._rigid |= {k for k, weight in enumerate(used) if weight}
        if any(used[k] for k in self._stretches):
            self._stiffen()
        elif (self.value is None or gain >= self.value) and not any(used[k] for k in self._tangents):
            self.value, self.outcome = gain, outcome
        sizes = [abs(g * weight) for g, weight in zip(master.gains, used, strict=True) if weight]
        self._size = sum(sizes, ZERO) or max(map(abs, master.gains), default=ZERO) or ONE
        return outcome

    def _drop(self, columns: list[int]) -> None:
        for k in columns:
            self.master.program.set_bounds(k, ZERO, ZERO)
        columns.clear()

    def _find_feasible(self) -> bool:
        """Minimize by how much the rows are missed. A negative bound on zero proves that they cannot be met.

        Givens on the very edge of what is possible may need irrational atoms. They are then left to be missed
        at a growing cost, which changes nothing about which duals are valid.
        """
        master, program, scales = self.master, self.master.program, self.master.scales()
        first = len(master.columns)
        for k in range(first):
            program.set_cost(k, ZERO)
        for row, equality in enumerate(master.layout.equalities):
            for sign in (ONE, -ONE)[: 1 + equality]:
                master.add(
                    Column({row: sign}),
                    -(fmpq(2) ** -magnitude(scales[row])) * (len(scales) if row == MASS else 1),
                )
        self._stretches = list(range(first, len(master.columns)))
        previous = None
        for _ in range(_FEASIBILITY_ROUNDS):
            outcome = program.solve(self._deadline)
            if not outcome.objective:
                self._drop(self._stretches)
                break
            weights = master.weights(outcome.duals, aiming=False)
            dual = replace(master.price(weights, outcome.objective / 4), probe=None)
            known = len(master.columns)
            added = master.absorb(dual)
            stalled = dual.bound is None and previous is not None and 10 * outcome.objective > 9 * previous
            rounded = (
                master.price(w, outcome.objective / 4)
                for w in self._roundings(weights, (4, 8, 16))
                if stalled
            )
            for candidate in (dual, *rounded):
                if candidate.bound is not None and candidate.bound < 0:
                    self.best = candidate
                    return False
            for k in range(known, len(master.columns)):
                program.set_cost(k, ZERO)
            previous = outcome.objective
            if not added or (outcome.objective < fmpq(1, 10**30) and not self._linear):
                break
        for k, gain in enumerate(master.gains):
            program.set_cost(k, -gain)
        return True

    def _stiffen(self) -> None:
        for k in self._stretches:
            self.master.gains[k] *= 16
            self.master.program.set_cost(k, -self.master.gains[k])

    def _adjust_margin(self, outcome: Outcome) -> bool:
        """Duals may approach the valid ones only from outside. A small reward on each column moves them inside."""
        if not self._margin:
            self._scales = [fmpq(2) ** magnitude(scale) for scale in self.master.scales()]
            used = zip(self.master.columns, outcome.values, strict=False)
            total = sum((weight * self._bulk(column) for column, weight in used if weight), ZERO)
            self._margin, self._narrowings = fmpq(2) ** magnitude(self.allowed / (16 * total or ONE)), 0
            self._drop(self._tangents)
        else:
            self._margin, self._narrowings = self._margin / 16, self._narrowings + 1
        return self._narrowings < 6

    def _bulk(self, column: Column) -> fmpq:
        sizes = (abs(entry) / self._scales[row] for row, entry in column.entries.items() if row != OBJECTIVE)
        return fmpq(2) ** magnitude(sum(sizes, ZERO) or ONE) if column.piece else ZERO

    def _apply_margin(self) -> None:
        for k, (column, gain) in enumerate(zip(self.master.columns, self.master.gains, strict=True)):
            self.master.program.set_cost(
                k, -gain - (ZERO if k in self._rigid else self._margin * self._bulk(column))
            )

    def _sharpen(self, outcome: Outcome, dual: Dual, *, thoroughly: bool) -> int:
        """Guess the optimal dual, and count the columns that the guesses add."""
        added = 0
        if polished := polish(self.master, outcome.values, dual, self.tolerance):
            added += sum(self.master.extend(piece, [generator]) for piece, generator in polished.generators)
            candidate = self._price(polished.weights)
            if polished.is_rational and candidate.bound == polished.weights[MASS] == self.bound:
                self.best, self.is_exact = candidate, True
                return added
        for weights in self._roundings(dual.weights, (4, 8, 14)) if thoroughly else ():
            if (candidate := self._price(weights)) is self.best:
                added += self.master.absorb(candidate)
                self.is_exact = candidate.bound is not None and height(candidate.bound) < 48
        return added

    def _roundings(self, weights: Vector, precisions: Sequence[int]) -> Iterator[Vector]:
        """The simplest weights within so many bits, each measured against the largest term."""
        scales = self.master.scales()
        largest = max(abs(weights[row]) * scale for row, scale in enumerate(scales))
        for bits in precisions:
            radii = {row: largest / scale / 2**bits for row, scale in enumerate(scales) if row != MASS}
            yield {**weights, **{row: simplest_near(weights[row], radius) for row, radius in radii.items()}}

    def shorten(self) -> None:
        """Prefer a dual with short numbers, if its bound is within the tolerance too."""
        best = self.best
        if (
            best is None
            or best.bound is None
            or self.value is None
            or max(map(height, best.weights.values())) < 100
        ):
            return
        bits = magnitude(1 / self.tolerance) if self.tolerance else 0
        for weights in self._roundings(best.weights, (bits // 2 + 4, bits + 8, bits + 30) if bits else ()):
            candidate = self.master.price({**weights, MASS: self.value}, self.allowed / 8)
            if candidate.bound is not None and candidate.bound <= max(
                best.bound, self.value + self.allowed / 2
            ):
                self.best = candidate
                return

    def _add_tangents(self, outcome: Outcome) -> int:
        """If the atoms are already optimal, the dual has no slope at them. Derivatives as columns ask for that."""
        master, first = self.master, len(self.master.columns)
        atoms = [c for c, weight in zip(master.columns, outcome.values, strict=False) if weight and c.piece]
        for atom in (column for column in atoms if column.generator.ray is None):
            point = atom.generator.point
            for piece in master.pieces:
                if piece.is_affine or not piece.is_plain or piece.integers:
                    continue
                if set(piece.polyhedron.variables) != set(point):
                    continue
                same = piece.polyhedron.closure().contains(point) and piece.column(atom.generator)
                if same and same.entries == atom.entries:
                    for entries in _tangents(piece, point):
                        master.add(Column(entries))
        self._tangents = list(range(first, len(master.columns)))
        return len(self._tangents)


def _tangents(piece: Piece, point: Vector) -> Iterator[Vector]:
    tight = [slack for slack, _ in piece.polyhedron.walls if not slack.at(point)]
    flat = Flat(list(point), tight)
    directions = [
        flat.lift_ray({y: sign * (x == y) for y in flat.free}) for x in flat.free for sign in (ONE, -ONE)
    ]
    for released in tight:
        face = piece.polyhedron.closure().cut(Wall(-slack) for slack in tight if slack is not released)
        directions.append({x: face.interior[x] - point[x] for x in point})
    for direction in directions:
        slopes = {
            key: sum((feature.derivative(x).at(point) * speed for x, speed in direction.items()), ZERO)
            for key, feature in piece.features.items()
        }
        if entries := {key: slope for key, slope in slopes.items() if slope}:
            yield entries
