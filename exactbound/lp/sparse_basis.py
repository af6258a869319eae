"""A basis held as a sparse factorization and the exchanges made since."""

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.sparse_lu import SparseLU
from exactbound.lp.system import ZERO, System, Vector, magnitude, subtract

_EXCHANGES_BETWEEN_FACTORIZATIONS = 12


class SparseBasis:
    """The product form of the inverse. Dependent columns are replaced by rows' activities."""

    def __init__(self, system: System, deadline: Deadline) -> None:
        self.system = system
        self.deadline = deadline
        self._sizes: dict[int, int] = {}
        self._factor()

    def _factor(self) -> None:
        system = self.system
        self._exchanges: list[tuple[int, int, fmpq, Vector]] = []
        self._lu = SparseLU({v: system.columns[v] for v in system.basic}, len(system.rows), self.deadline)
        if self._lu.dependent or self._lu.uncovered:
            for variable in self._lu.dependent:
                system.basic.remove(variable)
                system.rest(variable, at_upper=False)
            system.basic.update(~i for i in self._lu.uncovered)
            self._factor()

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

    def size(self, variable: int) -> int:
        if variable not in self._sizes:
            self._sizes[variable] = max(map(magnitude, self.system.columns[variable].values()), default=0)
        return self._sizes[variable]

    def exchange(self, leaving: int, entering: int, direction: Vector) -> None:
        self.system.basic.remove(leaving)
        self.system.basic.add(entering)
        self._exchanges.append((leaving, entering, direction.pop(leaving), direction))
        if len(self._exchanges) > _EXCHANGES_BETWEEN_FACTORIZATIONS:
            self._factor()
