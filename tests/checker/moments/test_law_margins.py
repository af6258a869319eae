"""Means under laws whose parameters are not 0 or 1, and the edges of partitions and couplings."""

import math
from fractions import Fraction

import pytest

from tests.checker.moments.writing import accepted, certificate, rejected, total, tree, use, witness

LAWS = {
    "e": ["Exponential", "3"],
    "m": ["Normal", "2", "3"],
    "n": ["Normal", "-5", "7"],
    "s": ["Uniform", "-2", "4"],
    "u": ["Uniform", "-3", "0"],
    "d": ["Discrete", ["1", "2"], ["1/2", "1/2"]],
}
APART = {"variables": " ".join(LAWS), "independent": [[name] for name in LAWS], "laws": LAWS}


def partitions(*parts):
    return {"rule": "partitions", "parts": list(parts)}


def normal_tail(level, mean, variance):
    return math.erfc((level - mean) / math.sqrt(2 * variance)) / 2


def cross_moment():
    """E[m·n; w > 0] for w = 2m + 3n, of mean -11 and variance 75, by regressing both on w."""
    p, g = normal_tail(0, -11, 75), math.exp(-121 / 150) / math.sqrt(150 * math.pi)
    return -10 * p + (2 * 21 - 5 * 6) * g + 6 * 21 * 11 / 75 * g


@pytest.mark.parametrize(
    ("moment", "value"),
    [
        ("P[3*s <= 6]", 2 / 3),
        ("P[s <= 1 and s <= 2 and s >= -1 and s >= 0]", 1 / 6),
        ("P[s <= 2 and s <= 1]", 1 / 2),
        ("E[If(s < e, s, 0)]", (-2 + 9 - 21 * math.exp(-4 / 3)) / 6),
        ("E[If(e + u > 0, e, 0)]", 6 - 9 / math.e),
        ("P[s < e and m + n > -3]", (2 + 3 - 3 * math.exp(-4 / 3)) / 12),
        ("E[max(d, sqrt(2))]", 1 + math.sqrt(2) / 2),
        ("E[If(2*m + 3*n > 0, m*n, 0)]", cross_moment()),
    ],
)
def test_a_mean_under_the_laws_has_its_closed_form(moment, value):
    below, above = (str(Fraction(round(value * 10**9) + step, 10**9)) for step in (-2, 2))
    accepted(certificate(moment, lower=below, bound=partitions(), **APART))
    accepted(certificate(moment, upper=above, bound=partitions(), **APART))


@pytest.mark.parametrize("moment", ["E[max(s, s^2)]", "P[m + n > 0 and m - 2*n > 0 and m > 1]"])
def test_other_means_are_not_known(moment):
    rejected("no known mean", certificate(moment, upper=99, bound=partitions(), **APART))


def test_a_partition_proves_the_lower_end_of_its_enclosure():
    rejected("do not prove", certificate("E[sqrt(2)^2*d]", lower=3, bound=partitions(), **APART))


def test_a_probability_takes_its_value_from_the_laws():
    accepted(certificate("P[s > 1]", "", "P[s > 1] == None", upper="1/2", uses=[use(1, "0 <= 1/2")], **APART))


def test_an_irrational_value_from_the_laws_is_no_mean_for_a_variance():
    rejected("needs its means", certificate("Var[exp(s)]", "", "E[exp(s)] == None", lower=0, **APART))


def test_nothing_is_derived_from_laws_that_givens_replace():
    steps = [{"rule": "derive", "moment": tree("E[e]")}]
    data = certificate("E[e]", "", "E[s] == 0", upper=3, steps=steps, uses=[use(1, "1 <= 3")], **APART)
    rejected("not known to hold", data)


def test_a_finite_witness_with_the_laws_meets_what_is_derived_from_them():
    steps = [{"rule": "derive", "moment": tree("E[exp(x)]")}]
    data = certificate(
        "E[0]", upper=0, attained=0, steps=steps, laws={"x": LAWS["d"]}, witness=witness("[1, 1], [1, 2]")
    )
    assert "only within" not in accepted(data)


def cut(at, left=None, right=None):
    leaf = {"below": "s", "proof": [total()]}
    return {"cut": "s", "at": str(at), "left": left or leaf, "right": right or leaf}


def cut_up(cells, weight="1", lower=1):
    part = {"weight": weight, "integrand": "s", "cells": cells}
    return certificate("E[s]", lower=lower, bound=partitions(part), **APART)


def test_cuts_nest_strictly_within_their_boxes():
    accepted(cut_up(cut(0, cut(-1), cut(2, cut(1)))))
    rejected("do not prove", cut_up(cut(0, cut(-1)), lower="1001/1000"))
    for cells in (cut(0, right=cut(0)), cut(0, right=cut(-1)), cut(0, cut(0))):
        rejected("outside its box", cut_up(cells))
    rejected("is not positive", cut_up(cut(0), "0"))


def coupled(images, laws, quantity="E[0]", **rest):
    coupling = {"images": images, "support": [], "condition": [], "attained": []}
    return certificate(quantity, variables="x y", laws=laws, upper=0, attained=0, witness=coupling, **rest)


@pytest.mark.parametrize(
    ("source", "image", "offset"),
    [
        (LAWS["e"], ["Exponential", "6"], "0"),
        (LAWS["m"], ["Normal", "5", "12"], "1"),
        (LAWS["s"], ["Uniform", "-3", "9"], "1"),
    ],
)
def test_an_image_has_the_law_of_its_source_moved(source, image, offset):
    accepted(coupled({"y": ["x", "2", offset]}, {"x": source, "y": image}))
    rejected("does not have its law", coupled({"y": ["x", "3", offset]}, {"x": source, "y": image}))


def test_an_image_is_a_constant_or_follows_a_continuous_law():
    rejected("does not have its law", coupled({"y": ["x", "1", "0"]}, {"x": LAWS["d"]}))
    rejected("the source of y", coupled({"y": ["x", "1", "0"]}, {"y": LAWS["e"]}))
    rejected("cannot be constant", coupled({"y": [None, "1", "0"]}, {"x": LAWS["e"]}))


def test_an_integer_of_a_coupling_is_whole():
    accepted(coupled({}, {"x": LAWS["d"]}, integers=["x"]))
    halves = ["Discrete", ["1", "3/2"], ["1/2", "1/2"]]
    rejected("not whole", coupled({}, {"x": halves}, integers=["x"]))
    rejected("not whole", coupled({"y": ["x", "1", "0"]}, {"x": LAWS["e"], "y": LAWS["e"]}, integers=["y"]))


@pytest.mark.parametrize("body", ["1/(x - 1)", "x/0", "(x - 1)^(-2)", "(x - 1)^(-1/2)", "sqrt(x - 2)"])
def test_a_coupling_stays_where_the_quantity_is_defined(body):
    rejected("may leave", coupled({}, {"x": LAWS["d"]}, f"E[0*({body})]"))


def test_whole_powers_are_defined_everywhere():
    accepted(coupled({}, {"x": LAWS["d"]}, "E[0*((x - 2)^3 + (x - 1)^0 + (x - 3)^(-1) + x/2)]"))


def test_a_coupling_proves_no_optimality():
    rejected("needs a finite witness", coupled({}, {"x": LAWS["d"]}, optimality=[total()]))
