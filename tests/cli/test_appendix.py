import shutil
from pathlib import Path

import pytest

from exactbound.report import plots

CLASSICAL = Path(__file__).parents[2] / "proofs" / "classical"
SHOP = {
    "shop.cor": "NAME s\nROWS\n N c\n G b\nCOLUMNS\n x c 1 b 1\n y c 3 b 1\nRHS\n r b 1\nENDATA\n",
    "shop.tim": "TIME s\nPERIODS\n x c now\n y b later\nENDATA\n",
    "shop.sto": "STOCH s\nINDEP DISCRETE\n r b 2 later 0.5\n r b 4 later 0.5\nENDATA\n",
}


@pytest.mark.parametrize(
    ("options", "main"), [([], "appendix.tex"), (["--format", "markdown"], "appendix.md")]
)
def test_the_appendix_is_written_in_the_format_asked_for(run, options, main):
    status, output, _ = run("appendix", CLASSICAL / "scarf.cert.json", "-o", "a/b", "--no-pictures", *options)
    assert status == 0
    assert "checker.pyz *.cert.json" in output
    assert "Scarf's bound" in Path("a/b", main).read_text("utf-8")
    assert not Path("a/b/figures").exists()


def test_a_rejected_certificate_is_named_and_nothing_is_written(run):
    Path("bad.json").write_text((CLASSICAL / "scarf.cert.json").read_text().replace("1/200", "1/201", 1))
    status, _, errors = run("appendix", CLASSICAL / "markov.cert.json", "bad.json", "-o", "out")
    assert status == 1
    assert "bad.json" in errors
    assert not Path("out").exists()


def test_a_file_in_the_place_of_the_folder_is_refused(run):
    Path("out").write_text("mine")
    assert run("appendix", CLASSICAL / "markov.cert.json", "-o", "out")[0] == 2
    assert Path("out").read_text() == "mine"


def test_a_bound_and_a_bracket_are_drawn(run):
    for name, text in SHOP.items():
        Path(name).write_text(text)
    assert run("bound", CLASSICAL / "markov.toml", "--plot", "markov.svg")[0] == 0
    assert run("twostage", "shop.cor", "--plot", "shop.svg")[0] == 0
    assert "integrand" in Path("markov.svg").read_text()
    assert "upper bound" in Path("shop.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["frechet.toml", "--plot", "a.png"], "one or two variables"),
        (["markov.toml", "--plot", "a.doc"], ".pdf, .png or .svg"),
        (["markov.toml", "--plot", "none/a.png"], "no folder"),
        (["markov.toml", "frechet.toml", "--plot", "a.png"], "one problem"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused_before_the_search(run, arguments, message):
    for name in ("frechet.toml", "markov.toml"):
        shutil.copy(CLASSICAL / name, name)
    status, output, errors = run("bound", *arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_a_missing_extra_is_named_with_its_install_command(run, monkeypatch):
    monkeypatch.setattr(plots, "find_spec", lambda name: None)
    status, _, errors = run("bound", CLASSICAL / "markov.toml", "--plot", "a.png")
    assert status == 2
    assert "pip install matplotlib" in errors
