"""What the commands write to standard output and standard error."""

import codecs
import io
import json
import sys
from collections.abc import Mapping
from fractions import Fraction

from exactbound.checker.numbers import written
from exactbound.report.terminal import printable

_ASCII = {"≤": "<=", "≥": ">=", "≈": "~", "…": "...", "∞": "inf", "−": "-", "×": "*", "·": "*", "→": "->"}


def prepare() -> None:
    """Let a terminal that is not UTF-8 show a plain spelling of what it cannot encode."""
    codecs.register_error("exactbound", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="exactbound")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(_ASCII.get(sign) or ascii(sign)[1:-1] for sign in signs), error.end


def say(*lines: str) -> None:
    """Print results. Line ends are kept, and every other control character is shown, not obeyed."""
    print(_harmless("\n".join(lines)), flush=True)


def say_json(result: Mapping[str, object]) -> None:
    """Print one object on one line, with each Fraction as a string "p/q"."""
    print(json.dumps(result, default=_fraction), flush=True)


def complain(message: str) -> None:
    print(f"exactbound: {_harmless(message)}", file=sys.stderr, flush=True)


def _harmless(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _fraction(value: object) -> str:
    if not isinstance(value, Fraction):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return written(value)
