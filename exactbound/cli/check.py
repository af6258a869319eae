"""`exactbound check`: verify certificates."""

import argparse

from exactbound.checking import check
from exactbound.cli import console, failures, options
from exactbound.report.terminal import printable

_EXAMPLES = """\
examples:
  exactbound check scarf.cert.json                       print the theorem that it proves
  exactbound check scarf.cert.json --against scarf.toml  and confirm that it is about this problem
  exactbound check *.cert.json --json                    print each claim as JSON
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "verify certificates and print their theorems"
    parser = subparsers.add_parser("check", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("files", nargs="+", metavar="CERT", help="a certificate of any kind")
    parser.add_argument(
        "--against",
        metavar="SOURCE",
        action="append",
        help="the problem file, LP file or SMPS core that it must state; "
        "repeat it for the core, time and stoch files if their names differ",
    )
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    from exactbound.report.progress import progress

    statuses = []
    gap: list[str] = []
    for file in arguments.files:
        try:
            with progress(f"{file}: checking"):
                theorem = check(file, arguments.against)
        except Exception as error:
            statuses.append(failures.report(error, file))
            continue
        statuses.append(failures.PROVED)
        if arguments.json:
            extra = {"kind": theorem.kind, "assumptions": theorem.assumptions, "file": file}
            console.say_json({**theorem.claim, **extra})
        else:
            source = f", and it states {', '.join(arguments.against)}" if arguments.against else ""
            lines = (f"  {line}" for line in str(theorem).split("\n"))
            console.say(*gap, printable(f"{file}: verified{source}"), *lines)
            gap = [""]
    return failures.gravest(statuses)
