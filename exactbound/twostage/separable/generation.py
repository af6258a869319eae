"""Column generation: which variables each part of a policy should be allowed to move."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.separable.floating import Estimate, Floating
from exactbound.twostage.separable.layout import Layout, elastic, lay_out
from exactbound.twostage.separable.parts import Part
from exactbound.twostage.separable.tableau import Indices, Mask, Numbers, Tableau, tableau
from exactbound.twostage.standard import Side

_KEPT = 2_000_000  # nonzeros in the pricing programs that stay in memory
_PROBED = 3  # factors of a part that are priced together


class Generation:
    """The variables found useful are remembered for each factor, so that larger parts start from them."""

    def __init__(self, space: Space, side: Side, deadline: Deadline) -> None:
        self.space, self.side, self.deadline = space, side, deadline
        self.table: Tableau = tableau(space, side)
        self.base = Part(space, side, (), 1)
        self.useful = np.zeros((len(space.root), len(self.table.free)), bool)
        self.estimate: Estimate | None = None
        self._random = np.random.default_rng(0)
        self._probes: dict[tuple[int, ...], tuple[Layout, Floating]] = {}  # kept for their bases

    def layout(self, parts: Sequence[Part], exact: bool = False) -> Layout:
        return lay_out(self.table, [self.base, *parts], [self._all, *map(self._active, parts)], exact)

    @property
    def _all(self) -> Mask:
        return np.ones(len(self.table.free), bool)

    def _active(self, part: Part) -> Mask:
        return np.asarray(self.useful[list(part.factors)].any(axis=0))

    def size(self, parts: Sequence[Part]) -> int:
        """About the number of nonzeros in the layout."""
        _, variables = self._incidence
        return sum(len(part.weights) * int(self._active(part)[variables].sum()) for part in parts)

    def widen(self, pooled: Sequence[int]) -> None:
        """Let each factor use the variables that share a row with its own, pooled rows apart."""
        rows, variables = self._incidence
        kept = ~np.isin(rows, pooled)
        rows, variables = rows[kept], variables[kept]
        for useful in self.useful:
            useful[variables[np.isin(rows, rows[useful[variables]])]] = True

    @cached_property
    def _incidence(self) -> tuple[Indices, Indices]:
        """The condition and the variable of each term that has both."""
        table = self.table
        terms = (table.rows < table.conditions) & (table.columns >= len(table.head))
        return table.rows[terms], table.columns[terms] - len(table.head)

    def start(self) -> Estimate | None:
        """Solve with every entry at its mean, for first prices."""
        self.estimate = Floating(self.layout([])).solve(self.deadline, "ipm", vertex=False)
        return self.estimate

    def solve(self, parts: Sequence[Part], vertex: bool) -> Estimate | None:
        if estimate := Floating(self.layout(parts)).solve(self.deadline, "ipm", vertex):
            self.estimate = estimate
        return estimate

    def seek_feasibility(self, parts: Sequence[Part]) -> bool:
        """Take prices from the least violation of the base's conditions. False if there are none."""
        layout = self.layout(parts)
        floating = Floating(elastic(layout))
        floating.costs = (np.arange(len(floating.costs)) >= len(layout.free)).astype(float)
        if estimate := floating.solve(self.deadline, "ipm", vertex=False):
            self.estimate = estimate
        return estimate is not None

    def price(self, parts: Sequence[Part], with_costs: bool, closely: bool) -> int:
        """Let each part choose freely at the current prices, and count the variables that are new to it.

        Unless `closely`, the primal side looks only at the ends of each factor.
        """
        assert self.estimate is not None
        found, resolution = 0, 2 if closely or self.side == "dual" or self.space.irrational else 1
        for part in parts:
            before, order = self._active(part), self._random.permutation(part.factors).tolist()
            for start in range(0, len(order), _PROBED):
                factors = tuple(sorted((order + order)[start : start + min(_PROBED, len(order))]))
                self.useful[list(factors)] |= self._wanted(
                    *self._probe(factors, resolution), self.estimate, with_costs
                )
            found += int((self._active(part) & ~before).sum())
        return found

    def _probe(self, factors: tuple[int, ...], resolution: int) -> tuple[Layout, Floating]:
        """A coarse part with all variables, free of the rows that tie it to the base."""
        if resolution == 1 and factors in self._probes:
            return self._probes[factors]
        part = Part(self.space, self.side, factors, resolution)
        layout = lay_out(self.table, [self.base, part], [~self._all, self._all])
        probe = layout, Floating(layout, np.arange(len(self.table.equations)))
        if len(factors) == resolution == 1 and len(self._probes) * len(layout.numbers) < _KEPT:
            self._probes[factors] = probe
        return probe

    def _wanted(self, layout: Layout, floating: Floating, estimate: Estimate, with_costs: bool) -> Mask:
        table = self.table
        shared, head, block = len(table.equations), len(table.head), layout.blocks[1]
        probe = block.part
        weights = np.zeros(len(layout.equations))
        weights[:shared] = -estimate.prices[:shared]
        weights[layout.objective] = with_costs
        costs, signed = floating.combination(weights), block.columns[:, ~table.free]
        # A slight cost on every variable keeps out those that are merely harmless.
        costs[signed] += 1e-6 * np.abs(costs[signed]).max(initial=1e-3) * probe.floats.weights[:, None]
        floating.costs = costs
        floating.lower[:head] = floating.upper[:head] = estimate.columns[:head]
        reach = np.abs(estimate.columns).max()
        for bound in (reach, 1e3 * reach, np.inf):
            floating.lower[block.columns] = np.where(table.free, -bound, 0)
            floating.lower[block.columns[0, table.free]] = 0  # a free variable's level belongs to the base
            floating.upper[block.columns] = np.where(layout.idle[block.columns], 0, bound)
            floating.upper[block.columns[0, table.free]] = 0
            if answer := floating.solve(self.deadline):
                return _moving(answer.columns[block.columns], 1e-9 * reach)
        return ~self._all

    def prune(self, parts: Sequence[Part], estimate: Estimate) -> None:
        """Forget the variables that a solution does not move."""
        for block in self.layout(parts).blocks[1:]:
            kept = np.zeros(len(self.table.free), bool)
            values = estimate.columns[block.columns]
            kept[block.variables] = _moving(values, 1e-6 * np.abs(values).max(initial=0))
            self.useful[list(block.part.factors)] &= kept


def _moving(values: Numbers, noise: float) -> Mask:
    moving: Mask = np.ptp(values, axis=0) > noise
    return moving
