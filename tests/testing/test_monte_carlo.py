import tomllib
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactbound as eb
from exactbound.testing import assert_dominates

PAPER = Path(__file__).parents[2] / "proofs/paper/means.toml"
RECOURSE = tomllib.loads(PAPER.read_text("utf-8"))["recourse"]


@pytest.fixture(scope="module")
def paper():
    givens = ["E[x] = 1/2", "E[y] = 1/2", "P[x > 1/2] = exp(-1)"]
    keys = {"support": ["x >= 0", "y >= 0"], "given": givens, "recourse": RECOURSE, "independent": True}
    return eb.Problem("E[Q(x, y)]", variables=["x", "y"], **keys).upper_bound()


def exponentials(generator, size):
    return generator.exponential(1 / 2, (size, 2))


def test_the_papers_laws_pass_and_agree_with_25_over_4(paper):
    estimate = assert_dominates(paper, exponentials)
    assert abs(estimate.mean - 6.25) < estimate.allowance < 0.2


def test_a_false_bound_fails(paper):
    with pytest.raises(AssertionError, match=r"E\[Q\(x, y\)\] <= 6, but the sample has 6.2"):
        assert_dominates(replace(paper, value=Fraction(6)), exponentials)


@pytest.mark.parametrize(
    ("sampler", "why"),
    [
        (lambda g, n: g.exponential(0.53, (n, 2)), r"E\[x\] = 1/2"),
        (lambda g, n: g.uniform(0, 1, (n, 2)), r"P\[x > 1/2\]"),
        (lambda g, n: g.normal(0.5, 0.2, (n, 2)), "breaks the condition x >= 0"),
        (lambda g, n: dict.fromkeys("xy", g.exponential(0.5, n)), "not independent"),
    ],
)
def test_a_sampler_that_misses_the_givens_is_told_apart(paper, sampler, why):
    with pytest.raises(AssertionError, match=f"the sampler does not meet the givens: .*{why}"):
        assert_dominates(paper, sampler)


def test_false_alarms_stay_below_their_rate_on_a_worst_case():
    problem = eb.Problem("P[x >= 50]", variables=["x"], support=["x >= 0"], given=["P[x > 0] = 1/50"])
    bound, alarms = problem.upper_bound(), 0
    for seed in range(100):
        try:
            assert_dominates(
                bound, lambda g, n: 50.0 * (g.random(n) < 1 / 50), samples=60, false_alarm=0.1, seed=seed
            )
        except AssertionError:
            alarms += 1
    assert alarms <= 10


def test_laws_hulls_and_conditions_are_tested():
    normal = eb.Problem("E[x | x > 0]", variables=["x"], laws={"x": "Normal(mean = 0, sd = 1)"}).lower_bound()
    assert assert_dominates(normal, lambda g, n: g.normal(size=n)).mean == pytest.approx(0.798, abs=0.02)
    with pytest.raises(AssertionError, match="by its law"):
        assert_dominates(normal, lambda g, n: g.laplace(size=n) / np.sqrt(2))
    simplex = eb.Problem("E[x]", variables=["x", "y"], hull={"points": [[0, 1], [1, 0]]}).upper_bound()
    assert assert_dominates(simplex, lambda g, n: g.dirichlet([1, 3], n)).mean == pytest.approx(
        0.25, abs=0.01
    )
    with pytest.raises(AssertionError, match="outside the hull"):
        assert_dominates(simplex, lambda g, n: g.random((n, 2)))


@pytest.mark.parametrize(
    "sampler", [lambda g, n: g.random(n), lambda g, n: {"x": g.random(n)}, lambda g, n: "x"]
)
def test_draws_of_the_wrong_shape_are_bad_input(paper, sampler):
    with pytest.raises(eb.InputError, match="draws of x, y"):
        assert_dominates(paper, sampler)
