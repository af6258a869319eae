import math
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb

EXPONENTIAL, NORMAL = "Exponential(mean = 1/2)", "Normal(mean = 0, sd = 1)"
UNIFORM, DIE = "Uniform(low = 0, high = 1)", "Discrete(values = [-1, 1, 4], weights = [1/2, 1/3, 1/6])"
PAPER = Path(__file__).parents[3] / "proofs/paper/means.toml"
RECOURSE = tomllib.loads(PAPER.read_text("utf-8"))["recourse"]


def problem(quantity, *laws, **keys):
    names = list("xyz"[: len(laws)])
    defaults = {"variables": names, "independent": len(laws) > 1, "laws": dict(zip(names, laws, strict=True))}
    return eb.Problem(quantity, **defaults | ({"recourse": RECOURSE} if "Q(" in quantity else {}) | keys)


@pytest.mark.parametrize(
    ("quantity", "laws", "value"),
    [
        ("E[Q(x, y)]", [EXPONENTIAL, EXPONENTIAL], "25/4"),
        ("E[abs(x - 1/3)^3]", [UNIFORM], "17/324"),
        ("P[x + y + z <= 1]", [UNIFORM] * 3, "1/6"),
        ("E[x | x > y]", [EXPONENTIAL, EXPONENTIAL], "3/4"),
        ("P[x > 2*y + z]", [NORMAL] * 3, "1/2"),
        ("E[1/x]", [DIE], "-1/8"),
        ("P[x >= y]", [DIE, DIE], "25/36"),
    ],
)
def test_rational_values_come_out_exactly_on_both_sides(quantity, laws, value):
    for bound in (problem(quantity, *laws).upper_bound(), problem(quantity, *laws).lower_bound()):
        assert bound.value == bound.attained == Fraction(value)


@pytest.mark.parametrize(
    ("quantity", "laws", "tol", "value"),
    [
        ("P[x^2 < 2]", [NORMAL], 1e-12, math.erf(1)),
        ("E[max(exp(x) - 1, 0)]", [NORMAL], 1e-12, math.exp(1 / 2) * (1 + math.erf(0.5**0.5)) / 2 - 1 / 2),
        ("E[log(1 + x)]", [UNIFORM], 1e-9, 2 * math.log(2) - 1),
        ("E[sqrt(x) * (y + pi)]", [UNIFORM, NORMAL], 1e-2, 2 * math.pi / 3),
        ("P[x^2 + y^2 < 1]", [UNIFORM, UNIFORM], 0.3, math.pi / 4),
        ("E[max(x, y, 0)]", [NORMAL, NORMAL], 0.03, (1 + math.sqrt(2)) / (2 * math.sqrt(math.pi))),
        ("E[max(x, y, 0)^2]", [NORMAL, NORMAL], 0.1, 3 / 4 + 1 / (2 * math.pi)),
        ("E[exp(max(x, y, 0))]", [NORMAL, NORMAL], 0.1, 2.6566),
    ],
)
def test_other_values_are_enclosed_within_the_tolerance(quantity, laws, tol, value):
    bound = problem(quantity, *laws).upper_bound(tol=str(tol))
    assert bound.attained <= value <= bound.value <= bound.attained * (1 + Fraction(str(tol)))


coefficients = st.integers(-3, 3)
lines = st.builds("({})*x + ({})*y + ({})/2".format, coefficients, coefficients, coefficients)
integrands = st.one_of(
    st.builds("max({}, {}) * x".format, lines, lines),
    st.builds("if({} > 0, y^2, abs({}))".format, lines, lines),
    st.builds("min({}, {}, 1)".format, lines, lines),
)
others = ["Exponential(mean = 3)", "Uniform(low = -1, high = 2)", DIE]


@settings(derandomize=True, max_examples=10, deadline=None, database=None)
@given(integrands, st.sampled_from([*others, "Normal(mean = 1, sd = 2)"]), st.sampled_from(others))
def test_the_enclosure_holds_the_closed_form(integrand, first, second):
    drawn = problem(f"E[{integrand}]", first, second)
    bound, value = drawn.lower_bound(tol="1e-12"), float(eb.expectation(drawn))
    assert float(bound.value) == pytest.approx(value, rel=1e-9, abs=1e-12) == float(bound.attained)


def test_a_sum_needs_no_independence_and_no_joint_cells():
    names = [f"x{k}" for k in range(30)]
    total = " + ".join(f"abs({name} - 1/2)" for name in names)
    bound = eb.Problem(f"E[{total}]", variables=names, laws=dict.fromkeys(names, UNIFORM)).upper_bound()
    assert bound.value == bound.attained == Fraction(30, 4)


