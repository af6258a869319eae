"""One problem for each thing that the search can bound, against a value worked out another way."""

import math
from fractions import Fraction

import pytest

import exactbound as eb
from tests.moments.problems import (
    COST,
    HALVES,
    QUADRANT,
    SQUARE,
    STANDARD,
    STANDARD_PAIR,
    WEDGE,
    XY,
    XYZ,
    E,
    lower,
    many,
    pair,
    problem,
    table,
)


@table(
    {
        "a convex integrand on a line": (pair("E[x + max(y, -3*y)]", "x = 1", "E[y] = 0; E[abs(y)] <= 1"), 3),
        "moments within intervals": (problem("E[max(0, x - 1)]", "0 <= x <= 4", "1/2 <= E[x] <= 3"), "9/4"),
        "a point mass": (problem("P[x = 1]", "0 <= x <= 3", "E[x] = 2"), "1/2"),
        "a support with a hole": (lower("E[x^2]", "x <= -1 or x >= 2; abs(x) <= 5", "E[x] = 0"), 2),
        "a strict given": (problem("E[x]", "0 < x < 1", "E[x] < 1/2"), "1/2"),
        "no givens": (problem("E[x^2 - x]", "0 <= x <= 3"), 6),
        "a conditional mean": (problem("E[x | x >= 1]", "", f"{STANDARD}; P[x >= 1] >= 1/5"), 2),
        "a conditional probability": (
            problem("P[x >= 3 | x >= 1]", "x >= 0", "E[x] = 1; P[x >= 1] = 1/2"),
            "1/2",
        ),
        "conditional givens": (problem("E[x]", "0 <= x <= 10", "E[x | x >= 4] <= 5; P[x < 4] >= 1/2"), "9/2"),
        "a mean on the boundary": (problem("P[x > 0]", "x >= 0", "E[x] = 0"), 0),
        "no variance": (problem("P[x > 3/7]", "", "E[x] = 3/7; Var[x] = 0"), 0),
        "the most variance": (problem("P[x > 0 and x < 1]", "0 <= x <= 1", "E[x] = 1/3; E[x^2] = 1/3"), 0),
        "perfect correlation": (pair("P[x > y]", "", f"{STANDARD_PAIR}; Cov[x, y] = 1"), 0),
        "mass that escapes": (problem("P[x >= 3/2]", "x >= 0", "E[x] = 1; E[x^2] = 2"), "2/3"),
        "an odd moment that says nothing": (problem("P[x >= 2]", "", f"{STANDARD}; E[x^3] = 0"), "1/5"),
        "irrational atoms": (
            lower("E[x^4]", "0 <= x <= 1", "E[x] = 1/2; E[x^2] = 1/3; E[x^3] = 1/4"),
            "7/36",
        ),
        "Paley and Zygmund": (lower("P[x > 1/2]", "x >= 0", "E[x] = 1; E[x^2] = 2"), "1/5"),
        "a large offset": (problem("P[x >= 1000000002]", "", "E[x] = 1000000000; Var[x] = 1"), "1/5"),
        "huge units": (problem("P[x >= 2e30]", "", "E[x] = 0; Var[x] = 1e60"), "1/5"),
        "a quadratic event": (problem("P[x^2 >= 4]", "", STANDARD), "1/4"),
        "a capped square": (problem("E[min(x^2, 4)]", "", "E[abs(x)] = 1"), 2),
        "an event with a root": (problem("P[sqrt(x) > 3]", "x >= 0", "E[x] = 1"), "1/9"),
        "a product as an event": (
            pair("P[x*y >= 0]", "-1 <= x <= 1; -1 <= y <= 1", "E[x] = 1/2; E[y] = -3/4"),
            "3/4",
        ),
        "Kantorovich": (problem("E[1/x]", "1 <= x <= 4", "E[x] = 2"), "3/4"),
        "integers": (lower("E[x^2]", "0 <= x <= 10", "E[x] = 5/2", integers=["x"]), "13/2"),
        "Cauchy and Schwarz": (pair("E[x*y]", "", "E[x^2] = 4; E[y^2] = 9"), 6),
        "a bilinear integrand": (pair("E[x*y]", "0 <= x <= 1; 0 <= y <= 2", HALVES), "1/2"),
        "the tail of a sum": (pair("P[x + y >= 3]", "", f"{STANDARD_PAIR}; Cov[x, y] = 0"), "2/11"),
        "a maximum of squares": (pair("E[max(x^2, y^2)]", "", "E[x^2] = 1; E[y^2] = 1"), 2),
        "a hull": (
            pair(
                "E[max(3*x - y, 2*y, 1)]",
                "",
                "E[x] = 1; E[y] = 1",
                hull={"points": [[0, 0], [0, 2]], "rays": [[1, 0]]},
            ),
            "11/2",
        ),
        "an event on a hull": (pair("P[x >= 3]", "", "E[x] = 1; E[y] = 1", hull=WEDGE), "1/3"),
        "a hull of lower dimension": (
            pair("E[x]", "", "E[y] = 1/2", hull={"points": [[0, 0], [2, 2]]}),
            "1/2",
        ),
        "a recourse that is infinite where no mass is": (
            pair("E[Q(x, y)]", "x >= -1; y >= 0", f"{HALVES}; P[x < 0] = 0", recourse=COST),
            10,
        ),
        "Jensen past an infinite recourse": (
            pair("E[Q(x, y)]", "", HALVES, recourse=COST, side="lower"),
            "5/2",
        ),
        "the chance of an infinite recourse": (
            pair("P[Q(x, y) > 20]", "-1 <= x <= 1; 0 <= y <= 1", HALVES, recourse=COST),
            "1/2",
        ),
        "a recourse in a given": (pair("E[x]", QUADRANT, "E[Q(x, y)] <= 5", recourse=COST), 1),
        "a given that is infinite off the quadrant": (pair("E[x]", "", "E[Q(x, y)] <= 5", recourse=COST), 1),
        "an independent product": (pair("E[x*y]", "", "E[x] = 2; E[y] = 3", independent=True), 6),
        "three independent tails": (
            problem(
                "P[x >= 2, y >= 4, z >= 2]",
                f"{QUADRANT}; z >= 0",
                "E[x] = 1; E[y] = 1; E[z] = 1",
                XYZ,
                independent=True,
            ),
            "1/16",
        ),
        "independent groups": (
            problem(
                "E[max(x + y + z - 2, 0)]",
                f"{SQUARE}; 0 <= z <= 1",
                f"{HALVES}; E[z] = 1/2",
                XYZ,
                independent=[XY, ["z"]],
            ),
            "1/4",
        ),
        "six independent variables": (
            many(6, "E[max(SUM - 3, 0)]", "0 <= # <= 1", "E[#] = 1/2", independent=True),
            "15/32",
        ),
        "independence on a joint support": (
            pair("E[x + y]", "0 <= x <= y <= 1", "E[x] = 1/4", independent=True),
            "5/4",
        ),
        "many deviations": (
            many(30, "E[max(SUM - 15, 0)]", "0 <= # <= 1", "E[#] = 1/2; E[abs(# - 1/2)] <= 1/4"),
            "15/4",
        ),
        "many variances": (many(5, "E[max(SUM - 12, 0)]", "", "E[#] = 0; Var[#] = 1"), "1/2"),
        "many rays": (many(20, "E[max(SUM - 9, 0)]", "# >= 0", "E[#] = 1"), 20),
        "many pieces": (many(12, "E[max(ALL)]", "0 <= # <= 1", "E[#] = 1/24"), "1/2"),
        "the tail of many": (
            many(12, "P[SUM >= 9]", "0 <= # <= 1", "E[#] = 1/2; E[abs(# - 1/2)] <= 1/8"),
            "1/4",
        ),
        "a convex callable": (pair("E[f(x, y)]", SQUARE, HALVES, convex={"f": lambda x, y: (x + y) ** 4}), 8),
    }
)
def test_a_rational_bound_is_exact_and_shown_sharp(stated, expected):
    bound = stated.bound()
    assert bound.value == Fraction(expected)
    assert abs(bound.value - bound.attained) <= Fraction(1, 10**9) * (abs(bound.value) or 1)


