"""`exactbound checker`: write the checker as one file for a referee."""

import argparse

from exactbound.cli import console, failures, options

_EXAMPLES = """\
examples:
  exactbound checker -o checker.pyz
  python -I -S checker.pyz scarf.cert.json  needs nothing but Python; unzip it to read the source
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "write the checker as one file that needs nothing but Python"
    parser = subparsers.add_parser("checker", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("-o", "--output", metavar="FILE", default="checker.pyz", help="default: %(default)s")


def run(arguments: argparse.Namespace) -> int:
    from exactbound.files import write_bytes
    from exactbound.report.checker_archive import checker_archive

    write_bytes(arguments.output, checker_archive())
    console.say(f"Checker saved to {arguments.output}")
    return failures.PROVED
