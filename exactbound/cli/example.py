"""`exactbound example`: print a commented problem file to start from."""

import argparse

from exactbound.cli import console, failures, options
from exactbound.errors import InputError

_EXAMPLES = """\
examples:
  exactbound example                     list the names
  exactbound example scarf > scarf.toml  save one, then run: exactbound bound scarf.toml
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "print a commented problem file to start from"
    parser = subparsers.add_parser("example", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list the names")


def run(arguments: argparse.Namespace) -> int:
    from exactbound.formats.mistakes import listing, suggestion
    from exactbound.report.terminal import table

    texts = _texts()
    if arguments.name is None:
        console.say(*table([(name, text.split("\n")[0].lstrip("# ")) for name, text in texts.items()], ""))
        return failures.PROVED
    name = arguments.name.lower().removesuffix(".toml")
    if name not in texts:
        advice = suggestion(name, texts) or f"; the examples are {listing(texts)}"
        raise InputError(f"there is no example {arguments.name!r}{advice}")
    console.say(texts[name].rstrip("\n"))
    return failures.PROVED


def _texts() -> dict[str, str]:
    from importlib.resources import files

    paths = sorted(files("exactbound").joinpath("examples").iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".toml"): p.read_text("utf-8") for p in paths if p.name.endswith(".toml")}
