"""`exactbound export`: restate a certificate for someone else's checker."""

import argparse
import warnings
from typing import Any

from exactbound.cli import console, failures, options
from exactbound.errors import InputWarning, Unsupported

_EXAMPLES = """\
examples:
  exactbound export scarf.cert.json --to smt2 -o scarf.smt2  then `z3 scarf.smt2` prints unsat
  exactbound export afiro.cert.json --to vipr -o afiro.vipr  then `viprchk afiro.vipr` verifies it
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "restate a certificate for an SMT solver or for VIPR's checker"
    parser = subparsers.add_parser("export", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("file", metavar="CERT", help="a certificate")
    parser.add_argument(
        "--to",
        required=True,
        type=str.lower,
        choices=("smt2", "vipr"),
        help="smt2 for a moment bound, vipr for a linear program",
    )
    options.add_output(parser, help="write the file there, and not to standard output")


def run(arguments: argparse.Namespace) -> int:
    from exactbound.checker import parse
    from exactbound.files import read_text, write_text
    from exactbound.formats.vipr import to_vipr

    if arguments.output:
        options.check_output(arguments.output, [arguments.file])
    try:
        certificate = parse(read_text(arguments.file))
        text = (
            to_vipr(certificate) if arguments.to == "vipr" else _second_opinion(certificate, arguments.file)
        )
    except failures.EXPECTED as error:
        return failures.report(error, arguments.file)
    if arguments.output:
        write_text(arguments.output, text)
    else:
        console.say(*text.splitlines())
    return failures.PROVED


def _second_opinion(certificate: Any, file: str) -> str:
    """A proof that the checker rejects is exported too, if it can be read: the SMT solver then shows why."""
    from exactbound.checker import InvalidCertificate, verify
    from exactbound.moments.smtlib.obligations import to_smtlib

    try:
        kind = verify(certificate).kind
    except InvalidCertificate as rejection:
        try:
            text = to_smtlib(certificate)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise rejection from None
        warnings.warn(
            f"{file}: the checker rejects this certificate: {rejection}", InputWarning, stacklevel=1
        )
        return text
    if kind != "moments":
        raise Unsupported(
            "--to smt2 takes a moment bound" + "; for a linear program use --to vipr" * (kind == "lp")
        )
    return to_smtlib(certificate)