@table(
    {
        "Bennett": (problem("E[exp(x)]", "x <= 1", "E[x] = 0; Var[x] = 1/2"), (E**-0.5 + E / 2) / 1.5),
        "Jensen for log": (problem("E[log(x)]", "x > 0", "E[x] = 2"), math.log(2)),
        "a root from below": (lower("E[sqrt(x)]", "x >= 0", "E[x] = 1; E[x^2] = 2"), 0.5**0.5),
        "a fractional power": (problem("E[x^(3/2)]", "x >= 0", "E[x^2] <= 4"), 2**1.5),
        "a negative reciprocal": (problem("E[1/x]", "-4 <= x <= -1", "E[x] = -2"), -0.5),
        "an exponential equation": (lower("E[x]", "0 <= x <= 3", "E[exp(x)] = 2"), 3 / (E**3 - 1)),
        "two exponentials": (problem("E[exp(x)]", "", "E[exp(2*x)] <= 4"), 2),
        "two poles": (lower("E[log(x)]", "x > 0", "E[1/x] <= 2"), -math.log(2)),
        "a curve times a variable": (problem("E[x*exp(x)]", "0 <= x <= 2", "E[x] = 1"), E**2),
        "a curve of a sum": (
            pair("E[exp(x + y)]", SQUARE, "E[x] = 1/2; E[y] = 1/4"),
            1 / 2 + E / 4 + E**2 / 4,
        ),
        "a curved event": (problem("P[exp(x) >= 3]", "x >= 0", "E[x] = 1/2"), 0.5 / math.log(3)),
        "an irrational threshold": (problem("P[x >= sqrt(2)]", "x >= 0", "E[x] = 1"), 0.5**0.5),
        "an irrational support": (problem("E[x^2]", "0 <= x <= pi", "E[x] = 1"), math.pi),
        "an irrational mean": (
            problem("P[x >= 3]", "", "E[x] = sqrt(2); Var[x] = 1"),
            1 / (1 + (3 - 2**0.5) ** 2),
        ),
        "kurtosis": (problem("P[x >= 0]", "", f"{STANDARD}; E[x^4] = 3"), 2 - 2 / 3**0.5),
        "the larger of two": (
            pair("E[max(x, y)]", "", "E[x] = 0; E[y] = 1; Var[x] = 1; Var[y] = 4"),
            (1 + 10**0.5) / 2,
        ),
        "an independent exponential": (
            pair("E[exp(x + y)]", SQUARE, HALVES, independent=True),
            (1 + E) ** 2 / 4,
        ),
        "a callable from below": (
            lower("E[f(x)]", "0 <= x <= 2", "E[x] = 1/2", convex={"f": lambda x: x**4}),
            1 / 16,
        ),
    }
)
def test_any_other_bound_is_safe_and_within_the_tolerance(stated, expected):
    bound, outward = stated.bound(tol="1e-6"), 1 if stated.side == "upper" else -1
    assert -1e-14 <= outward * (bound.value - expected) <= 1e-6 * abs(expected)
    assert abs(bound.value - bound.attained) <= 1e-6 * abs(expected)


