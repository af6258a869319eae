import json
from fractions import Fraction
from pathlib import Path

import pytest
import z3

import exactbound as eb
from exactbound.cli import main

PROOFS = sorted((Path(__file__).parents[2] / "proofs").rglob("*.cert.json"))
BOUNDED = [path for path in PROOFS if json.loads(path.read_text("utf-8"))["claim"]["status"] != "unbounded"]
UNIFORM = "Uniform(low = 0, high = 1)"
STOCK = {
    "Q": {"arguments": ["a"], "over": ["y"], "minimize": "2*y", "subject_to": ["y >= a", "0 <= y", "y <= 3"]}
}
PROBLEMS = {
    "exp": {"quantity": "P[x >= 3]", "support": "x >= 0", "given": "E[exp(x)] <= 2"},
    "log": {"quantity": "E[log(x)]", "support": "1 <= x <= 4", "given": "E[x] = 2", "side": "lower"},
    "root": {"quantity": "E[sqrt(x) - 1/x]", "support": "x > 0", "given": "E[x] = 4"},
    "vanish": {"quantity": "P[x > 0]", "support": "x >= 0", "given": "E[x] = 0"},
    "conditional": {
        "quantity": "E[x | x > 1]",
        "support": "0 <= x <= 9",
        "given": ["E[x] = 1", "P[x > 1] >= 1/4"],
    },
    "whole": {"quantity": "P[x > 0]", "integers": "x", "support": "0 <= x <= 5", "given": "E[x] = 1/2"},
    "hull": {"quantity": "E[abs(x)]", "hull": {"points": [[-1]], "rays": [[1]]}, "given": "E[x] = 0"},
    "infinite": {"quantity": "E[min(Q(x), 9)]", "support": "x >= 0", "given": "E[x] = 1", "recourse": STOCK},
    "convex": {
        "quantity": "E[f(x)]",
        "support": "0 <= x <= 2",
        "given": "E[x] = 1",
        "convex": {"f": lambda x: x**4},
    },
    "decision": {
        "quantity": "E[abs(x - q)]",
        "support": "0 <= x <= 2",
        "given": "E[x] = 1/2",
        "decisions": "q",
    },
    "from laws": {
        "quantity": "E[x]",
        "given": "P[x > 1]",
        "laws": {"x": "Exponential(mean = 1)"},
        "side": "lower",
    },
    "partitions": {"quantity": "E[log(1 + x) | x > 1/2]", "laws": {"x": UNIFORM}},
    "couplings": {"quantity": "E[max(x, y)]", "variables": ["x", "y"], "laws": {"x": UNIFORM, "y": UNIFORM}},
    "products": {
        "quantity": "E[x*y]",
        "variables": ["x", "y"],
        "independent": True,
        "given": ["E[x] = 2", "E[y] = 3"],
    },
}


@pytest.fixture
def export(tmp_path):
    def run(data, to="smt2"):
        (tmp_path / "in.cert.json").write_text(json.dumps(data), "utf-8")
        status = main(["export", str(tmp_path / "in.cert.json"), "--to", to, "-o", str(tmp_path / "out")])
        return status or (tmp_path / "out").read_text("ascii")

    return run


def verdict(script):
    solver = z3.Solver()
    solver.from_string(script)
    return str(solver.check())


def tightened(data):
    """The same proof for a claim that is false."""
    claim = data["claim"]
    step = (abs(Fraction(claim["bound"])) / 4 + Fraction(1, 10)) * (1 if claim["side"] == "upper" else -1)
    return {**data, "claim": {**claim, "bound": str(Fraction(claim["bound"]) - step)}}


@pytest.mark.parametrize("path", BOUNDED, ids=lambda path: path.name)
def test_z3_confirms_each_stored_proof_and_no_tighter_claim(export, path):
    data = json.loads(path.read_text("utf-8"))
    assert verdict(export(data)) == "unsat"
    assert data["claim"]["bound"] is None or verdict(export(tightened(data))) == "sat"


@pytest.mark.parametrize("name", PROBLEMS)
def test_z3_confirms_each_kind_of_proof_and_no_tighter_claim(export, name):
    data = eb.Problem(**{"variables": ["x"], **PROBLEMS[name]}).bound(tol="1e-2").certificate.data
    assert verdict(export(data)) == "unsat"
    assert verdict(export(tightened(data))) == "sat"


@pytest.fixture
def scarf():
    keys = {"support": "x >= 0", "given": ["E[x] = 100", "E[x^2] <= 10900"]}
    return eb.Problem("E[max(x - 140, 0)]", variables=["x"], **keys).upper_bound().certificate.data


@pytest.mark.parametrize("position", [0, 1])
@pytest.mark.parametrize("factor", [Fraction(1001, 1000), Fraction(999, 1000), -1])
def test_a_spoiled_multiplier_is_satisfiable(export, scarf, position, factor, capsys):
    use = scarf["proof"]["bound"]["uses"][position]
    use["weight"] = str(Fraction(use["weight"]) * factor)
    assert verdict(export(scarf)) == "sat"
    assert "the checker rejects" in capsys.readouterr().err


@pytest.mark.parametrize(
    "given", [[">=", ["E", ["^", "x", "2"]], "10900"], ["<=", ["E", ["^", "x", "2"]], "10901"]]
)
def test_the_export_is_built_from_the_statement(export, scarf, given):
    scarf["statement"]["given"][1] = given
    assert verdict(export(scarf)) == "sat"


def test_independence_that_is_not_stated_is_not_taken_as_given(export):
    data = eb.Problem(**PROBLEMS["products"]).upper_bound().certificate.data
    assert "independent factors" in export(data).partition("(set-logic")[0]
    data["statement"]["independent"] = []
    assert verdict(export(data)) == "sat"


def test_a_contradiction_is_confirmed(export):
    data = (
        eb.Problem("E[α]", variables=["α"], given=["E[α] > 1", "E[α^2] = 1"]).upper_bound().certificate.data
    )
    assert verdict(export(data)) == "unsat"
    data["statement"]["given"][0][0] = ">="
    assert verdict(export(data)) == "sat"


def test_a_linear_program_goes_to_vipr_only(export, scarf, capsys):
    program = eb.lp.linprog([1], bounds=[(2, 3)]).certificate.data
    assert "RTP range 2 2" in export(program, "vipr")
    assert export(program) == export(scarf, "vipr") == 2
    assert "--to vipr" in capsys.readouterr().err


def test_an_unbounded_claim_is_refused_and_a_malformed_proof_rejected(export, scarf):
    assert export(eb.Problem("E[x]", variables=["x"]).upper_bound().certificate.data) == 2
    assert export({**scarf, "proof": {**scarf["proof"], "bound": [1]}}) == 1
