"""The methods for many random entries, on programs small enough to solve in full."""

import random
from fractions import Fraction
from itertools import product
from math import comb

import numpy as np
import pytest

import exactbound as eb
from exactbound.deadline import NEVER
from exactbound.twostage import Model
from exactbound.twostage.nodes import Space
from exactbound.twostage.record import Record
from exactbound.twostage.separable import conditioning, pooling
from exactbound.twostage.separable.events import Event, joint_probabilities
from exactbound.twostage.separable.grouping import merged
from exactbound.twostage.separable.levels import Levels
from exactbound.twostage.separable.schedule import separable_steps
from tests.twostage.programs import PLACES, extensive, random_program


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(pooling, "_STEPS", 60)
    monkeypatch.setattr(pooling, "_SAMPLES", 300)
    monkeypatch.setattr(conditioning, "_ROUNDS", 12)


def shared_link(count, demand, capacity=None, cost=2):
    """Flows share a capacity that costs 1 a unit, and each unit of demand that is not served costs more."""
    unit = np.eye(count, dtype=int)
    bounds = [(0, capacity)] + [(0, None)] * (2 * count)
    equations = np.hstack([np.zeros((count, 1), int), unit, unit])
    link = [[-1] + [1] * count + [0] * count]
    return Model(
        [1] + [0] * count + [cost] * count, link, [0], equations, [demand] * count, bounds, first_stage=1
    )


def proved(program, steps):
    record = Record(program)
    for step in steps:
        record = record.after(step)
    return record.bracket


@pytest.mark.parametrize("seed", range(8))
def test_both_sides_hold_for_every_kind_of_randomness(seed):
    program = random_program(
        random.Random(seed), PLACES[: 2 + seed % 4], factors=4, outcomes=2, complete=True
    )
    space = Space.of(program)
    bracket = proved(program, (s for side in ("primal", "dual") for s in Levels(space, side, NEVER).first()))
    assert bracket.lower <= extensive(program)[1] <= bracket.upper


def test_simple_recourse_is_closed_whatever_the_number_of_entries():
    count = 25
    matrix = np.hstack([-np.eye(count, dtype=int)] * 2)
    model = Model(
        [1] * count + [3] * count, matrix, [eb.Discrete([-1, -2, -6], [1, 2, 1])] * count, first_stage=count
    )
    bracket = model.bracket(gap="1e-3")
    assert bracket.lower <= 5 * count <= bracket.upper
    assert not bracket.notes


def test_many_normal_entries_need_no_corners():
    count = 9
    matrix = np.hstack([-np.eye(count, dtype=int)] * 2)
    model = Model([1] * count + [2] * count, matrix, [eb.Normal(mean=-10, sd=1)] * count, first_stage=count)
    bracket = model.bracket(gap="2e-3")
    assert bracket.lower <= count * (10 + (2 / np.pi) ** 0.5) + 1e-12 <= bracket.upper + 2e-12
    assert not bracket.notes


def test_pooling_and_events_see_that_a_sum_concentrates():
    count = 30
    program = shared_link(count, eb.Discrete([0, 2], [1, 1]))._program
    optimum = min(
        x + Fraction(2 * sum(comb(count, k) * max(2 * k - x, 0) for k in range(count + 1)), 2**count)
        for x in range(2 * count)
    )
    bracket = proved(program, separable_steps(Space.of(program), NEVER, thorough=True))
    # Jensen gives 30 and the best policy without pooling 60.
    assert 33 < bracket.lower <= optimum <= bracket.upper < 35
    proof = bracket.certificate.data["proof"]
    assert proof["pooling"]
    assert proof["dual"]["events"]


def test_factors_that_interact_come_to_share_a_part():
    # The cost is |a − b| for each of four pairs, whose mean is 1/2.
    pairs = 4
    size, rows = 3 * pairs, []
    for k in range(pairs):
        a, b, t = (np.eye(size, dtype=int)[3 * k + i] for i in range(3))
        rows += [a - b - t, b - a - t]
    observed = [np.eye(size, dtype=int)[j] for j in range(size) if j % 3 < 2]
    coin = eb.Discrete([0, 1], [1, 1])
    model = Model([0, 0, 1] * pairs, rows, [0] * len(rows), observed, [coin] * len(observed), first_stage=0)
    bracket = proved(model._program, separable_steps(Space.of(model._program), NEVER, thorough=True))
    assert bracket.lower <= bracket.upper == Fraction(pairs, 2)


def test_infeasibility_at_one_of_very_many_corners_is_proved():
    count = 20
    unit = np.eye(count, dtype=int)
    demands = [eb.Discrete([0, 1], [1, 1])] * count
    model = Model([1] * count, [[1] * count], [count - Fraction(1, 2)], unit, demands, first_stage=0)
    assert model.bracket().status == "infeasible"


def test_unboundedness_is_proved_among_very_many_corners():
    count = 20
    matrix = np.hstack([np.zeros((count, 1), int), -np.eye(count, dtype=int)])
    assert (
        Model([-1] + [1] * count, matrix, [eb.Uniform(0, 1)] * count, first_stage=1).bracket().status
        == "unbounded"
    )


def test_data_beyond_floats_fall_back_on_the_partition():
    program = shared_link(4, eb.Uniform(0, 10**400))._program
    assert proved(program, separable_steps(Space.of(program), NEVER, thorough=False)) is None
    assert shared_link(4, eb.Uniform(0, 10**400)).bracket(gap="1/2").upper > 10**400


def test_joint_probabilities_agree_with_enumeration():
    laws = [
        [Fraction(1, 2)] * 2,
        [Fraction(1, 6), Fraction(1, 3), Fraction(1, 2)],
        [Fraction(1, 4), Fraction(3, 4)],
    ]
    scores = ((0, 3), (1, 0, 4), (2, 0))
    joint = joint_probabilities(Event(tuple(enumerate(scores)), 4), [np.array(law, object) for law in laws])
    expected = [[0] * len(law) for law in laws]
    for choice in product(*(range(len(law)) for law in laws)):
        if sum(scores[f][k] for f, k in enumerate(choice)) >= 4:
            for f, k in enumerate(choice):
                expected[f][k] += np.prod([laws[g][i] for g, i in enumerate(choice)])
    assert [list(joint[f]) for f in range(3)] == expected


def test_the_strongest_interactions_are_joined_within_the_budget():
    interactions = np.zeros((4, 4))
    interactions[0, 2] = interactions[2, 0] = 5
    interactions[1, 3] = interactions[3, 1] = 1
    singles, sizes = [(f,) for f in range(4)], dict.fromkeys(range(4), 3)
    assert merged(singles, sizes, interactions, 15) == [(0, 2), (1,), (3,)]
    assert merged(singles, sizes, interactions, 1000) == [(0, 2), (1, 3)]
