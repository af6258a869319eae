"""The linear program whose solutions are separable policies.

A base holds what does not depend on ξ. Each part takes a share of each condition that it touches, and must
keep within that share at every one of its nodes. The base makes up for the shares. Each part uses only its
active variables, which are few, so the program is far smaller than a copy of the table for each node.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exactbound.twostage.marginals import ONE
from exactbound.twostage.separable.parts import Part
from exactbound.twostage.separable.tableau import Indices, Mask, Numbers, Tableau


class Block(NamedTuple):
    """Where a part lies in the program."""

    part: Part
    variables: Indices
    columns: Indices  # by node and then by variable
    touched: Indices  # the conditions of which it has a share
    shares: Indices


@dataclass(frozen=True)
class Layout:
    """Its first rows and columns are those of the table. Each row is zero, or at least zero."""

    table: Tableau
    blocks: list[Block]
    rows: Indices
    columns: Indices
    numbers: Numbers
    equations: Mask
    free: Mask  # for each column; the head has bounds of its own
    idle: Mask  # columns that must be zero, because a coefficient of theirs has no worst end

    @property
    def objective(self) -> int:
        return self.table.conditions


def lay_out(table: Tableau, parts: Sequence[Part], active: Sequence[Mask], exact: bool = False) -> Layout:
    """The first part is the base. It has no factors that matter, and all variables."""
    head, numbers = len(table.head), table.numbers if exact else table.floats
    in_head, in_conditions = table.columns < head, table.rows < table.conditions
    means = (parts[0].exact if exact else parts[0].floats).means[0]
    triples = [(table.rows[in_head], table.columns[in_head], (numbers * means[table.entries])[in_head])]
    equations, free, idle = [table.equations], [np.ones(head, bool)], [np.zeros(0, np.intp)]
    blocks: list[Block] = []
    height, width = len(table.equations), head
    for part, mask in zip(parts, active, strict=True):
        readings, count = part.exact if exact else part.floats, len(part.weights)
        variables = np.flatnonzero(mask)
        columns = width + np.arange(count * len(variables)).reshape(count, len(variables))
        used = np.concatenate([np.zeros(head, bool), mask])[table.columns]
        place = (np.cumsum(mask) - 1)[np.maximum(table.columns - head, 0)] if len(mask) else table.columns
        sure, averaged = np.flatnonzero(used & in_conditions), np.flatnonzero(used & ~in_conditions)
        own = np.flatnonzero(in_head & in_conditions & np.isin(table.entries, part.entries))
        touched = np.unique(table.rows[np.concatenate([sure, own])]) if blocks else np.zeros(0, np.intp)
        shares = width + columns.size + np.arange(len(touched))
        rows = np.tile(np.arange(table.conditions), (count, 1))  # the base's conditions are the table's
        rows[:, touched] = height + np.arange(count * len(touched)).reshape(count, len(touched))

        rising, entries = table.floats[sure] > 0, table.entries[sure]
        worst = np.where(rising, readings.lows[:, entries], readings.highs[:, entries])
        unbounded = np.where(rising, *(ends[:, entries] for ends in part.open_ends))
        mean = readings.means[:, table.entries[averaged]] * readings.weights[:, None]
        unit = np.array([ONE if exact else 1.0])
        triples += [
            (rows[:, table.rows[sure]], columns[:, place[sure]], worst * numbers[sure]),
            (table.rows[averaged], columns[:, place[averaged]], mean * numbers[averaged]),
            (
                rows[:, table.rows[own]],
                table.columns[own],
                readings.deviations[:, table.entries[own]] * numbers[own],
            ),
            (rows[~part.tails][:, touched], shares, -unit),
            (touched, shares, unit),
        ]
        equations.append(np.tile(table.equations[touched], count))
        free += [np.tile(table.free[variables], count), np.ones(len(touched), bool)]
        idle.append(columns[:, place[sure]][unbounded])
        blocks.append(Block(part, variables, columns, touched, shares))
        height, width = height + count * len(touched), width + columns.size + len(touched)
    flat = [[array.ravel() for array in np.broadcast_arrays(*triple)] for triple in triples]
    all_rows, all_columns, all_numbers = (np.concatenate(arrays) for arrays in zip(*flat, strict=True))
    is_idle = np.isin(np.arange(width), np.concatenate(idle))
    return Layout(
        table,
        blocks,
        all_rows,
        all_columns,
        all_numbers,
        np.concatenate(equations),
        np.concatenate(free),
        is_idle,
    )


def elastic(layout: Layout) -> Layout:
    """The layout with columns at its end that can make up for any of the base's conditions."""
    count = layout.table.conditions
    return replace(
        layout,
        rows=np.concatenate([layout.rows, np.tile(np.arange(count), 2)]),
        columns=np.concatenate([layout.columns, len(layout.free) + np.arange(2 * count)]),
        numbers=np.concatenate([layout.numbers, np.repeat([1.0, -1.0], count)]),
        free=np.concatenate([layout.free, np.zeros(2 * count, bool)]),
        idle=np.concatenate([layout.idle, np.zeros(2 * count, bool)]),
    )
