"""The exact primal and dual solutions of one basis, by whichever method is cheaper."""

from dataclasses import dataclass
from math import lcm

from flint import fmpq

from exactbound.lp.lifting import Equation, lift
from exactbound.lp.sparse_basis import SparseBasis
from exactbound.lp.sparse_lu import TooCostly
from exactbound.lp.system import ONE, ZERO, Bound, System, Vector, excess
from exactbound.lp.verdict import LongVector, Verdict
from exactbound.lp.watch import Watch


@dataclass(frozen=True)
class BasicSolution:
    """Basic values times `primal_scale`, and prices and reduced costs times `dual_scale`."""

    system: System
    values: Vector
    prices: Vector
    reduced_costs: Vector
    primal_scale: fmpq = ONE
    dual_scale: fmpq = ONE
    basis: SparseBasis | None = None

    def violations(self) -> Vector:
        if self.basis:
            return self.system.violations()
        lower, upper = self.system.lower, self.system.upper

        def scaled(bound: Bound) -> Bound:
            return bound * self.primal_scale if bound else bound

        return {
            v: amount
            for v, value in self.values.items()
            if (amount := excess(value, scaled(lower[v]), scaled(upper[v])))
        }

    def verdict(self) -> Verdict:
        """What this solution proves, once it is seen to be feasible both ways."""
        if self.basis:
            return Verdict("optimal", self.system.values, self.prices, self.reduced_costs)
        return Verdict(
            "optimal",
            LongVector(self.values, self.primal_scale, self.system.values),
            LongVector(self.prices, self.dual_scale),
            LongVector(self.reduced_costs, self.dual_scale),
        )


def basic_solution(system: System, watch: Watch) -> BasicSolution:
    """Eliminate in rationals while the numbers stay short, and otherwise lift."""
    try:
        basis = SparseBasis(system, watch.deadline, thrifty=True)
    except TooCostly:
        if solution := _lifted(system, watch):
            return solution
        watch.report("factoring the basis exactly")
        basis = SparseBasis(system, watch.deadline)
    values = basis.solve(system.right_hand_side())
    system.set_basic_values(values)
    prices = basis.prices(system.basic_costs())
    return BasicSolution(system, values, prices, basis.reduce(prices, priced=True), basis=basis)


def _lifted(system: System, watch: Watch) -> BasicSolution | None:
    """Only the basic columns in the tight rows form a system to solve. The rest follows by products."""
    columns = sorted(v for v in system.basic if v >= 0)
    tight = [i for i in range(len(system.rows)) if ~i not in system.basic]
    if len(columns) != len(tight):
        return None
    sides = system.right_hand_side()
    primal = _solve([(system.rows[i], sides.get(i, ZERO)) for i in tight], columns, ONE, watch)
    if primal is None:
        return None
    values, scale = primal
    dual = _solve([(system.columns[j], system.costs.get(j, ZERO)) for j in columns], tight, scale, watch)
    if dual is None:
        return None
    watch.report("pricing")
    for i in (~v for v in system.basic if v < 0):
        terms = (entry * values[j] for j, entry in system.rows[i].items() if j in values)
        values[~i] = sum(terms, -sides.get(i, ZERO) * scale)
    prices = {i: price for i, price in dual[0].items() if price}
    costs = {j: cost * dual[1] for j, cost in system.costs.items() if j not in system.basic}
    return BasicSolution(system, values, prices, system.reduce(costs, prices), scale, dual[1])


def _solve(
    lines: list[tuple[Vector, fmpq]], unknowns: list[int], hint: fmpq, watch: Watch
) -> tuple[Vector, fmpq] | None:
    """Whole numerators and their denominator, for the unknowns such that each line's product is its side."""
    place = {unknown: k for k, unknown in enumerate(unknowns)}
    equations: list[Equation] = []
    sides = []
    for line, side in lines:
        held = [key for key in line if key in place]
        ratios = [(int(line[key].p), int(line[key].q)) for key in held]
        scale = lcm(*[bottom for _, bottom in ratios])
        equations.append(([place[key] for key in held], [top * (scale // bottom) for top, bottom in ratios]))
        sides.append(side * scale)
    common = lcm(*{int(side.q) for side in sides})

    def progress(bits: int) -> None:
        watch.report(f"solving the basis exactly: {bits * 3 // 10:,} digits")

    solution = lift(equations, [int((side * common).p) for side in sides], int(hint.p), progress)
    if solution is None:
        return None
    return dict(zip(unknowns, map(fmpq, solution[0]), strict=True)), fmpq(solution[1] * common)
