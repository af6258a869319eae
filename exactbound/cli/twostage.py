"""`exactbound twostage`: bracket the optimum of a two-stage stochastic program."""

import argparse
import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from exactbound.cli import console, failures, options
from exactbound.deadline import Deadline
from exactbound.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_EXAMPLES = """\
examples:
  exactbound twostage lands.cor                         reads lands.tim and lands.sto as well
  exactbound twostage lands.cor --gap 0 -o lands.json   the exact optimum, and its certificate
  exactbound twostage storm.cor --time-limit 300        the best bracket in five minutes
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "prove bounds on the optimum of a two-stage stochastic program"
    parser = subparsers.add_parser("twostage", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="an SMPS core, or core, time and stoch files"
    )
    parser.add_argument(
        "--gap",
        type=options.nonnegative,
        default="1e-4",
        help="refine until the bounds are this close, relatively (default: %(default)s)",
    )
    parser.add_argument("--relax", action="store_true", help="treat integer columns as continuous")
    options.add_time_limit(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_positive, default=1, metavar="N", help="work on cells in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on cells on this Dask cluster")
    options.add_output(parser)
    options.add_plot(parser, "the bracket as it closes")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline.after(arguments.time_limit)
    from exactbound.formats.smps import smps_files
    from exactbound.report.bracket_text import summary
    from exactbound.report.progress import progress
    from exactbound.twostage import read

    file = arguments.files[0]
    files = smps_files(arguments.files)
    if arguments.output:
        options.check_output(arguments.output, files)
    options.check_plot(arguments.plot, [*files, arguments.output])
    model = read(*files, relax=arguments.relax)
    try:
        with _executor(arguments) as executor, progress(f"{file}: searching") as show:
            bracket = model.bracket(
                gap=arguments.gap,
                time_limit=deadline.remaining(),
                executor=executor,
                watch=lambda bracket: show(f"{summary(bracket)}; Ctrl-C keeps this"),
            )
    except failures.EXPECTED as error:
        return failures.report(error, file)
    if arguments.output:
        bracket.certificate.save(arguments.output)
    if arguments.json:
        console.say_json({**bracket.certificate.data["claim"], "file": file})
        for note in bracket.notes:
            console.complain(note)
    else:
        console.say(
            str(bracket), *(["", f"Certificate saved to {arguments.output}"] if arguments.output else [])
        )
    if arguments.plot:
        bracket.plot(arguments.plot)
    return failures.PROVED


def _positive(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 4096:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 4096, found {text}")
    return int(text)


@contextmanager
def _executor(arguments: argparse.Namespace) -> Iterator["Executor | None"]:
    if arguments.scheduler:
        with _cluster(arguments.scheduler) as executor:
            yield executor
    elif arguments.jobs == 1:
        yield None
    else:
        import multiprocessing
        import signal
        from concurrent.futures import ProcessPoolExecutor

        # Ctrl-C reaches every process of the terminal's group, and only this one should act on it.
        ignore = (signal.SIGINT, signal.SIG_IGN)
        with ProcessPoolExecutor(
            arguments.jobs, multiprocessing.get_context("spawn"), signal.signal, ignore
        ) as pool:
            yield pool


@contextmanager
def _cluster(address: str) -> Iterator["Executor"]:
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs the extra 'cluster': pip install 'dask[distributed]'") from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {address!r:.80}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
