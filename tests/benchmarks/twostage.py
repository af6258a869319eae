"""Bracket the standard two-stage instances, and print a Markdown table beside their published intervals.

    python tests/benchmarks/twostage.py FOLDER [NAME...] [--time-limit 500] [--jobs 1]

FOLDER holds NAME/NAME.cor with its time and stoch files. docs/benchmarks/twostage.md gives the method.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from exactbound.checker.numbers import rational
from exactbound.decimals import rounded_down, rounded_up

# The gap asked for, and the range of the published 95% intervals.
INSTANCES = {
    "lands-lsw": ("4e-5", "225.60 to 225.64"),
    "gbd": ("1e-5", ""),
    "20term": ("1e-4", "254,259 to 254,318"),
    "ssn": ("1e-4", "9.74 to 9.94"),
    "storm": ("1e-4", "15,498,583 to 15,498,759"),
}
HEADINGS = ("Instance", "Lower", "Upper", "Width", "Published", "Run, s", "Peak, MB", "Proof, kB", "Check, s")


def measured(*arguments: object) -> tuple[str, float, float]:
    """The output of a command, its seconds by the wall clock, and its peak memory in megabytes."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "exactbound", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return (
        output,
        time.perf_counter() - start,
        usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10),
    )


def line(folder: Path, name: str, time_limit: float, jobs: int) -> list[str]:
    core, (gap, published) = folder / name / f"{name}.cor", INSTANCES.get(name, ("1e-4", ""))
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch, "cert.json")
        options = ("--gap", gap, "--time-limit", time_limit, "--jobs", jobs, "--relax", "--json", "-o", saved)
        output, seconds, megabytes = measured("twostage", core, *options)
        _, checking, _ = measured("check", saved, "--against", core)
        size = saved.stat().st_size
    claim = json.loads(output)
    lower, upper = (claim[end] and rational(claim[end]) for end in ("lower", "upper"))
    both = isinstance(lower, Fraction) and isinstance(upper, Fraction)
    return [
        name,
        "none" if lower is None else rounded_down(lower, 8),
        "none" if upper is None else rounded_up(upper, 8),
        rounded_up(upper - lower, 3) if both else "",
        published,
        *(f"{seconds:.1f}", f"{megabytes:.0f}", f"{size / 1000:.0f}", f"{checking:.1f}"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=list(INSTANCES))
    parser.add_argument("--time-limit", type=float, default=500)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores, ", end="")
    print(f"`--time-limit {arguments.time_limit:g} --jobs {arguments.jobs}`.\n")
    print(f"| {' | '.join(HEADINGS)} |\n|---|{'--:|' * (len(HEADINGS) - 1)}")
    for name in arguments.names:
        print(
            f"| {' | '.join(line(arguments.folder, name, arguments.time_limit, arguments.jobs))} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
