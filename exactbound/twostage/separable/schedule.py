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
        yield from _steps(space, deadline, thorough)
    except OverflowError:
        return


def _steps(space: Space, deadline: Deadline, thorough: bool) -> Iterator[Step]:
    primal, dual = Levels(space, "primal", deadline), Levels(space, "dual", deadline)
    by_events = thorough and applies(space)
    yield from primal.first()
    yield from () if by_events else dual.first()
    for _ in range(4):  # while the pieces, and not the interactions, account for the gap
        gap = primal.value + dual.value
        yield from _alternate(primal.finer(), dual.finer())
        if not 2 * (primal.value + dual.value) < gap:
            break
    if not thorough:
        return
    plan, grouping = primal.plan, True
    if plan and (pooled := primal.pooled()) and pooled.value < plan.value:
        # Larger parts cannot catch up with pooling that has halved the gap.
        plan, grouping = pooled, 2 * float(pooled.value) > float(plan.value) + primal.at_means
        yield Step(plan)
    found = survey(space, plan.decision, deadline) if plan else None
    sides = [primal.larger(found.interactions)] if found and grouping else []
    if by_events:
        barriers = Conditioning(space, deadline).barriers(found.centre if found else None)
        sides.insert(0, (Step(barrier=barrier) for barrier in barriers))
    elif found:
        sides.append(dual.larger(found.interactions))
    yield from _alternate(*sides)


def _alternate(*iterators: Iterator[Step]) -> Iterator[Step]:
    """Unlike zip, this yields each step before it asks for the next."""
    sources = list(iterators)
    while sources:
        source = sources.pop(0)
        if step := next(source, None):
            yield step
            sources.append(source)
