"""A basis of few rows, held as its inverse.

A FLINT polynomial is a vector over one denominator, kept in lowest terms in C, so each row of the inverse is
one. Rows stay much shorter this way than over the determinant: by ten times on a Vandermonde matrix.
"""

from math import log2

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from exactbound.lp.basis import Basis
from exactbound.lp.system import ZERO, System, Vector

_BLOCK = 32  # adding a column rebuilds a matrix of at most so many


class DenseBasis(Basis):
    """Prices all columns with one product of integer matrices. Dependent columns leave the basis."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._height = height = len(system.rows)
        self._inverse = {~i: fmpq_poly([0] * i + [-1]) for i in range(height)}
        self._matrix: fmpz_mat | None = None
        self._blocks: list[fmpz_mat] = []
        self._integers: list[list[fmpz]] = []  # each column, then its cost, times its scale
        self._scales: list[fmpz] = []
        self._handicaps: list[float] = []
        for entering in sorted(v for v in system.basic if v >= 0):
            direction = self.solve(system.columns[entering])
            leaving = next((v for v in direction if v not in system.basic), None)
            if leaving is None:
                system.basic.remove(entering)
                system.rest(entering, at_upper=False)
            else:
                self._update(leaving, entering, direction)
        system.basic = set(self._inverse)

    def forget_costs(self) -> None:
        self._blocks, self._integers, self._scales, self._handicaps = [], [], [], []

    def solve(self, column: Vector) -> Vector:
        height, inverse = self._height, self._inverse
        if not column:
            return {}
        if self._matrix is None:
            self._matrix = fmpz_mat([_numerators(row, height) for row in inverse.values()])
        vector = fmpq_poly([column.get(i, ZERO) for i in range(height)])
        tops = (self._matrix * fmpz_mat(height, 1, _numerators(vector, height))).entries()
        scale = vector.denom()
        return {
            v: fmpq(top, row.denom() * scale)
            for (v, row), top in zip(inverse.items(), tops, strict=True)
            if top
        }

    def prices(self, costs: Vector) -> Vector:
        return {i: price for i, price in enumerate(self._combine(costs).coeffs()) if price}

    def reduce(self, prices: Vector, priced: bool) -> Vector:
        combined = fmpq_poly([prices.get(i, ZERO) for i in range(self._height)])
        tops = self._products(combined, priced)
        bottom, scales, basic = combined.denom(), self._scales, self.system.basic
        reduced = {j: fmpq(top, bottom * scales[j]) for j, top in enumerate(tops) if top and j not in basic}
        reduced.update((~i, price) for i, price in prices.items() if ~i not in basic)
        return reduced

    def entering(self, costs: Vector, priced: bool, least: bool) -> tuple[int, bool] | None:
        system = self.system
        lower, upper, values, basic = system.lower, system.upper, system.values, system.basic
        prices = self._combine(costs)
        tops = self._products(prices, priced)
        slopes = [*enumerate(tops), *((~i, top) for i, top in enumerate(prices.numer().coeffs()))]
        improving = {
            v: top
            for v, top in slopes
            if (
                (upper[v] is None or system.can_rise(v))
                if top < 0
                else top and values[v] is not lower[v] and system.can_fall(v)
            )
            and v not in basic
        }
        if not improving:
            return None
        handicaps = self._handicaps

        def gain(v: int) -> float:
            return log2(abs(int(improving[v]))) - (handicaps[v] if v >= 0 else self.size(v))

        chosen = min(improving) if least or len(improving) == 1 else max(improving, key=gain)
        return chosen, improving[chosen] < 0

    def _update(self, leaving: int, entering: int, direction: Vector) -> None:
        inverse = self._inverse
        row = inverse.pop(leaving) / direction.pop(leaving)
        for variable, rate in direction.items():
            inverse[variable] -= row * rate
        inverse[entering] = row
        self._matrix = None

    def _combine(self, costs: Vector) -> fmpq_poly:
        total = fmpq_poly()
        for variable, cost in costs.items():
            total += self._inverse[variable] * cost
        return total

    def _products(self, prices: fmpq_poly, priced: bool) -> list[fmpz]:
        """Each column's reduced cost, times its scale and the denominator of the prices."""
        if len(self._scales) < self.system.width:
            self._take_in_new_columns()
        weights = [*_numerators(-prices, self._height), prices.denom() if priced else fmpz()]
        column = fmpz_mat(self._height + 1, 1, weights)
        tops: list[fmpz] = []
        for block in self._blocks:
            tops += (block * column).entries()
        return tops

    def _take_in_new_columns(self) -> None:
        system, height = self.system, self._height
        if 0 < len(self._integers) < _BLOCK:
            self._blocks.pop()
        else:
            self._integers = []
        for j in range(len(self._scales), system.width):
            entry = system.columns[j].get
            column = fmpq_poly([*(entry(i, ZERO) for i in range(height)), system.costs.get(j, ZERO)])
            self._integers.append(_numerators(column, height + 1))
            self._scales.append(column.denom())
            self._handicaps.append(log2(int(column.denom())) + self.size(j))
        self._blocks.append(fmpz_mat(self._integers))


def _numerators(vector: fmpq_poly, length: int) -> list[fmpz]:
    tops = vector.numer().coeffs()
    return tops + [fmpz()] * (length - len(tops))
