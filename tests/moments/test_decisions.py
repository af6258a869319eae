"""The decision with the best worst case."""

import math
from fractions import Fraction

import pytest

import exactbound as eb
from tests.moments.problems import (
    E,
    lower,
    pair,
    problem,
    table,
)


@table(
    {
        "Scarf's newsvendor": (
            problem(
                "E[q - 5*min(x, q)]",
                "x >= 0",
                "E[x] = 100; Var[x] = 900",
                decisions=["q"],
                feasible=["q >= 0"],
            ),
            (-340, "245/2"),
        ),
        "its profit": (
            lower(
                "E[5*min(x, q) - q]",
                "x >= 0",
                "E[x] = 100; Var[x] = 900",
                decisions=["q"],
                feasible=["q >= 0"],
            ),
            (340, "245/2"),
        ),
        "a decision at its limit": (
            problem(
                "E[q - 5*min(x, q)]",
                "20 <= x <= 200",
                "E[x] = 100",
                decisions=["q"],
                feasible=["0 <= q <= 10"],
            ),
            (-40, 10),
        ),
        "a recourse that small decisions leave infeasible": (
            problem(
                "E[q + R(x - q)]",
                "0 <= x <= 10",
                "E[x] = 2",
                decisions=["q"],
                feasible=["q >= 0"],
                recourse={
                    "R": {
                        "arguments": ["d"],
                        "over": ["u"],
                        "minimize": "4*u",
                        "subject_to": ["u >= d", "0 <= u <= 3"],
                    }
                },
            ),
            (Fraction(47, 5), 7),
        ),
        "weights that sum to one": (
            pair(
                "E[max(-q*x - r*y, -3*(q*x + r*y))]",
                "-1 <= x <= 2; -2 <= y <= 4",
                "E[x] = 1/2; E[y] = 1",
                decisions=["q", "r"],
                feasible=["q + r = 1", "q >= 0", "r >= 0"],
            ),
            (Fraction(1, 2), 1),
        ),
        "a least square": (problem("E[(x - q)^2]", "0 <= x <= 10", "E[x] = 3", decisions=["q"]), (21, 3)),
    }
)
def test_the_best_decision_is_found_and_no_other_does_better(stated, expected):
    bound = stated.bound()
    assert (bound.value, bound.decision["q"]) == (expected[0], Fraction(expected[1]))
    assert abs(bound.best_possible - bound.value) <= abs(bound.value) / 10**9


def test_a_decision_that_is_not_convex_is_tried_at_its_ends():
    bound = problem("P[x >= q]", "x >= 0", "E[x] = 1", decisions=["q"], feasible=["1 <= q <= 5"]).bound()
    assert (bound.value, bound.decision) == (Fraction(1, 5), {"q": 5})


def test_a_curved_decision_is_within_the_tolerance():
    bound = problem("E[exp(x - q) + q]", "0 <= x <= 2", "E[x] = 1", decisions=["q"]).bound(tol="1e-4")
    assert bound.value == pytest.approx(1 + math.log((1 + E**2) / 2), rel=1e-4)


def test_two_decisions_share_a_budget():
    givens, feasible = (
        "E[x] = 5; E[y] = 4; E[abs(x - 5)] <= 2; E[abs(y - 4)] <= 1",
        ["q >= 0", "r >= 0", "q + r <= 8"],
    )
    quantity = "E[q + 2*r - 5*min(x, q) - 4*min(y, r)]"
    bound = pair(
        quantity, "0 <= x <= 10; 0 <= y <= 10", givens, decisions=["q", "r"], feasible=feasible
    ).bound()
    assert bound.value == bound.best_possible == Fraction(-39, 2)
    assert bound.decision == {"q": 5, "r": 3}


def test_a_decision_that_can_always_be_bettered_gives_no_number():
    with pytest.raises(eb.NoProofFound, match="none may be best"):
        problem("E[x - q]", "0 <= x <= 1", decisions=["q"]).bound()


def test_no_feasible_decision_is_an_error():
    with pytest.raises(eb.InputError, match="no decision"):
        problem("E[x - q]", "0 <= x <= 1", decisions=["q"], feasible=["q >= 1", "q <= 0"]).bound()
