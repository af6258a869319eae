"""The primal and the dual simplex method for bounded variables."""

from collections.abc import Callable

from flint import fmpq

from exactbound.lp.basis import Basis
from exactbound.lp.system import MINUS_ONE, ONE, ZERO, System, Vector, magnitude, subtract
from exactbound.lp.verdict import Verdict

# Columns for each row, past which the dual method creeps from each column to its neighbour.
_WIDE = 4


class _Stall:
    """Calls for Bland's rule, which cannot cycle, once a basis recurs without progress."""

    def __init__(self) -> None:
        self.cycling = False
        self._seen: set[int] = set()

    def record(self, system: System, progress: bool) -> None:
        if progress:
            self.cycling = False
            self._seen.clear()
        else:
            signature = hash(frozenset(system.basic))
            self.cycling = self.cycling or signature in self._seen
            self._seen.add(signature)


def optimize(basis: Basis, before_pivot: Callable[[], None]) -> Verdict:
    """Pivot from the current basis, by the dual method if it is only dual feasible."""
    system = basis.system
    system.set_basic_values(basis.solve(system.right_hand_side()))
    violations = system.violations()
    if violations and system.width <= _WIDE * len(system.rows):
        reduced = basis.reduce(basis.prices(system.basic_costs()), priced=True)
        if not system.improving(reduced):
            if farkas := _dual(basis, reduced, before_pivot):
                return Verdict("infeasible", system.values, prices=farkas)
            violations = {}
    return _primal(basis, violations, before_pivot)


def _primal(basis: Basis, violations: Vector, before_pivot: Callable[[], None]) -> Verdict:
    """Minimise a weighted sum of the violations, and then the cost."""
    system, stall = basis.system, _Stall()
    weights = {v: fmpq(2) ** basis.size(v) * (1 if excess.p > 0 else -1) for v, excess in violations.items()}
    while True:
        costs = {v: weights[v] for v in violations} if violations else system.basic_costs()
        choice = basis.entering(costs, priced=not violations, least=stall.cycling)
        if choice is None:
            prices = basis.prices(costs)
            if violations:
                return Verdict("infeasible", system.values, prices=prices)
            return Verdict("optimal", system.values, prices, basis.reduce(prices, priced=True))
        before_pivot()
        entering, rising = choice
        direction = basis.solve(system.columns[entering])
        step, leaving = _ratio_test(system, entering, rising, direction, violations)
        if step is None:
            ray = {v: -rate if rising else rate for v, rate in direction.items()}
            return Verdict("unbounded", system.values, ray=ray | {entering: ONE if rising else MINUS_ONE})
        _move(system, entering, step if rising else -step, direction)
        if leaving != entering:
            basis.exchange(leaving, entering, direction)
        stall.record(system, progress=bool(step))
        if violations:
            violations = system.violations(violations)


def _ratio_test(
    system: System, entering: int, rising: bool, direction: Vector, violations: Vector
) -> tuple[fmpq | None, int]:
    """The longest step that breaks no new bound and passes no broken one, and the variable that ends it."""
    lower, upper = system.lower[entering], system.upper[entering]
    shortest = None if lower is None or upper is None else upper - lower
    leaving = entering
    for variable, rate in direction.items():
        falling = (rate.p > 0) == rising
        if variable in violations:
            if (violations[variable].p > 0) != falling:
                continue
            gap = violations[variable]
        elif (bound := (system.lower if falling else system.upper)[variable]) is None:
            continue
        else:
            gap = system.values[variable] - bound
        step = abs(gap / rate)
        if shortest is None or (variable < leaving if step == shortest else step < shortest):
            shortest, leaving = step, variable
    return shortest, leaving


def _move(system: System, entering: int, change: fmpq, direction: Vector) -> None:
    if change:
        system.values[entering] += change
        subtract(system.values, change, direction)


def _dual(basis: Basis, reduced: Vector, before_pivot: Callable[[], None]) -> Vector | None:
    """Reach primal feasibility while staying dual feasible, or else return a Farkas vector."""
    system, stall = basis.system, _Stall()
    while violations := system.violations():
        if stall.cycling:
            leaving = min(violations)
        else:
            leaving = max(violations, key=lambda v: magnitude(violations[v]) + basis.size(v))
        above = violations[leaving].p > 0
        prices = basis.prices({leaving: ONE if above else MINUS_ONE})
        slopes = basis.reduce(prices, priced=False)
        ratios = [(abs(reduced.get(v, ZERO) / slopes[v]), v) for v in system.improving(slopes)]
        if not ratios:
            return prices
        before_pivot()
        step, entering = min(ratios)
        if not stall.cycling:
            tied = (v for ratio, v in ratios if ratio == step)
            entering = max(tied, key=lambda v: magnitude(slopes[v]) - basis.size(v))
        direction = basis.solve(system.columns[entering])
        _move(system, entering, violations[leaving] / direction[leaving], direction)
        if step:
            subtract(reduced, -step, slopes)
        reduced[leaving] = -step if above else step
        basis.exchange(leaving, entering, direction)
        stall.record(system, progress=bool(step))
    return None
