import json
from pathlib import Path

import pytest

from exactbound import NoProofFound
from exactbound.moments import search

MARKOV = 'variables = ["x"]\nquantity = "P[x >= 3]"\nsupport = ["x >= 0"]\ngiven = ["E[x] = 1"]\n'
FILES = {
    "markov": MARKOV,
    "contradiction": MARKOV.replace('"E[x] = 1"', '"E[x] <= 1", "P[x >= 1] <= 1", "E[x] >= 2"'),
    "line": 'variables = ["x"]\nquantity = "E[abs(x)]"\ngiven = ["E[x] = 0"]\n',
    "typo": MARKOV.replace("P[x", "P[y"),
}


@pytest.fixture(autouse=True)
def problem_files(run):
    for name, text in FILES.items():
        Path(f"{name}.toml").write_text(text, encoding="utf-8")


def test_one_file_shows_the_theorem_the_value_the_witness_and_the_prices(run):
    status, out, err = run("bound", "markov.toml")
    assert (status, err) == (0, "")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert "Theorem, verified by the checker" in rows
    assert "Upper bound 1/3 (0.3333333334, rounded up)" in rows
    assert {"2/3 0", "1/3 3", "E[x] = 1 1/3 binds"} <= set(rows)


def test_a_contradiction_shows_the_givens_that_conflict(run):
    status, out, _ = run("bound", "contradiction.toml")
    assert status == 0
    assert out.partition("conflict")[2].split("\n")[1:3] == ["  E[x] <= 1", "  E[x] >= 2"]


def test_json_has_one_line_for_each_file(run):
    status, out, _ = run("bound", "markov.toml", "contradiction.toml", "line.toml", "--json")
    results = [(r["file"], r["status"], r["bound"]) for r in map(json.loads, out.splitlines())]
    assert status == 0
    assert results == [
        ("markov.toml", "bounded", "1/3"),
        ("contradiction.toml", "infeasible", None),
        ("line.toml", "unbounded", None),
    ]


def test_the_flag_overrides_the_side_in_the_file(run):
    Path("lower.toml").write_text(MARKOV + 'side = "lower"')
    assert json.loads(run("bound", "lower.toml", "--json")[1])["bound"] == "0"
    assert json.loads(run("bound", "lower.toml", "--json", "--side", "upper")[1])["bound"] == "1/3"


def test_several_files_give_one_table_and_a_bad_one_stops_no_other(run):
    status, out, err = run("bound", "typo.toml", "markov.toml", "line.toml", "-o", "saved")
    assert status == 2
    assert err.startswith("exactbound: typo.toml: quantity: unknown name 'y'")
    assert [line.split()[:3] for line in out.splitlines()[1:3]] == [
        ["markov.toml", "≤", "0.3333333334"],
        ["line.toml", "unbounded", "above"],
    ]
    assert sorted(path.name for path in Path("saved").iterdir()) == ["line.cert.json", "markov.cert.json"]


def test_the_same_problem_gives_the_same_bytes_however_it_was_saved(run):
    Path("windows.toml").write_bytes(MARKOV.replace("\n", "\r\n").replace(">=", "≥").encode("utf-16"))
    run("bound", "markov.toml", "windows.toml", "-o", ".")
    assert Path("markov.cert.json").read_bytes() == Path("windows.cert.json").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["markov.toml", "-o", "markov.toml"], "would replace an input"),
        (["markov.toml", "-o", "absent/m.json"], "no folder absent"),
        (["markov.toml", "line.toml", "-o", "m.json"], "names a folder"),
        (["markov.toml", "./markov.toml", "-o", "saved"], "both be saved"),
        (["markov.toml", "--tol", "0,1"], "with a point"),
        (["markov.toml", "--time-limit=-1"], "not negative"),
        (["absent.toml"], "absent.toml: cannot read"),
    ],
)
def test_a_bad_command_line_is_refused_and_writes_nothing(run, arguments, cause):
    status, out, err = run("bound", *arguments)
    assert (status, out) == (2, "")
    assert cause in err
    assert {path.stem: path.read_text() for path in Path().iterdir()} == FILES


@pytest.mark.parametrize(
    ("error", "expected", "message"),
    [
        (NoProofFound("too hard"), 3, "markov.toml: no proof found: too hard"),
        (KeyError("slip"), 3, "a fault in exactbound: KeyError: 'slip' (test_bound.py, line"),
        (RecursionError(), 2, "limit on nesting"),
        (MemoryError(), 2, "limit on memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_without_a_proof_there_is_no_number_and_no_file(run, monkeypatch, error, expected, message):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(search, "find_bound", fail)
    status, out, err = run("bound", "markov.toml", "-o", "m.json")
    assert (status, out, Path("m.json").exists()) == (expected, "", False)
    assert message in err


@pytest.mark.parametrize("others", [[], ["line.toml"]])
def test_a_title_cannot_drive_the_terminal_or_forge_a_line(run, others):
    Path("titled.toml").write_text(MARKOV + r'title = "\u001b[2J\nUpper bound 0"')
    out = run("bound", "titled.toml", *others)[1]
    assert r"\x1b[2J\nUpper bound 0" in out
    assert "\x1b" not in out
