import hashlib
import json
import os
import subprocess
import sys
import zipfile

import pytest

import exactbound as eb
from exactbound.report import plots


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def verify(folder):
    names = sorted(path.name for path in folder.glob("*.cert.json"))
    command = [sys.executable, "-I", "-S", "checker.pyz", *names]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def three(stored, result):
    return {"scarf": stored["scarf"], "plan": result("lp"), "shop": result("twostage")}


def test_the_bundle_verifies_by_itself_and_fails_after_one_digit_changes(three, tmp_path):
    eb.appendix(three, tmp_path, pictures=False)
    done = verify(tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "3 of 3 verified")
    scarf = tmp_path / "scarf.cert.json"
    statement, proof = scarf.read_text().split('"proof"', 1)
    scarf.write_text(statement + '"proof"' + proof.replace("1/200", "1/201", 1))
    done = verify(tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "2 of 3 verified")


def test_the_checksums_cover_every_file_and_the_source_is_that_of_the_checker(three, tmp_path):
    assert eb.appendix(three, tmp_path, pictures=False) == tmp_path / "appendix.tex"
    files = contents(tmp_path)
    listed = dict(reversed(line.split("  ")) for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}
    with zipfile.ZipFile(tmp_path / "checker.pyz") as archive:
        assert all(archive.read(name) == files[name] for name in archive.namelist() if name != "__main__.py")
    assert f"exactbound {eb.__version__}".encode() in files["VERIFY.txt"]


def test_another_process_at_another_time_writes_the_same_bytes(stored, tmp_path):
    for name in ("scarf", "means"):
        stored[name].save(tmp_path / f"{name}.cert.json")
    paths = sorted(map(str, tmp_path.glob("*.cert.json")))
    script = (
        "import sys, exactbound as eb\n"
        "for format in ('latex', 'markdown'): eb.appendix(sys.argv[2:], sys.argv[1], format=format)"
    )
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 5\nsavefig.bbox: tight\n")
    environment = os.environ | {"PYTHONHASHSEED": "1", "SOURCE_DATE_EPOCH": "86400"}
    subprocess.run([sys.executable, "-c", script, "there", *paths], cwd=tmp_path, env=environment, check=True)
    for format in ("latex", "markdown"):
        eb.appendix(paths, tmp_path / "here", format=format)
    assert {"figures/scarf.pdf", "figures/means.svg"} <= contents(tmp_path / "here").keys()
    assert contents(tmp_path / "here") == contents(tmp_path / "there")


def test_nothing_is_written_if_one_certificate_fails(stored, tmp_path):
    forged = json.loads(stored["scarf"].to_json())
    forged["claim"]["bound"] = forged["claim"]["attained"] = "4"
    with pytest.raises(eb.InvalidCertificate, match=r"^forged: "):
        eb.appendix({"markov": stored["markov"], "forged": forged}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_names_become_distinct_and_safe(stored, tmp_path):
    names = ["../Größe", "a b", "A-B", "--", "中"]
    eb.appendix(dict.fromkeys(names, stored["markov"]), tmp_path, pictures=False)
    keys = {path.name.removesuffix(".cert.json") for path in tmp_path.glob("*.cert.json")}
    assert keys == {"Gro-e", "a-b", "A-B-2", "result", "result-2"}


def test_an_input_is_never_replaced_by_another_certificate(stored, tmp_path):
    (tmp_path / "other").mkdir()
    first, second = tmp_path / "other" / "a.cert.json", tmp_path / "a.cert.json"
    stored["markov"].save(first)
    stored["scarf"].save(second)
    with pytest.raises(eb.InputError, match="would replace an input"):
        eb.appendix([first, second], tmp_path, pictures=False)
    assert second.read_text() == stored["scarf"].to_json()
    assert eb.appendix([second, first], tmp_path, pictures=False).exists()


def test_a_certificate_left_from_an_earlier_run_draws_a_warning(stored, tmp_path):
    eb.appendix({"old": stored["markov"]}, tmp_path, pictures=False)
    with pytest.warns(eb.InputWarning, match=r"also holds old\.cert\.json"):
        eb.appendix({"new": stored["markov"]}, tmp_path, pictures=False)


def test_without_matplotlib_the_appendix_has_no_pictures_and_says_so(stored, tmp_path, monkeypatch):
    monkeypatch.setattr(plots, "find_spec", lambda name: None)
    with pytest.warns(eb.InputWarning, match="pip install"):
        eb.appendix(stored["scarf"], tmp_path)
    assert not (tmp_path / "figures").exists()


@pytest.mark.parametrize(
    ("certificates", "format", "message"),
    [([], "latex", "at least one"), ([3], "latex", "expected"), ([], "html", "format")],
)
def test_bad_arguments_are_refused(certificates, format, message, tmp_path):
    with pytest.raises(eb.InputError, match=message):
        eb.appendix(certificates, tmp_path, format=format)
