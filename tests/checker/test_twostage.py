"""Small certificates, spelled out: true ones that use each rule, and a false one for each refusal."""

import copy
import random
from fractions import Fraction

import pytest

from exactbound.checker import InvalidCertificate, LimitExceeded, verify

COIN = ["Finite", [["1/2", ["0"]], ["1/2", ["2"]]]]


def policy(vectors, parts, events=()):
    return {"vectors": vectors, "parts": parts, "events": list(events)}


def certificate(statement, claim, **proof):
    defaults = {"kind": "twostage", "title": "", "sense": "minimize", "first_stage": 1, "relaxed": []}
    return {
        "format": {"name": "exactbound-certificate", "version": 1},
        "statement": defaults | statement,
        "claim": {"status": "bounded", "lower": None, "upper": None, "decision": None} | claim,
        "proof": dict.fromkeys(("primal", "dual", "ray", "pooling")) | proof,
    }


def newsvendor(law, cost="1"):
    """Minimize cost·x + 4·y with x + y ≥ ξ."""
    return {
        "columns": [["x", "0", None], ["y", "0", None]],
        "objective": [[[0, cost], [1, "4"]], "0"],
        "rows": [["r", [[0, "1"], [1, "1"]], 0, "0", None]],
        "factors": [law],
    }


LINK = {  # two flows f + s = ξ share the capacity x, and s costs 2
    "columns": [[name, "0", None] for name in ("x", "f", "g", "s", "t")],
    "objective": [[[0, "1"], [3, "2"], [4, "2"]], "0"],
    "rows": [
        ["link", [[0, "-1"], [1, "1"], [2, "1"]], "0", None, "0"],
        ["first", [[1, "1"], [3, "1"]], 0, "0", "0"],
        ["second", [[2, "1"], [4, "1"]], 1, "0", "0"],
    ],
    "factors": [COIN, COIN],
}
TRUE = {
    "uniform": certificate(
        newsvendor(["Uniform", "0", "4"]),
        {"lower": "7/2", "upper": "7/2", "decision": {"x": "3"}},
        primal=policy([[], [[2, "1"]]], [[[0], ["cut", 0, ["3"], [0, ["ends", 0, 0, 1]]]]]),
        dual=policy([[], [[1, "4"]]], [[[0], ["cut", 0, ["3"], [0, 1]]]]),
    ),
    "normal": certificate(
        newsvendor(["Normal", "0", "1"]),
        {"upper": "1596/1000", "decision": {"x": "0"}},
        primal=policy([[], [[2, "1"]]], [[[0], ["cut", 0, ["0"], [["tail", 0, 0, 0], ["tail", 0, 0, 1]]]]]),
    ),
    "link": certificate(
        LINK,
        {"lower": "2", "upper": "3", "decision": {"x": "2"}},
        primal=policy(
            [[], [[2, "2"]], [[3, "2"]]], [[[0], ["ends", 0, 0, 1]], [[1], ["cut", 1, [1], [0, 2]]]]
        ),
        pooling={
            "constraints": [1],
            "retreats": [[2, [[2, "-1"], [4, "1"]]], [3, [[3, "-1"], [5, "1"]]]],
            "grid": 4,
        },
        dual=policy(
            [[], [[1, "1"], [2, "1"], [3, "1"]]], [[[0, 1], 0]], [[[[0, [0, 1]], [1, [0, 1]]], 1, 1]]
        ),
    ),
    "infeasible": certificate(
        newsvendor(COIN) | {"columns": [["x", "0", "1"], ["y", "0", "1/2"]]},
        {"status": "infeasible"},
        dual=policy([[], [[1, "1"], [2, "1"]]], [[[0], ["cut", 0, [1], [0, 1]]]]),
    ),
    "unbounded": certificate(
        newsvendor(COIN, "-1"),
        {"status": "unbounded", "decision": {"x": "2"}},
        primal=policy([[]], [[[0], 0]]),
        ray=[["1"], policy([[]], [[[0], 0]])],
    ),
    "costs": certificate(  # E[min(ξ, 1)]
        {
            "first_stage": 0,
            "columns": [["a", "0", None], ["b", "0", None]],
            "objective": [[[0, 0], [1, "1"]], "0"],
            "rows": [["one", [[0, "1"], [1, "1"]], "1", "0", "0"]],
            "factors": [["Uniform", "0", "2"]],
        },
        {"lower": "1/2", "upper": "1", "decision": {}},
        primal=policy([[[1, "1"]]], [[[0], 0]]),
        dual=policy([[], [[1, "1"]]], [[[0], ["ends", 0, 0, 1]]]),
    ),
}


