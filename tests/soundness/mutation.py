"""Plant each mutant in the checker, and run the tests that reach it.

usage: python -m tests.soundness.mutation [TEXT...]

With TEXT, only the mutants whose names contain one are tried. The work is done on a copy of the checkout,
where this module is a pytest plugin. Each mutant lives in a forked process, so this needs a POSIX system.
A mutant that survives must have its reason in equivalent_mutants.toml. Those get only the likeliest tests.
"""

import ast
import gc
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from itertools import accumulate
from pathlib import Path
from types import CodeType, FunctionType

from _pytest.runner import runtestprotocol

from tests.soundness.mutants import mutants, planted

ROOT = Path(__file__).parents[2]
CHECKER = ROOT / "exactbound" / "checker"
GROUPS = tomllib.loads(Path(__file__).with_name("equivalent_mutants.toml").read_text("utf-8"))["group"]
REASONS = {name: group["reason"] for group in GROUPS for name in group["mutants"]}
TESTS = ["tests/checker", "tests/certificates"]


def named_mutants():
    for path in sorted(CHECKER.rglob("*.py")):
        module = ast.parse(path.read_text("utf-8"))
        for mutant in mutants(module):
            yield f"{path.relative_to(CHECKER).as_posix()} {mutant.name}", str(path), module, mutant


def main(texts):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("exactbound", "tests", "docs"):
            shutil.copytree(ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", folder)
        command = [sys.executable, "-m", "pytest", "-qs", "--tb=no", "-p", "tests.soundness.mutation", *TESTS]
        return subprocess.run(command, cwd=folder, env=os.environ | {"MUTANTS": json.dumps(texts)}).returncode


def pytest_runtestloop(session):
    assert Path(sys.modules["exactbound.checker"].__file__).parent == CHECKER
    texts = json.loads(os.environ["MUTANTS"]) or [""]
    reaching, shares, durations = _survey(session.items)
    functions = [
        f for f in gc.get_objects() if isinstance(f, FunctionType) and f.__code__.co_filename in reaching
    ]
    gc.freeze()
    counts, killers = Counter(), defaultdict(Counter)
    for name, path, module, mutant in named_mutants():
        if not any(text in name for text in texts):
            continue
        lines = mutant.lines if isinstance(mutant.owner, ast.FunctionDef) else list(reaching[path])
        tests = {k for line in lines for k in reaching[path][line]}
        order = sorted(tests, key=lambda k: durations[k] / (shares[k][path] * (1 + 20 * killers[path][k])))
        spent = accumulate((durations[k] for k in order), initial=0)
        order = [k for k, before in zip(order, spent, strict=False) if before < 0.2 or name not in REASONS]
        reader, writer = os.pipe()
        if not (child := os.fork()):
            _try(
                path,
                planted(module, mutant),
                functions,
                [(k, session.items[k], durations[k]) for k in order],
                writer,
            )
        os.close(writer)
        with open(reader) as pipe:
            started = pipe.read().split()
        if os.waitpid(child, 0)[1]:
            assert started or not isinstance(mutant.owner, ast.FunctionDef), f"{name} could not be planted"
            verdict = "killed"
            killers[path].update(map(int, started[-1:]))
        else:
            verdict = "equivalent" if name in REASONS else "SURVIVED"
        counts[verdict] += 1
        if verdict == "SURVIVED" or (verdict == "killed" and name in REASONS):
            print(f"{verdict} (line {mutant.old.lineno}) {name}", flush=True)
    print(
        f"{counts.total():,} mutants:", ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
    )
    session.testsfailed = counts["SURVIVED"]
    return True


def _passes(item):
    for function in vars(sys.modules["exactbound.checker.enclosures"]).values():
        getattr(function, "cache_clear", lambda: None)()
    return not any(report.failed for report in runtestprotocol(item, log=False))


def _survey(items):
    """The tests that reach each line of each file. For each test, each file's share of it, and its time."""
    reaching, durations = {str(path): defaultdict(set) for path in CHECKER.rglob("*.py")}, []

    shares, steps = [], Counter()

    def trace(frame, *_):
        if (lines := reaching.get(frame.f_code.co_filename)) is not None:
            lines[frame.f_lineno].add(len(durations))
            steps[frame.f_code.co_filename] += 1
            return trace

    for item in items:
        sys.settrace(trace)
        _passes(item)
        sys.settrace(None)
        shares.append({path: count / steps.total() for path, count in steps.items()})
        steps.clear()
        start = time.process_time()
        assert _passes(item), f"{item.nodeid} fails without a mutant, when it is run again"
        durations.append(time.process_time() - start)
    return reaching, shares, durations


def _try(path, fault, functions, tests, pipe):
    """Exit with status 0 if every test passes. One that runs away in time or memory has failed."""
    status = 1
    try:
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        _install(path, *fault, functions)
        for position, item, duration in tests:
            os.write(pipe, b"%d " % position)
            signal.setitimer(signal.ITIMER_PROF, 0.3 + 3 * duration)
            if not _passes(item):
                return
        status = 0
    finally:
        os._exit(status)


def _install(path, module, owner, functions):
    if isinstance(owner, ast.FunctionDef):
        codes = {
            (code.co_qualname, code.co_firstlineno): code for code in _codes(compile(module, path, "exec"))
        }
        for function in (
            f for f in functions if f.__code__.co_filename == path and "<" not in f.__code__.co_qualname
        ):
            function.__code__ = codes[function.__code__.co_qualname, function.__code__.co_firstlineno]
        return
    loaded = [vars(m) for name, m in sys.modules.items() if name.startswith("exactbound.checker")]
    home = next(names for names in loaded if names.get("__file__") == path)
    before = dict(home)
    exec(compile(ast.Module([owner], []), path, "exec"), home)
    for name, old in before.items():
        for names in (names for names in loaded if name in names and names[name] is old):
            names[name] = home[name]


def _codes(code):
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
