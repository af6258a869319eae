"""The checker's own command, which is what checker.pyz runs."""

import contextlib
import io
import json
import os
import sys
from pathlib import Path

import pytest

from exactbound.checker import __main__ as command
from tests.soundness.campaign import SEEDS
from tests.soundness.changes import changed


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "true").write_text(json.dumps(SEEDS["moments_markov"]), "utf-16")
    (tmp_path / "false").write_text(json.dumps(changed(SEEDS["moments_markov"], ("claim", "attained"), "1")))
    depth = sys.getrecursionlimit()
    yield
    sys.setrecursionlimit(depth)


@pytest.mark.parametrize(
    ("paths", "status", "words"),
    [
        (["true"], 0, "  Then P[x >= 4] <= 1/4.\n"),
        (["true", "true", "false"], 1, "2 of 3 verified"),
        (["absent", "false"], 1, "false: REJECTED"),
        (["true", "absent\x1b"], 2, "absent\\x1b: NOT CHECKED: [Errno"),
        (["--help"], 0, "usage"),
        ([], 2, "usage"),
    ],
)
def test_the_exit_status_is_that_of_the_worst_file(capsys, paths, status, words):
    assert command.main(paths) == status
    assert words in capsys.readouterr().out


def test_a_file_past_the_limit_is_not_checked(monkeypatch, capsys):
    monkeypatch.setenv("EXACTBOUND_MAX_BYTES", "100")
    assert command.main(["true"]) == 2
    assert "the size of the file is past the limit" in capsys.readouterr().out


def failing(error):
    def fail(*_):
        raise error

    return fail


def test_an_interrupt_ends_with_the_usual_status(monkeypatch):
    monkeypatch.setattr(command, "verify", failing(KeyboardInterrupt))
    assert command.main(["true"]) == 130


def test_a_closed_pipe_ends_with_the_usual_status(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert command.main(["true"]) == 141


def test_the_module_runs_as_a_program(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["checker", "false"])
    program = compile(Path(command.__file__).read_bytes(), command.__file__, "exec")
    with pytest.raises(SystemExit, match="1"):
        exec(program, {"__name__": "__main__", "__package__": command.__package__})


def test_running_out_of_memory_is_a_limit(monkeypatch, capsys):
    monkeypatch.setattr(command, "verify", failing(MemoryError))
    assert command.main(["true"]) == 2
    assert "limit on memory" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("nesting", "before", "after"), [(200, 1000, 4000), (10**6, 1000, 10_000), (9, 2000, 2000)]
)
def test_the_stack_is_deep_enough_for_the_limit_on_nesting(monkeypatch, nesting, before, after):
    monkeypatch.setenv("EXACTBOUND_MAX_NESTING", str(nesting))
    sys.setrecursionlimit(before)
    command.main(["true"])
    assert sys.getrecursionlimit() == after


@pytest.mark.parametrize(("encoding", "shown"), [("utf-8", "ξ"), ("ascii", "\\u03be"), (None, "\\u03be")])
def test_the_output_suits_the_terminal(encoding, shown):
    with contextlib.redirect_stdout(type("Terminal", (io.StringIO,), {"encoding": encoding})()) as terminal:
        command.main(["ξ"])
    assert terminal.getvalue().startswith(f"{shown}: NOT CHECKED")
