"""The command line.

Each command is a module with `add_parser(subparsers)`, which adds a parser of the module's name, and
`run(arguments)`, which returns the exit status. It imports its engine inside `run`, so that one
command never pays for another's imports.
"""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence

from exactbound import __version__
from exactbound.checker.limits import limit
from exactbound.cli import console, failures
from exactbound.errors import InputWarning

__all__ = ["main"]

COMMANDS: tuple[str, ...] = (
    # In the order of --help.
    "bound",
    "lp",
    "twostage",
    "check",
    "export",
    "appendix",
    "checker",
    "example",
)

_EXAMPLES = """\
examples:
  exactbound example scarf > scarf.toml           start from a commented problem file
  exactbound bound scarf.toml -o scarf.cert.json  prove a bound and save its certificate
  exactbound check scarf.cert.json                verify it, without the solver

exit status: 0 proved, 1 certificate rejected, 2 bad or unsupported input, 3 no proof found
"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="exactbound",
        description="Exact, certified bounds on expectations and probabilities.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"exactbound {__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        module.add_parser(subparsers)
        command = subparsers.choices[name]
        command.formatter_class = argparse.RawDescriptionHelpFormatter
        command.allow_abbrev = False  # an abbreviation would break when a later release adds a flag
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    console.prepare()
    # Whoever raises the limit on nesting needs Python's own limit to follow, as far as its stack allows.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), min(20 * limit("nesting"), 10_000)))
    try:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return failures.CLOSED_PIPE
    except KeyboardInterrupt:
        return failures.interrupted()
    except Exception as error:
        return failures.report(error)


def _run(argv: Sequence[str]) -> int:
    parser = build_parser()
    if not argv:
        parser.print_help(sys.stderr)
        return failures.BAD_INPUT
    arguments = parser.parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: console.complain(f"warning: {message}")
        status: int = arguments.run(arguments)
    return status