def changed(name, path, value):
    data = copy.deepcopy(TRUE[name])
    *steps, last = (int(step) if step.isdecimal() else step for step in path.split("."))
    place = data
    for step in steps:
        place = place[step]
    place[last] = value
    return data


@pytest.mark.parametrize("name", TRUE)
def test_a_true_proof_is_accepted(name):
    assert verify(TRUE[name]).claim == TRUE[name]["claim"]


def test_the_theorem_is_worded_from_the_data():
    data = changed("uniform", "statement.title", "Every plan costs 0.")
    data["statement"]["relaxed"] = [0]
    assert str(verify(data)).split("\n")[1:] == [
        "Its integer columns (1) are taken as continuous.",
        "A feasible plan with the claimed decision has a value of at most 7/2.",
        "Every feasible plan has a value of at least 7/2.",
    ]


def test_maximizing_negates_and_swaps_the_bounds():
    data = changed("costs", "statement.sense", "maximize")
    data["statement"]["objective"] = [[[0, 0], [1, "-1"]], "0"]
    data["statement"]["factors"] = [["Uniform", "-2", "0"]]
    data["proof"]["dual"]["parts"] = [[[0], ["ends", 0, 1, 0]]]
    data["claim"] |= {"lower": "-1", "upper": "-1/2"}
    assert "Every feasible plan has a value of at most -1/2." in verify(data).lines


HAIR = Fraction(1, 10**30)
FALSE = [
    ("uniform", "claim.upper", str(Fraction(7, 2) - HAIR), "does not reach"),
    ("uniform", "claim.lower", str(Fraction(7, 2) + HAIR), "proves less"),
    ("normal", "claim.upper", "1595/1000", "does not reach"),
    ("link", "claim.upper", str(3 - HAIR), "does not reach"),
    ("link", "claim.lower", str(2 + HAIR), "proves less"),
    ("uniform", "claim.status", "infeasible", "only a bounded claim"),
    ("infeasible", "claim.status", "bounded", "only a bounded claim"),
    ("infeasible", "claim.status", "unbounded", "needs a decision"),
    ("uniform", "proof.dual", None, "needs a dual policy"),
    ("uniform", "proof.ray", [], "no use for a ray"),
    ("infeasible", "proof.pooling", {}, "no use for pooling"),
    ("uniform", "claim.decision", {"z": "3"}, "lacks the key 'x'"),
    ("uniform", "claim.decision", {"x": "-1"}, "breaks its bounds"),
    ("uniform", "claim.decision", {"x": "29/10"}, "breaks constraint 1"),
    ("infeasible", "statement.columns.0.2", "3/2", "does not prove infeasibility"),
    ("infeasible", "statement.columns.0.2", None, "reduced cost of first-stage column 0"),
    ("unbounded", "statement.objective.0.0.1", "0", "does not improve"),
    ("unbounded", "statement.columns.0.2", "5", "breaks its bounds"),
    ("unbounded", "proof.ray.1.vectors.0", [[2, "-1"]], "breaks the sign"),
    # The statement
    ("uniform", "statement.title", 1, "must be strings"),
    ("uniform", "statement.columns.1.0", "x", "same name"),
    ("uniform", "statement.columns.1.2", "-1", "exceeds its upper bound"),
    ("uniform", "statement.first_stage", 3, "first-stage columns"),
    ("uniform", "statement.rows.0.2", 1, "an entry"),
    ("uniform", "statement.factors.0", [], "must not be empty"),
    ("uniform", "statement.factors.0", ["Discrete", ["1"], ["1"]], "a factor must be one of"),
    ("infeasible", "statement.factors.0.1.0.0", "49/100", "within 1/1000"),
    ("infeasible", "statement.factors.0.1", [["0", ["0"]], ["1", ["2"]]], "positive weights"),
    ("infeasible", "statement.factors.0.1.1.1", ["1", "2"], "must have 1 entries"),
    # Trees
    ("uniform", "proof.primal.parts.0.1.2", ["4"], "strictly inside"),
    ("uniform", "proof.primal.parts.0.1.3", [0], "must have 2 entries"),
    ("uniform", "proof.primal.parts.0.1.3.1", 0, "breaks constraint 1"),
    ("uniform", "proof.primal.parts.0.1.3.1", ["tail", 0, 0, 1], "must be a half-line"),
    ("uniform", "proof.primal.parts.0.1.3.1.2", ["ends", 0, 0, 0], "is pinned"),
    ("uniform", "proof.dual.parts.0.1", ["ends", 0, 0, 1], "multiplies only fixed"),
    ("costs", "proof.primal.parts.0.1", ["ends", 0, 0, 0], "multiplies only fixed"),
    ("costs", "proof.dual.parts.0.1", 1, "breaks the reduced cost"),
    ("costs", "statement.rows.0.1.0.1", 0, "breaks constraint 1"),
    ("normal", "proof.primal.parts.0.1.3.1", ["ends", 0, 0, 1], "two distinct ends"),
    ("normal", "proof.primal.parts.0.1.3.1", 1, "an unbounded entry breaks constraint 1"),
    ("normal", "proof.primal.vectors.1", [[2, "99/100"]], "slope of a tail breaks"),
    # Policies
    ("uniform", "proof.primal.vectors.1", [[1, "1"]], "sets a fixed coordinate"),
    ("uniform", "proof.primal.vectors.1", [[2, "1"], [2, "1"]], "repeats a coordinate"),
    ("uniform", "proof.dual.vectors.0", [[1, "-1"]], "sign of multiplier 1"),
    ("uniform", "proof.dual.vectors.1", [[1, "5"]], "reduced cost of coordinate 2"),
    ("uniform", "statement.columns.1.1", None, "from above"),
    ("link", "proof.primal.vectors.1", [[2, "3"]], "constraint 2, from above"),
    ("link", "proof.primal.parts.1.0", [], "exactly one part"),
    ("link", "proof.primal.parts.1.0", [0, 1], "exactly one part"),
    ("link", "proof.primal.parts.1.1", ["cut", 0, [1], [0, 2]], "belongs to another part"),
    # Events
    ("link", "proof.dual.vectors.1", [[1, "3"], [2, "3"], [3, "3"]], "breaks the reduced cost"),
    ("link", "proof.dual.events.0.1", 3, "positive probability"),
    ("link", "proof.dual.events.0.0.1.0", 0, "each once"),
    ("link", "proof.dual.events.0.0.1.1", [0, 2], "a score"),
    ("uniform", "proof.dual.events", [[[[0, []]], 0, 0]], "finite factors"),
    # Pooling
    ("link", "proof.pooling", None, "breaks constraint 1"),
    ("link", "proof.primal.events", [[[], 0, 0]], "has no events"),
    ("link", "proof.pooling.grid", 0, "must be positive"),
    ("link", "proof.pooling.constraints", [0], "count from 1"),
    ("link", "proof.pooling.constraints", [2], "not a sure limit"),
    ("link", "statement.rows.0.2", 0, "not a sure limit"),
    ("link", "statement.rows.0.1.1.1", "-1", "not a sure limit"),
    ("link", "statement.columns.1.1", None, "not a sure limit"),
    ("link", "statement.rows.0.2", "-3", "capacity of constraint 1 is negative"),
    ("link", "proof.pooling.retreats", [[2, [[2, "-1"], [4, "1"]]]], "needs a retreat"),
    ("link", "proof.pooling.retreats.0.1", [[2, "-1"]], "breaks constraint 2"),
    (
        "link",
        "proof.pooling.retreats.0.1",
        [[2, "-1"], [3, "1"], [4, "1"]],
        "leave other pooled columns alone",
    ),
]


