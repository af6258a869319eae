"""From a program to its bracket: choose the methods, and keep what they prove until it is enough."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from exactbound.checker import LimitExceeded
from exactbound.deadline import OutOfTime
from exactbound.errors import NoProofFound, Unsupported
from exactbound.model.stochastic_program import StochasticProgram
from exactbound.rationals import relative_gap
from exactbound.twostage.bracket import Bracket
from exactbound.twostage.cells import SIDES
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Plan, Step
from exactbound.twostage.recession import recession
from exactbound.twostage.record import Record
from exactbound.twostage.refinement import Refinement
from exactbound.twostage.workers import Workers

_FEW_CORNERS = 12
_SOME_CORNERS = 128


def search(
    program: StochasticProgram, gap: Fraction, workers: Workers, watch: Callable[[Bracket], object]
) -> Bracket:
    space = Space.of(program)
    _require_anchors(program, space)
    record, rays, ray = Record(program), _rays(program, workers), None
    reason = "the proof has grown as large as is quick to check, or stopped improving"
    try:
        for step in _steps(space, workers, gap):
            remaining = workers.deadline.remaining()
            if remaining is not None and remaining < record.checking:
                raise OutOfTime("there is no time to check another proof")
            record, before = record.after(step), record
            if step.open_below and record.barrier is None:
                ray = ray or next(rays, None)
            if ray and record.plan:
                record = record.unbounded(record.plan, ray)
            if record.bracket and record is not before:
                watch(record.bracket)
                if _is_final(record.bracket, gap):
                    return record.bracket
        if record.barrier is None:
            ray = ray or next(filter(None, rays), None)
        if ray and (plan := record.plan or _any_plan(program, workers)):
            record = record.unbounded(plan, ray)
    except (KeyboardInterrupt, NoProofFound, LimitExceeded) as error:
        if record.bracket is None:
            raise
        reason = str(error)
        if isinstance(error, KeyboardInterrupt | OutOfTime):
            reason = "the time limit passed" if isinstance(error, OutOfTime) else "it was interrupted"
    if record.bracket is None:
        raise NoProofFound("every relaxation tried was unbounded, and no feasible plan was found")
    if _is_final(record.bracket, gap):
        return record.bracket
    notes = [f"The search ended before the gap was reached: {reason}."]
    if record.plan is None:
        notes.append("No decision was found that has a recourse for every outcome, so there may be none.")
    if record.barrier is None:
        notes.append("Every relaxation tried was unbounded, so the program may be too.")
    return replace(record.bracket, notes=tuple(notes))


def _is_final(bracket: Bracket, gap: Fraction) -> bool:
    if bracket.lower is None or bracket.upper is None:
        return bracket.status != "bounded"
    return relative_gap(bracket.lower, bracket.upper) <= gap


def _steps(space: Space, workers: Workers, gap: Fraction) -> Iterator[Step]:
    """Separable policies where a cell has many corners, and a partition where it can afford them."""
    refinement = Refinement(space, workers, gap)
    corners = {side: 1 if refinement.exhaustive else space.corners(side) for side in SIDES}
    most = max(corners.values())
    if corners["dual"] <= _SOME_CORNERS:
        yield refinement.first_step()
    if most > _FEW_CORNERS and len(space.relevant) > 2:
        from exactbound.twostage.separable.schedule import separable_steps  # NumPy is slow to import

        thorough = most > _SOME_CORNERS and not refinement.sufficient
        yield from separable_steps(space, workers.deadline, thorough)
    if 4 * most <= refinement.most_nodes:
        yield from refinement.steps()
    elif corners["dual"] <= _SOME_CORNERS:
        yield from refinement.worst_corners()


def _any_plan(program: StochasticProgram, workers: Workers) -> Plan | None:
    steps = _steps(Space.of(replace(program, objective=())), workers, Fraction(0))
    return next((step.plan for step in steps if step.plan), None)


def _rays(program: StochasticProgram, workers: Workers) -> Iterator[Plan | None]:
    """One step of the search for a direction of unbounded descent at a time."""
    for step in _steps(Space.of(recession(program)), workers, Fraction(0)):
        if step.barrier and step.barrier.value is not None and step.barrier.value >= 0:
            return
        yield step.plan if step.plan and step.plan.value < 0 and not step.plan.pooling else None


def _require_anchors(program: StochasticProgram, space: Space) -> None:
    """With irrational probabilities, the reduced cost of a free column can never be shown to be zero."""
    standard = space.standard
    terms = [term for row in standard.rows for term in row.fixed]
    for j, _, _ in [*terms, *(term for term in standard.first_cost if term.entry is not None)]:
        if space.irrational and j and standard.bounds[j - 1] == (None, None):
            raise Unsupported(
                f"the first-stage column {program.columns[j - 1].name!r:.60} is free; with a normal or "
                "exponential law it needs a finite bound on one side, however loose"
            )
