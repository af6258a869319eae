import math
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from scipy.integrate import quad

import exactbound as eb

EXPONENTIAL, NORMAL = "Exponential(mean = 1/2)", "Normal(mean = 0, sd = 1)"
UNIFORM, COIN = "Uniform(low = 0, high = 1)", "Discrete(values = [0, 1], weights = [2/3, 1/3])"
PAPER = Path(__file__).parents[2] / "proofs/paper/means.toml"
RECOURSE = tomllib.loads(PAPER.read_text("utf-8"))["recourse"]


def closed_form(quantity, *laws, **keys):
    names = list("xyz"[: len(laws)])
    keys = {"variables": names, "independent": True, "laws": dict(zip(names, laws, strict=True))} | keys
    return eb.expectation(eb.Problem(quantity, **keys))


def test_the_papers_example_has_the_mean_25_over_4_and_is_labelled():
    result = closed_form("E[Q(x, y)]", EXPONENTIAL, EXPONENTIAL, recourse=RECOURSE, given=["E[x]"])
    assert result == Fraction(25, 4)
    assert type(result.value) is Fraction
    assert float(result) == 6.25
    assert not result.certified
    assert "not certified" in str(result)


@pytest.mark.parametrize(
    ("quantity", "laws", "expected"),
    [
        ("E[max(0, 2*x - 1)]", [EXPONENTIAL], "exp(-1)"),
        ("E[x | x > 3]", [EXPONENTIAL], "7/2"),
        ("E[abs(x)^3]", [NORMAL], "2*sqrt(2/pi)"),
        ("P[x^2 < 2]", [NORMAL], "erf(1)"),
        ("P[x^2 < 1/2 or x = 1]", [UNIFORM], "sqrt(2)/2"),
        ("E[max(x, y)]", [NORMAL, NORMAL], "1/sqrt(pi)"),
        ("P[x + y < 2]", [NORMAL, NORMAL], "(1 + erf(1))/2"),
        ("P[0 < y < x]", [NORMAL, NORMAL], "1/8"),
        ("P[x*y > 0]", [NORMAL, NORMAL], "1/2"),
        ("E[abs(x - y) * min(x, y)]", [UNIFORM, UNIFORM], "1/12"),
        ("P[x >= y]", [COIN, COIN], "7/9"),
        ("E[max(x, y, z)]", [UNIFORM, COIN, UNIFORM], "7/9"),
        ("E[3*(x - y)/2 + z^2]", [UNIFORM, NORMAL, EXPONENTIAL], "5/4"),
    ],
)
def test_known_values_come_out_exactly(quantity, laws, expected):
    assert sympy.simplify(closed_form(quantity, *laws).value - sympy.S(expected)) == 0


DENSITIES = {
    "Exponential(mean = 2)": (lambda t: math.exp(-t / 2) / 2, 0, 90),
    "Normal(mean = 1, sd = 2)": (lambda t: math.exp(-((t - 1) ** 2) / 8) / math.sqrt(8 * math.pi), -19, 21),
    "Uniform(low = -1, high = 3)": (lambda t: 1 / 4, -1, 3),
}


@pytest.mark.parametrize("first", DENSITIES)
@pytest.mark.parametrize("second", DENSITIES)
def test_every_pair_of_laws_agrees_with_quadrature(first, second):
    (f, _, right), (g, floor, ceiling) = DENSITIES[first], DENSITIES[second]

    def inner(x):
        start = min(max(floor, 2 - x), ceiling)
        return quad(lambda y: x * (x + y - 2) * g(y), start, ceiling)[0]

    expected = quad(lambda x: inner(x) * f(x), 1, right, points=[2, 3])[0]
    found = closed_form("E[if(x > 1, x*max(x + y - 2, 0), 0)]", first, second)
    assert float(found) == pytest.approx(expected, rel=1e-7)


def test_an_infeasible_recourse_program_counts_as_infinite():
    assert closed_form("E[Q(x, y)]", NORMAL, UNIFORM, recourse=RECOURSE).value == sympy.oo
    assert closed_form("E[min(Q(x - 1/2, 0), 10)]", UNIFORM, recourse=RECOURSE) == Fraction(25, 4)


@pytest.mark.parametrize(
    ("quantity", "laws", "keys", "why"),
    [
        ("E[exp(x)]", [UNIFORM], {}, "not piecewise polynomial"),
        ("P[x^2 + y^2 < 1]", [UNIFORM] * 2, {}, "along a curve"),
        ("E[max(x, y, z)]", [UNIFORM] * 3, {}, "too many variables"),
        ("E[x*y]", [UNIFORM] * 2, {"independent": False}, "couplings"),
        ("E[x + y]", [UNIFORM], {"variables": ["x", "y"]}, "a law for y"),
        ("E[x | x > 2]", [UNIFORM], {}, "probability zero"),
        ("E[1/x]", [COIN], {}, "undefined"),
        ("E[x]", [NORMAL], {"support": ["x >= 0"]}, "break the support"),
    ],
)
def test_what_has_no_closed_form_is_refused_with_its_cause(quantity, laws, keys, why):
    with pytest.raises(eb.InputError, match=why):
        closed_form(quantity, *laws, **keys)