def test_a_declared_convex_function_is_enclosed_by_its_chords():
    bound = problem("E[f(x)]", UNIFORM, convex={"f": lambda x: x**3}).upper_bound(tol="1e-2")
    assert bound.attained < Fraction(1, 4) < bound.value < Fraction(253, 1000)


def test_at_the_time_limit_the_best_partition_is_the_answer():
    bound = problem("P[x^2 + y^2 < 1]", UNIFORM, UNIFORM).upper_bound(time_limit=0.3)
    assert bound.attained < math.pi / 4 < bound.value
    assert "time limit" in bound.notes[0]


def test_a_value_of_zero_ends_the_search_for_a_relative_tolerance():
    bound = problem("E[x * log(1 + y)]", NORMAL, UNIFORM).upper_bound(tol="1e-2")
    assert -1e-5 < bound.attained <= 0 <= bound.value < 1e-5
    assert "close to zero" in bound.notes[0]


def test_a_pole_leaves_one_side_unproved():
    bound = problem("E[log(x)]", UNIFORM).upper_bound(tol="1e-2")
    assert (bound.attained, -1 < bound.value < -0.98) == (None, True)
    with pytest.raises(eb.NoProofFound, match="no lower bound"):
        problem("E[log(x)]", UNIFORM).lower_bound()


@pytest.mark.parametrize(
    ("quantity", "why"), [("E[exp(3*x)]", "no finite mean"), ("E[Q(x - 1, 1)]", "infeasible")]
)
def test_an_infinite_mean_has_no_bound(quantity, why):
    with pytest.raises(eb.NoProofFound, match=why):
        problem(quantity, EXPONENTIAL).upper_bound()


def test_a_support_or_condition_that_contradicts_the_laws_is_proved_infeasible():
    assert problem("E[x]", NORMAL, support=["x >= 0"]).upper_bound().status == "infeasible"
    assert problem("E[x | x > 2]", UNIFORM).upper_bound().status == "infeasible"
    assert problem("E[x]", EXPONENTIAL, support=["x > 0"]).upper_bound().attained == Fraction(1, 2)
    with pytest.raises(eb.InputError, match="not whole"):
        problem("E[x]", UNIFORM, integers=["x"]).upper_bound()


@pytest.mark.parametrize(
    ("quantity", "laws", "side", "value"),
    [
        ("E[max(x, y)]", [DIE, DIE], "upper", "2"),
        ("E[max(x + y - 1, 0)]", [UNIFORM, UNIFORM], "upper", "1/4"),
        ("E[max(x + y - 1, 0)]", [UNIFORM, UNIFORM], "lower", "0"),
        ("E[x*y]", [NORMAL, "Normal(mean = 1, sd = 2)"], "lower", "-2"),
        ("E[Q(x, y)]", [EXPONENTIAL, EXPONENTIAL], "lower", "5/2"),
    ],
)
def test_without_independence_the_bound_is_over_all_couplings(quantity, laws, side, value):
    bound = problem(quantity, *laws, independent=False, side=side).bound()
    assert bound.value == bound.attained == Fraction(value)


def test_a_bound_over_couplings_closes_in_where_no_witness_does():
    bound = problem("E[abs(x - y)]", EXPONENTIAL, EXPONENTIAL, independent=False).upper_bound(tol="0.1")
    assert bound.attained == Fraction(1, 2) < math.log(2) < bound.value < 0.71
    assert "not shown to be sharp" in bound.notes[0]


def test_a_variable_without_a_law_takes_its_worst_value():
    drawn = problem("E[max(x - y, 0)]", UNIFORM, variables=["x", "y"], support=["1/2 <= y <= 2"])
    assert drawn.upper_bound().value == drawn.upper_bound().attained == Fraction(1, 8)


def test_a_decision_approaches_the_newsvendors_quantile():
    drawn = problem("E[q + 3*max(x - q, 0)]", UNIFORM, decisions=["q"], feasible=["q >= 0"])
    bound = drawn.upper_bound(tol="1e-2")
    assert bound.attained <= bound.value
    assert Fraction(5, 6) <= bound.value < 0.84


def test_givens_take_their_values_from_the_laws_and_nothing_else():
    taken = problem("P[x >= 2]", NORMAL, given=["E[x]", "Var[x]"]).upper_bound()
    assert taken.value == Fraction(1, 5)
    tail = problem("E[x]", EXPONENTIAL, given=["P[x > 1]"]).lower_bound(tol="1e-12")
    assert float(tail.value) == pytest.approx(math.exp(-2), rel=1e-11)
    with pytest.raises(eb.Unsupported, match=r"cannot take E\[log\(x\)\]"):
        problem("E[x]", EXPONENTIAL, given=["E[log(x)]"]).upper_bound()
