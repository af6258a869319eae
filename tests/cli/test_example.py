import json
from importlib.resources import files
from pathlib import Path

import pytest

NAMES = sorted(path.name.removesuffix(".toml") for path in files("exactbound").joinpath("examples").iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_each_example_is_plain_ascii_and_has_a_bound(run, name):
    Path("example.toml").write_text(run("example", name)[1], encoding="ascii")
    status, out, err = run("bound", "example.toml", "--json")
    assert (status, err) == (0, "")
    assert json.loads(out)["status"] == "bounded"


def test_without_a_name_the_examples_are_listed(run):
    assert [line.split()[0] for line in run("example")[1].splitlines()] == NAMES


def test_a_misspelt_name_draws_a_suggestion(run):
    assert run("example", "scraf") == (
        2,
        "",
        "exactbound: there is no example 'scraf'; did you mean 'scarf'?\n",
    )
