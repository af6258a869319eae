"""Solving a layout in floats. What comes of it only guides an exact solve."""

from typing import NamedTuple

import highspy
import numpy as np

from exactbound.deadline import Deadline
from exactbound.lp.highs import Matrix, load
from exactbound.twostage.separable.layout import Layout
from exactbound.twostage.separable.tableau import Indices, Numbers

_LONG = 50_000  # nonzeros from which a solve may take seconds


class Estimate(NamedTuple):
    value: float
    columns: Numbers
    prices: Numbers


class Floating:
    """Costs and bounds may be changed between solves. Rows that are `dropped` constrain nothing."""

    def __init__(self, layout: Layout, dropped: Indices | None = None) -> None:
        height, width = len(layout.equations), len(layout.free)
        keys, inverse = np.unique(layout.columns * height + layout.rows, return_inverse=True)
        numbers = np.bincount(inverse, layout.numbers, len(keys))
        self.columns, self.rows = np.divmod(keys[numbers != 0], height)
        self.numbers = numbers[numbers != 0]
        self.costs = self.combination(np.arange(height) == layout.objective, width)
        self.lower, self.upper = np.where(layout.free, -np.inf, 0.0), np.where(layout.idle, 0.0, np.inf)
        for j, (low, high) in enumerate(layout.table.head):
            self.lower[j] = -np.inf if low is None else float(low)
            self.upper[j] = np.inf if high is None else float(high)
        self._floors, self._ceilings = np.zeros(height), np.where(layout.equations, 0.0, np.inf)
        void = [layout.objective, *(() if dropped is None else dropped)]
        self._floors[void], self._ceilings[void] = -np.inf, np.inf
        self._highs: highspy.Highs | None = None
        self._sent: list[Numbers] = []

    def combination(self, weights: Numbers, width: int | None = None) -> Numbers:
        """The sum of the rows with these weights."""
        return np.bincount(self.columns, self.numbers * weights[self.rows], width or len(self.costs))

    def solve(self, deadline: Deadline, method: str = "simplex", vertex: bool = True) -> Estimate | None:
        """None if no optimum is found. The method "ipm" gives central prices, unless a `vertex` is wanted."""
        deadline.check()
        if (highs := self._loaded()) is None:
            return None
        remaining = deadline.remaining()
        highs.setOptionValue("solver", method)
        highs.setOptionValue("run_crossover", "on" if vertex else "choose")
        highs.setOptionValue("time_limit", np.inf if remaining is None else highs.getRunTime() + remaining)
        highs.run()
        deadline.check()
        solution = highs.getSolution()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return Estimate(highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))

    def bound_rows(self, floors: Numbers, ceilings: Numbers) -> None:
        """Set the ranges of the first rows."""
        highs = self._loaded()
        if at_once := getattr(highs, "changeRowsBounds", None):  # older releases lack it
            at_once(len(floors), np.arange(len(floors), dtype=np.int32), floors, ceilings)
        elif highs:
            for row, ends in enumerate(zip(floors.tolist(), ceilings.tolist(), strict=True)):
                highs.changeRowBounds(row, *ends)

    def add_row(self, row: Numbers) -> None:
        """A dense row that is at least zero."""
        used = np.flatnonzero(np.abs(row) > 1e-10 * np.abs(row).max()).astype(np.int32)
        if self._highs:
            self._highs.addRow(0.0, np.inf, len(used), used, row[used])

    def remove_rows(self, rows: Indices) -> None:
        if self._highs:
            self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def _loaded(self) -> highspy.Highs | None:
        width = len(self.costs)
        if self._highs is None:
            kept = np.isfinite(self._floors[self.rows])
            starts = np.searchsorted(self.columns[kept], np.arange(width + 1)).astype(np.int32)
            matrix = Matrix(len(self._floors), starts, self.rows[kept].astype(np.int32), self.numbers[kept])
            lower, upper = (
                np.concatenate([self.lower, self._floors]),
                np.concatenate([self.upper, self._ceilings]),
            )
            self._highs = load(matrix, self.costs, lower, upper)
            if self._highs and len(self.numbers) > _LONG:
                # Python sees Ctrl-C only when it runs.
                self._highs.cbIpmInterrupt.subscribe(lambda _: None)
        elif not all(map(np.array_equal, self._sent, (self.costs, self.lower, self.upper))):
            every = np.arange(width, dtype=np.int32)
            self._highs.changeColsCost(width, every, self.costs)
            self._highs.changeColsBounds(width, every, self.lower, self.upper)
        self._sent = [self.costs.copy(), self.lower.copy(), self.upper.copy()]
        return self._highs
