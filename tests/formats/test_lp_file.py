import gzip
import random
import warnings

import pytest

import exactbound as eb

LP = "\\ remark\nMinimize\n cost: 2 x + y\nSubject To\n need: 3 x >= 1\nBounds\n -1 <= y <= 2\nEnd\n"
MPS = (
    "* remark\nNAME\nROWS\n N cost\n G need\nCOLUMNS\n x cost 2 need 3\n y cost 1\n"
    "RHS\n b need 1\nBOUNDS\n LO b y -1\n UP b y 2\nENDATA\n"
)


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
@pytest.mark.parametrize("name", ["model.lp", "model.MPS", "model.txt"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(" ", "\xa0").encode("utf-8-sig"),
    ],
    ids=["plain", "gzip", "windows", "pasted"],
)
def test_the_content_tells_the_format_however_it_was_saved(text, name, save, tmp_path):
    (tmp_path / "clean.lp").write_text(LP)
    (tmp_path / name).write_bytes(save(text))
    assert eb.lp.read(tmp_path / name) == eb.lp.read(tmp_path / "clean.lp")


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "empty.mps").write_text("* nothing\n\n")
    with pytest.raises(eb.InputError, match=r"empty.mps: line 1: the file is empty"):
        eb.lp.read(tmp_path / "empty.mps")


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_a_damaged_file_is_solved_or_refused_and_never_crashes(text, tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "model", set()
    pieces = [
        *text.replace("\n", " \n ").split(" "),
        "'MARKER'",
        "$",
        "inf",
        "-",
        "1e5",
        "free",
        "RANGES",
        "FR",
        "*",
    ]
    for _ in range(600):
        words = text.replace("\n", " \n").split(" ")
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(words))
            words[place : place + rng.randint(0, 1)] = rng.choices(pieces, k=rng.randint(0, 2))
        path.write_text(" ".join(words))
        try:
            with warnings.catch_warnings(action="ignore", category=eb.InputWarning):
                outcomes.add(eb.lp.read(path, relax=True).solve().status)
        except eb.InputError as error:
            outcomes.add("refused" if ": line " in str(error) else "refused without a line")
    assert {"optimal", "refused"} <= outcomes <= {"optimal", "infeasible", "unbounded", "refused"}
