"""What shows only in a process of its own."""

import os
import subprocess
import sys

import pytest

import exactbound
from exactbound.cli import COMMANDS

PROBLEM = (
    'title = "Ünïcode ξ"\nvariables = "ξ"\nquantity = "P[ξ >= 4]"\nsupport = "ξ >= 0"\ngiven = "E[ξ] = 1"'
)
HEAVY = {"sympy", "highspy", "rich", "numpy", "matplotlib", "hypothesis", "flint"}


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *map(str, arguments)], text=True, **options)


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "markov.toml").write_text(PROBLEM, encoding="utf-8")
    return tmp_path / "markov.toml"


def test_the_version_is_the_packages(run):
    assert run("--version") == (0, f"exactbound {exactbound.__version__}\n", "")


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_shows_examples(run, command):
    status, out, _ = run(*command, "--help")
    assert status == 0
    assert f"  exactbound {''.join(command)}" in out


def test_a_terminal_that_is_not_utf8_gets_plain_spellings(problem):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = python("-m", "exactbound", "bound", problem, problem, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    assert "<= 0.25" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs SIGPIPE's conventions")
def test_a_closed_pipe_ends_quietly(problem):
    reader, writer = os.pipe()
    os.close(reader)
    done = python("-m", "exactbound", "bound", problem, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def imported(code):
    done = python("-c", f"{code}\nimport sys; print(*sys.modules, file=sys.stderr)", check=True)
    return set(done.stderr.split())


def test_importing_the_package_imports_nothing_else():
    modules = imported("import exactbound")
    assert not modules & HEAVY
    assert [name for name in modules if name.startswith("exactbound.")] == []


def test_a_small_bound_needs_only_flint_and_checking_it_needs_nothing(problem):
    main, saved = "from exactbound.cli import main; assert not main", str(problem.with_suffix(".json"))
    assert imported(f"{main}({['bound', str(problem), '-o', saved]})") & HEAVY == {"flint"}
    assert imported(f"{main}({['check', saved, '--against', str(problem)]})") & HEAVY == set()
