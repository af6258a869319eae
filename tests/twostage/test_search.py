"""Whole searches, against the extensive form and against closed forms."""

import math
import random
from fractions import Fraction
from itertools import pairwise
from statistics import NormalDist

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import exactbound as eb
from exactbound.deadline import NEVER, Deadline, OutOfTime
from exactbound.twostage import Model, Scenarios, aggregation, refinement, search
from exactbound.twostage.workers import Workers
from tests.twostage.programs import PLACES, extensive, random_program

ROUTES = {
    "all scenarios at once": {},
    "a refined partition": {(refinement, "_EXTENSIVE"): 0},
    "halved groups": {(refinement, "_EXTENSIVE"): 0, (aggregation, "_CROWDED"): 0},
    "separable policies first": {(refinement, "_EXTENSIVE"): 0, (search, "_FEW_CORNERS"): 0},
}


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 10**6))
@example(seed=89)  # the mean problem is unbounded
@example(seed=420)  # only the worst end of the recourse matrix rules out the best decision
def test_every_bracket_holds_the_optimum_and_none_widens(route, seed, monkeypatch):
    for (module, name), value in ROUTES[route].items():
        monkeypatch.setattr(module, name, value)
    chooser = random.Random(seed)
    program = random_program(chooser, chooser.choice([PLACES, PLACES[:2], PLACES[:3]]))
    status, optimum = extensive(program)
    seen = []
    result = search.search(program, Fraction(0), Workers(None, NEVER), seen.append)
    assert (result.status, result.lower, result.upper) == (status, optimum, optimum)
    if status != "bounded":
        return
    ends = [
        (-math.inf if b.lower is None else b.lower, math.inf if b.upper is None else b.upper) for b in seen
    ]
    assert all(lower <= optimum <= upper for lower, upper in ends)
    assert all(old[0] <= new[0] and new[1] <= old[1] for old, new in pairwise(ends))
    assert [(lower, upper) for _, lower, upper in result.history] == [(b.lower, b.upper) for b in seen]
    assert extensive(program, result.decision) == ("bounded", optimum)


def newsvendor(demand, **options):
    """Buy at 1 and pay 3 for each unit short."""
    return Model([1, 3], A_ub=[[-1, -1]], b_ub=[demand], first_stage=1, **options)


def holds(bracket, value, gap):
    """The closed forms are floats, so they get a float's allowance."""
    noise = abs(value) * 1e-14 if isinstance(value, float) else 0
    inside = bracket.lower <= value + noise and value - noise <= bracket.upper
    return inside and bracket.upper - bracket.lower <= gap * abs(value) * 1.01


def test_a_uniform_demand_is_bracketed_around_its_closed_form():
    assert holds(newsvendor(eb.Uniform(-6, 0)).bracket(gap="1e-6"), 5, 1e-6)


@pytest.mark.parametrize("unit", [Fraction(1, 10**9), 1, 10**9])
def test_a_normal_demand_is_bracketed_in_any_units(unit):
    optimum = 10 + 3 * 2 * NormalDist().pdf(NormalDist().inv_cdf(2 / 3))
    bracket = newsvendor(eb.Normal(mean=-10 * unit, sd=2 * unit)).bracket(gap="1e-5")
    assert holds(bracket, optimum * unit, 1e-5)


def test_an_exponential_supply_is_bracketed():
    # Sell at 3 what was bought at 1, up to the demand: the best order is log 3.
    model = Model([-1, 3], [[-1, 1], [0, 1]], [0, eb.Exponential(mean=1)], first_stage=1, maximize=True)
    assert holds(model.bracket(gap="1e-4"), 2 - math.log(3), 1e-4)


def test_the_value_is_concave_in_costs():
    # E[min(q, 1)] = 3/4 for q uniform on [0, 2], which is below the 1 that the mean cost gives.
    bracket = Model([eb.Uniform(0, 2), 1], A_eq=[[1, 1]], b_eq=[1], first_stage=0).bracket(gap=0)
    assert (bracket.lower, bracket.upper, bracket.decision) == (Fraction(3, 4), Fraction(3, 4), {})


def test_a_normal_cost_is_bracketed():
    bracket = Model([eb.Normal(mean=0, sd=1)], bounds=(0, 1), first_stage=0).bracket(gap="1e-3")
    assert holds(bracket, -1 / math.sqrt(2 * math.pi), 1e-3)


