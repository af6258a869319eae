"""`exactbound appendix`: write a reproducibility appendix and the bundle that verifies it."""

import argparse

from exactbound.cli import console, failures, options

_EXAMPLES = """\
examples:
  exactbound appendix *.cert.json -o appendix                    then: cd appendix && pdflatex appendix.tex
  exactbound appendix *.cert.json -o appendix --format markdown  a page that GitHub renders
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "write an appendix for a paper, and a bundle that a referee can verify"
    parser = subparsers.add_parser("appendix", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("files", nargs="+", metavar="CERT", help="certificates of any kind, in order")
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder to write")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("latex", "markdown"),
        default="latex",
        help="default: %(default)s",
    )
    parser.add_argument("--no-pictures", action="store_true", help="leave out the pictures")


def run(arguments: argparse.Namespace) -> int:
    from exactbound.report.appendix.contents import VERIFY
    from exactbound.report.appendix.folder import appendix
    from exactbound.report.progress import progress

    with progress("checking the certificates and writing the appendix"):
        main = appendix(
            arguments.files, arguments.output, format=arguments.format, pictures=not arguments.no_pictures
        )
    console.say(f"Appendix saved to {main}", f"To verify it, run in that folder: {VERIFY}")
    return failures.PROVED
