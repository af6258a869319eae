"""What the search answers when there is no bound, no distribution or no proof, or when it is stopped."""

import pytest

import exactbound as eb
from exactbound.deadline import Deadline, OutOfTime
from exactbound.moments.refinement import Refinement
from tests.moments.problems import (
    COST,
    HALVES,
    QUADRANT,
    SQUARE,
    STANDARD,
    STANDARD_PAIR,
    WEDGE,
    lower,
    pair,
    problem,
    table,
)


@table(
    {
        "a kink on a line": (problem("E[abs(x)]", "", "E[x] = 0"), "unbounded"),
        "a third moment": (problem("E[x^3]", "", STANDARD), "unbounded"),
        "an exponential": (problem("E[exp(x)]", "x >= 0", "E[x] = 1"), "unbounded"),
        "a pole": (lower("E[log(x)]", "x > 0", "E[x] = 2"), "unbounded"),
        "a rare condition": (problem("E[x | x >= 1]", "x >= 0", "E[x] = 1"), "unbounded"),
        "a product": (pair("E[x*y]", QUADRANT, "E[x] = 1; E[y] = 1"), "unbounded"),
        "a ray of a hull": (pair("E[x + y]", "", "E[x - y] = 0", hull=WEDGE), "unbounded"),
        "independent variables": (
            pair("E[abs(x + y)]", "", "E[x] = 0; E[y] = 0", independent=True),
            "unbounded",
        ),
        "an infeasible recourse": (pair("E[Q(x, y)]", "x >= -1; y >= 0", HALVES, recourse=COST), "unbounded"),
        "a negative variance": (problem("P[x >= 3]", "", "E[x] = 2; E[x^2] = 3"), "infeasible"),
        "too much covariance": (pair("E[x]", "", f"{STANDARD_PAIR}; Cov[x, y] = 2"), "infeasible"),
        "a strict given": (problem("E[x]", "x >= 0", "E[x] < 0"), "infeasible"),
        "an open support": (problem("E[x]", "x > 0", "E[x] = 0"), "infeasible"),
        "a mean that only infinity could give": (
            problem("E[x]", "x >= 0", "P[x > 1] = 0; E[x] = 2"),
            "infeasible",
        ),
        "an empty support": (problem("E[x]", "x >= 1; x <= 0"), "infeasible"),
        "an impossible condition": (problem("E[x | x > 5]", "0 <= x <= 1"), "infeasible"),
        "integers": (
            problem("E[x]", "0 <= x <= 9", "E[x] = 5/2; Var[x] = 1/8", integers=["x"]),
            "infeasible",
        ),
    }
)
def test_the_other_statuses_are_proved(stated, expected):
    assert stated.bound().status == expected


@table(
    {
        "a root of a negative": (problem("E[sqrt(x)]", "", "E[x] = 1"), "add x >= 0"),
        "a curve of a square": (problem("E[exp(x^2)]", "0 <= x <= 1"), r"exp\(x\^2\).*affine"),
        "two curves multiplied": (problem("E[exp(x)*log(x)]", "1 <= x <= 2"), "one curved term"),
        "zero times infinity": (problem("E[x*log(x)]", "0 < x <= 4", "E[x] = 1"), "away from 0"),
        "a quartic in two variables": (
            pair("E[x^2*y^2]", SQUARE, "E[x^2 + y^2] = 1/2; E[x] = 1/3"),
            "at most two",
        ),
        "an endless integer": (problem("E[x]", "x >= 0", integers=["x"]), "finite range"),
    }
)
def test_what_cannot_be_proved_is_refused_with_what_would_work(stated, expected):
    with pytest.raises(eb.Unsupported, match=expected):
        stated.bound()


def test_the_limit_on_the_degree_can_be_raised(monkeypatch):
    with pytest.raises(eb.LimitExceeded, match="EXACTBOUND_MAX_DEGREE"):
        problem("E[x^201]", "0 <= x <= 1").upper_bound()
    monkeypatch.setenv("EXACTBOUND_MAX_DEGREE", "201")
    assert problem("E[x^201]", "0 <= x <= 1").upper_bound().value == 1


def test_a_relaxation_that_runs_away_gives_no_number():
    with pytest.raises(eb.NoProofFound):
        problem("E[x^2]", "", "E[x] = 0; E[x^3] = 0").upper_bound()


def test_a_conflict_names_only_the_givens_that_it_needs():
    givens = "E[y] = 1; E[x] <= 1/4; E[x^2] <= 1; P[x >= 1/2] >= 3/4; P[y > 2] <= 1/2"
    assert pair("E[x]", "0 <= x <= 1", givens).bound().conflict == ("E[x] <= 1/4", "P[x >= 1/2] >= 3/4")


def test_a_callable_that_is_not_convex_is_refused():
    with pytest.raises(eb.InputError, match="declared convex"):
        problem(
            "E[f(x)]", "0 <= x <= 4", "E[x] = 1; P[x <= 1] = 1/2", convex={"f": lambda x: -x * x}
        ).upper_bound()


@pytest.mark.parametrize("stop", [OutOfTime("late"), KeyboardInterrupt()])
def test_a_search_that_is_stopped_returns_its_best_bound(monkeypatch, stop):
    def advance(refinement, *arguments):
        if refinement.bound is not None:
            raise stop
        return True

    monkeypatch.setattr(Refinement, "_advance", advance)
    bound = problem("E[max(x - 3, 0)]", "0 <= x <= 9", "E[x] = 2; Var[x] = 1").upper_bound()
    assert bound.value > (2**0.5 - 1) / 2 + 1e-6
    assert "stopped early" in bound.notes[0]


def test_a_search_that_is_stopped_before_any_bound_gives_no_number(monkeypatch):
    monkeypatch.setattr(Deadline, "passed", lambda deadline: True)
    with pytest.raises(eb.NoProofFound):
        problem("P[x >= 2]", "", STANDARD).upper_bound(time_limit=1)
