"""The numbers of Birge and Wets (1987) come out of the general code, however the problem is put."""

import math
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb

PROOFS = Path(__file__).parents[2] / "proofs"
RECOURSE = {
    "arguments": ["a", "b"],
    "over": ["y1", "y2", "y3"],
    "minimize": "5*y1 + 10*y2 + 10*y3",
    "subject_to": ["y1 + y2 = a", "y1 + y3 = b", "y1 >= 0", "y2 >= 0", "y3 >= 0"],
}
MEANS = ["E[{u}] = 1/2", "E[{v}] = 1/2"]
CUPS = ["E[max(0, 2*{u} - 1)] <= 1/2", "E[max(0, 2*{v} - 1)] <= 1/2"]
TAILS = ["P[{u} > 1/2] = exp(-1)", "P[{v} > 1/2] = exp(-1)"]
CELLS = [
    "P[{u} > 1/2, {v} > 1/2] = exp(-2)",
    "P[{u} > 1/2, {v} <= 1/2] = exp(-1) - exp(-2)",
    "P[{u} <= 1/2, {v} > 1/2] = exp(-1) - exp(-2)",
]
WITH_CELLS = 10 - 15 / (2 * math.e**2)

seeded = settings(max_examples=8, deadline=None, derandomize=True)
units = st.builds(
    lambda q, k: q * Fraction(10) ** k, st.fractions(1, 9, max_denominator=9), st.integers(-9, 9)
)


@st.composite
def restated(draw, givens, **more):
    """The first example in other units and another order, and the factor that this puts on its value."""
    first, second, money = draw(units), draw(units), draw(units)
    scaled = {"u": f"(x/({first}))", "v": f"(y/({second}))"}
    if "laws" in more:
        more = {**more, "laws": {"x": eb.Exponential(mean=first / 2), "y": eb.Exponential(mean=second / 2)}}
    problem = eb.Problem(
        "E[({money})*Q({u}, {v})]".format(money=money, **scaled),
        variables=draw(st.permutations(["x", "y"])),
        support=draw(st.permutations(["x >= 0", "y >= 0"])),
        given=[text.format(**scaled) for text in draw(st.permutations(givens))],
        recourse={"Q": RECOURSE},
        **more,
    )
    return problem, money


@seeded
@given(restated([], independent=True, laws=...))
def test_the_expectation_under_the_laws_is_6_25(case):
    problem, money = case
    assert problem.lower_bound().value == problem.upper_bound().value == money * Fraction(25, 4)


@seeded
@given(restated(MEANS + CELLS + CUPS))
def test_cell_probabilities_give_8_98(case):
    problem, money = case
    assert 1 - 1e-15 <= problem.upper_bound().value / money / WITH_CELLS <= 1 + 1e-9


@seeded
@given(restated(MEANS + TAILS + CUPS, independent=True))
def test_independence_gives_8_12(case):
    problem, money = case
    assert problem.upper_bound().value == money * Fraction(65, 8)


def first_example(givens, **more):
    texts = [text.format(u="x", v="y") for text in givens]
    support = ["x >= 0", "y >= 0"]
    return eb.Problem(
        "E[Q(x, y)]", variables=["x", "y"], support=support, given=texts, recourse={"Q": RECOURSE}, **more
    )


def test_the_cups_matter_only_with_independence():
    assert first_example(MEANS + CELLS).upper_bound().value == pytest.approx(WITH_CELLS, rel=1e-9)
    assert first_example(MEANS + TAILS, independent=True).upper_bound().value == pytest.approx(
        WITH_CELLS, rel=1e-9
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("paper/jensen", 2.5),
        ("paper/means", 10),
        ("paper/means_independent", 10),
        ("paper/inner_cup", 6.25),
        ("paper/inner_no_cup", 10 - 15 / (2 * math.e)),
        ("paper/conditional_means", 10 - 15 / math.e + 45 / (2 * math.e**2)),
        ("paper/example2_convex", 1.5),
        ("paper/example2_as_printed", 235 / 144),
        ("sharper/uncorrelated", 2.5 + 15 / 8**0.5),
    ],
)
def test_the_other_numbers_of_the_paper(name, value):
    assert eb.load(PROOFS / f"{name}.toml").bound().value == pytest.approx(value, rel=1e-9)


def test_monte_carlo_agrees_with_6_25_and_lies_within_every_bound():
    """The allowance is six standard errors, which a true mean exceeds about twice in a billion runs."""
    x, y = numpy.random.default_rng(1987).exponential(0.5, (2, 400_000))
    costs = numpy.maximum(10 * x - 5 * y, 10 * y - 5 * x)
    mean, allowance = costs.mean(), 6 * costs.std() / math.sqrt(len(costs))
    assert abs(mean - 6.25) <= allowance < 0.06
    for problem in (
        first_example(MEANS + CELLS + CUPS),
        first_example(MEANS + TAILS + CUPS, independent=True),
    ):
        assert problem.lower_bound().value - allowance <= mean <= problem.upper_bound().value + allowance
