"""Duals may approach the valid ones only from outside. A small reward on each column moves them inside."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.moments.master import Master
from exactbound.moments.pieces import OBJECTIVE, Column
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.pointwise.rounding import magnitude

_MOST_NARROWINGS = 6


class Margin:
    def __init__(self, master: Master, values: Sequence[fmpq], allowed: fmpq) -> None:
        """The rewards come to a small part of the allowed gap at these values."""
        self._master, self._scales, self._narrowings = master, master.scales(), 0
        used = zip(master.columns, values, strict=False)
        total = sum((weight * self._bulk(column) for column, weight in used if weight), ZERO)
        self._rate = fmpq(2) ** magnitude(allowed / (16 * total or ONE))
        self.rigid: set[int] = set()  # columns on which every valid dual vanishes, so that no margin fits

    def narrow(self) -> bool:
        """Whether it was still worth narrowing."""
        self._rate /= 16
        self._narrowings += 1
        return self._narrowings < _MOST_NARROWINGS

    def apply(self) -> None:
        master = self._master
        for k, (column, gain) in enumerate(zip(master.columns, master.gains, strict=True)):
            master.program.set_cost(k, -gain - (ZERO if k in self.rigid else self._rate * self._bulk(column)))

    def _bulk(self, column: Column) -> fmpq:
        sizes = (abs(entry) / self._scales[row] for row, entry in column.entries.items() if row != OBJECTIVE)
        return fmpq(2) ** magnitude(sum(sizes, ZERO) or ONE) if column.piece else ZERO
