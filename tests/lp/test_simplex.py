"""The incremental simplex, judged by the proofs that it returns."""

import random
from dataclasses import dataclass, field

import pytest
from flint import fmpq

from exactbound.deadline import Deadline, OutOfTime
from exactbound.lp.simplex import Simplex


@dataclass
class Mirror:
    """A simplex beside a plain copy of its data."""

    rng: random.Random
    density: float = 0.7
    simplex: Simplex = field(default_factory=Simplex)
    costs: list = field(default_factory=list)
    bounds: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    row_bounds: list = field(default_factory=list)

    def number(self):
        return fmpq(self.rng.randint(-3, 3), self.rng.choice([1, 1, 2, 3]))

    def interval(self):
        low, high = sorted([self.number(), self.number()])
        return self.rng.choice(
            [(low, high), (low, None), (None, high), (low, low), (None, None), (low, None)]
        )

    def entries(self, count):
        return {k: self.number() for k in range(count) if self.rng.random() < self.density}

    def add_column(self):
        self.costs.append(self.number())
        self.bounds.append(self.interval())
        entries = self.entries(len(self.rows))
        j = self.simplex.add_column(self.costs[-1], entries, *self.bounds[-1])
        for i, entry in entries.items():
            self.rows[i][j] = entry

    def add_row(self):
        self.rows.append(self.entries(len(self.costs)))
        self.row_bounds.append(self.interval())
        self.simplex.add_row(self.rows[-1], *self.row_bounds[-1])

    def set_cost(self):
        j = self.rng.randrange(len(self.costs))
        self.costs[j] = self.number()
        self.simplex.set_cost(j, self.costs[j])

    def set_bounds(self):
        j = self.rng.randrange(len(self.costs))
        self.bounds[j] = self.interval()
        self.simplex.set_bounds(j, *self.bounds[j])

    def set_row_bounds(self):
        i = self.rng.randrange(len(self.rows))
        self.row_bounds[i] = self.interval()
        self.simplex.set_row_bounds(i, *self.row_bounds[i])

    def levels(self, x):
        activities = [sum(entry * x[j] for j, entry in row.items()) for row in self.rows]
        return zip([*x, *activities], self.bounds + self.row_bounds, strict=True)

    def reduced(self, costs, y):
        return [c - sum(y[i] * row.get(j, 0) for i, row in enumerate(self.rows)) for j, c in enumerate(costs)]

    def dual_bound(self, costs, y):
        pairs = zip([*self.reduced(costs, y), *y], self.bounds + self.row_bounds, strict=True)
        return sum(price * (low if price > 0 else high) for price, (low, high) in pairs if price)

    def proved_status(self):
        outcome = self.simplex.solve()
        assert len(outcome.basic_columns) + len(outcome.basic_rows) == len(self.rows)
        if outcome.status == "infeasible":
            assert self.dual_bound([0] * len(self.costs), outcome.farkas) > 0
            return outcome.status
        for level, (low, high) in self.levels(outcome.values):
            assert low is None or low <= level
            assert high is None or level <= high
        assert outcome.objective == sum(c * x for c, x in zip(self.costs, outcome.values, strict=True))
        if outcome.status == "optimal":
            assert self.dual_bound(self.costs, outcome.duals) == outcome.objective
            assert list(outcome.reduced_costs) == self.reduced(self.costs, outcome.duals)
        else:
            assert sum(c * x for c, x in zip(self.costs, outcome.ray, strict=True)) < 0
            for rate, (low, high) in self.levels(outcome.ray):
                assert low is None or rate >= 0
                assert high is None or rate <= 0
        return outcome.status


def statuses_along_random_changes(seed, height, width, density, changes):
    mirror = Mirror(random.Random(seed), density)
    for _ in range(height):
        mirror.add_row()
    for _ in range(width):
        mirror.add_column()
    steps = [mirror.add_column, mirror.add_row, mirror.set_cost, mirror.set_bounds, mirror.set_row_bounds]
    for _ in range(changes):
        yield mirror.proved_status()
        for step in mirror.rng.choices(steps, k=mirror.rng.randint(1, 3)):
            step()


@pytest.mark.parametrize(
    ("height", "width", "density", "seeds"), [(1, 1, 0.7, 100), (4, 7, 0.7, 100), (40, 70, 0.1, 12)]
)
def test_every_warm_start_ends_in_a_proof(height, width, density, seeds):
    seen = set()
    for seed in range(seeds):
        seen.update(statuses_along_random_changes(seed, height, width, density, changes=10))
    assert len(seen) >= 2


def test_beales_cycling_program_terminates():
    simplex = Simplex([(None, fmpq(0)), (None, fmpq(0)), (None, fmpq(1))])
    simplex.add_column(fmpq(-3, 4), {0: fmpq(1, 4), 1: fmpq(1, 2)})
    simplex.add_column(fmpq(150), {0: fmpq(-60), 1: fmpq(-90)})
    simplex.add_column(fmpq(-1, 50), {0: fmpq(-1, 25), 1: fmpq(-1, 50), 2: fmpq(1)})
    simplex.add_column(fmpq(6), {0: fmpq(9), 1: fmpq(3)})
    assert simplex.solve().objective == fmpq(-1, 20)


def test_crossed_bounds_are_infeasible_until_they_are_mended():
    simplex = Simplex()
    j = simplex.add_column(fmpq(1), {}, fmpq(2), fmpq(1))
    assert simplex.solve().status == "infeasible"
    simplex.set_bounds(j, fmpq(2), fmpq(3))
    assert simplex.solve().objective == 2


def test_a_solve_that_ran_out_of_time_can_be_resumed():
    simplex = Simplex([(fmpq(1), None)])
    simplex.add_column(fmpq(1), {0: fmpq(3)})
    with pytest.raises(OutOfTime):
        simplex.solve(Deadline.after(0))
    assert simplex.solve().objective == fmpq(1, 3)
