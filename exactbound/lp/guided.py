"""The path for large programs: floats propose a basis, and exact arithmetic judges it."""

import numpy as np

from exactbound.lp.basic_solution import BasicSolution, basic_solution
from exactbound.lp.floating import Floating
from exactbound.lp.sparse_basis import SparseBasis
from exactbound.lp.system import MINUS_ONE, ONE, ZERO, System
from exactbound.lp.verdict import Verdict, dot
from exactbound.lp.watch import Watch

_REFINEMENTS = 8


def guided(system: System, watch: Watch, warm: bool) -> tuple[Verdict | None, SparseBasis | None]:
    """The verdict, if floats lead to one, and the factored basis if there is one.

    Otherwise the system is left at the best basis found, for exact pivots to go on from. Infeasibility and
    unboundedness are each read off the optimum of another program, which always has one.
    """
    with np.errstate(all="ignore"):
        floating = Floating(system, watch)
        proposed = floating.propose(warm)
        if proposed and (solution := _refined(floating)):
            return solution.verdict(), solution.basis
        elastic, rows = _elastic(system)
        nearest = _optimum(elastic, watch)
        if not proposed:
            system.basic = {~rows[v] if v in rows else v for v in elastic.basic}
            for variable in system.values:
                system.rest(variable, elastic.at_upper(variable))
        if nearest is None:
            return None, None
        if dot(elastic.costs, nearest.values):
            return Verdict("infeasible", nearest.values, prices=nearest.prices), None
        steepest = _optimum(_directions(system), watch)
        if steepest and dot(system.costs, steepest.values):
            return Verdict("unbounded", nearest.values, ray=steepest.values), None
        if not proposed:
            floating.propose(warm=True)  # a feasible start may succeed where a cold one failed
            if solution := _refined(floating):
                return solution.verdict(), solution.basis
    return None, None


def _optimum(system: System, watch: Watch) -> Verdict | None:
    floating = Floating(system, watch)
    solution = _refined(floating) if floating.propose(warm=False) else None
    return solution.verdict() if solution else None


def _refined(floating: Floating) -> BasicSolution | None:
    """An exactly optimal solution, from the current basis or from one that refinement reaches."""
    system, watch = floating.system, floating.watch
    for _ in range(_REFINEMENTS):
        solution = basic_solution(system, watch)
        violations, improving = solution.violations(), system.improving(solution.reduced_costs)
        if not violations and not improving:
            return solution
        watch.report(f"refining a basis that breaks {len(violations) + len(improving):,} conditions")
        if not floating.refine(solution, violations, improving):
            break
    return None


def _elastic(system: System) -> tuple[System, dict[int, int]]:
    """Minimise the amounts by which the rows are broken. Each new column is listed with its row."""
    elastic, rows = System(), {}
    for i in range(len(system.rows)):
        elastic.add_row({}, system.lower[~i], system.upper[~i])
    for j in range(system.width):
        elastic.add_column(ZERO, system.columns[j], system.lower[j], system.upper[j])
    for i in range(len(system.rows)):
        for bound, entry in ((system.lower[~i], ONE), (system.upper[~i], MINUS_ONE)):
            if bound is not None:
                rows[elastic.add_column(ONE, {i: entry}, ZERO, None)] = i
    return elastic, rows


def _directions(system: System) -> System:
    """Minimise the cost over the recession cone, cut by the unit box."""
    cone = System()
    for i in range(len(system.rows)):
        cone.add_row(
            {}, None if system.lower[~i] is None else ZERO, None if system.upper[~i] is None else ZERO
        )
    for j in range(system.width):
        lower, upper = (
            MINUS_ONE if system.lower[j] is None else ZERO,
            ONE if system.upper[j] is None else ZERO,
        )
        cone.add_column(system.costs.get(j, ZERO), system.columns[j], lower, upper)
    return cone
