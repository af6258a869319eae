"""The search for columns that meet the rows, or for a proof that none can."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from exactbound.moments.layouts import MASS
from exactbound.moments.master import Dual, Master
from exactbound.moments.pieces import Column
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.pointwise.rounding import magnitude

_MOST_ROUNDS = 120
_NEGLIGIBLE = fmpq(1, 10**30)


class Stretches:
    """Columns that let each row be missed at a cost.

    Givens on the very edge of what is possible may need irrational atoms. The stretches then stay, at a
    growing cost, which changes nothing about which duals are valid.
    """

    def __init__(self, master: Master) -> None:
        self._master = master
        self.columns: list[int] = []

    def stiffen(self) -> None:
        for k in self.columns:
            self._master.gains[k] *= 16
            self._master.program.set_cost(k, -self._master.gains[k])

    def contradiction(self, each_round: Callable[[int], None]) -> Dual | None:
        """Minimize the misses. A negative bound on zero proves that the rows cannot be met."""
        master, scales = self._master, self._master.scales()
        first = len(master.columns)
        for row, equality in enumerate(master.layout.equalities):
            cost = fmpq(2) ** -magnitude(scales[row]) * (len(scales) if row == MASS else 1)
            for sign in (ONE, -ONE)[: 1 + equality]:
                master.add(Column({row: sign}), -cost)
        self.columns = list(range(first, len(master.columns)))
        refutation = self._minimize(each_round)
        master.restore_costs()
        return refutation

    def _minimize(self, each_round: Callable[[int], None]) -> Dual | None:
        master, stretches, previous, known = self._master, set(self.columns), None, 0
        for turn in range(_MOST_ROUNDS + 20 * len(master.layout.equalities) * master.is_linear):
            for k in set(range(known, len(master.columns))) - stretches:
                master.program.set_cost(k, ZERO)
            outcome, known = master.solve(), len(master.columns)
            if not (miss := outcome.objective):
                master.retire(self.columns)
                break
            weights = master.weights(outcome.duals, aiming=False)
            dual = master.price(weights, miss / 4)
            stalled = dual.bound is None and previous is not None and 10 * miss > 9 * previous
            rounded = master.roundings(weights, (4, 8, 16) if stalled else ())
            for candidate in (dual, *(master.price(near, miss / 4) for near in rounded)):
                if (bound := (candidate := replace(candidate, probe=None)).bound) is not None and bound < 0:
                    return candidate
            master.absorb(dual)
            each_round(turn)
            if len(master.columns) == known or (miss < _NEGLIGIBLE and not master.is_linear):
                break
            previous = miss
        return None
