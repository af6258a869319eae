"""Time exactbound beside QSopt_ex and floating-point HiGHS on folders of MPS models.

    python tests/benchmarks/lp.py FOLDER_OR_FILE... [--cap 120]

Prints Markdown. docs/benchmarks/lp.md gives the method. QSopt_ex is the command `esolver`.
"""

import argparse
import gc
import math
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import highspy

import exactbound as eb
from exactbound.files import read_text

REPEAT_BELOW = 1.0  # seconds under which a run is made three times, and the fastest counts
HARD = 10.0  # seconds of QSopt_ex from which a model is left out of the geometric mean
EMPTY = "NAME E\nROWS\n N C\n G R\nCOLUMNS\n X C 1 R 1\nRHS\n B R 1\nENDATA\n"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    capped: bool


@dataclass(frozen=True)
class Result:
    name: str
    rows: int
    columns: int
    process: Run
    inside: float
    rival: Run | None  # None if QSopt_ex gave no answer, short of the cap
    floats: float


def run_process(command: list[str], cap: float) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=output)
        timer = threading.Timer(cap, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        child.returncode = status
        output.seek(0)
        return Run(min(seconds, cap), usage.ru_maxrss / 1024, output.read(), seconds >= cap)


def fastest_process(command: list[str], cap: float) -> Run:
    runs = [run_process(command, cap)]
    runs += [run_process(command, cap) for _ in range(2 * (runs[0].seconds < REPEAT_BELOW))]
    return min(runs, key=lambda run: run.seconds)


def fastest_call(call: Callable[[], object]) -> float:
    times: list[float] = []
    while not times or (len(times) < 3 and times[0] < REPEAT_BELOW):
        gc.collect()
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def solve_in_floats(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()


def unpacked(model: Path, scratch: str) -> Path:
    """Every solver reads a plain copy, because esolver cannot read gzip."""
    plain = Path(scratch, "model.mps")
    plain.write_text(read_text(model), encoding="utf-8")
    return plain


def run_command(model: Path, scratch: str, cap: float) -> Run:
    path = unpacked(model, scratch)
    process = fastest_process([sys.executable, "-m", "exactbound", "lp", str(path), "--json"], cap)
    if not process.capped and '"status"' not in process.output:
        sys.exit(f"exactbound failed on {model.name}: {process.output}")
    return process


def measure(name: str, path: Path, process: Run, cap: float) -> Result:
    inside = cap if process.capped else fastest_call(lambda: eb.lp.read(path).solve())
    rival = fastest_process(["esolver", str(path)], cap)
    answered = rival.capped or "Time for SOLVER:" in rival.output
    program = eb.lp.read(path)
    size = len(program.rows), len(program.columns)
    return Result(
        name, *size, process, inside, rival if answered else None, fastest_call(lambda: solve_in_floats(path))
    )


def table_line(result: Result, start_up: float) -> str:
    rival = result.rival
    cells = [
        result.name,
        f"{result.rows:,} × {result.columns:,}",
        f"{'>' * result.process.capped}{result.process.seconds:.2f}",
        f"{result.inside:.4f}",
        f"{'>' * rival.capped}{rival.seconds:.4f}" if rival else "cannot read",
        f"{'<' * rival.capped}{ratio(result, start_up):.2f}" if rival else "",
        f"{result.floats:.4f}",
    ]
    return f"| {' | '.join(cells)} |"


def ratio(result: Result, start_up: float) -> float:
    assert result.rival
    return result.inside / max(result.rival.seconds - start_up, start_up / 10)


def summary(results: list[Result], start_up: float) -> list[str]:
    pairs = [(result, result.rival) for result in results if result.rival]
    if not pairs:
        return []
    ours, theirs = sum(r.process.seconds for r, _ in pairs), sum(rival.seconds for _, rival in pairs)
    lines = [
        f"- Total as processes, {len(pairs)} models: {ours:.1f} s against {theirs:.1f} s, "
        f"a ratio of {ours / theirs:.2f}."
    ]
    if ratios := [
        ratio(result, start_up) for result, rival in pairs if rival.seconds < HARD and not rival.capped
    ]:
        lines.append(
            f"- In process, on the {len(ratios)} that QSopt_ex solves in {HARD:g} s: "
            f"the geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}, "
            f"and exactbound is the slower on {sum(r > 1 for r in ratios)}."
        )
    largest = max(results, key=lambda result: result.process.megabytes)
    return [*lines, f"- Most memory: {math.ceil(largest.process.megabytes)} MB, on {largest.name}."]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("places", nargs="+", type=Path, help="each gets a table and a summary")
    parser.add_argument("--cap", type=float, default=120, help="seconds for each run (default: 120)")
    arguments = parser.parse_args()
    if not shutil.which("esolver"):
        parser.error("esolver is not on the PATH; Debian has it in the package qsopt-ex")
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch, "model.mps")
        plain.write_text(EMPTY)
        start_up = min(fastest_process(["esolver", str(plain)], arguments.cap).seconds for _ in range(3))
        print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}.", end=" ")
        print(f"QSopt_ex starts in {start_up:.4f} s. Times are in seconds.")
        groups = {
            place: sorted(place.glob("*.mps*")) if place.is_dir() else [place] for place in arguments.places
        }
        # A child's peak memory counts its parent's too, so the commands run while this process is small.
        commands = {
            model: run_command(model, scratch, arguments.cap) for group in groups.values() for model in group
        }
        for place, models in groups.items():
            print(f"\n### {place.name}\n")
            print("| Model | Size | Ours, process | Ours, in process | QSopt_ex | Ratio | HiGHS |")
            print("|---|---|--:|--:|--:|--:|--:|")
            results = []
            for model in models:
                name = model.name.partition(".")[0]
                results.append(measure(name, unpacked(model, scratch), commands[model], arguments.cap))
                print(table_line(results[-1], start_up), flush=True)
            print("", *summary(results, start_up), sep="\n")


if __name__ == "__main__":
    main()
