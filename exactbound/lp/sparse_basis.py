"""A basis held as a sparse factorization and the exchanges made since."""

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.basis import Basis
from exactbound.lp.sparse_lu import SparseLU
from exactbound.lp.system import ZERO, System, Vector, magnitude, subtract

_EXCHANGES_BETWEEN_FACTORIZATIONS = 12


class SparseBasis(Basis):
    """The product form of the inverse. Dependent columns leave the basis.

    If `thrifty`, the first factorization raises TooCostly once its numbers grow.
    """

    def __init__(self, system: System, deadline: Deadline, thrifty: bool = False) -> None:
        super().__init__(system)
        self.deadline = deadline
        self._factor(thrifty)

    def _factor(self, thrifty: bool) -> None:
        system = self.system
        self._exchanges: list[tuple[int, int, fmpq, Vector]] = []
        columns = {v: system.columns[v] for v in sorted(system.basic)}
        self._lu = SparseLU(columns, len(system.rows), self.deadline, thrifty)
        if self._lu.dependent or self._lu.uncovered:
            for variable in self._lu.dependent:
                system.basic.remove(variable)
                system.rest(variable, at_upper=False)
            system.basic.update(~i for i in self._lu.uncovered)
            self._factor(thrifty)

    def solve(self, column: Vector) -> Vector:
        solution = self._lu.solve(column)
        for leaving, entering, pivot, direction in self._exchanges:
            if value := solution.pop(leaving, None):
                solution[entering] = value = value / pivot
                subtract(solution, value, direction)
        return {variable: value for variable, value in solution.items() if value}

    def prices(self, costs: Vector) -> Vector:
        costs = dict(costs)
        for leaving, entering, pivot, direction in reversed(self._exchanges):
            value = costs.pop(entering, ZERO)
            for variable in costs.keys() & direction.keys():
                value -= costs[variable] * direction[variable]
            if value:
                costs[leaving] = value / pivot
        return self._lu.solve_transposed(costs)

    def reduce(self, prices: Vector, priced: bool) -> Vector:
        return self.system.reduce(self.system.costs if priced else {}, prices)

    def entering(self, costs: Vector, priced: bool, least: bool) -> tuple[int, bool] | None:
        reduced = self.reduce(self.prices(costs), priced)
        if not (improving := self.system.improving(reduced)):
            return None
        chosen = (
            min(improving) if least else max(improving, key=lambda v: magnitude(reduced[v]) - self.size(v))
        )
        return chosen, reduced[chosen].p < 0

    def _update(self, leaving: int, entering: int, direction: Vector) -> None:
        self._exchanges.append((leaving, entering, direction.pop(leaving), direction))
        if len(self._exchanges) > _EXCHANGES_BETWEEN_FACTORIZATIONS:
            self._factor(thrifty=False)
