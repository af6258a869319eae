"""Section 4's two-sided estimate: add columns until the master's value and a proved bound agree."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.lp.simplex import Outcome
from exactbound.moments import conic
from exactbound.moments.feasibility import Stretches
from exactbound.moments.layouts import MASS
from exactbound.moments.margins import Margin
from exactbound.moments.master import Dual, Master
from exactbound.moments.newton import polish
from exactbound.moments.pointwise.polyhedron import toward
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector
from exactbound.moments.pointwise.rounding import height, magnitude
from exactbound.moments.tangents import tangents

_MOST_ROUNDS = 400
_PATIENCE = 40  # rounds in which neither side improves
_MOST_LEAPS = 60  # of the value by half again, past which there is likely no bound although no ray shows it


class Refinement:
    """The state of one search, kept outside its loop so that an interrupted search leaves its best."""

    def __init__(self, master: Master, tolerance: fmpq) -> None:
        self.master, self.tolerance = master, tolerance
        self.status = "open"  # or "unbounded", or "infeasible"
        self.best: Dual | None = None
        self.value: fmpq | None = None  # the best that the master has reached
        self.outcome: Outcome | None = None  # the solution that reached it
        self.is_exact = False  # whether `best` is believed optimal
        self._stretches = Stretches(master)
        self._tangents: list[int] = []
        self._margin: Margin | None = None
        self._size = ZERO  # of the integrand under the master's first solution
        self._is_level = False  # whether the last round left the value as it was
        self._encores = 0  # rounds after the gap has closed, in the hope of the exact value
        self._sharpened_at: fmpq | None = None
        # A small problem is often closed before the conic solver would be loaded.
        small = len(master.layout.equalities) <= 8
        self._guessing_turn = 6 * small if not master.is_linear and conic.suits(master) else None

    @property
    def bound(self) -> fmpq | None:
        return self.best.bound if self.best else None

    @property
    def allowed(self) -> fmpq:
        """The gap that the tolerance permits. Near zero it is measured against the integrand's size."""
        return self.tolerance * max(abs(self.value or ZERO), self.tolerance * (self._size or ONE))

    @property
    def is_closed(self) -> bool:
        if self.bound is None or self.value is None:
            return False
        return self.bound - self.value <= self.allowed / 2

    def run(self, *, sign_only: bool = False) -> None:
        """With `sign_only`, it is enough to learn whether the optimum is positive."""
        master, idle, leaps = self.master, 0, 0
        for turn in range(_MOST_ROUNDS + 20 * len(master.layout.equalities)):
            value, bound = self.value, self.bound
            self._guess(turn)
            outcome = self._solve()
            if outcome is None or (sign_only and (self.value or ZERO) > 0):
                return
            known, dual = len(master.columns), self._price(master.weights(outcome.duals))
            if self.bound is not None and (self.bound <= 0 if sign_only else self.bound == self.value):
                self.is_exact = True
                return
            master.absorb(dual)
            idle = idle + 1 if (value, bound) == (self.value, self.bound) else 0
            leaps += self.bound is None and 2 * (self.value or ZERO) >= 3 * (value or ZERO) > 0
            if master.is_linear:
                going = len(master.columns) > known
            else:
                closed = self.is_closed and not sign_only
                going = self._advance(outcome, dual, self._relative_gap(value, dual), idle, known, closed)
            if not going or idle > _PATIENCE + len(master.columns) * master.is_linear:
                return
            if leaps > _MOST_LEAPS:
                return

    def _advance(self, outcome: Outcome, dual: Dual, gap: fmpq, idle: int, known: int, closed: bool) -> bool:
        """Try what may end a curved problem exactly or at all, and tell whether to go on."""
        master = self.master
        due = closed or self._sharpened_at is None or 300 * gap < self._sharpened_at
        if not self.is_exact and 30 * gap < 1 and due:
            self._sharpened_at, bound = gap, self.bound
            self._sharpen(outcome, dual, thoroughly=closed or dual.bound is None)
            self._encores += closed
            improved = self.bound != bound and self._encores <= 3
            if (self.is_exact or improved) and len(master.columns) > known:
                return True
        if self._is_level and not self._tangents and not self.is_exact and (closed or idle % 4 < 2):
            first = len(master.columns)
            for column in list(tangents(master, outcome.values)):
                master.add(column)
            self._tangents = list(range(first, len(master.columns)))
            if self._tangents and idle < 4 and self._encores <= 3:
                return True
        if closed:
            return False
        if len(master.columns) > known and (self._margin or dual.bound is not None or gap >= self.tolerance):
            return True
        if self._margin:
            return self._margin.narrow()
        self._margin = Margin(master, outcome.values, self.allowed)
        master.retire(self._tangents)
        return True

    def _relative_gap(self, previous: fmpq | None, dual: Dual) -> fmpq:
        """While the master's duals prove nothing, its last gain stands in for the gap."""
        other = previous if dual.bound is None else self.bound
        if other is None or self.value is None:
            return ONE
        return abs(other - self.value) * self.tolerance / self.allowed

    def _price(self, weights: Vector) -> Dual:
        dual = self.master.price(weights, self.allowed / 8)
        if dual.bound is not None and (self.bound is None or dual.bound < self.bound):
            self.best = dual
        return dual

    def _solve(self) -> Outcome | None:
        """The master's optimum, or None once the status is known."""
        master = self.master
        while True:
            if self._margin:
                self._margin.apply()
            outcome = master.solve()
            if outcome.status == "infeasible":
                if refutation := self._stretches.contradiction(self._guess):
                    self.status, self.best = "infeasible", refutation
                    return None
                continue
            used = outcome.ray or outcome.values
            gains = [gain * weight for gain, weight in zip(master.gains, used, strict=True) if weight]
            gain, stretched = sum(gains, ZERO), any(used[k] for k in self._stretches.columns)
            sloped = any(used[k] for k in self._tangents)
            if sloped and (outcome.ray or gain != self.value):
                master.retire(self._tangents)
            elif not outcome.ray:
                break
            elif gain <= 0 and self._margin:
                self._margin.rigid |= {k for k, weight in enumerate(used) if weight}
            elif stretched:
                self._stretches.stiffen()
            else:
                self.status, self.outcome = "unbounded", outcome
                return None
        self._is_level = gain == self.value
        if stretched:
            self._stretches.stiffen()
        elif not sloped and (self.value is None or gain >= self.value):
            self.value, self.outcome = gain, outcome
            largest = (abs(g) for g, column in zip(master.gains, master.columns, strict=True) if column.piece)
            self._size = self._size or sum(map(abs, gains), ZERO) or max(largest, default=ZERO)
        return outcome

    def _guess(self, turn: int) -> None:
        if turn != self._guessing_turn or self.is_exact:
            return
        self._guessing_turn = None
        guess = conic.guess(self.master, self.tolerance)
        if guess is None:
            return
        for piece, generator in guess.generators:
            self.master.extend(piece, [generator])
        self._price(guess.weights)
        for bits in (0, 8, 14, 17, 20, 24):
            if (
                not guess.inner
                or self._price(toward(guess.weights, guess.inner, ONE / 2**bits)).bound is None
            ):
                break
        self._round(guess.weights, (10, 16, 22))

    def _round(self, weights: Vector, precisions: Sequence[int]) -> None:
        """Try the simplest weights nearby. If they are optimal, the atoms are where they touch."""
        for near in self.master.roundings(weights, precisions, self._size):
            if (candidate := self._price(near)) is self.best:
                self.master.absorb(self._price({**near, MASS: candidate.bound or ZERO}))
                if self._margin:  # it has done its work, and would keep the master from the exact atoms
                    self._margin = None
                    self.master.restore_costs()

    def _sharpen(self, outcome: Outcome, dual: Dual, *, thoroughly: bool) -> None:
        """Guess the optimal dual, by Newton's method and by the simplest rationals."""
        if polished := polish(self.master, outcome.values, dual, self.tolerance):
            for piece, generator in polished.generators:
                self.master.extend(piece, [generator])
            candidate = self._price(polished.weights)
            if polished.is_rational and candidate.bound == polished.weights[MASS] == self.bound:
                self.best, self.is_exact = candidate, True
                self.master.absorb(candidate)
                return
        self._round(dual.weights, (4, 8, 14) if thoroughly else ())

    def shorten(self) -> None:
        """Prefer a dual with short numbers, if its bound is within the tolerance too."""
        best, bound, bits = self.best, self.bound, magnitude(1 / self.tolerance)
        if not best or bound is None or self.value is None or max(map(height, best.weights.values())) < 100:
            return
        for weights in self.master.roundings(best.weights, (bits // 2 + 4, bits + 8, bits + 30, bits + 80)):
            candidate = self.master.price({**weights, MASS: self.value}, self.allowed / 8)
            if candidate.bound is not None and candidate.bound <= max(bound, self.value + self.allowed / 2):
                self.best = candidate
                return
