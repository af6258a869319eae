"""Options that several commands share."""

import argparse
import os
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from exactbound.errors import InputError
from exactbound.model.numbers import from_text

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    """Sets `time_limit` to seconds or None, as `Deadline.after` takes it."""
    parser.add_argument("--time-limit", type=_seconds, metavar="S", help="stop searching after S seconds")


def add_output(parser: argparse.ArgumentParser, help: str = "save the certificate") -> None:
    """Sets `output` to a path or None."""
    parser.add_argument("-o", "--output", metavar="CERT", help=help)


def check_output(output: str, inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that has no folder to go in or would replace an input."""
    if not os.path.isdir(os.path.dirname(output) or os.curdir):
        raise InputError(f"{output}: there is no folder {os.path.dirname(output)}")
    if os.path.isfile(output) and any(os.path.isfile(f) and os.path.samefile(f, output) for f in inputs):
        raise InputError(f"{output}: the output would replace an input; choose another name")


def add_plot(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", metavar="FILE", help=f"draw {what} in a .pdf, .png or .svg file")


def check_plot(picture: str | None, others: Iterable[str | None], variables: int = 1) -> None:
    """Refuse, before any work is done, a picture that cannot be drawn or would replace another file."""
    from exactbound.report.plots import require_drawable

    if picture is not None:
        require_drawable(picture, variables)
        check_output(picture, [])
        if any(os.path.realpath(picture) == os.path.realpath(other) for other in others if other):
            raise InputError(f"{picture}: the picture would replace another file; choose another name")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object for each file")


def nonnegative(text: str) -> Fraction:
    """The type of options such as --tol and --gap."""
    try:
        number = from_text(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if number < 0:
        raise argparse.ArgumentTypeError(f"expected a number that is not negative, found {text}")
    return number


def _seconds(text: str) -> float:
    return float(min(nonnegative(text), Fraction(10**9)))
