import json
from pathlib import Path

import pytest

MODEL = "Maximize\n x\nSubject To\n cap: 3 x <= 1\n{}End\n"


def write(more=""):
    Path("m.lp").write_text(MODEL.format(more))
    return "m.lp"


def test_the_report_has_the_theorem_the_decimals_the_point_and_the_duals(run):
    status, output, _ = run("lp", write())
    assert status == 0
    for line in (
        "Its maximum is exactly 1/3.",
        "between 0.333333333333333 and 0.333333333333334",
        "cap   1/3",
    ):
        assert line in output


@pytest.mark.parametrize(
    ("more", "claim", "words"),
    [
        ("", ["optimal", "1/3"], "Optimal point"),
        (" need: x >= 1\n", ["infeasible", None], "Rows in conflict"),
        ("Bounds\n 2 <= y <= 1\n", ["infeasible", None], "The lower bound of y is above"),
    ],
)
def test_a_saved_certificate_checks_with_the_same_claim_against_its_file(run, more, claim, words):
    assert words in run("lp", write(more))[1]
    for arguments in (("lp", "m.lp", "-o", "c.json"), ("check", "c.json", "--against", "m.lp")):
        status, output, _ = run(*arguments, "--json")
        assert [status, json.loads(output)["status"], json.loads(output)["objective"]] == [0, *claim]
    assert run("check", "c.json", "--against", write(" other: x <= 5\n"))[0] == 1


def test_an_unbounded_program_shows_its_ray(run):
    Path("u.lp").write_text("Maximize\n x\nEnd\n")
    assert "Ray:\n  x   1" in run("lp", "u.lp")[1]


def test_integer_columns_are_solved_only_as_a_named_relaxation(run):
    status, _, errors = run("lp", write("General\n x\n"))
    assert (status, "--relax" in errors) == (2, True)
    assert "integrality relaxed" in run("lp", "m.lp", "--relax")[1]


def test_a_time_limit_that_passes_gives_status_3_and_no_file(run):
    status, output, errors = run("lp", write(), "--time-limit", "0", "-o", "c.json")
    assert (status, output, Path("c.json").exists()) == (3, "", False)
    assert "m.lp: no proof found: the time limit" in errors
