from fractions import Fraction

import pytest

from tests.checker.moments.writing import (
    accepted,
    nonnegative,
    on_segment,
    rejected,
    taylor,
    total,
    tree,
    trees,
)


def between(start, end):
    low, high = sorted((start, end), key=lambda x: float(x) if x in ("inf", "-inf") else Fraction(x))
    return ", ".join([f"x >= {low}"] * (low != "-inf") + [f"x <= {high}"] * (high != "inf"))


def enveloped(term, start, end, side, coefficients, rising=True):
    h = f"(x - {start})" if rising else f"({start} - x)"
    envelope = " + ".join(f"({c})*{h}^{k}" for k, c in enumerate(coefficients.split(", ")))
    goal = f"{envelope} - {term}" if side == "above" else f"{term} - ({envelope})"
    return nonnegative(goal, between(start, end), taylor(term, start, end, side, coefficients), total())


@pytest.mark.parametrize(
    "step",
    [
        ("exp(x)", 0, "inf", "below", "1, 1, 1/2"),
        ("exp(x)", 0, 1, "above", "1, 1, 136/100"),
        ("exp(x)", 0, "-inf", "above", "1, -1, 1/2", False),
        ("exp(x)", 0, "-inf", "below", "1, -1, 0", False),
        ("exp(x)", 0, 0, "above", "1, 1"),
        ("log(x)", 1, "inf", "above", "0, 1, 0"),
        ("log(x)", 1, "inf", "below", "0, 1, -1/2"),
        ("log(x)", 1, "inf", "below", "0"),
        ("log(x)", 1, 0, "above", "0, -1, -1/2, -1/3", False),
        ("log(x)", 0, 2, "above", "7/10"),
        ("sqrt(x)", 4, "inf", "above", "2, 1/4"),
        ("sqrt(x)", 0, 4, "below", "0, 1/4"),
        ("sqrt(x)", 4, 0, "above", "2, -1/4, -1/64", False),
        ("x^(-1)", 1, "inf", "above", "1, -1, 1"),
        ("x^(-1)", 1, 0, "below", "1, 1", False),
        ("x^(3/2)", 0, "inf", "below", "0, 0"),
    ],
)
def test_a_taylor_polynomial_lies_on_its_side(step):
    accepted(enveloped(*step))


@pytest.mark.parametrize(
    "step",
    [
        ("exp(x)", 0, "inf", "above", "1, 1, 1000"),
        ("exp(x)", 0, "inf", "below", "1, 1, 501/1000"),
        ("exp(x)", 0, 1, "above", "1, 1, 135/100"),
        ("exp(x)", 0, 1, "above", "999/1000, 1, 2"),
        ("exp(x)", 0, "-inf", "below", "1, -1, 1/1000", False),
        ("exp(x)", 0, "-inf", "above", "1, -1", False),
        ("exp(x)", 1, 1, "above", "2718281828/1000000000"),
        ("exp(x)", 1, 1, "below", "2718281829/1000000000"),
        ("exp(x)", -20000, -20000, "above", "0"),
        ("log(x)", 1, "inf", "above", "1000"),
        ("log(x)", 1, "inf", "above", "0, 1, -1/1000"),
        ("log(x)", 1, "inf", "below", "0, 1, -499/1000"),
        ("log(x)", 1, 0, "below", "0, -1000", False),
        ("log(x)", 1, 0, "below", "-1000", False),
        ("log(x)", 1, 0, "above", "0, -1, -1/2, -334/1000", False),
        ("log(x)", 0, 1, "above", "-1000, 0, 0"),
        ("sqrt(x)", 0, 4, "above", "0, 1000"),
        ("sqrt(x)", 0, 4, "below", "0, 1000, -1000"),
        ("sqrt(x)", 0, 4, "below", "1/1000"),
        ("sqrt(x)", 4, "inf", "above", "1000"),
        ("sqrt(x)", 4, 0, "above", "2, -1/4, -1/63", False),
        ("x^(-1)", 1, 0, "above", "1, 1000", False),
        ("x^(-1)", 1, "inf", "below", "1/1000"),
        ("x^(-1)", 0, 1, "below", "1000, -1"),
    ],
)
def test_a_coefficient_on_the_wrong_side_is_rejected(step):
    rejected("coefficient . is not", enveloped(*step))