def test_a_continuous_recourse_matrix_is_bracketed():
    # y = 1/a for a uniform on [1, 2].
    assert holds(
        Model([1], [[eb.Uniform(-2, -1)]], [-1], first_stage=0).bracket(gap="1e-2"), math.log(2), 1e-2
    )


def test_a_continuous_technology_is_bracketed():
    # x + 3·E[(1 − a·x)⁺] is x + 3/(4x) for a uniform on [0, 2].
    bracket = Model([1, 3], [[eb.Uniform(-2, 0), -1]], [-1], first_stage=1).bracket(gap="1e-4")
    assert holds(bracket, math.sqrt(3), 1e-4)


def test_a_decision_must_cover_the_worst_case_of_a_continuous_law():
    model = Model([1, 0], [[-1, 1], [0, -1]], [0, eb.Uniform(-5, -1)], first_stage=1)
    bracket = model.bracket(gap="1e-6")
    assert holds(bracket, 5, 1e-6)
    assert bracket.decision == {"x0": 5}


@pytest.mark.parametrize("demand", [eb.Uniform(-5, -1), eb.Normal(mean=-2, sd=1)])
def test_infeasibility_away_from_the_mean_is_proved(demand):
    model = Model([1, 0], [[-1, 1], [0, -1]], [0, demand], bounds=[(0, 4), (0, None)], first_stage=1)
    assert model.bracket().status == "infeasible"


def test_a_cost_that_is_sometimes_negative_makes_an_unbounded_column_unbounded():
    bracket = Model([eb.Normal(mean=1, sd=1)], first_stage=0).bracket()
    assert (bracket.status, bracket.lower, bracket.upper) == ("unbounded", None, None)


def test_an_unbounded_mean_problem_does_not_make_the_program_unbounded():
    # At the mean yield, x costs no shortfall and earns 1. Half of the time it costs 4.
    bracket = Model([-1, 4], [[Scenarios(["1/2", "1/2"])([-1, 1]), -1]], [eb.Uniform(-1, 1)], first_stage=1)
    assert bracket.bracket(gap="1e-3").status == "bounded"


def test_a_long_list_of_scenarios_is_solved_exactly():
    count = 600
    days = Scenarios([Fraction(1, count)] * count)
    first, second = ([-(k * step % 101) for k in range(count)] for step in (7, 11))
    model = Model([1, 2, 2], [[-1, -1, 0], [-1, 0, -1]], [days(first), days(second)], first_stage=1)
    best = min(x + Fraction(2 * sum(max(-d - x, 0) for d in first + second), count) for x in range(101))
    bracket = model.bracket(gap=0)
    assert bracket.lower == bracket.upper == best


def test_a_free_decision_with_a_normal_law_is_refused_with_advice():
    with pytest.raises(eb.Unsupported, match=r"'x0' is free.*finite bound"):
        newsvendor(eb.Normal(mean=0, sd=1), bounds=[(None, None), (0, None)]).bracket()


@pytest.mark.parametrize(("stop", "note"), [(KeyboardInterrupt, "interrupted"), (OutOfTime, "time limit")])
def test_a_stopped_search_returns_the_best_bracket_so_far(stop, note):
    seen = []

    def watch(bracket):
        seen.append(bracket)
        if len(seen) == 3:
            raise stop

    bracket = newsvendor(eb.Normal(mean=-10, sd=2)).bracket(gap=0, watch=watch)
    assert (bracket.lower, bracket.upper) == (seen[-1].lower, seen[-1].upper)
    assert note in bracket.notes[0]
    assert eb.check(bracket.certificate).claim["status"] == "bounded"


def test_the_deadline_stops_a_search_that_cannot_reach_its_gap(monkeypatch):
    seen = []
    monkeypatch.setattr(Deadline, "remaining", lambda _: 0.0 if len(seen) >= 4 else 1000.0)
    bracket = newsvendor(eb.Normal(mean=-10, sd=2)).bracket(gap=0, time_limit=1000, watch=seen.append)
    assert len(bracket.history) == 4
    assert bracket.lower < bracket.upper


def test_no_time_at_all_gives_no_number():
    with pytest.raises(eb.NoProofFound):
        newsvendor(eb.Uniform(-6, 0)).bracket(time_limit=0)
