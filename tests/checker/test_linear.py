"""The rules for linear programs, on certificates written without the solver."""

import copy
import json
import re
from pathlib import Path

import pytest

from exactbound.checker import InvalidCertificate, LimitExceeded, verify


def certificate(sense, rows, columns, status, objective, **proof):
    statement = {
        "kind": "lp",
        "sense": sense,
        "constant": "5",
        "relaxed": False,
        "rows": rows,
        "columns": columns,
    }
    return {
        "format": {"name": "exactbound-certificate", "version": 1},
        "statement": statement,
        "claim": {"status": status, "objective": objective},
        "proof": proof,
    }


ROWS = [["cap", None, "1"], ["floor", "-1", None]]
COLUMNS = [["x", "2", "0", None, {"cap": "3", "floor": "1"}], ["y", "1", "-1", "1/2", {"cap": "1"}]]
OPTIMAL = certificate("maximize", ROWS, COLUMNS, "optimal", "35/6", point=["1/6", "1/2"], duals=["2/3", "0"])
INFEASIBLE = certificate(
    "maximize", [ROWS[0], ["floor", "1", None]], COLUMNS, "infeasible", None, farkas=["-1", "3"]
)
UNBOUNDED = certificate(
    "maximize", [["cap", "1", None], ROWS[1]], COLUMNS, "unbounded", None, point=["1", "0"], ray=["1", "0"]
)


def changed(original, place, value):
    data = copy.deepcopy(original)
    *path, last = [int(key) if key.isdigit() else key for key in place.split(".")]
    target = data
    for key in path:
        target = target[key]
    target[last] = value
    return data


def test_the_theorem_writes_out_a_small_program():
    assert str(verify(OPTIMAL)).split("\n") == [
        "Consider the linear program:",
        "  maximize 2 x + y + 5",
        "  subject to",
        "    3 x + y <= 1",
        "    x >= -1",
        "    x >= 0",
        "    -1 <= y <= 1/2",
        "Its maximum is exactly 35/6.",
    ]
    assert verify(INFEASIBLE).lines[-1] == "It has no feasible point."
    assert verify(UNBOUNDED).lines[-1] == "It is feasible, and its objective is unbounded above."


def test_a_large_program_is_described_by_its_size_and_a_relaxation_as_one():
    columns = [[f"x{j}", "1", "0", None, {}] for j in range(13)]
    data = certificate("minimize", [], columns, "optimal", "10/2", point=["0"] * 13, duals=[])
    theorem = verify(changed(data, "statement.relaxed", True))
    assert theorem.lines[0].endswith("to minimize, with 0 rows and 13 columns, with integrality relaxed.")
    assert theorem.claim == {"status": "optimal", "objective": "5"}


def test_a_name_cannot_put_words_into_the_theorem():
    assert "2 x1 + x2" in str(verify(changed(OPTIMAL, "statement.columns.0.0", "x + 100 z")))


def test_a_long_vector_mixes_numerators_with_rationals():
    data = changed(OPTIMAL, "proof.point", {"denominator": "0x1e", "values": ["0x5", "1/2"]})
    assert verify(data) == verify(OPTIMAL)


@pytest.mark.parametrize("place", ["statement.rows.0.1", "statement.columns.1.2"])
def test_crossed_bounds_prove_infeasibility_by_themselves(place):
    data = changed(changed(INFEASIBLE, "proof.farkas", ["0", "0"]), place, "2")
    assert verify(data).claim["status"] == "infeasible"
    with pytest.raises(InvalidCertificate, match="no contradiction"):
        verify(changed(data, place, "1/2"))


def test_the_example_in_the_specification_is_accepted():
    text = (Path(__file__).parents[2] / "docs/certificates/lp.md").read_text(encoding="utf-8")
    assert verify(json.loads(re.findall(r"(?s)```json\n(.*?)```", text)[-1])).claim["objective"] == "1/3"


