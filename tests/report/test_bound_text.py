import dataclasses
from fractions import Fraction

import pytest

import exactbound as eb
from exactbound.report.bound_text import overview

THIRD = Fraction(1, 3)


@pytest.fixture(scope="module")
def markov():
    return eb.Problem("P[x >= 3]", variables="x", support="x >= 0", given="E[x] = 1").upper_bound()


def rows(bound):
    return [" ".join(line.split()) for line in str(bound).splitlines()]


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ({"attained": None}, "Sharpness not shown: no witness was found"),
        ({"attained": THIRD / 7}, "Attained 1/21 (0.04761904761, rounded down)"),
        ({"attained": THIRD / 7}, "Sharpness the best bound is within 0.29 of this one"),
        ({"side": "lower"}, "Lower bound 1/3 (0.3333333333, rounded down)"),
        ({"value": THIRD**9999 + 1}, "Upper bound 1.000000001, rounded up from a fraction of 9,542 digits"),
        ({"distribution": (((3 + THIRD**40,), Fraction(1)),)}, "1 3 + 8.2e-20"),
    ],
)
def test_what_is_shown_errs_only_on_the_safe_side(markov, changes, row):
    assert row in rows(dataclasses.replace(markov, **changes))


def test_sharpness_that_rests_on_an_enclosure_says_so_everywhere(markov):
    bound = eb.Problem("P[x >= 3]", variables="x", support="x >= 0", given="E[x] = sqrt(2)").upper_bound()
    for text in (str(bound), repr(bound), "\n".join(overview([("a", bound)]))):
        assert "enclos" in text
    assert "enclos" not in "\n".join(overview([("a", markov)]))


def test_a_large_problem_fits_a_screen_and_says_what_is_left_out():
    names = [f"x{number}" for number in range(50)]
    bound = eb.Problem(
        f"E[{' + '.join(names)}]", variables=names, given=[f"E[{x}] = 1" for x in names]
    ).bound()
    assert len(rows(bound)) < 60
    assert {"Upper bound 50", "and 38 more givens"} <= set(rows(bound))
    assert "abridged" in rows(bound)[0]
