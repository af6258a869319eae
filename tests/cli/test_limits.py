"""Input past a limit is refused by that limit, long before a cap on memory or time is reached."""

import gzip
import json
import subprocess
import sys
import tracemalloc

import pytest

from exactbound.formats.problem_file import parse_statement

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from exactbound.cli import main
sys.exit(main())
"""


def problem(integrand):
    return f'variables = "x"\nquantity = "E[{integrand}]"'.encode()


def certificate(number):
    statement = {
        "kind": "lp",
        "sense": "minimize",
        "constant": number,
        "relaxed": False,
        "rows": [],
        "columns": [],
    }
    parts = {"statement": statement, "claim": {"status": "optimal", "objective": number}}
    header = {"name": "exactbound-certificate", "version": 1}
    return json.dumps({"format": header, **parts, "proof": {"point": [], "duals": []}}).encode()


def bomb():
    return gzip.compress(b" " * (1 << 22)) * 1024


CASES = {
    "gzipped problem": ("bound", "BYTES", bomb),
    "gzipped certificate": ("check", "BYTES", bomb),
    "brackets": ("bound", "NESTING", lambda: problem("(" * 10**6 + "x" + ")" * 10**6)),
    "deep certificate": ("check", "NESTING", lambda: b"[" * 10**6),
    "long number": ("bound", "DIGITS", lambda: problem("7" * 2 * 10**6)),
    "long number in a certificate": ("check", "DIGITS", lambda: certificate("7" * 2 * 10**6)),
    "tower": ("bound", "DIGITS", lambda: problem("(9^9999)^9999")),
    "exponent": ("bound", "EXPONENT", lambda: problem("1e999999999")),
    "many powers": ("bound", "WORK", lambda: problem(" + ".join(["x*9^9999"] * 8000))),
}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap on memory")
@pytest.mark.parametrize("case", CASES)
def test_a_refusal_names_its_limit_within_the_caps(tmp_path, case):
    command, limit, content = CASES[case]
    (tmp_path / "input").write_bytes(content())
    done = subprocess.run([sys.executable, "-c", CAPPED, command, tmp_path / "input"], capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"")
    assert f"set EXACTBOUND_MAX_{limit} to raise it".encode() in done.stderr
    assert len(done.stderr) < 1000


def cost_of_reading(count):
    names = [f"x{number}" for number in range(count)]
    givens = [f"E[abs({name} - 1/2)] <= 1/4" for name in names]
    text = (
        f"variables = {names}\nquantity = 'E[{' + '.join(names)}]'\ngiven = {givens}\nindependent = {names}"
    )
    steps = 0

    def step(*_):
        nonlocal steps
        steps += 1

    sys.setprofile(step)
    tracemalloc.start()
    try:
        parse_statement(text)
        return steps, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        sys.setprofile(None)


def test_reading_ten_times_as_much_costs_about_ten_times_as_much():
    (steps, memory), (more_steps, more_memory) = cost_of_reading(50), cost_of_reading(500)
    assert more_steps <= 12 * steps
    assert more_memory <= 12 * memory
