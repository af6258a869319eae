"""An incremental exact simplex. It minimises, and each solve starts from the last basis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from exactbound.deadline import NEVER, Deadline
from exactbound.lp.pivoting import Status, Verdict, optimize
from exactbound.lp.sparse_basis import SparseBasis
from exactbound.lp.system import ZERO, Bound, System, Vector


@dataclass(frozen=True)
class Outcome:
    """The answer with its proof. A vector that the status does not call for is empty.

    A dual is the derivative of the objective in its row's bound: nonnegative at a lower bound and
    nonpositive at an upper one. `farkas` has the same signs, and proves a positive lower bound on the zero
    objective. It is zero where a lower bound exceeds its own upper bound, which needs no other proof.
    """

    status: Status
    objective: fmpq  # the cost of `values`, which are feasible unless the status is infeasible
    values: Sequence[fmpq]
    basic_columns: Sequence[int]
    basic_rows: Sequence[int]
    duals: Sequence[fmpq] = ()
    reduced_costs: Sequence[fmpq] = ()
    ray: Sequence[fmpq] = ()
    farkas: Sequence[fmpq] = ()


class Simplex:
    """Minimise c·x with bounds on each x and on each row's activity. None is no bound."""

    def __init__(self, rows: Sequence[tuple[Bound, Bound]] = ()) -> None:
        self._system = System()
        self._basis: SparseBasis | None = None
        self._crossed: set[int] = set()
        for lower, upper in rows:
            self.add_row({}, lower, upper)

    def add_column(
        self, cost: fmpq, entries: Mapping[int, fmpq], lower: Bound = ZERO, upper: Bound = None
    ) -> int:
        column = self._system.add_column(cost, entries, lower, upper)
        self._note_crossing(column, lower, upper)
        return column

    def add_row(self, entries: Mapping[int, fmpq], lower: Bound, upper: Bound) -> int:
        row = self._system.add_row(entries, lower, upper)
        self._note_crossing(~row, lower, upper)
        self._basis = None
        return row

    def set_cost(self, column: int, cost: fmpq) -> None:
        self._system.costs[column] = cost

    def set_bounds(self, column: int, lower: Bound, upper: Bound) -> None:
        self._rebound(column, lower, upper)

    def set_row_bounds(self, row: int, lower: Bound, upper: Bound) -> None:
        self._rebound(~row, lower, upper)

    def solve(self, deadline: Deadline = NEVER) -> Outcome:
        if self._crossed:
            return self._outcome(Verdict("infeasible"))
        # An interrupted solve may leave the factorization behind the basis, so it is kept only on success.
        basis, self._basis = self._basis or SparseBasis(self._system, deadline), None
        basis.deadline = deadline
        verdict = optimize(self._system, basis, deadline)
        self._basis = basis
        return self._outcome(verdict)

    def _rebound(self, variable: int, lower: Bound, upper: Bound) -> None:
        system = self._system
        at_upper = system.can_fall(variable) and not system.can_rise(variable)
        system.lower[variable], system.upper[variable] = lower, upper
        system.rest(variable, at_upper)
        self._note_crossing(variable, lower, upper)

    def _note_crossing(self, variable: int, lower: Bound, upper: Bound) -> None:
        if lower is not None and upper is not None and lower > upper:
            self._crossed.add(variable)
        else:
            self._crossed.discard(variable)

    def _outcome(self, verdict: Verdict) -> Outcome:
        system, status = self._system, verdict.status
        width, height = system.width, len(system.rows)
        values = _dense(system.values, width)
        return Outcome(
            status,
            sum((cost * values[j] for j, cost in system.costs.items() if values[j]), ZERO),
            values,
            basic_columns=sorted(v for v in system.basic if v >= 0),
            basic_rows=sorted(~v for v in system.basic if v < 0),
            duals=_dense(verdict.prices, height) if status == "optimal" else (),
            reduced_costs=_dense(verdict.reduced_costs, width) if status == "optimal" else (),
            ray=_dense(verdict.ray, width) if status == "unbounded" else (),
            farkas=_dense(verdict.prices, height) if status == "infeasible" else (),
        )


def _dense(vector: Vector, length: int) -> list[fmpq]:
    known = vector.get
    return [known(k, ZERO) for k in range(length)]
