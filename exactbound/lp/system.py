"""The form on which the simplex works: minimise c·x subject to Ax - r = 0, with bounds on x and on r.

Column j is the variable j. The activity of row i is the variable ~i, which is negative, so that both kinds
can be appended without renumbering. Vectors are dictionaries, and a missing entry is zero.
"""

from collections.abc import Iterable, Mapping

from flint import fmpq

Vector = dict[int, fmpq]
Bound = fmpq | None

ZERO, ONE, MINUS_ONE = fmpq(0), fmpq(1), fmpq(-1)


class System:
    """The data of a program, by columns and by rows, with its current basic solution."""

    def __init__(self) -> None:
        self.width = 0
        self.nonzeros = 0
        self.columns: dict[int, Vector] = {}
        self.rows: list[Vector] = []
        self.costs: Vector = {}
        self.lower: dict[int, Bound] = {}
        self.upper: dict[int, Bound] = {}
        self.basic: set[int] = set()
        # A variable outside the basis rests at one of its bounds, or at zero if it has none.
        self.values: Vector = {}

    def add_column(self, cost: fmpq, entries: Mapping[int, fmpq], lower: Bound, upper: Bound) -> int:
        variable, rows = self.width, self.rows
        self.width += 1
        column = self.columns[variable] = {}
        for i, entry in entries.items():
            if entry:
                column[i] = rows[i][variable] = entry
        self.nonzeros += len(column)
        if cost:
            self.costs[variable] = cost
        self.lower[variable], self.upper[variable] = lower, upper
        self.values[variable] = lower if lower is not None else upper or ZERO
        return variable

    def add_row(self, entries: Mapping[int, fmpq], lower: Bound, upper: Bound) -> int:
        i = len(self.rows)
        row = {j: entry for j, entry in entries.items() if entry}
        self.nonzeros += len(row)
        for j, entry in row.items():
            self.columns[j][i] = entry
        self.rows.append(row)
        self.columns[~i] = {i: MINUS_ONE}
        self.lower[~i], self.upper[~i] = lower, upper
        self.values[~i] = ZERO
        self.basic.add(~i)
        return i

    def rest(self, variable: int, at_upper: bool) -> None:
        """Put a variable at the bound asked for, or else where it can rest."""
        first, second = self.lower[variable], self.upper[variable]
        if at_upper:
            first, second = second, first
        self.values[variable] = first if first is not None else second if second is not None else ZERO

    def set_basic_values(self, solution: Vector) -> None:
        self.values.update(dict.fromkeys(self.basic, ZERO))
        self.values.update(solution)

    # These three are about variables outside the basis. Equality is much the fastest comparison in FLINT.

    def at_upper(self, variable: int) -> bool:
        return self.can_fall(variable) and not self.can_rise(variable)

    def can_rise(self, variable: int) -> bool:
        upper = self.upper[variable]
        return upper is None or self.values[variable] != upper

    def can_fall(self, variable: int) -> bool:
        lower = self.lower[variable]
        return lower is None or self.values[variable] != lower

    def improving(self, reduced_costs: Vector) -> list[int]:
        """The variables that can move in the direction that lowers the cost."""
        return [
            v
            for v, cost in reduced_costs.items()
            if (self.can_rise(v) if cost.p < 0 else cost and self.can_fall(v))
        ]

    def violations(self, suspects: Iterable[int] | None = None) -> Vector:
        """For each basic variable outside its bounds, its value less the bound that it breaks."""
        values, lower, upper = self.values, self.lower, self.upper
        variables = self.basic if suspects is None else suspects
        return {v: amount for v in variables if (amount := excess(values[v], lower[v], upper[v]))}

    def right_hand_side(self) -> Vector:
        """What the basic columns must add up to, given where the others rest."""
        total: Vector = {}
        basic = self.basic
        for variable, value in self.values.items():
            if value and variable not in basic:
                subtract(total, value, self.columns[variable])
        return total

    def basic_costs(self) -> Vector:
        costs = self.costs
        return {variable: costs[variable] for variable in self.basic if variable in costs}

    def reduce(self, costs: Vector, prices: Vector) -> Vector:
        """The nonzero reduced costs of the variables outside the basis."""
        basic = self.basic
        reduced = dict(costs)
        known = reduced.get
        for i, price in prices.items():
            reduced[~i] = price
            for j, entry in self.rows[i].items():
                if j not in basic:
                    reduced[j] = known(j, ZERO) - price * entry
        return {variable: cost for variable, cost in reduced.items() if cost and variable not in basic}


def excess(value: fmpq, lower: Bound, upper: Bound) -> fmpq:
    """The value less the bound that it breaks, or zero."""
    if lower is not None and (below := value - lower if lower else value).p < 0:
        return below
    if upper is not None and (above := value - upper if upper else value).p > 0:
        return above
    return ZERO


def subtract(target: Vector, factor: fmpq, vector: Vector) -> None:
    """target -= factor * vector. Entries that cancel stay as zeros."""
    known = target.get
    for key, entry in vector.items():
        target[key] = known(key, ZERO) - factor * entry


def magnitude(number: fmpq) -> int:
    """The binary logarithm of a nonzero number, to within one, at any size."""
    return int(number.p.bit_length() - number.q.bit_length())
