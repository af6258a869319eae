"""The appendix as a document: how to read and verify it, the summary, and a section for each result."""

from collections.abc import Iterator, Mapping, Sequence

from exactbound import __version__
from exactbound.report.appendix import linear_proof, moment_proof, twostage_proof, witness
from exactbound.report.appendix.results import Result
from exactbound.report.appendix.summary import summary
from exactbound.report.replay.argument import Argument
from exactbound.report.terminal import shortened
from exactbound.report.theorems import linear, moments, twostage
from exactbound.report.typeset.document import (
    Block,
    Command,
    Figure,
    Heading,
    Paragraph,
    Proof,
    Theorem,
    Verbatim,
    flowed,
)

VERIFY = "python -I -S checker.pyz *.cert.json"

_NUMBERS = (
    "A rounded bound is rounded outward, so it is still a bound. A decimal that ends in dots shows the first "
    "digits of a number that the certificate fixes exactly."
)
_CONVENTIONS = {
    "moments": (
        "A theorem about random variables speaks of every distribution that meets its conditions, and a "
        r"condition on a moment includes that the moment exists and is finite. We write $\mathbf{1}\{A\}$ "
        "for the indicator of $A$; a product with it is zero wherever $A$ fails. Most proofs are by weak "
        "duality: multipliers combine the given moments into a function that bounds the integrand at every "
        "point, which is verified cell by cell. The generators of a cell are the vertices and rays of a "
        "polyhedron that contains it. The slack of a concave function is its value at a vertex, or its slope "
        "at infinity along a ray, and if no slack is negative then neither is the function. An optimal basis "
        "refers to the linear program in the masses, which has a column for each point of the support."
    ),
    "twostage": (
        "In a two-stage program, a plan is a first stage together with a second stage that may depend on the "
        "random data. It is feasible if it meets the constraints almost surely, and its value is the "
        "expectation of the objective."
    ),
}


def contents(results: Sequence[Result], figures: Mapping[str, Figure]) -> list[Block]:
    kinds = {result.certificate.theorem.kind for result in results}
    blocks: list[Block] = [
        Heading("Certified results", 1),
        Paragraph(
            "Each result below has a certificate: a file that holds its statement and its proof. A checker "
            "verifies the proof from the statement in exact arithmetic, and relies on no solver. The "
            f"certificates and the checker of exactbound {__version__}, with its source, accompany this "
            "appendix. In their folder, with nothing but Python 3.11 or later, the command"
        ),
        Command(VERIFY),
        Paragraph(f"verifies them all and prints each theorem. {_NUMBERS}"),
        *(Paragraph(text) for kind, text in _CONVENTIONS.items() if kind in kinds),
        *summary(results),
    ]
    for result in results:
        blocks += [Heading(Verbatim(shortened(result.title, 300)), 2), *_section(result)]
        if result.key in figures:
            blocks.append(figures[result.key])
    return blocks


def _section(result: Result) -> Iterator[Block]:
    certificate, source = result.certificate, f"`{result.file}`"
    match certificate.theorem.kind:
        case "lp":
            stated = linear.theorem(certificate, source)
            proof, after = linear_proof.proof(certificate, source)
        case "twostage":
            stated = twostage.theorem(certificate, source)
            proof = twostage_proof.proof(certificate, source)
            after = list(twostage_proof.decision(certificate, source))
        case _:
            stated, argument = moments.theorem(certificate, source), Argument(certificate)
            prove = witness.family if argument.status == "unbounded" else moment_proof.proof
            proof = prove(argument, source)
            after = list(witness.sharpness(argument, moments.is_enclosed(certificate), source))
    yield Theorem(result.key, result.file, flowed(stated))
    yield Proof(flowed(proof))
    yield from flowed(after)
