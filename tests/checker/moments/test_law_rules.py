"""Certificates written by hand, and a false step for each way in which the rules about laws reject."""

import copy

import pytest

from exactbound.checker import InvalidCertificate, verify

TRIVIAL = [{"rule": "sum", "of": []}]
UNIFORM, COIN = ["Uniform", "0", "1"], ["Discrete", ["0", "1"], ["1/2", "1/2"]]
SQUARE = ["*", "x", "x"]


def certificate(quantity, bound, proof, *, attained=None, witness=None, steps=(), **changes):
    statement = {
        **dict.fromkeys(["integers", "support", "given", "independent", "decisions", "feasible"], ()),
        "kind": "moments",
        "title": "",
        "hull": None,
        "majorant": None,
        "recourse": {},
        "convex": {},
        "variables": ["x", "y"],
        "laws": {"x": UNIFORM, "y": UNIFORM},
        "quantity": quantity,
        **changes,
    }
    return {
        "format": {"name": "exactbound-certificate", "version": 1},
        "statement": {key: list(value) if value == () else value for key, value in statement.items()},
        "claim": {"status": "bounded", "side": "upper", "bound": bound, "attained": attained},
        "proof": {
            "recourse": {},
            "steps": list(steps),
            "bound": proof,
            "witness": witness,
            "optimality": None,
        },
    }


def partitions(*parts):
    return {"rule": "partitions", "parts": list(parts)}


def chords(**changes):
    """E[x^2] <= 3/8, by the chords on the two halves."""
    left = {"below": ["*", "-1/2", "x"], "proof": [{"rule": "sum", "of": [["x", ["-", "1/2", "x"]]]}]}
    product = [["-", "x", "1/2"], ["-", "1", "x"]]
    right = {"below": ["-", "1/2", ["*", "3/2", "x"]], "proof": [{"rule": "sum", "of": [product]}]}
    cells = {"cut": "x", "at": "1/2", "left": left, "right": right} | changes
    return {"weight": "1", "integrand": ["-", SQUARE], "cells": cells}


def coupling(**images):
    return {"images": images, "support": [], "condition": [], "attained": []}


def rejected(data, why):
    with pytest.raises(InvalidCertificate, match=why):
        verify(data)


def test_a_partition_proves_the_mean_of_its_minorants_and_no_less():
    theorem = verify(certificate(["E", SQUARE], "3/8", partitions(chords())))
    assert "x is uniform on [0, 1]" in str(theorem)
    rejected(certificate(["E", SQUARE], "37/100", partitions(chords())), "do not prove the bound")


@pytest.mark.parametrize(
    ("part", "why"),
    [
        (chords(at="1/3"), "not known"),
        (chords(cut="y"), "variable of a cut"),
        (chords(left={"cut": "x", "at": "3/4", "left": None, "right": None}), "outside its box"),
        (chords(left={"below": "0", "proof": TRIVIAL}), "does not reach"),
        (chords() | {"weight": "-1"}, "not positive"),
        (chords(extra=1), "unknown key"),
    ],
)
def test_a_false_part_is_rejected(part, why):
    rejected(certificate(["E", SQUARE], "1", partitions(part)), why)


def test_an_atom_of_a_discrete_law_is_not_left_out_of_its_cell():
    def tail(law):
        left, right = {"below": "0", "proof": TRIVIAL}, {"below": "-1", "proof": TRIVIAL}
        cells = {"cut": "x", "at": "1/2", "left": left, "right": right}
        part = {"weight": "1", "integrand": ["if", [">=", "x", "1/2"], "-1", "0"], "cells": cells}
        return certificate(["P", [">=", "x", "1/2"]], "1/2", partitions(part), laws={"x": law})

    assert verify(tail(UNIFORM)).claim["bound"] == "1/2"
    rejected(tail(["Discrete", ["1/2", "1"], ["1/2", "1/2"]]), "does not reach")
    rejected(tail(["Discrete", ["1", "2"], ["1/2", "1/2"]]), "holds no value")


def test_independence_is_used_only_where_it_is_stated():
    product = certificate(["E", ["*", "x", "y"]], "1/4", partitions())
    rejected(product, "not independent")
    product["statement"]["independent"] = [["x"], ["y"]]
    assert verify(product).claim["bound"] == "1/4"


def test_with_givens_the_laws_are_not_known_to_hold():
    givens = [["=", ["E", "y"], None]]
    rejected(certificate(["E", "x"], "1/2", partitions(), given=givens), "not known to hold")
    step = {"rule": "derive", "moment": ["E", "x"]}
    rejected(certificate(["E", "x"], "1", partitions(), given=givens, steps=[step]), "not known to hold")


def by_given(value):
    use = {"weight": "1", "of": [{"given": 0, "relation": "<=", "value": value}]}
    return {"rule": "multipliers", "uses": [use], "proof": TRIVIAL}


@pytest.mark.parametrize("derived", [False, True])
def test_a_value_from_the_laws_is_verified(derived):
    tail = ["P", [">", "x", "1"]]
    keys = {"steps": [{"rule": "derive", "moment": tail}]} if derived else {"given": [["=", tail, None]]}
    keys["laws"] = {"x": ["Exponential", "1"]}
    assert verify(certificate(tail, "368/1000", by_given("368/1000"), **keys)).claim["status"] == "bounded"
    rejected(certificate(tail, "367/1000", by_given("367/1000"), **keys), "does not say")


