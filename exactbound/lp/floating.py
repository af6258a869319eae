"""A system in floats, from which HiGHS proposes bases."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import highspy
import numpy as np
from flint import fmpq

from exactbound.lp.basic_solution import BasicSolution
from exactbound.lp.highs import Floats, Highs, Matrix, load, run_watched, set_basis
from exactbound.lp.system import ZERO, Bound, System, Vector, magnitude
from exactbound.lp.watch import Watch

_TOLERANCE = 1e-9
_WATCHED = 20_000  # nonzeros from which a run is long enough to report progress and heed Ctrl-C
_FAR = 1e6  # a magnified cost or bound counts as no farther off than this


class Floating:
    """Each array has the columns first and then the rows. A variable is measured in units of 2^exponent."""

    def __init__(self, system: System, watch: Watch) -> None:
        self.system, self.watch = system, watch
        self.width, self.height = width, height = system.width, len(system.rows)
        self.variables = [*range(width), *range(-1, -height - 1, -1)]
        columns = [system.columns[j] for j in range(width)]
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        rows = np.fromiter(chain.from_iterable(columns), np.int32, starts[-1])
        entries = _floats([*chain.from_iterable(column.values() for column in columns)])
        owners = np.repeat(np.arange(width), np.diff(starts))
        self.exponents = exponents = _equilibrate(owners, rows + width, entries, width + height)
        self.matrix = Matrix(
            height, starts, rows, np.ldexp(entries, exponents[owners] - exponents[rows + width])
        )
        self.lower = np.ldexp(self._bounds(system.lower, -math.inf), -exponents)
        self.upper = np.ldexp(self._bounds(system.upper, math.inf), -exponents)

    def _bounds(self, bounds: dict[int, Bound], infinity: float) -> Floats:
        return _floats([infinity if (bound := bounds[v]) is None else bound for v in self.variables])

    def propose(self, warm: bool) -> bool:
        """Move the system to the basis that HiGHS finds optimal, if it finds one."""
        self.watch.report("seeking a basis in floats")
        costs = _floats([self.system.costs.get(j, ZERO) for j in range(self.width)])
        costs = np.ldexp(costs, self.exponents[: self.width])
        if not 1e-3 < (largest := abs(costs).max(initial=0)) < 1e9:
            costs /= largest or 1
        highs = load(self.matrix, costs, self.lower, self.upper)
        if highs and warm:
            set_basis(highs, *self._places())
        return highs is not None and self._run(highs, self.variables, self.lower, self.upper)

    def refine(self, solution: BasicSolution, violations: Vector, improving: list[int]) -> bool:
        """Propose a basis for the program as seen from this solution, with its errors magnified to one.

        This is the iterative refinement of Gleixner, Steffy and Wolter (2016). The rows' activities have
        reduced costs, so here they become columns.
        """
        system, height = self.system, self.height
        exponent = dict(zip(self.variables, map(int, self.exponents), strict=True))
        reduced = solution.reduced_costs
        zoom = magnitude(solution.primal_scale) - _unit(
            [magnitude(excess) - exponent[v] for v, excess in violations.items()],
            (magnitude(value) - exponent[v] for v, value in solution.values.items() if value),
        )
        dual_zoom = magnitude(solution.dual_scale) - _unit(
            [magnitude(reduced[v]) + exponent[v] for v in improving],
            (magnitude(cost) + exponent[v] for v, cost in reduced.items()),
        )

        def distance(bound: Bound, v: int, infinity: float) -> float:
            if bound is None:
                return infinity
            if v not in system.basic:
                return _quotient(bound - system.values[v], fmpq(1), zoom - exponent[v])
            gap = bound * solution.primal_scale - solution.values.get(v, ZERO)
            return _quotient(gap, solution.primal_scale, zoom - exponent[v])

        zeros = [0.0] * height
        lower = np.array([distance(system.lower[v], v, -math.inf) for v in self.variables] + zeros)
        upper = np.array([distance(system.upper[v], v, math.inf) for v in self.variables] + zeros)
        scale = solution.dual_scale
        costs = np.array(
            [_quotient(reduced.get(v, ZERO), scale, dual_zoom + exponent[v]) for v in self.variables]
        )
        matrix = Matrix(
            height,
            np.append(self.matrix.starts, self.matrix.starts[-1] + np.arange(1, height + 1)).astype(np.int32),
            np.append(self.matrix.rows, np.arange(height, dtype=np.int32)),
            np.append(self.matrix.entries, -np.ones(height)),
        )
        highs = load(matrix, costs, lower, upper)
        if highs is None:
            return False
        basic, at_upper = self._places()
        set_basis(highs, basic + [False] * height, at_upper + [False] * height)
        return self._run(highs, self.variables + self.variables[self.width :], lower, upper)

    def _places(self) -> tuple[list[bool], list[bool]]:
        system = self.system
        return [v in system.basic for v in self.variables], [system.at_upper(v) for v in self.variables]

    def _run(self, highs: Highs, variables: list[int], lower: Floats, upper: Floats) -> bool:
        system, watch = self.system, self.watch
        highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
        highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)
        highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * len(variables))
        if (seconds := watch.deadline.remaining()) is not None:
            highs.setOptionValue("time_limit", seconds)
        if system.nonzeros >= _WATCHED:
            run_watched(highs, self._report)
        else:
            highs.run()
        watch.deadline.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        status, order = highs.getBasicVariables()
        if status == highspy.HighsStatus.kError:
            return False
        solution = highs.getSolution()
        levels = np.array(solution.col_value + solution.row_value)
        # Bounds that differ only exactly are one float, and then the price tells which of them binds.
        prices = np.array(solution.col_dual + solution.row_dual)
        at_upper = np.where(lower == upper, prices < 0, abs(upper - levels) < abs(levels - lower))
        system.basic = {variables[k] for k in np.where(order < 0, highs.getNumCol() + ~order, order).tolist()}
        for variable, high in zip(self.variables, at_upper.tolist(), strict=False):
            if high or system.values[variable] is not system.lower[variable]:
                system.rest(variable, high)
        return True

    def _report(self, pivots: int) -> None:
        if self.watch.show:
            self.watch.show(f"seeking a basis in floats: {pivots:,} pivots")


def _unit(errors: list[int], sizes: Iterable[int]) -> int:
    """The magnitude to scale to one: that of the largest error, or else one that keeps all in range."""
    return max(errors) if errors else max(sizes, default=0) - 18


def _floats(numbers: list[Any]) -> Floats:
    try:
        return np.fromiter(map(float, numbers), float, len(numbers))
    except OverflowError:
        return np.array([n if isinstance(n, float) else _quotient(n, fmpq(1), 0, 1e300) for n in numbers])


def _quotient(top: fmpq, bottom: fmpq, exponent: int, limit: float = _FAR) -> float:
    """top / bottom · 2^exponent for a positive whole bottom, within ±limit and without a gcd."""
    if not top:
        return 0.0
    leading = []
    for part, sign in ((top.p, 1), (top.q, -1), (bottom.p, -1)):
        shift = max(0, part.bit_length() - 62)
        leading.append(float(part >> shift))
        exponent += sign * shift
    mantissa, more = math.frexp(leading[0] / leading[1] / leading[2])
    return max(-limit, min(limit, math.ldexp(mantissa, min(exponent + more, 1000))))


def _equilibrate(columns: Any, rows: Any, entries: Floats, count: int) -> Any:
    """Exponents that bring the entries toward one, or zeros if HiGHS can hold the entries as they are."""
    exponents = np.zeros(count)
    sizes = np.frexp(entries)[1]
    if len(sizes) and abs(sizes).max() > 30:
        for _ in range(20):
            for own, other, sign in ((rows, columns, 1), (columns, rows, -1)):
                members = np.bincount(own, minlength=count)
                totals = np.bincount(own, exponents[other] + sign * sizes, count)
                exponents = np.where(members > 0, totals / np.maximum(members, 1), exponents)
    return np.rint(exponents).astype(np.int32)
