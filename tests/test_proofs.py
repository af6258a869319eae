"""The stored certificates. `python tests/test_proofs.py` writes them again."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import exactbound as eb

PROOFS = Path(__file__).parent.parent / "proofs"
PROBLEMS = sorted(PROOFS.glob("*/*.toml"))

each_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda path: path.stem)


def certificate_of(problem):
    return problem.with_suffix(".cert.json")


@each_problem
def test_a_stored_certificate_proves_its_own_problem(problem):
    theorem = eb.check(certificate_of(problem), against=problem)
    assert theorem.claim["side"] == eb.load(problem).side


@each_problem
def test_the_search_still_finds_the_stored_bound(problem):
    stored, found = eb.check(certificate_of(problem)).claim, eb.load(problem).bound()
    assert found.status == stored["status"]
    if found.value is not None:
        assert abs(found.value - Fraction(stored["bound"])) <= abs(found.value) / 10**9


def test_every_certificate_has_a_problem():
    assert sorted(PROOFS.glob("*/*.cert.json")) == sorted(map(certificate_of, PROBLEMS))


def test_a_certificate_does_not_pass_for_another_problem():
    with pytest.raises(eb.InvalidCertificate):
        eb.check(PROOFS / "paper" / "means.cert.json", against=PROOFS / "paper" / "means_independent.toml")


def test_the_checker_verifies_them_all_with_nothing_installed(tmp_path):
    archive = tmp_path / "checker.pyz"
    subprocess.run([sys.executable, "-m", "exactbound", "checker", "-o", archive], check=True)
    command = [sys.executable, "-I", "-S", archive, *map(certificate_of, PROBLEMS)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    assert done.stdout.count("Then") == len(PROBLEMS)


if __name__ == "__main__":
    for path in PROBLEMS:
        eb.load(path).bound().certificate.save(certificate_of(path))
