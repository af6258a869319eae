"""The order in which the separable methods take their turns."""

from collections.abc import Iterator

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Step
from exactbound.twostage.separable.conditioning import Conditioning, applies
from exactbound.twostage.separable.levels import Levels
from exactbound.twostage.separable.sampling import survey


def separable_steps(space: Space, deadline: Deadline, thorough: bool) -> Iterator[Step]:
    """A part for each factor. If `thorough`, go on to pooling, larger parts and events.

    Data that floats cannot hold end this quietly: the partition needs none.
    """
    try:
        yield from filter(None, _steps(space, deadline, thorough))
    except OverflowError:
        return


def _steps(space: Space, deadline: Deadline, thorough: bool) -> Iterator[Step | None]:
    primal, dual = Levels(space, "primal", deadline), Levels(space, "dual", deadline)
    by_events = thorough and applies(space)
    yield (first := primal.first())
    if not by_events:
        yield dual.first()
    yield from _alternate(
        primal.finer() if primal.parts else iter(()), dual.finer() if dual.parts else iter(())
    )
    if not thorough:
        return
    yield (pooled := primal.pooled())
    plans = [step.plan for step in (first, pooled) if step and step.plan]
    best = min(plans, key=lambda plan: plan.value, default=None)
    found = best and survey(space, best.decision, deadline)
    upper: Iterator[Step] = iter(())
    lower: Iterator[Step] = iter(())
    # Larger parts cannot catch up with pooling that has halved the gap.
    if found and not (
        len(plans) == 2 and 2 * float(plans[1].value) < float(plans[0].value) + primal.at_means
    ):
        upper = primal.larger(found.interactions)
    if by_events:
        lower = (
            Step(barrier=b) for b in Conditioning(space, deadline).barriers(found.centre if found else None)
        )
    elif found and dual.parts:
        lower = dual.larger(found.interactions)
    yield from _alternate(lower, *([lower] if by_events else []), upper)


def _alternate(*iterators: Iterator[Step]) -> Iterator[Step | None]:
    """Unlike zip, this yields each step before it asks for the next."""
    sources = list(iterators)
    while sources:
        source = sources.pop(0)
        if step := next(source, None):
            yield step
            sources.append(source)
