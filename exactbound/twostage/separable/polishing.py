"""From a solution in floats to an exact one nearby."""

from collections.abc import Iterator, Mapping

import numpy as np
from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.simplex import Simplex
from exactbound.twostage.marginals import ZERO
from exactbound.twostage.rounding import on_grid, simplest
from exactbound.twostage.separable.layout import Layout
from exactbound.twostage.separable.tableau import Numbers
from exactbound.twostage.standard import Bound

Range = tuple[Bound, Bound]


def polish(layout: Layout, estimate: Numbers, deadline: Deadline) -> tuple[fmpq, list[fmpq]] | None:
    """The value and the columns. First the parts are rounded and only the base is solved for.

    If they then miss an equation, or leave the base no room, their nonzero columns are solved for too.
    """
    for overrides in _attempts(layout, estimate):
        if solved := solve_exactly(layout, overrides, deadline):
            return solved
    return None


def _attempts(layout: Layout, estimate: Numbers) -> Iterator[dict[int, Range]]:
    columns = np.concatenate([np.zeros(0, np.intp), *(block.columns.ravel() for block in layout.blocks[1:])])
    values = np.where(layout.free[columns], estimate[columns], np.maximum(estimate[columns], 0))
    noise = 1e-11 * np.abs(values).max(initial=0)
    # Equations hold only if the true values are found. Inequalities prefer one common denominator.
    rounding = simplest if layout.equations[len(layout.table.equations) :].any() else on_grid
    pairs = list(zip(columns.tolist(), values.tolist(), strict=True))
    rounded = {
        value: rounding(value, noise) if abs(value) > noise else ZERO for value in set(values.tolist())
    }
    yield {j: (rounded[value], rounded[value]) for j, value in pairs}
    yield {j: (ZERO, ZERO) for j, value in pairs if abs(value) <= noise}


def solve_exactly(
    layout: Layout, overrides: Mapping[int, Range], deadline: Deadline
) -> tuple[fmpq, list[fmpq]] | None:
    """Solve an exact layout with other bounds on some columns. Rows left with one column become bounds."""
    ranges: list[Range] = [(None if free else ZERO, None) for free in layout.free.tolist()]
    ranges[: len(layout.table.head)] = layout.table.head
    for j, bounds in [*overrides.items(), *((j, (ZERO, ZERO)) for j in np.flatnonzero(layout.idle).tolist())]:
        ranges[j] = bounds
    known = [low if low is not None and low == high else None for low, high in ranges]
    rows: list[dict[int, fmpq]] = [{} for _ in layout.equations]
    needs = [ZERO] * len(rows)
    for i, j, number in zip(layout.rows.tolist(), layout.columns.tolist(), layout.numbers, strict=True):
        if (value := known[j]) is None:
            rows[i][j] = rows[i].get(j, ZERO) + number
        elif value:
            needs[i] -= number * value
    deadline.check()
    kept = []
    for i, equation in enumerate(layout.equations.tolist()):
        row = {j: number for j, number in rows[i].items() if number}
        if i == layout.objective:
            continue
        if len(row) > 1:
            kept.append((row, needs[i], needs[i] if equation else None))
        elif row:
            ((j, number),) = row.items()
            ranges[j] = _narrowed(
                ranges[j], needs[i] / number, equation or number > 0, equation or number < 0
            )
        elif needs[i] > 0 or (equation and needs[i]):
            return None
    simplex, costs = Simplex(), rows[layout.objective]
    place = {
        j: simplex.add_column(costs.get(j, ZERO), {}, *ranges[j]) for j, v in enumerate(known) if v is None
    }
    for row, low, high in kept:
        simplex.add_row({place[j]: number for j, number in row.items()}, low, high)
    outcome = simplex.solve(deadline)
    if outcome.status != "optimal":
        return None
    values = [outcome.values[place[j]] if value is None else value for j, value in enumerate(known)]
    return outcome.objective - needs[layout.objective], values


def _narrowed(bounds: Range, end: fmpq, from_below: bool, from_above: bool) -> Range:
    low, high = bounds
    return (
        end if from_below and (low is None or low < end) else low,
        end if from_above and (high is None or end < high) else high,
    )
