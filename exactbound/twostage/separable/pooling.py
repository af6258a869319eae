"""Policies that overfill shared capacities now and then, and pay for it.

The expected overflow is convex in the policy. It is minimized by linear programs within a shrinking box, with
gradients from seeded samples, and the policy that results is then valued by convolution, as the checker does.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.twostage.marginals import ZERO
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Plan
from exactbound.twostage.rounding import on_grid
from exactbound.twostage.separable.floating import Floating
from exactbound.twostage.separable.layout import Layout
from exactbound.twostage.separable.polishing import solve_exactly
from exactbound.twostage.separable.reading_off import plan_of
from exactbound.twostage.separable.retreats import Retreats
from exactbound.twostage.separable.tableau import Numbers

_GRID = 256
_SAMPLES = 1000
_STEPS = 250


class Pooling:
    """The layouts are the same program, in floats and exactly. Their parts have no tails."""

    def __init__(self, space: Space, floats: Layout, exact: Layout, retreats: Retreats) -> None:
        self.space, self.retreats, self.blocks = space, retreats, floats.blocks
        self.pooled = np.array(list(retreats.prices))
        self.prices = np.array(list(map(float, retreats.prices.values())))
        self.floats, self.exact = (_capacities_only(layout, self.pooled) for layout in (floats, exact))
        table, head = floats.table, len(floats.table.head)
        usage = np.zeros((len(self.pooled), head + len(table.free)))
        terms = np.isin(table.rows, self.pooled)
        np.add.at(
            usage,
            (np.searchsorted(self.pooled, table.rows[terms]), table.columns[terms]),
            table.floats[terms],
        )
        self.capacity, self.usage = (
            usage[:, :head],
            [-usage[:, head + block.variables] for block in self.blocks],
        )
        self.weights = [block.part.floats.weights for block in self.blocks]

    def plan(self, start: Numbers, deadline: Deadline) -> Plan | None:
        columns = self._descend(start, deadline)
        noise = 1e-9 * np.abs(columns).max()
        boxes = {}
        for j in np.concatenate([block.columns.ravel() for block in self.blocks]).tolist():
            low, high = (on_grid(columns[j] + 64 * sign * noise, noise) for sign in (-1, 1))
            boxes[j] = (low if self.floats.free[j] else max(low, ZERO)), high
        for j, (least, most) in enumerate(self.floats.table.head):
            low, high = (on_grid(columns[j] + 64 * sign * noise, noise) for sign in (-1, 1))
            boxes[j] = (
                (low if least is None else max(low, least)),
                (high if most is None else min(high, most)),
            )
        if not (solved := solve_exactly(self.exact, boxes, deadline)):
            return None
        plan = plan_of(self.space, self.exact, *solved)
        standard = self.space.standard
        pooling = {
            "constraints": [standard.rows[i].number for i in self.retreats.prices],
            "retreats": [
                [standard.variables[k].coordinate, list(map(list, vector))]
                for k, vector in self.retreats.vectors.items()
            ],
            "grid": _GRID,
        }
        return replace(
            plan, value=plan.value + self._charge(np.array(list(map(float, solved[1])))), pooling=pooling
        )

    def _loads(self, columns: Numbers) -> list[Numbers]:
        """For each part, what each node uses of each capacity."""
        return [
            columns[block.columns] @ usage.T for block, usage in zip(self.blocks, self.usage, strict=True)
        ]

    def _descend(self, columns: Numbers, deadline: Deadline) -> Numbers:
        floating, random = Floating(self.floats), np.random.default_rng(0)
        costs, lower, upper = floating.costs, floating.lower, floating.upper
        head, gradient = self.capacity.shape[1], np.zeros(len(costs))
        for step, radius in enumerate(np.geomspace(0.2, 0.002, _STEPS)):
            gradient += (self._gradient(columns, random) - gradient) * (0.5 if step else 1)
            reach = np.full(len(columns), np.inf)
            for places in [np.arange(1, head)[None, :], *(block.columns for block in self.blocks)]:
                sizes = np.abs(columns[places])
                floor = 0.1 * sizes.max(axis=1, initial=0)[:, None] + 0.01 * sizes.max(initial=0)
                reach[places] = radius * (sizes + floor + 1e-4 * np.abs(columns).max())
            floating.costs = costs + gradient
            floating.lower, floating.upper = (
                np.maximum(lower, columns - reach),
                np.minimum(upper, columns + reach),
            )
            if answer := floating.solve(deadline):
                columns = answer.columns
        return columns

    def _gradient(self, columns: Numbers, random: np.random.Generator) -> Numbers:
        """A node's load costs the price times the probability of an overflow given that node."""
        loads, head = self._loads(columns), self.capacity.shape[1]
        draws = [
            np.searchsorted(np.cumsum(weights)[:-1], random.random(_SAMPLES)) for weights in self.weights
        ]
        excess = np.tile(-self.capacity @ columns[:head], (_SAMPLES, 1)).T.copy()
        used = [np.flatnonzero(usage.any(axis=1)) for usage in self.usage]
        for load, draw, rows in zip(loads, draws, used, strict=True):
            excess[rows] += load.T[rows][:, draw]
        gradient, tie = np.zeros(len(columns)), 1e-9 * np.abs(columns).max()
        # A capacity that is exactly full gains nothing by growing, and overflows with any more load.
        gradient[:head] = -(self.prices * (excess > tie).mean(axis=1)) @ self.capacity
        for block, usage, weights, load, draw, rows in zip(
            self.blocks, self.usage, self.weights, loads, draws, used, strict=True
        ):
            others = excess[rows] - load.T[rows][:, draw]
            chances = np.count_nonzero(others > -tie - load[:, rows, None], axis=2) / _SAMPLES
            gradient[block.columns] = (weights[:, None] * chances * self.prices[rows]) @ usage[rows]
        return gradient

    def _charge(self, columns: Numbers) -> fmpq:
        """The price of the expected overflows, with a margin far above the error of floats."""
        loads, capacities = self._loads(columns), self.capacity @ columns[: self.capacity.shape[1]]
        overflows = [
            _overflow(capacity, [load[:, i] for load in loads], self.weights)
            for i, capacity in enumerate(capacities)
        ]
        sizes = np.abs(self.capacity) @ np.abs(columns[: self.capacity.shape[1]]) + sum(
            load.max(axis=0) for load in loads
        )
        margin = 1e-9 * float(self.prices @ sizes)
        return on_grid(float(self.prices @ overflows) + 2 * margin, margin) if margin else ZERO