@table(
    {
        "curves that are multiples": (problem("E[exp(x - 1)]", "-3 <= x <= 3", "E[exp(x)] <= 2"), 2 / E),
        "a multiplier that must be zero": (lower("P[x < 2/3]", "", "E[x] = -2/5; E[x^3] = -3"), 0),
        "a multiplier that Newton leaves tiny": (
            lower("E[x^4]", "", "E[x] = -5/72; E[x^2] = 161/32; E[abs(1 - x)] >= 15/8"),
            (161 / 32) ** 2,
        ),
        "an open side that does not matter": (
            pair("E[sqrt(x + 4)]", "-3 <= x <= 3; -4 < y < 4", "E[x] = -2; E[y] = 11/4"),
            2**0.5,
        ),
        "a ray from outside the true support": (
            pair("E[x^2]", "x >= -3", "E[x] = 0; E[x^2] = 0; E[y] = 2"),
            0,
        ),
        "no variance beside a curve": (problem("E[exp(x)]", "x >= -3", "E[x] = 2; E[x^2] <= 4"), E**2),
        "a kink at an irrational place": (pair("E[max(y^2, 2)]", "0 <= y <= 2", "E[x] = 1; E[y] = 2"), 4),
        "many variables under joint convex givens": (
            problem(
                "E[max(a, b, c, d)]",
                "a >= 0; a <= 1",
                "E[a] = 1/2; E[abs(b - a)] <= 1; E[abs(c - a) + abs(d - a)] <= 2",
                list("abcd"),
            ),
            3.5,
        ),
    }
)
def test_a_degenerate_problem_still_gets_its_bound_and_a_witness(stated, expected):
    bound = stated.bound(tol="1e-7")
    assert bound.value == pytest.approx(expected, rel=1e-7)
    assert bound.attained == pytest.approx(expected, rel=1e-7, abs=1e-12)


@pytest.mark.parametrize(("side", "sign"), [("upper", 1), ("lower", -1)])
def test_the_next_moment_after_fifteen_is_exact_on_both_sides(side, sign):
    """The range is the product of p(1 - p) over the canonical moments, here 1/2 and k/(2k + 1)."""
    givens = ";".join(f"E[x^{k}] = 1/{k + 1}" for k in range(1, 16))
    width = Fraction(1, 4**8) * math.prod(Fraction(k * (k + 1), (2 * k + 1) ** 2) for k in range(1, 8))
    expected = Fraction(1, 17) + sign * width * Fraction(9 if sign > 0 else 8, 17)
    assert problem("E[x^16]", "0 <= x <= 1", givens, side=side).bound(tol="1e-30").value == expected


def test_a_majorant_gives_its_own_bound_and_a_false_one_is_refused():
    keys = ("E[min(x, 1) + max(0, x - 3)]", "0 <= x <= 4", "E[x] = 2")
    assert problem(*keys, majorant="max(1, x - 1)").upper_bound().value == 2
    with pytest.raises(eb.InputError, match="below the integrand at x = 4"):
        problem(*keys, majorant="max(1, x - 3)").upper_bound()