@pytest.mark.parametrize(
    ("original", "place", "value", "cause"),
    [
        (OPTIMAL, "claim.objective", "6", "objective is not the claim"),
        (OPTIMAL, "claim.objective", None, "expected a rational"),
        (OPTIMAL, "claim.objective", "0/0", "divides by zero"),
        (OPTIMAL, "claim.objective", "-35/-6", "expected a rational"),
        (OPTIMAL, "claim.status", "infeasible", "no objective value"),
        (OPTIMAL, "claim.status", "solved", "the status"),
        (OPTIMAL, "claim.remark", "", "unknown key"),
        (OPTIMAL, "proof.remark", "", "unknown key"),
        (OPTIMAL, "statement.remark", "", "unknown key"),
        (OPTIMAL, "statement.constant", "0", "objective is not the claim"),
        (OPTIMAL, "statement.sense", "minimize", "need a lower bound on the row 'cap'"),
        (OPTIMAL, "statement.sense", "max", "the sense"),
        (OPTIMAL, "statement.relaxed", 1, "true or false"),
        (OPTIMAL, "statement.rows.1.0", "cap", "distinct strings"),
        (OPTIMAL, "statement.columns.1.0", 7, "distinct strings"),
        (OPTIMAL, "statement.columns.1.2", ["0"], "rationals or null"),
        (OPTIMAL, "statement.columns.1.1", {}, "expected rationals"),
        (OPTIMAL, "statement.columns.1.4", {"roof": "1"}, "unknown row 'roof'"),
        (OPTIMAL, "statement.columns.1.4", ["cap"], "must be an object"),
        (OPTIMAL, "statement.columns.1.3", None, "need an upper bound on the column 'y'"),
        (OPTIMAL, "statement.rows.0.2", "2", "duals prove is not the claim"),
        (OPTIMAL, "proof.point", ["-1/6", "1/2"], "lower bound of the column 'x'"),
        (OPTIMAL, "proof.point", ["1/12", "2/3"], "upper bound of the column 'y'"),
        (OPTIMAL, "proof.point", ["5/12", "0"], "upper bound of the row 'cap'"),
        (OPTIMAL, "statement.rows.1.1", "1/5", "lower bound of the row 'floor'"),
        (OPTIMAL, "proof.point", ["1/6"], "2 entries"),
        (OPTIMAL, "proof.duals", ["1", "0"], "duals prove is not the claim"),
        (OPTIMAL, "proof.duals", ["1/2", "0"], "need an upper bound on the column 'x'"),
        (OPTIMAL, "proof.duals", ["2/3", "1"], "need an upper bound on the row 'floor'"),
        (OPTIMAL, "proof.duals", ["0x2", "0"], "expected a rational"),
        (OPTIMAL, "proof.duals", {"denominator": "-0x3", "values": ["-0x2", "0"]}, "must be positive"),
        (OPTIMAL, "proof.duals", {"denominator": "0x0", "values": ["0", "0"]}, "must be positive"),
        (OPTIMAL, "proof.duals", {"denominator": "3", "values": ["0x2", "0"]}, "hexadecimal"),
        (OPTIMAL, "proof.duals", {"denominator": "0x3", "values": ["0x_2", "0"]}, "hexadecimal"),
        (
            OPTIMAL,
            "proof.duals",
            {"denominator": "0x3", "values": ["2", "0"]},
            "duals prove is not the claim",
        ),
        (INFEASIBLE, "statement.rows.1.1", "2/3", "no contradiction"),
        (INFEASIBLE, "proof.farkas", ["0", "0"], "no contradiction"),
        (INFEASIBLE, "proof.farkas", ["1", "-3"], "need a lower bound on the row 'cap'"),
        (INFEASIBLE, "proof.farkas", ["-1", "4"], "need an upper bound on the column 'x'"),
        (INFEASIBLE, "claim.status", "unbounded", "lacks the key"),
        (UNBOUNDED, "proof.point", ["0", "0"], "the point breaks the lower bound of the row"),
        (UNBOUNDED, "proof.ray", ["0", "0"], "does not improve"),
        (UNBOUNDED, "statement.sense", "minimize", "does not improve"),
        (UNBOUNDED, "proof.ray", ["1", "1/4"], "the ray breaks the upper bound of the column 'y'"),
        (UNBOUNDED, "proof.ray", ["1", "-1/4"], "the ray breaks the lower bound of the column 'y'"),
        (UNBOUNDED, "statement.rows.1.2", "1000", "the ray breaks the upper bound of the row 'floor'"),
        (UNBOUNDED, "claim.objective", "0", "no objective value"),
    ],
)
def test_a_flaw_is_rejected_for_its_cause(original, place, value, cause):
    with pytest.raises(InvalidCertificate, match=cause):
        verify(changed(original, place, value))


def places(value, prefix):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield f"{prefix}{key}"
        yield from places(value[key], f"{prefix}{key}.")


@pytest.mark.parametrize("junk", [7, 0.5, [[]], {"": {}}])
def test_junk_in_any_place_is_rejected_without_a_crash(junk):
    long = changed(OPTIMAL, "proof.point", {"denominator": "0x6", "values": ["0x1", "1/2"]})
    for original in (long, INFEASIBLE, UNBOUNDED):
        for place in places(original, ""):
            with pytest.raises(InvalidCertificate):
                verify(changed(original, place, junk))


@pytest.mark.parametrize(
    "point",
    [
        [f"1/{10**30 + j}" for j in range(4000)],
        {"denominator": "0x" + "f" * 900_000, "values": ["1"] * 4000},
        ["9" * 900_000] * 4000,
    ],
    ids=["many denominators", "one long denominator", "long numerators"],
)
def test_a_proof_cannot_ask_for_work_far_beyond_its_length(point, monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "3000000")
    columns = [[f"x{j}", "1", "0", None, {}] for j in range(4000)]
    with pytest.raises(LimitExceeded, match="work"):
        verify(certificate("minimize", [], columns, "optimal", "5", point=point, duals=[]))