@pytest.mark.parametrize(("name", "path", "value", "why"), FALSE, ids=[f"{f[0]}: {f[3]}" for f in FALSE])
def test_a_false_proof_is_rejected(name, path, value, why):
    with pytest.raises(InvalidCertificate, match=why):
        verify(changed(name, path, value))


def test_a_coarse_grid_only_weakens_the_overflow_bound():
    data = changed("link", "claim.decision", {"x": "3"})
    data["claim"]["upper"] = "7/2"  # the truth: 3 + 2·E[(ξ + ξ' − 3)⁺]
    data["proof"]["pooling"]["grid"] = 3
    assert verify(data).claim["upper"] == "7/2"
    data["proof"]["pooling"]["grid"] = 1
    with pytest.raises(InvalidCertificate, match="does not reach"):
        verify(data)


@pytest.mark.parametrize(("path", "value"), [("proof.pooling.grid", 10**6), ("proof.dual.events.0.1", 4000)])
def test_a_short_proof_cannot_ask_for_unlimited_work(path, value, monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "50000")
    with pytest.raises(LimitExceeded):
        verify(changed("link", path, value))


def paths(data, prefix=""):
    children = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, child in children:
        yield f"{prefix}{key}"
        yield from paths(child, f"{prefix}{key}.")


@pytest.mark.parametrize("name", TRUE)
def test_any_json_in_any_place_is_accepted_or_rejected_without_a_crash(name):
    junk = [None, True, -1, 0, 1, 7, "0", "-1", "x", [], [[]], [0], [0, 0], {}, ["cut", 0, [], [0]]]
    chooser, rejected = random.Random(0), 0
    for path in paths(TRUE[name]):
        for value in chooser.sample(junk, 2):
            try:
                verify(changed(name, path, value))
            except InvalidCertificate:
                rejected += 1
    assert rejected > 50
