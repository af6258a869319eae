"""A LaTeX macro for each proved number, so that the text of a paper cannot drift from the proofs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactbound.checker.numbers import rational
from exactbound.report.appendix.results import Result
from exactbound.report.theorems.phrases import OPPOSITE
from exactbound.report.typeset import numerals

_LOOKUP = r"""% \certified{KEY} is a proved number as a decimal, rounded outward.
% \certifiedexact{KEY} is exact, unless it is too long to print. Both work in text and in formulas.
\newcommand{\exactboundlookup}[2]{\ifcsname exactbound/#1/\detokenize{#2}\endcsname
  \ensuremath{\csname exactbound/#1/\detokenize{#2}\endcsname}\else
  \PackageError{exactbound}{There is no #1 value for \detokenize{#2}}{See appendix-macros.tex.}\fi}
\DeclareRobustCommand{\certified}[1]{\exactboundlookup{decimal}{#1}}
\DeclareRobustCommand{\certifiedexact}[1]{\exactboundlookup{exact}{#1}}
\newcommand{\exactbounddefine}[3]{\expandafter\def\csname exactbound/#1/\detokenize{#2}\endcsname{#3}}
"""


def macros(results: Sequence[Result]) -> str:
    lines = []
    for key, number, side in (entry for result in results for entry in _numbers(result)):
        decimal = numerals.rounded(number, side) if side else numerals.truncated(number)
        lines.append(rf"\exactbounddefine{{decimal}}{{{key}}}{{{decimal}}}")
        if numerals.is_legible(number):
            lines.append(rf"\exactbounddefine{{exact}}{{{key}}}{{{numerals.exact(number)}}}")
    return _LOOKUP + "".join(f"{line}\n" for line in lines)


def _numbers(result: Result) -> Iterator[tuple[str, Fraction, str | None]]:
    """Each key with its number, and the side on which that bounds something."""
    claim = result.certificate.data["claim"]
    match result.certificate.theorem.kind:
        case "moments":
            inward = OPPOSITE[claim["side"]]
            entries = [
                ("", "bound", claim["side"]),
                ("/attained", "attained", inward),
                ("/best_possible", "best_possible", inward),
            ]
        case "lp":
            entries = [("", "objective", None), *((f"/{side}", "objective", side) for side in OPPOSITE)]
        case _:
            entries = [(f"/{side}", side, side) for side in OPPOSITE]
    for suffix, field, side in entries:
        if claim.get(field) is not None:
            yield result.key + suffix, rational(claim[field]), side