@pytest.mark.parametrize(
    "step",
    [
        ("x^(-1)", 1, -1, "below", "1", False),
        ("x^(-1)", 1, "-inf", "below", "0", False),
        ("log(x)", "-1/2", 1, "above", "0"),
    ],
)
def test_a_segment_stays_in_the_domain_of_its_curve(step):
    rejected("leaves the domain", enveloped(*step))


def test_an_envelope_holds_only_on_its_segment():
    step = taylor("exp(x)", 0, 1, "above", "3")
    rejected("past its segment", nonnegative("3 - exp(x)", "x >= 0", step, total()))
    rejected("before its segment", nonnegative("3 - exp(x)", "x <= 1", step, total()))


@pytest.mark.parametrize(
    ("term", "why"), [("erf(x)", "is not exp, log or a power"), ("-exp(x)", "expected one term")]
)
def test_only_a_curve_has_an_envelope(term, why):
    rejected(why, nonnegative("1", "x >= 0", taylor(term, 0, "inf", "below", "0"), total()))


def test_an_envelope_has_a_coefficient():
    rejected(
        "needs a coefficient",
        nonnegative("-exp(x)", "x >= 0", taylor("exp(x)", 0, "inf", "above", ""), total()),
    )


def chorded(goal, term, start, end, values):
    step = on_segment("chord", term, start, end, values=trees(values))
    return nonnegative(goal, between(start, end), step, total())


@pytest.mark.parametrize(
    "step",
    [
        ("1 + 7/4*x - exp(x)", "exp(x)", 0, 1, "1, 11/4"),
        ("3/2 - x/2 - 1/x", "1/x", 2, 1, "1/2, 1"),
        ("2*x - x^(3/2)", "x^(3/2)", 0, 4, "0, 8"),
        ("sqrt(x) - (x + 2)/3", "sqrt(x)", 1, 4, "1, 2"),
        ("log(x) - (x - 1)/2", "log(x)", 1, 3, "0, 1"),
    ],
)
def test_a_chord_lies_above_a_convex_curve_and_below_a_concave_one(step):
    accepted(chorded(*step))


def test_a_concave_function_cannot_be_used_as_convex():
    rejected("does not reach", chorded("x - sqrt(x)", "sqrt(x)", 0, 1, "0, 1"))
    rejected("wrong side", chorded("7/10*(x - 1) - log(x)", "log(x)", 1, 2, "0, 7/10"))


def test_a_chord_ends_on_the_safe_side_of_an_enclosure():
    rejected("wrong side", chorded("1", "exp(x)", 0, 1, "1, 2718281828/1000000000"))
    rejected("wrong side", chorded("1", "exp(x)", -20000, 0, "0, 1"))


def test_a_chord_does_not_end_at_a_pole():
    rejected("wrong side", chorded("1000 - 999*x - 1/x", "1/x", 0, 1, "1000, 1"))


@pytest.mark.parametrize("end", [0, "inf"])
def test_a_chord_has_two_finite_ends(end):
    rejected("two distinct finite ends", chorded("1", "exp(x)", 0, end, "1, 1"))


def outpaced(term, rival, start, end, factor, offset, support="x >= 1", goal="1"):
    step = on_segment("outpace", term, start, end, rival=tree(rival), factor=str(factor), offset=str(offset))
    return nonnegative(goal, support, step, total())