def test_a_variance_is_not_derived():
    step = {"rule": "derive", "moment": ["Var", "x"]}
    rejected(certificate(["E", "x"], "1", partitions(), steps=[step]), "head of a derived given")


def witnessed(witness, attained, quantity=("E", ["*", "x", "y"]), **changes):
    """The bound is 1, since a product of numbers between 0 and 1 is at most 1."""
    proof = [{"rule": "sum", "of": [[["-", "1", "x"]], ["x", ["-", "1", "y"]]]}]
    bound = {"rule": "multipliers", "uses": [], "proof": proof}
    return certificate(list(quantity), "1", bound, attained=attained, witness=witness, **changes)


@pytest.mark.parametrize(
    ("images", "reached", "beyond"),
    [
        ({}, "1/4", "26/100"),
        ({"y": ["x", "1", "0"]}, "1/3", "34/100"),
        ({"y": ["x", "-1", "1"]}, "1/6", "17/100"),
    ],
)
def test_a_coupling_attains_its_value_and_no_more(images, reached, beyond):
    assert verify(witnessed(coupling(**images), reached)).claim["attained"] == reached
    rejected(witnessed(coupling(**images), beyond), "does not attain")


@pytest.mark.parametrize(
    ("images", "changes", "why"),
    [
        ({"y": ["x", "1/2", "1/2"]}, {}, "does not have its law"),
        ({"y": ["x", "1", "0"]}, {"laws": {"x": COIN, "y": UNIFORM}}, "does not have its law"),
        ({"y": [None, "0", "1"]}, {}, "cannot be constant"),
        ({"y": ["x", "1", "0"]}, {"independent": [["x"], ["y"]]}, "source of y"),
        ({"y": ["x", "1", "0"], "x": ["y", "1", "0"]}, {}, "source of y"),
        ({"z": [None, "0", "1"]}, {}, "variable with an image"),
        ({}, {"support": [["<=", "x", "y"]]}, "leave the support"),
        ({}, {"support": [[">=", ["*", "0", ["log", ["-", "x", "1/2"]]], "0"]]}, "or a domain"),
        ({}, {"integers": ["x"]}, "not whole"),
        ({}, {"given": [["=", ["E", "x"], "0"]]}, "no witness to givens"),
        ({}, {"hull": {"points": [["0", "0"]], "rays": []}}, "to a hull"),
    ],
)
def test_a_coupling_that_is_not_admitted_is_rejected(images, changes, why):
    rejected(witnessed(coupling(**images), "0", **changes), why)


def test_a_variable_without_a_law_is_held_at_a_value_on_its_support():
    changes = {"laws": {"x": UNIFORM}, "support": [["<=", "y", "1"]], "integers": ["y"]}
    assert verify(witnessed(coupling(y=[None, "0", "1"]), "1/2", **changes)).claim["attained"] == "1/2"
    rejected(witnessed(coupling(y=[None, "0", "2"]), "1/2", **changes), "leave the support")
    rejected(witnessed(coupling(y=[None, "0", "1/2"]), "0", **changes), "not whole")
    rejected(witnessed(coupling(), "0", **changes), "y has no law")


@pytest.mark.parametrize(
    ("laws", "line", "holds"),
    [
        ((["Exponential", "1"], ["Exponential", "2"]), ["2", "0"], True),
        ((["Exponential", "1"], ["Exponential", "2"]), ["2", "1"], False),
        ((["Normal", "1", "1"], ["Normal", "0", "4"]), ["-2", "2"], True),
        ((["Normal", "1", "1"], ["Normal", "0", "4"]), ["4", "-4"], False),
    ],
)
def test_an_image_carries_one_law_to_the_other(laws, line, holds):
    keys = {"laws": dict(zip("xy", laws, strict=True)), "witness": coupling(y=["x", *line]), "attained": "1"}
    data = certificate(["E", "x"], "1", partitions(), **keys)
    if holds:
        assert verify(data).claim["attained"] == "1"
    else:
        rejected(data, "does not have its law")


def test_a_condition_needs_probability_under_the_coupling():
    never = ["E", "0", [">", "x", "2"]]
    rejected(certificate(never, "0", partitions(), attained="0", witness=coupling()), "no probability")


def test_a_coupling_shows_no_decision_to_be_best():
    data = certificate(["E", "q"], "0", partitions(), attained="0", witness=coupling(), decisions=["q"])
    data["claim"] |= {"decision": {"q": "0"}, "best_possible": None}
    assert verify(copy.deepcopy(data)).claim["attained"] == "0"
    data["claim"]["best_possible"] = "0"
    rejected(data, "needs a finite witness")


def test_a_finite_witness_must_have_the_laws():
    def finite(*atoms):
        return {"groups": [list(atoms)], "hull": []}

    coins = {"laws": {"x": COIN, "y": COIN}}
    assert (
        verify(witnessed(finite(["1", "0", "0"], ["1", "1", "1"]), "1/2", **coins)).claim["attained"] == "1/2"
    )
    rejected(witnessed(finite(["1", "0", "0"], ["2", "1", "1"]), "1/2", **coins), "does not meet")
    rejected(witnessed(finite(["1", "1", "1"]), "1"), "no finite witness")
