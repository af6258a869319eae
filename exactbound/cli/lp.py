"""`exactbound lp`: solve a linear program exactly."""

import argparse

from exactbound.cli import console, failures, options

_EXAMPLES = """\
examples:
  exactbound lp diet.lp                          the exact optimum, a point and the duals
  exactbound lp afiro.mps.gz -o afiro.cert.json  save the certificate as well
  exactbound lp knapsack.mps --relax --json      the linear relaxation of an integer program
"""


def add_parser(subparsers: options.Subparsers) -> None:
    summary = "solve a linear program exactly"
    parser = subparsers.add_parser("lp", help=summary, description=summary, epilog=_EXAMPLES)
    parser.add_argument("file", metavar="FILE", help="an MPS or CPLEX LP file, gzipped or not")
    parser.add_argument("--relax", action="store_true", help="treat integer columns as continuous")
    options.add_time_limit(parser)
    options.add_output(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    from exactbound.deadline import Deadline
    from exactbound.formats.lp_file import read
    from exactbound.lp.solution import solve
    from exactbound.report.progress import progress

    file, output = arguments.file, arguments.output
    deadline = Deadline.after(arguments.time_limit)
    if output:
        options.check_output(output, [file])
    try:
        program = read(file, relax=arguments.relax)
        with progress(f"{file}: solving") as show:
            solution = solve(program, deadline, lambda activity: show(f"{file}: {activity}"))
        if output:
            solution.certificate.save(output)
    except failures.EXPECTED as error:
        return failures.report(error, file)
    if arguments.json:
        console.say_json({**solution.certificate.data["claim"], "file": file})
    else:
        from exactbound.report.lp_text import describe

        console.say(*describe(solution), *(["", f"Certificate saved to {output}"] if output else []))
    return failures.PROVED
