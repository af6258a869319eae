"""`exactbound bound`: prove bounds for problem files."""

import argparse
import os
from typing import TYPE_CHECKING

from exactbound.cli import console, failures, options
from exactbound.errors import InputError

if TYPE_CHECKING:
    from exactbound.bound import Bound

_EXAMPLES = """\
examples:
  exactbound bound scarf.toml                     the theorem, the witness and the prices
  exactbound bound scarf.toml -o scarf.cert.json  save the certificate as well
  exactbound bound *.toml -o certificates/        one table, and NAME.cert.json for each file
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "prove a bound on an expectation or a probability"
    parser = subparsers.add_parser("bound", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("files", nargs="+", metavar="FILE", help="a problem file in TOML")
    parser.add_argument("--side", type=str.lower, choices=("upper", "lower"), help="override the file's side")
    parser.add_argument(
        "--tol",
        type=options.nonnegative,
        default="1e-9",
        help="refine until a witness is this close to the bound, relatively (default: %(default)s)",
    )
    options.add_time_limit(parser)
    options.add_output(parser, help="save the certificate; for several files, name a folder")
    options.add_plot(parser, "the proof, for one variable or two,")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    from exactbound.report import bound_text

    if arguments.plot and len(arguments.files) > 1:
        raise InputError("--plot draws one problem; `exactbound appendix` draws several")
    statuses, proved = [failures.PROVED], []
    for file, output in zip(arguments.files, _outputs(arguments.files, arguments.output), strict=True):
        try:
            bound = _prove(file, arguments)
            if output:
                bound.certificate.save(output)
            if arguments.plot:
                bound.plot(arguments.plot)
        except Exception as error:
            statuses.append(failures.report(error, file))
            continue
        except KeyboardInterrupt:
            statuses.append(failures.interrupted())
            break
        proved.append((file, bound))
        if arguments.json:
            console.say_json({**bound.certificate.data["claim"], "file": file})
        elif len(arguments.files) == 1:
            console.say(str(bound), *(["", f"Certificate saved to {output}"] if output else []))
    if proved and len(arguments.files) > 1 and not arguments.json:
        console.say(*bound_text.overview(proved))
    return failures.gravest(statuses)


def _prove(file: str, arguments: argparse.Namespace) -> "Bound":
    from exactbound.problem import load
    from exactbound.report.progress import progress

    problem = load(file)
    options.check_plot(arguments.plot, [file, arguments.output], len(problem.variables))
    side = arguments.side or problem.side
    prove = problem.upper_bound if side == "upper" else problem.lower_bound
    with progress(f"{file}: searching; Ctrl-C keeps the best bound so far"):
        return prove(tol=arguments.tol, time_limit=arguments.time_limit)


def _outputs(files: list[str], output: str | None) -> list[str | None]:
    """Where each certificate goes. Mistakes are refused before any search, which may be long."""
    if output is None:
        return [None] * len(files)
    if len(files) == 1 and not os.path.isdir(output) and not output.endswith(("/", os.sep)):
        options.check_output(output, files)
        return [output]
    if output.endswith(".json") and not os.path.isdir(output):
        raise InputError(f"{output}: with several files, -o names a folder")
    stems = [os.path.splitext(os.path.basename(file).removesuffix(".gz"))[0] for file in files]
    if len(set(stems)) < len(stems):
        repeated = max(stems, key=stems.count)
        raise InputError(f"{output}: two files would both be saved as {repeated}.cert.json")
    os.makedirs(output, exist_ok=True)
    return [os.path.join(output, f"{stem}.cert.json") for stem in stems]
