"""What pivoting asks of a factored basis."""

from abc import ABC, abstractmethod

from exactbound.lp.system import System, Vector, magnitude


class Basis(ABC):
    """The matrix B of a system's basic columns. `priced` says whether the system's costs count, or zeros."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._sizes: dict[int, int] = {}
        self._units: dict[int, int] = {}
        for i in range(len(system.rows)):
            if bound := system.lower[~i] or system.upper[~i]:
                self._units[i] = magnitude(bound)

    def size(self, variable: int) -> int:
        """The logarithm of a column's length, with each row in units of its own bound.

        Comparing reduced costs for each unit of this length makes the path independent of the units.
        """
        if (size := self._sizes.get(variable)) is None:
            units, column = self._units, self.system.columns[variable]
            lengths = [magnitude(entry) - units[i] for i, entry in column.items() if i in units]
            if not lengths:
                lengths = [magnitude(entry) for entry in column.values()]
            size = self._sizes[variable] = max(lengths, default=0)
        return size

    def exchange(self, leaving: int, entering: int, direction: Vector) -> None:
        """Swap two variables, given the solution for the entering column, which is used up."""
        self.system.basic.remove(leaving)
        self.system.basic.add(entering)
        self._update(leaving, entering, direction)

    @abstractmethod
    def solve(self, column: Vector) -> Vector:
        """The x with Bx = column, by basic variable and without zeros."""

    @abstractmethod
    def prices(self, costs: Vector) -> Vector:
        """The y with yB = costs, by row and without zeros."""

    @abstractmethod
    def reduce(self, prices: Vector, priced: bool) -> Vector:
        """The nonzero reduced costs of the variables outside the basis."""

    @abstractmethod
    def entering(self, costs: Vector, priced: bool, least: bool) -> tuple[int, bool] | None:
        """Given the basic costs, the best variable to move or the least that helps, and whether it rises."""

    @abstractmethod
    def _update(self, leaving: int, entering: int, direction: Vector) -> None: ...
