"""Moment bounds beside RSOME, in one process, and the paper's table as a command.

    pip install rsome ecos
    python tests/benchmarks/moments.py

Each figure is the least of several runs, after one that loads the libraries. Our time covers reading the
problem, the search and the check. RSOME's covers building the model and solving it.
"""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy
import rsome
from rsome import dro, eco_solver

import exactbound as eb

PAPER = Path(__file__).parents[2] / "proofs" / "paper"


@contextmanager
def silenced():
    """ECOS prints its log from C."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)


def timed(job, runs=7):
    result, times = job(), []
    for _ in range(runs):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return result, min(times)


def our_scarf(unit):
    given = [f"E[x] = {100 * unit}", f"E[x^2] = {10900 * unit**2}"]
    quantity = f"E[max(x - {140 * unit}, 0)]"
    return eb.Problem(quantity, variables=["x"], support=["x >= 0"], given=given).upper_bound()


def rsome_scarf(unit):
    unit, model = float(unit), dro.Model()
    x, square = model.rvar(), model.rvar()
    known = model.ambiguity()
    known.suppset(x >= 0, rsome.square(x) <= square)
    known.exptset(rsome.E(x) == 100 * unit, rsome.E(square) == 10900 * unit**2)
    model.minsup(rsome.E(rsome.maxof(x - 140 * unit, 0)), known)
    model.dvar()
    model.solve(eco_solver, display=False)
    return model.get()


def our_deviation(count):
    names = [f"x{k}" for k in range(1, count + 1)]
    return eb.Problem(
        f"E[max(0, {' + '.join(names)} - {count}/2)]",
        variables=names,
        support=[f"0 <= {x} <= 1" for x in names],
        given=[f"E[{x}] = 1/2" for x in names] + [f"E[abs({x} - 1/2)] <= 1/4" for x in names],
    ).upper_bound()


def rsome_deviation(count):
    model = dro.Model()
    x, deviation = model.rvar(count), model.rvar(count)
    known = model.ambiguity()
    known.suppset(x >= 0, x <= 1, abs(x - 0.5) <= deviation)
    known.exptset(rsome.E(x) == 0.5, rsome.E(deviation) <= 0.25)
    model.minsup(rsome.E(rsome.maxof(x @ numpy.ones(count) - count / 2, 0)), known)
    model.dvar()
    model.solve(display=False)
    return model.get()


def compare(name, truth, ours, theirs, size):
    bound, our_time = timed(lambda: ours(size))
    try:
        with silenced():
            value, their_time = timed(lambda: theirs(size))
        peer = (
            f"{their_time * 1000:.0f} ms | {abs(value / float(truth) - 1):.0e} | {our_time / their_time:.2f}"
        )
    except RuntimeError:
        peer = "fails | |"
    print(f"| {name} | {our_time * 1000:.0f} ms | {float(abs(bound.value / truth - 1)):g} | {peer} |")
    return our_time, len(bound.certificate.to_json())


def main():
    print("| Problem | exactbound | Relative error | RSOME | Relative error | Time ratio |")
    print("|---|---|---|---|---|---|")
    for unit in (Fraction(1, 10**4), Fraction(1, 100), 1, 100, 10**4, 10**6):
        compare(f"Scarf, units of {unit}", 5 * unit, our_scarf, rsome_scarf, unit)
    small, large = (
        compare(f"Deviations, {count} variables", Fraction(count, 8), our_deviation, rsome_deviation, count)
        for count in (50, 500)
    )
    print(f"\nFrom 50 to 500 variables: {large[0] / small[0]:.1f} times the time, ", end="")
    print(f"{large[1] / small[1]:.1f} times the certificate.")
    command = [sys.executable, "-m", "exactbound", "bound", *map(str, sorted(PAPER.glob("*.toml")))]
    _, seconds = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"The paper's table, solved and checked as a process: {seconds:.2f} s.")


if __name__ == "__main__":
    main()
