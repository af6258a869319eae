"""Problems and results as Markdown with mathematics, which Jupyter displays."""

from collections.abc import Sequence

from exactbound.certificate import Certificate, Json
from exactbound.checker.limits import start_counting
from exactbound.checker.moments.statement import read_statement
from exactbound.report.appendix import linear_proof, twostage_proof, witness
from exactbound.report.replay.argument import Argument
from exactbound.report.terminal import shortened
from exactbound.report.theorems import linear, moments, twostage
from exactbound.report.typeset.document import Block, Heading, Paragraph, Verbatim, flowed
from exactbound.report.typeset.markdown import for_jupyter


def problem(statement: Json, side: str = "upper") -> str:
    """A statement of any kind."""
    source = "the problem"
    if statement["kind"] == "moments":
        start_counting()
        blocks = moments.question(read_statement(statement), side, source)
    else:
        blocks = (linear if statement["kind"] == "lp" else twostage).program(statement, source)
    return for_jupyter([*_title(statement), *blocks])


def result(certificate: Certificate, notes: Sequence[str] = ()) -> str:
    """The theorem, and the distribution, the point or the decision that goes with it."""
    source = "the certificate"
    match certificate.theorem.kind:
        case "moments":
            stated = moments.theorem(certificate, source)
            details = list(witness.distribution(Argument(certificate), source))
        case "lp":
            stated, details = linear.theorem(certificate, source), linear_proof.tables(certificate)
        case _:
            stated = twostage.theorem(certificate, source)
            details = list(twostage_proof.decision(certificate, source))
    remarks = [Paragraph(Verbatim(note), "Note") for note in notes]
    verified = flowed([Paragraph("", "Theorem, verified by the checker"), *stated])
    return for_jupyter([*_title(certificate.data["statement"]), *verified, *details, *remarks])


def _title(statement: Json) -> list[Block]:
    title = statement.get("title", "").strip()
    return [Heading(Verbatim(shortened(title, 300)), 4)] if title else []
