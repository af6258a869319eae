"""What seeded samples of the recourse at one decision suggest. Nothing here is part of a proof."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.separable.floating import Floating
from exactbound.twostage.separable.layout import lay_out
from exactbound.twostage.separable.parts import Part, grid
from exactbound.twostage.separable.tableau import Numbers, tableau


class Survey(NamedTuple):
    centre: Numbers  # the constant, the decision and the mean recourse
    interactions: Numbers  # for each pair of factors, the square of what they add to the value only together


def survey(space: Space, decision: Sequence[fmpq], deadline: Deadline) -> Survey | None:
    """None if no sample has an optimal recourse. The recourse matrix stays at its worst."""
    table, base = tableau(space, "primal"), Part(space, "primal", (), 1)
    head, height, means = len(table.head), table.conditions, base.floats.means[0]
    layout = lay_out(table, [base], [np.ones(len(table.free), bool)])
    floating = Floating(layout, np.arange(height, len(table.equations)))
    floating.lower[:head] = floating.upper[:head] = 0
    point = np.array([1.0, *map(float, decision)])
    fixed = (table.rows < height) & (table.columns < head)
    priced = (table.rows == height) & (table.columns >= head)
    amounts = table.floats[fixed] * point[table.columns[fixed]]
    samples = _samples(space, int(np.clip(1e7 / (space.standard.size + 1), 200, 2000)))
    solved, slopes, total = [], [], np.zeros(len(floating.costs))
    for sample in samples:
        need = -np.bincount(table.rows[fixed], amounts * sample[table.entries[fixed]], height)
        costs = table.floats[priced] * sample[table.entries[priced]]
        floating.costs = np.bincount(table.columns[priced], costs, len(total)).astype(float)
        floating.bound_rows(need, np.where(table.equations[:height], need, np.inf))
        if answer := floating.solve(deadline):
            terms = (
                -answer.prices[table.rows[fixed]] * amounts,
                table.floats[priced] * answer.columns[table.columns[priced]],
            )
            entries = np.concatenate([table.entries[fixed], table.entries[priced]]) % len(means)
            slopes.append(np.bincount(entries, np.concatenate(terms), len(means)))
            solved.append(sample - means)
            total += answer.columns
    if not solved:
        return None
    # The covariance of one entry's slope with another entry estimates their mixed second derivative.
    deviations, bends = np.array(solved)[:, :-1], (np.array(slopes) - np.mean(slopes, axis=0))[:, :-1]
    sizes = np.sqrt((deviations**2).mean(axis=0)) + 1e-300
    mixed = (bends * sizes).T @ (deviations / sizes) / len(solved)
    owners = np.array([f for f, marginal in enumerate(space.marginals) for _ in marginal.entries], np.intp)
    interactions = np.zeros((len(space.root), len(space.root)))
    np.add.at(interactions, (owners[:, None], owners[None, :]), ((mixed + mixed.T) / 2) ** 2)
    return Survey(np.concatenate([point, total[head:] / len(solved)]), interactions)


def _samples(space: Space, count: int) -> Numbers:
    """A Latin hypercube, with a last column for the constant 1."""
    random, columns = np.random.default_rng(0), []
    for marginal in space.marginals:
        pieces = grid(marginal, 16)
        ends = np.cumsum([float(piece.mass) for piece in pieces])[:-1]
        chosen = np.searchsorted(ends, (random.permutation(count) + 0.5) / count)
        columns.append(np.array([list(map(float, piece.means)) for piece in pieces])[chosen])
    return np.hstack([*columns, np.ones((count, 1))])
