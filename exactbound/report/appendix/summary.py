"""The table of all results."""

from collections.abc import Sequence
from fractions import Fraction

from exactbound.certificate import Json
from exactbound.checker.numbers import rational
from exactbound.report.appendix.results import Result
from exactbound.report.terminal import shortened
from exactbound.report.theorems.moments import is_enclosed
from exactbound.report.theorems.phrases import SIGNS
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Paragraph, Reference, Table, Text, Verbatim
from exactbound.report.typeset.formulas import COMMA

_NOTES = {
    r"\ast": "The witness meets an irrational given only within its enclosure.",
    r"\dagger": "The theorem assumes that a function is convex and has certain values.",
    r"\ddagger": "Integrality is relaxed.",
}


def summary(results: Sequence[Result]) -> list[Block]:
    rows: list[list[Text]] = []
    used = set()
    for result in results:
        certificate = result.certificate
        statement, claim = certificate.data["statement"], certificate.data["claim"]
        applies = is_enclosed(certificate), certificate.theorem.assumptions, statement.get("relaxed")
        marks = [mark for mark, applying in zip(_NOTES, applies, strict=True) if applying]
        used.update(marks)
        answer, exact, gap = _answer(statement["kind"], claim)
        flagged = f" ${{}}^{{{' '.join(marks)}}}$" * bool(marks)
        rows.append(
            [Reference(result.key), [Verbatim(shortened(result.title, 120)), flagged], answer, exact, gap]
        )
    notes = " ".join(f"${{}}^{{{mark}}}$ {note}" for mark, note in _NOTES.items() if mark in used)
    table = Table(["Theorem", "Result", "Proved", "Exactly", "Gap"], rows, "lllll")
    gap = "The gap is the most by which a bound could be improved, where that is proved."
    return [table, Paragraph(f"{gap} {notes}".rstrip())]


def _answer(kind: str, claim: Json) -> tuple[str, str, str]:
    status = claim["status"]
    if status not in ("bounded", "optimal"):
        return status, "", ""
    if kind == "moments":
        side, bound = claim["side"], rational(claim["bound"])
        gap = None if claim["attained"] is None else abs(bound - rational(claim["attained"]))
        return f"${SIGNS[side]} {numerals.rounded(bound, side)}$", _exact(bound), _gap(gap)
    ends = {side: claim["objective" if kind == "lp" else side] for side in SIGNS}
    known = {side: rational(text) for side, text in ends.items() if text is not None}
    if len(known) == 1:
        ((side, bound),) = known.items()
        return f"${SIGNS[side]} {numerals.rounded(bound, side)}$", _exact(bound), _gap(None)
    lower, upper = known["lower"], known["upper"]
    low, high = numerals.rounded(lower, "lower", 7), numerals.rounded(upper, "upper", 7)
    interval = f"$= {low}$" if low == high else f"$[{low}{COMMA}{high}]$"
    return interval, _exact(lower) if lower == upper else "", _gap(upper - lower)


def _exact(number: Fraction) -> str:
    text = numerals.compact(number)
    return f"${text}$" if text else f"{numerals.digits(number):,} digits"


def _gap(gap: Fraction | None) -> str:
    return "not shown" if gap is None else f"${numerals.rounded(gap, 'upper', 2)}$"
