"""From events with multipliers in floats to an exact dual policy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.master import Group, Master
from exactbound.twostage.nodes import Node, Space
from exactbound.twostage.policies import Barrier, Vectors, dual_vector
from exactbound.twostage.rounding import on_grid
from exactbound.twostage.separable.events import Event, joint_probabilities
from exactbound.twostage.separable.tableau import Numbers, exact_array
from exactbound.twostage.standard import Term, collect


def event_barrier(space: Space, cuts: Sequence[tuple[Event, Numbers]], deadline: Deadline) -> Barrier | None:
    """Round the multipliers, take what they use off the costs, and solve Jensen's program with the rest."""
    standard, root = space.standard, Node(space.root)
    means = root.means()
    outcomes = [marginal.outcomes(marginal.whole) for marginal in space.marginals]
    probabilities = [exact_array([piece.mass for piece in pieces]) for pieces in outcomes]
    merged: dict[Event, Numbers] = {}
    for event, multipliers in cuts:
        merged[event] = merged.get(event, 0) + multipliers * (1 - 1e-6)  # room for the rounding
    noise = 1e-9 * max(np.abs(multipliers).max() for multipliers in merged.values())
    first_cost, costs = collect(standard.first_cost, means), collect(standard.costs, means)
    lifts, vectors, events = [ZERO] * len(standard.rows), Vectors(), []

    def charge(totals: dict[int, fmpq], amounts: dict[int, fmpq]) -> None:
        for position, amount in amounts.items():
            totals[position] = totals.get(position, ZERO) - amount

    def weighted(prices: dict[int, fmpq], part: str) -> list[Term]:
        return [
            Term(j, a * price, e)
            for i, price in prices.items()
            for j, a, e in getattr(standard.rows[i], part)
        ]

    for event, multipliers in merged.items():
        deadline.check()
        prices = {
            i: on_grid(multipliers[i], noise) for i in np.flatnonzero(np.abs(multipliers) > noise).tolist()
        }
        joint = joint_probabilities(event, probabilities)
        probability = sum(next(iter(joint.values())), ZERO)
        moments = [probability * mean for mean in means]
        for f, chances in joint.items():
            for k, entry in enumerate(space.marginals[f].entries):
                moments[entry] = sum(
                    (p * one.means[k] for p, one in zip(chances, outcomes[f], strict=True)), ZERO
                )
        charge(first_cost, collect(weighted(prices, "fixed"), moments, probability))
        charge(costs, {k: use for k, use in collect(weighted(prices, "recourse"), ()).items() if use > 0})
        for i, price in prices.items():
            if price < 0 and not standard.rows[i].equation:
                lifts[i] -= price
        vector = dual_vector([standard.rows[i] for i in prices], prices.values())
        events.append(
            [[[f, list(points)] for f, points in event.scores], event.threshold, vectors.index(vector)]
        )
    charge(first_cost, collect(weighted(dict(enumerate(lifts)), "fixed"), means))
    charge(costs, collect(weighted(dict(enumerate(lifts)), "recourse"), ()))
    rest = replace(
        standard,
        first_cost=tuple(Term(j, cost, None) for j, cost in first_cost.items()),
        costs=tuple(Term(k, cost, None) for k, cost in costs.items()),
    )
    relaxation = Master(replace(space, standard=rest), [Group(root, ONE, means)]).solve(deadline)
    if relaxation.status != "optimal":
        return None
    constants = (relaxation.first_prices, dual_vector(standard.rows, lifts))
    parts = [
        (range(len(space.root)), vectors.index(relaxation.prices[0])),
        *(((), vectors.index(v)) for v in constants),
    ]
    return Barrier(relaxation.value, vectors.policy(parts, events))
