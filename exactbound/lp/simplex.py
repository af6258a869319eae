"""An incremental exact simplex. It minimises, and each solve starts from the last basis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from flint import fmpq

from exactbound.deadline import NEVER, Deadline
from exactbound.lp.basis import Basis
from exactbound.lp.dense_basis import DenseBasis
from exactbound.lp.pivoting import optimize
from exactbound.lp.sparse_basis import SparseBasis
from exactbound.lp.system import ZERO, Bound, System
from exactbound.lp.verdict import Status, Verdict, dot, laid_out
from exactbound.lp.watch import Watch

_FEW_ROWS = 32  # up to here the inverse is kept dense, and floats are a last resort: moments defeat them
_DENSE_ROWS = 150  # and up to here if a quarter of the entries are nonzero
_MANY_BOXES = 200
_SMALL = 5000  # rows times nonzeros, up to which exact pivots cost less than importing HiGHS
_WARM_PIVOTS = 5  # on a large program, these cost about what one round with HiGHS does


class _Impatient(Exception):
    """Exact pivots have had their turn."""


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
        self._basis: Basis | None = None
        self._warm = False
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
        if isinstance(self._basis, DenseBasis):
            self._basis.forget_costs()

    def set_bounds(self, column: int, lower: Bound, upper: Bound) -> None:
        self._rebound(column, lower, upper)

    def set_row_bounds(self, row: int, lower: Bound, upper: Bound) -> None:
        self._rebound(~row, lower, upper)

    def solve(self, deadline: Deadline = NEVER, show: Callable[[str], None] | None = None) -> Outcome:
        """Raises OutOfTime at the deadline, and can then be resumed. `show` is told what is going on."""
        if self._crossed:
            return self._outcome(Verdict("infeasible", self._system.values))
        watch = Watch(deadline, show)
        warm, self._warm = self._warm, True
        patience = self._patience(warm)
        verdict = self._pivot(watch, patience) if patience else None
        if verdict is None:
            from exactbound.lp.guided import guided  # HiGHS and NumPy are slow to import

            self._basis = None
            verdict, self._basis = guided(self._system, watch, warm)
        verdict = verdict or self._pivot(watch, None)
        assert verdict is not None
        return self._outcome(verdict)

    def _patience(self, warm: bool) -> int:
        """How many exact pivots to try before asking floats for a basis."""
        system = self._system
        height = len(system.rows)
        if height <= _FEW_ROWS and not warm:
            # Each column that ends at its other bound takes an iteration of its own.
            boxed = sum(
                system.lower[j] is not None and system.upper[j] is not None for j in range(system.width)
            )
            return 0 if boxed > _MANY_BOXES else 200 + 40 * height
        if height <= _FEW_ROWS or height * system.nonzeros <= _SMALL:
            return 200 + 40 * height
        return _WARM_PIVOTS if self._basis else 0

    def _pivot(self, watch: Watch, patience: int | None) -> Verdict | None:
        system, pivots = self._system, count(1)

        def before_pivot() -> None:
            made = next(pivots)
            if patience is not None and made > patience:
                raise _Impatient
            watch.report(f"exact pivots: {made:,}")

        # An interrupted solve may leave the factorization behind the basis, so it is kept only on success.
        basis, self._basis = self._basis, None
        height = len(system.rows)
        full = height <= _DENSE_ROWS and 4 * system.nonzeros >= height * system.width
        if (height <= _FEW_ROWS or full) and not isinstance(basis, DenseBasis):
            basis = DenseBasis(system)
        basis = basis or SparseBasis(system, watch.deadline)
        if isinstance(basis, SparseBasis):
            basis.deadline = watch.deadline
        try:
            verdict = optimize(basis, before_pivot)
        except _Impatient:
            return None
        self._basis = basis
        return verdict

    def _rebound(self, variable: int, lower: Bound, upper: Bound) -> None:
        system = self._system
        at_upper = system.at_upper(variable)
        system.lower[variable], system.upper[variable] = lower, upper
        system.rest(variable, at_upper)
        self._note_crossing(variable, lower, upper)

    def _note_crossing(self, variable: int, lower: Bound, upper: Bound) -> None:
        if lower is not None and upper is not None and lower is not upper and lower > upper:
            self._crossed.add(variable)
        else:
            self._crossed.discard(variable)

    def _outcome(self, verdict: Verdict) -> Outcome:
        system, status = self._system, verdict.status
        width, height = system.width, len(system.rows)
        return Outcome(
            status,
            dot(system.costs, verdict.values),
            laid_out(verdict.values, width),
            basic_columns=sorted(v for v in system.basic if v >= 0),
            basic_rows=sorted(~v for v in system.basic if v < 0),
            duals=laid_out(verdict.prices, height) if status == "optimal" else (),
            reduced_costs=laid_out(verdict.reduced_costs, width) if status == "optimal" else (),
            ray=laid_out(verdict.ray, width) if status == "unbounded" else (),
            farkas=laid_out(verdict.prices, height) if status == "infeasible" else (),
        )
