"""One side's separable policies, from single factors to ever larger parts."""

import math
from collections.abc import Generator, Iterator, Sequence

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Plan, Step
from exactbound.twostage.separable.floating import Estimate
from exactbound.twostage.separable.generation import Generation
from exactbound.twostage.separable.grouping import Groups, merged
from exactbound.twostage.separable.parts import Part
from exactbound.twostage.separable.polishing import polish
from exactbound.twostage.separable.pooling import Pooling
from exactbound.twostage.separable.reading_off import barrier_of, plan_of
from exactbound.twostage.separable.retreats import find_retreats
from exactbound.twostage.separable.tableau import Numbers
from exactbound.twostage.standard import Side

_LARGEST = {"primal": 450_000, "dual": 200_000}  # nonzeros of a program that is solved in about a minute
_LARGEST_POOLED = 60_000  # of one that is solved hundreds of times
_COARSE = 8  # outcomes of a factor that shares a part


class Levels:
    def __init__(self, space: Space, side: Side, deadline: Deadline) -> None:
        self.space, self.side, self.deadline = space, side, deadline
        self.generation = Generation(space, side, deadline)
        self.factors = space.relevant
        finite = all(space.marginals[f].finite for f in self.factors)
        self.resolution = max(_COARSE, 200 // len(self.factors)) if finite else _COARSE
        self.groups: Groups = [(f,) for f in self.factors]
        self.parts: list[Part] = []
        self.plan: Plan | None = None  # the latest
        self.value = math.inf  # of the latest policy, in the table's sense
        self.at_means = 0.0  # the value if nothing were random

    def first(self) -> Iterator[Step]:
        """A part for each factor."""
        if start := self.generation.start():
            self.at_means = start.value
            yield from self._optimize(self._parts(), 7)

    def finer(self) -> Iterator[Step]:
        """More pieces for each factor, if some factor has more outcomes than pieces."""
        marginals = [self.space.marginals[f] for f in self.factors]
        if self.parts and not all(m.finite and m.whole.stop <= self.resolution for m in marginals):
            self.resolution *= 3
            if not (yield from self._optimize(self._parts(), 2)):
                self.resolution //= 3

    def larger(self, interactions: Numbers) -> Iterator[Step]:
        """Join the parts that interact most, with twice as many nodes each time."""
        sizes = {f: len(self._part((f,), True).weights) for f in self.factors}
        budget = sum(sizes.values())
        for _ in range(8 if self.parts else 0):
            budget *= 2
            if (groups := merged(self.groups, sizes, interactions, budget)) != self.groups:
                self.groups, first = groups, len(self.groups) == len(self.factors)
                if not (yield from self._optimize(self._parts(), 6 if first else 3)):
                    return

    def pooled(self) -> Plan | None:
        """The current parts again, with their shared capacities pooled, if the program has any."""
        generation = self.generation
        if not self.parts or any(part.tails.any() for part in self.parts):
            return None
        if generation.size(self.parts) > _LARGEST_POOLED:
            return None
        if not (retreats := find_retreats(self.space.standard, self.deadline)).prices:
            return None
        useful = generation.useful.copy()
        generation.widen(list(retreats.prices))
        if generation.size(self.parts) > _LARGEST_POOLED:
            generation.useful = useful
        layouts = generation.layout(self.parts), generation.layout(self.parts, exact=True)
        start = generation.solve(self.parts, vertex=False)
        generation.useful = useful
        return Pooling(self.space, *layouts, retreats).plan(start.columns, self.deadline) if start else None

    def _part(self, factors: Sequence[int], shared: bool) -> Part:
        marginals = [self.space.marginals[f] for f in factors]
        whole = all(marginal.finite and marginal.whole.stop <= _COARSE for marginal in marginals)
        resolution = self.resolution if not shared else _COARSE if whole else 3
        return Part(self.space, self.side, factors, resolution)

    def _parts(self) -> list[Part]:
        return [self._part(group, len(group) > 1) for group in self.groups]

    def _fits(self, parts: Sequence[Part]) -> bool:
        return self.generation.size(parts) <= _LARGEST[self.side]

    def _optimize(self, parts: list[Part], rounds: int) -> Generator[Step, None, Step | None]:
        """Empty steps give the other side its turns. Single factors get a close look at the end."""
        generation = self.generation
        best: Estimate | None = None
        feasible, single = True, all(len(part.factors) == 1 for part in parts)
        for turn in range(rounds + 20):
            useful = generation.useful.copy()
            fresh = generation.price(parts, feasible, closely=single and turn >= rounds - 2)
            if not self._fits(parts):
                generation.useful, fresh = useful, 0
            if not self._fits(parts):
                break
            if fresh or not turn:
                feasible = (best := generation.solve(parts, vertex=False)) is not None
                if not best and not generation.seek_feasibility(parts):
                    break
            if turn + 1 >= rounds and (best or not fresh):
                break
            early = None
            if best and not self.parts and self.side == "primal":  # a short time limit should see some plan
                useful = generation.useful.copy()
                early, generation.useful = self._proved(parts, best), useful
            yield early or Step()
        found = best and self._proved(parts, best)
        if found:
            yield found
        return found

    def _proved(self, parts: list[Part], estimate: Estimate) -> Step | None:
        generation, useful = self.generation, self.generation.useful.copy()
        generation.prune(parts, estimate)
        if not (vertex := generation.solve(parts, vertex=True)):
            generation.useful = useful
            if not (vertex := generation.solve(parts, vertex=True)):
                return None
        generation.estimate = estimate  # central prices find better variables than those of a vertex
        layout = generation.layout(parts, exact=True)
        solved: tuple[fmpq, list[fmpq]] | None = polish(layout, vertex.columns, self.deadline)
        if solved is None:
            return None
        self.parts, self.value = parts, vertex.value
        if self.side == "primal":
            self.plan = plan_of(self.space, layout, *solved)
            return Step(self.plan)
        return Step(barrier=barrier_of(self.space, layout, *solved))