def test_a_faster_curve_stays_ahead():
    accepted(outpaced("log(x)", "sqrt(x)", 1, "inf", 2, -2, goal="2*sqrt(x) - 2 - log(x)"))
    accepted(
        outpaced("exp(2*x)", "exp(3*x)", 0, "inf", "2/3", "1/3", "x >= 0", "2*exp(3*x) + 1 - 3*exp(2*x)")
    )
    accepted(outpaced("exp(-x)", "log(x)", 1, "inf", 1, 0, goal="log(x) + exp(-x)"))
    accepted(
        outpaced("sqrt(x + 3)", "sqrt(4*x + 12)", 16, "inf", "1/2", 0, goal="sqrt(4*x + 12) - 2*sqrt(x + 3)")
    )


def test_a_pole_outpaces_a_logarithm():
    accepted(outpaced("log(x)", "1/x", 1, 0, 1, -1, "x > 0, x <= 1", "1/x + log(x) - 1"))
    rejected("must be open", outpaced("log(x)", "1/x", 1, 0, 1, -1, "x >= 0, x <= 1"))
    rejected("keep ahead", outpaced("1/x", "log(x)", 1, 0, 1000, 1000, "x > 0, x <= 1"))


def test_a_rival_is_ahead_at_the_start_in_value_and_in_speed():
    rejected("keep ahead", outpaced("log(x)", "sqrt(x)", 1, "inf", "199/100", 0))
    rejected("too small", outpaced("log(x)", "sqrt(x)", 1, "inf", 2, "-201/100"))
    rejected("keep ahead", outpaced("exp(x - 20000)", "exp(x)", 0, "inf", 0, 1, "x >= 0"))
    rejected("too small", outpaced("exp(x - 20000)", "exp(x)", 0, "inf", 1, -1, "x >= 0"))


def test_a_rival_that_is_overtaken_later_is_rejected():
    rejected("keep ahead", outpaced("sqrt(x)", "log(x)", 1, "inf", 1000, 1000))
    rejected("keep ahead", outpaced("exp(x)", "x^(9/2)", 1, "inf", 1000, 1000))
    rejected("keep ahead", outpaced("exp(x)", "x^(9/2)", 1, 4, 1, 2, "x >= 1, x < 4"))
    accepted(outpaced("exp(x)", "x^(9/2)", 1, "7/2", 1, 2, "x >= 1, x < 7/2", "x^(9/2) - exp(x) + 2"))


def test_a_rival_that_is_overtaken_at_first_is_rejected():
    rejected("keep ahead", outpaced("x^(9/2)", "exp(x)", 1, "inf", 2, 0))


@pytest.mark.parametrize(
    ("term", "rival"), [("log(y)", "exp(x)"), ("exp(x^2 + x)", "exp(x)"), ("log(2)", "exp(x)")]
)
def test_curves_that_race_have_one_distance(term, rival):
    rejected("do not move together", outpaced(term, rival, 1, "inf", 1000, 1000))


def test_a_constant_is_no_rival():
    rejected("do not move together", outpaced("exp(x)", "exp(1)", 1, "inf", 1000, 1000))


def test_a_race_stays_in_the_domain_of_both_curves():
    rejected("leaves the domain", outpaced("log(x - 1)", "exp(x)", 1, "inf", 1000, 1000))
    rejected("leaves the domain", outpaced("log(2 - x)", "exp(x)", 1, "inf", 1000, 1000))
    rejected("leaves the domain", outpaced("log(2 - x)", "exp(x)", 1, "5/2", 1000, 1000, "x >= 1, x < 5/2"))


def test_only_the_last_coefficient_may_rest_on_an_infinite_limit():
    rejected("coefficient 0 is not", enveloped("log(x)", 0, 1, "above", "-1000, 1000"))


def test_a_race_takes_account_of_the_origin_and_the_pace_of_its_term():
    rejected("keep ahead", outpaced("(x + 1/2)^(5/2)", "exp(x)", 0, "inf", 9, 9, "x >= 0"))
    accepted(outpaced("(x + 2)^(5/2)", "exp(x)", 0, "inf", 9, 9, "x >= 0"))
    rejected("keep ahead", outpaced("(2*x + 2)^(5/2)", "exp(x)", 0, "inf", 99, 99, "x >= 0"))
