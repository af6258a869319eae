"""Lower bounds from events, for finite laws where the costs and the recourse matrix are fixed.

Let ȳ be the mean recourse of a feasible plan. For any event of probability p, ȳ is at least p times the mean
recourse on the event, and that meets the rows at the event's conditional means. Where it cannot, Farkas
multipliers give a cut on the decision and ȳ, and they score the factors for a better event. The prices of
these cuts on Jensen's program make a dual policy with one vector for each event.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from exactbound.deadline import Deadline
from exactbound.twostage.nodes import Space
from exactbound.twostage.policies import Barrier
from exactbound.twostage.separable.event_policy import event_barrier
from exactbound.twostage.separable.events import Event, at_least, joint_probabilities
from exactbound.twostage.separable.floating import Floating
from exactbound.twostage.separable.layout import elastic, lay_out
from exactbound.twostage.separable.parts import Part
from exactbound.twostage.separable.tableau import Numbers, tableau

_ROUNDS = 400
_TRIED = 150  # old events in a round, and new ones
_STRIDE = 0.3
_SWEEP = 40  # rounds after which the centre goes back to its start
_PATIENCE = 4  # rounds for which a slack cut is kept


class Cut(NamedTuple):
    event: Event
    multipliers: Numbers


def applies(space: Space) -> bool:
    standard = space.standard
    fixed = not (standard.in_costs or standard.in_matrix or any(v.free for v in standard.variables))
    return fixed and all(marginal.finite and marginal.entries for marginal in space.marginals)


class Conditioning:
    def __init__(self, space: Space, deadline: Deadline) -> None:
        self.space, self.deadline = space, deadline
        table = self.table = tableau(space, "primal")
        self.head, self.height, self.width = len(table.head), table.conditions, len(table.free)
        outcomes = [marginal.outcomes(marginal.whole) for marginal in space.marginals]
        self.probabilities = [np.array([float(piece.mass) for piece in pieces]) for pieces in outcomes]
        self.values = [np.array([list(map(float, piece.means)) for piece in pieces]) for pieces in outcomes]
        self._starts = np.cumsum([0, *map(len, outcomes)])
        triples = [
            (start + k, entry, value)
            for start, marginal, values in zip(self._starts, space.marginals, self.values, strict=False)
            for k, line in enumerate(values)
            for entry, value in zip(marginal.entries, line, strict=True)
        ]
        self._flat = [np.array(column) for column in zip(*triples, strict=True)]
        base = Part(space, "primal", (), 1)
        self.means = base.floats.means[0]
        layout = lay_out(table, [base], [np.ones(self.width, bool)])
        self.master = Floating(layout)
        self.fixed = (table.rows < self.height) & (table.columns < self.head)
        self.recourse = (table.rows < self.height) & (table.columns >= self.head)
        self.pricing = Floating(elastic(layout), np.arange(self.height, len(table.equations)))
        self.pricing.costs = (np.arange(len(self.pricing.costs)) >= len(layout.free)).astype(float)
        self.pricing.lower[: self.head] = self.pricing.upper[: self.head] = 0
        self.signed = ~table.equations[: self.height]
        self.cuts: list[Cut] = []
        self.ages: list[int] = []
        self.random = np.random.default_rng(0)
        self.seeds = self._seeds()
        self._measured: dict[Event, tuple[float, Numbers]] = {}

    def _seeds(self) -> Iterator[Event]:
        """Each factor alone, above or below a value, for ever."""
        relevant = self.space.touching(self.space.standard.in_rows)
        while relevant:
            for f in self.random.permutation(relevant).tolist():
                key = self.values[f] @ self.random.normal(size=self.values[f].shape[1])
                chosen = key >= np.sort(key)[self.random.integers(len(key) > 1, len(key))]
                yield Event(((f, tuple(chosen.astype(int).tolist())),), 1)

    def barriers(self, start: Numbers | None) -> Iterator[Barrier]:
        """Cuts are sought between a centre and the master's solution, where they are far deeper.

        The centre drifts toward the solution from `start`, which is the mean of some feasible plan.
        """
        values: list[float] = []
        proved = 0
        while estimate := self.master.solve(self.deadline):
            values.append(estimate.value)
            prices = estimate.prices[len(self.table.equations) :]
            pairs = zip(self.cuts, prices, strict=True)
            binding = [Cut(cut.event, cut.multipliers * price) for cut, price in pairs if price > 0]
            done = _has_stalled(values)
            if binding and (done or len(values) > min(2 * proved + 3, proved + 25)):
                proved = len(values)
                if barrier := event_barrier(self.space, binding, self.deadline):
                    yield barrier
            if done:
                return
            self._retire(prices)
            if len(values) % _SWEEP == 1:
                centre = estimate.columns if start is None else start
            stride = _STRIDE * (estimate.columns - centre)
            for cut, row in self._violated(self._candidates(binding), centre + stride):
                if row @ estimate.columns < 0:
                    self.master.add_row(row)
                    self.cuts.append(cut)
                    self.ages.append(0)
            centre = centre + _STRIDE * stride

    def _retire(self, prices: Numbers) -> None:
        ages = np.where(prices > 0, 0, np.array(self.ages, int) + 1)
        self.master.remove_rows(len(self.table.equations) + np.flatnonzero(ages > _PATIENCE))
        self.cuts = [cut for cut, age in zip(self.cuts, ages, strict=True) if age <= _PATIENCE]
        self.ages = ages[ages <= _PATIENCE].tolist()

    def _candidates(self, binding: list[Cut]) -> list[Event]:
        """The events of the cuts that bind, then those of the newest cuts, then new seeds."""
        events = list(dict.fromkeys(cut.event for cut in [*binding, *reversed(self.cuts)]))[:_TRIED]
        events += islice(self.seeds, min(_TRIED, len(self.values)))
        self._measured = {event: self._measured[event] for event in events if event in self._measured}
        return events

    def _violated(self, events: list[Event], point: Numbers) -> Iterator[tuple[Cut, Numbers]]:
        """From each event, alternate between the best multipliers for it and the best event for them."""
        slacks = self._fixed(self.means, point) + self._sum(
            self.recourse, point[self.table.columns[self.recourse]]
        )
        self.pricing.upper[self.head : self.head + self.width] = np.maximum(point[self.head :], 0)
        seen = set()
        for start in events:
            event: Event | None = start
            for _ in range(3):
                if event is None or event in seen:
                    break
                seen.add(event)
                probability, moments = self._measure(event)
                need = -self._fixed(moments, point)
                self.pricing.bound_rows(need, need + np.where(self.signed, np.maximum(slacks, 0), 0))
                answer = self.pricing.solve(self.deadline)
                if answer is None or answer.value <= 1e-7 * probability * np.abs(need).max():
                    break
                multipliers = answer.prices[: self.height]
                yield Cut(event, multipliers), self._row(multipliers, moments)
                event = self._scored(multipliers, point)

    def _sum(self, terms: Numbers, factors: Numbers) -> Numbers:
        return np.bincount(self.table.rows[terms], self.table.floats[terms] * factors, self.height)

    def _fixed(self, entries: Numbers, point: Numbers) -> Numbers:
        table = self.table
        return self._sum(self.fixed, entries[table.entries[self.fixed]] * point[table.columns[self.fixed]])

    def _measure(self, event: Event) -> tuple[float, Numbers]:
        """The probability of the event, and the expectation on it of each entry and of the constant 1."""
        if event not in self._measured:
            joint = joint_probabilities(event, self.probabilities)
            probability = float(next(iter(joint.values())).sum())
            moments = probability * self.means
            for f, chances in joint.items():
                moments[self.space.marginals[f].entries] = chances @ self.values[f]
            self._measured[event] = probability, moments
        return self._measured[event]

    def _row(self, multipliers: Numbers, moments: Numbers) -> Numbers:
        """A negative multiplier of an inequality is made up for by a constant one."""
        table, lift = self.table, np.where(self.signed, np.maximum(-multipliers, 0), 0)

        def combined(terms: Numbers, weights: Numbers, entries: Numbers) -> Numbers:
            products = weights[table.rows[terms]] * table.floats[terms] * entries[table.entries[terms]]
            return np.bincount(table.columns[terms], products, self.head + self.width)

        usage = np.maximum(combined(self.recourse, multipliers, self.means), 0)
        row: Numbers = combined(self.fixed, multipliers, moments) + usage
        return row + combined(self.fixed | self.recourse, lift, self.means)

    def _scored(self, multipliers: Numbers, point: Numbers) -> Event | None:
        table, fixed = self.table, self.fixed
        products = -multipliers[table.rows[fixed]] * table.floats[fixed] * point[table.columns[fixed]]
        slopes = np.bincount(table.entries[fixed] % len(self.means), products, len(self.means))
        outcomes, entries, values = self._flat
        return at_least(np.bincount(outcomes, values * slopes[entries]), self._starts, -slopes[-1])


def _has_stalled(values: list[float]) -> bool:
    """A degenerate master may take many cuts before it first moves."""
    gain = values[-1] - values[0]
    if gain <= 1e-9 * max(map(abs, values)):
        return len(values) > 60
    return len(values) > _ROUNDS or (
        len(values) > 2 * _SWEEP and values[-1] - values[-2 * _SWEEP] <= 2e-3 * gain
    )
