"""The primal and the dual simplex method for bounded variables."""

from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.sparse_basis import SparseBasis as Basis
from exactbound.lp.system import MINUS_ONE, ONE, ZERO, System, Vector, magnitude, subtract

Status = Literal["optimal", "infeasible", "unbounded"]


@dataclass(frozen=True)
class Verdict:
    """Where pivoting ended: at optimal prices, at Farkas's prices, or on a ray."""

    status: Status
    prices: Vector = field(default_factory=dict)
    reduced_costs: Vector = field(default_factory=dict)
    ray: Vector = field(default_factory=dict)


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


def optimize(system: System, basis: Basis, deadline: Deadline) -> Verdict:
    """Pivot from the current basis, by the dual method if it is only dual feasible."""
    solution = basis.solve(system.right_hand_side())
    for variable in system.basic:
        system.values[variable] = solution.get(variable, ZERO)
    if system.violations():
        reduced = system.reduce(system.costs, basis.prices(system.basic_costs()))
        if not _improving(system, reduced) and (verdict := _dual(system, basis, reduced, deadline)):
            return verdict
    return _primal(system, basis, deadline)


def _improving(system: System, reduced: Vector) -> list[int]:
    return [v for v, cost in reduced.items() if (system.can_rise(v) if cost < ZERO else system.can_fall(v))]


def _primal(system: System, basis: Basis, deadline: Deadline) -> Verdict:
    """Minimise the sum of the violations, and then the cost."""
    stall = _Stall()
    violations = system.violations()
    while True:
        deadline.check()
        if violations:
            prices = basis.prices(
                {v: ONE if excess > ZERO else MINUS_ONE for v, excess in violations.items()}
            )
        else:
            prices = basis.prices(system.basic_costs())
        reduced = system.reduce({} if violations else system.costs, prices)
        candidates = _improving(system, reduced)
        if not candidates:
            return Verdict("infeasible" if violations else "optimal", prices, reduced)
        if stall.cycling:
            entering = min(candidates)
        else:
            entering = max(candidates, key=lambda v: magnitude(reduced[v]) - basis.size(v))
        rising = reduced[entering] < ZERO
        direction = basis.solve(system.columns[entering])
        step, leaving = _ratio_test(system, entering, rising, direction, violations)
        if step is None:
            ray = {v: -rate if rising else rate for v, rate in direction.items()}
            return Verdict("unbounded", ray=ray | {entering: ONE if rising else MINUS_ONE})
        _move(system, entering, step if rising else -step, direction)
        if leaving != entering:
            basis.exchange(leaving, entering, direction)
        stall.record(system, progress=bool(step))
        if violations:
            violations = system.violations()


def _ratio_test(
    system: System, entering: int, rising: bool, direction: Vector, violations: Vector
) -> tuple[fmpq | None, int]:
    """The longest step that breaks no new bound and passes no broken one, and the variable that ends it."""
    lower, upper = system.lower[entering], system.upper[entering]
    shortest = None if lower is None or upper is None else upper - lower
    leaving = entering
    for variable, rate in direction.items():
        falling = (rate > ZERO) == rising
        if variable in violations:
            if (violations[variable] > ZERO) != falling:
                continue
            gap = violations[variable]
        elif (bound := (system.lower if falling else system.upper)[variable]) is None:
            continue
        else:
            gap = system.values[variable] - bound
        step = abs(gap / rate)
        if shortest is None or step < shortest or (step == shortest and variable < leaving):
            shortest, leaving = step, variable
    return shortest, leaving


def _move(system: System, entering: int, change: fmpq, direction: Vector) -> None:
    if change:
        system.values[entering] += change
        subtract(system.values, change, direction)


def _dual(system: System, basis: Basis, reduced: Vector, deadline: Deadline) -> Verdict | None:
    """Reach primal feasibility while staying dual feasible, or else prove infeasibility."""
    stall = _Stall()
    while violations := system.violations():
        deadline.check()
        if stall.cycling:
            leaving = min(violations)
        else:
            leaving = max(violations, key=lambda v: magnitude(violations[v]) + basis.size(v))
        prices = basis.prices({leaving: ONE if violations[leaving] > ZERO else MINUS_ONE})
        slopes = system.reduce({}, prices)
        ratios = [(abs(reduced.get(v, ZERO) / slopes[v]), v) for v in _improving(system, slopes)]
        if not ratios:
            return Verdict("infeasible", prices)
        step, entering = min(ratios)
        direction = basis.solve(system.columns[entering])
        _move(system, entering, violations[leaving] / direction[leaving], direction)
        subtract(reduced, -step, slopes)
        reduced[leaving] = -step if violations[leaving] > ZERO else step
        basis.exchange(leaving, entering, direction)
        stall.record(system, progress=bool(step))
    return None