def _capacities_only(layout: Layout, pooled: Numbers) -> Layout:
    """Of each pooled row there remains only that its capacity is not negative."""
    shares = np.concatenate([block.shares[np.isin(block.touched, pooled)] for block in layout.blocks])
    rows = np.union1d(pooled, layout.rows[np.isin(layout.columns, shares)])
    kept = ~np.isin(layout.rows, rows) | (layout.columns < len(layout.table.head))
    return replace(layout, rows=layout.rows[kept], columns=layout.columns[kept], numbers=layout.numbers[kept])


def _overflow(capacity: float, loads: Sequence[Numbers], weights: Sequence[Numbers]) -> float:
    room = capacity - sum(load.min() for load in loads)
    excess = sum(w @ (load - load.min()) for w, load in zip(weights, loads, strict=True)) - room
    if room <= 0:
        return float(excess)
    table = np.eye(1, _GRID)[0]
    for w, load in zip(weights, loads, strict=True):
        steps, rests = np.divmod(np.minimum((load - load.min()) * _GRID / room, _GRID), 1)
        places = steps.astype(int)
        chances = np.bincount(
            np.concatenate([places, places + 1]), np.concatenate([w * (1 - rests), w * rests])
        )
        table = np.convolve(table, chances)[:_GRID]
    return float(excess + room * table @ (1 - np.arange(_GRID) / _GRID))
