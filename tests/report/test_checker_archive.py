import io
import os
import subprocess
import sys
import zipfile

import pytest

import exactbound as eb
from exactbound.checker.__main__ import main
from exactbound.report.checker_archive import checker_archive, checker_sources


@pytest.fixture(scope="module")
def certificate():
    problem = eb.Problem("P[ξ >= 4]", variables="ξ", support="ξ >= 0", given="E[ξ] = 1")
    return problem.upper_bound().certificate


def test_the_archive_holds_the_source_and_nothing_of_the_time_or_the_machine():
    with zipfile.ZipFile(io.BytesIO(checker_archive())) as archive:
        assert archive.namelist() == ["__main__.py", *sorted(checker_sources())]
        assert {(entry.date_time[0], entry.compress_type) for entry in archive.infolist()} == {(1980, 0)}
        assert all(archive.read(path) == source for path, source in checker_sources().items())


def test_the_archive_verifies_with_bare_python_on_an_ascii_terminal(tmp_path, certificate):
    (tmp_path / "checker.pyz").write_bytes(checker_archive())
    certificate.save(tmp_path / "true.json")
    (tmp_path / "false.json").write_text(
        certificate.to_json().replace('"bound":"1/4"', '"bound":"1/5"'), "utf-8"
    )

    def check(*files):
        command = [sys.executable, "-I", "-S", "-X", "utf8=0", "checker.pyz", *files]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, env=os.environ | {"LC_ALL": "C"})

    verified, rejected = check("true.json"), check("true.json", "false.json")
    assert (verified.returncode, verified.stderr) == (0, b"")
    assert b"\\u03be" in verified.stdout
    assert (rejected.returncode, rejected.stdout.splitlines()[-1]) == (1, b"1 of 2 verified")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_checker_alone_prints_the_same_theorem(tmp_path, capsys, certificate, encoding):
    (tmp_path / "c.json").write_text(certificate.to_json(), encoding)
    assert main([str(tmp_path / "c.json")]) == 0
    printed = capsys.readouterr().out
    assert all(line in printed for line in str(certificate.theorem).split("\n"))


@pytest.mark.parametrize(
    ("content", "status", "verdict"),
    [
        (b"{}", 1, "REJECTED"),
        (b'"\xff"', 2, "NOT CHECKED"),
        (b"[" * 100_000, 2, "limit"),
        (None, 2, "NOT CHECKED"),
    ],
    ids=["false", "not text", "deep", "absent"],
)
def test_the_checker_alone_tells_a_false_proof_from_an_unread_one(tmp_path, capsys, content, status, verdict):
    if content:
        (tmp_path / "c\x1b.json").write_bytes(content)
    assert main([str(tmp_path / "c\x1b.json")]) == status
    printed = capsys.readouterr().out
    assert verdict in printed
    assert "\x1b" not in printed


def test_no_certificate_is_no_success(capsys):
    assert (main([]), main(["--help"])) == (2, 0)
    assert "usage" in capsys.readouterr().out
