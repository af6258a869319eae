import gzip
import json
from pathlib import Path

import pytest

MARKOV = 'variables = ["x"]\nquantity = "P[x >= 4]"\nsupport = ["x >= 0"]\ngiven = ["E[x] = 1"]\n'


@pytest.fixture
def certificate(run):
    Path("markov.toml").write_text(MARKOV + 'title = "Riemann"')
    assert run("bound", "markov.toml", "-o", "markov.json")[0] == 0
    return Path("markov.json").read_text(encoding="utf-8")


def test_the_theorem_is_printed_without_the_title(run, certificate):
    status, out, _ = run("check", "markov.json")
    assert (status, out.splitlines()[0]) == (0, "markov.json: verified")
    assert "1/4" in out
    assert "Riemann" not in out


def test_json_holds_the_claim(run, certificate):
    assert (
        json.loads(run("check", "markov.json", "--json")[1]).items()
        >= json.loads(certificate)["claim"].items()
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
        lambda text: json.dumps(json.loads(text), indent=2, sort_keys=True).replace("\n", "\r\n").encode(),
    ],
)
def test_a_certificate_verifies_however_it_was_saved(run, certificate, save):
    expected = run("check", "markov.json")
    Path("markov.json").write_bytes(save(certificate))
    assert run("check", "markov.json") == expected


def test_one_false_claim_among_others_gives_status_one(run, certificate):
    Path("false.json").write_text(certificate.replace('"bound":"1/4"', '"bound":"1/5"'))
    status, out, err = run("check", "absent.json", "false.json", "markov.json")
    assert status == 1
    assert "false.json: rejected: " in err
    assert "false.json" not in out
    assert "markov.json: verified" in out


def test_past_a_limit_a_certificate_is_not_called_false(run, certificate, monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_BYTES", "100")
    status, _, err = run("check", "markov.json")
    assert status == 2
    assert "limit" in err
    assert "rejected" not in err


def test_against_ignores_the_title_and_the_spelling(run, certificate):
    Path("other.toml").write_text(MARKOV.replace("E[x] = 1", "1.0 == E(x)"))
    assert run("check", "markov.json", "--against", "other.toml")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("E[x] = 1", "E[x] = 2", "given"), ("x >= 4", "x > 4", "quantity"), ('"x >= 0"', "", "support")],
)
def test_against_rejects_a_true_theorem_about_another_problem(run, certificate, old, new, place):
    Path("other.toml").write_text(MARKOV.replace(old, new))
    status, out, err = run("check", "markov.json", "--against", "other.toml")
    assert (status, out) == (1, "")
    assert f"does not state other.toml: {place}" in err
