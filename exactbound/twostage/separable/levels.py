"""One side's separable policies, from single factors to ever larger parts."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Step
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
        self.resolution = max(_COARSE, 200 // len(self.factors))
        self.groups: Groups = [(f,) for f in self.factors]
        self.parts: list[Part] = []
        self.at_means = 0.0  # the value if nothing were random

    def first(self) -> Step | None:
        """A part for each factor."""
        if not (start := self.generation.start()):
            return None
        self.at_means = start.value
        return self._optimize(self._parts(), 12)

    def finer(self) -> Iterator[Step]:
        """More pieces for each factor, while some factor has more outcomes than pieces."""
        marginals = [self.space.marginals[f] for f in self.factors]
        for _ in range(2):
            if all(marginal.finite and marginal.whole.stop <= self.resolution for marginal in marginals):
                return
            self.resolution *= 3
            if not (step := self._optimize(self._parts(), 2)):
                self.resolution //= 3
                return
            yield step

    def larger(self, interactions: Numbers) -> Iterator[Step]:
        """Join the parts that interact most, with twice as many nodes each time."""
        sizes = {f: len(self._part((f,), True).weights) for f in self.factors}
        budget = sum(sizes.values())
        for _ in range(8):
            budget *= 2
            if (groups := merged(self.groups, sizes, interactions, budget)) != self.groups:
                self.groups = groups
                if not (step := self._optimize(self._parts(), 3)):
                    return
                yield step

    def pooled(self) -> Step | None:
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
        plan = start and Pooling(self.space, *layouts, retreats).plan(start.columns, self.deadline)
        return Step(plan) if plan else None

    def _part(self, factors: Sequence[int], shared: bool) -> Part:
        marginals = [self.space.marginals[f] for f in factors]
        whole = all(marginal.finite and marginal.whole.stop <= _COARSE for marginal in marginals)
        resolution = self.resolution if not shared else _COARSE if whole else 3
        return Part(self.space, self.side, factors, resolution)

    def _parts(self) -> list[Part]:
        return [self._part(group, len(group) > 1) for group in self.groups]

    def _fits(self, parts: Sequence[Part]) -> bool:
        return self.generation.size(parts) <= _LARGEST[self.side]

    def _optimize(self, parts: list[Part], rounds: int) -> Step | None:
        generation = self.generation
        best: Estimate | None = None
        feasible, gain = True, 0.0
        for turn in range(rounds + 20):
            useful = generation.useful.copy()
            fresh = generation.price(parts, feasible)
            if not self._fits(parts):
                generation.useful, fresh = useful, 0
            if (turn and not fresh) or not self._fits(parts):
                break
            before = best
            feasible = (best := generation.solve(parts, vertex=False)) is not None
            if not best and not generation.seek_feasibility(parts):
                break
            progress = before.value - best.value if before and best else None
            gain += progress or 0.0
            if best and (
                turn + 1 >= rounds or (progress is not None and turn > 3 and progress <= 1e-3 * gain)
            ):
                break
        return best and self._proved(parts, best)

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
        self.parts = parts
        if self.side == "primal":
            return Step(plan=plan_of(self.space, layout, *solved))
        return Step(barrier=barrier_of(self.space, layout, *solved))
