"""A bracket in words, for a terminal."""

from typing import TYPE_CHECKING

from exactbound.decimals import brief, rounded_down, rounded_up
from exactbound.rationals import relative_gap
from exactbound.report.terminal import printable, shortened, table

if TYPE_CHECKING:
    from exactbound.twostage.bracket import Bracket

_SHOWN = 20  # columns of a decision


def summary(bracket: "Bracket") -> str:
    lower, upper = bracket.lower, bracket.upper
    if bracket.status != "bounded":
        return bracket.status
    if lower is not None and lower == upper:
        return f"optimum = {brief(lower, 40)}".replace("= ≈", "≈ ")
    above = "" if lower is None else f"{rounded_down(lower)} ≤ "
    below = "" if upper is None else f" ≤ {rounded_up(upper)}"
    gap = "" if lower is None or upper is None else f" (gap {rounded_up(relative_gap(lower, upper), 2)})"
    return f"{above}optimum{below}{gap}"


def describe(bracket: "Bracket") -> list[str]:
    title = printable(bracket.certificate.data["statement"]["title"])
    lines = [f"{title}: {summary(bracket)}" if title else summary(bracket), "", "Theorem (checked)"]
    lines += [f"  {shortened(line, 300)}" for line in bracket.certificate.theorem.lines]
    if bracket.decision:
        chosen = [(name, brief(value)) for name, value in bracket.decision.items() if value]
        lines += ["", "Decision", *table(chosen[:_SHOWN])]
        if len(chosen) > _SHOWN:
            lines.append(
                f"  … and {len(chosen) - _SHOWN:,} more that are not zero; the certificate has them all"
            )
        elif len(chosen) < len(bracket.decision):
            lines.append(f"  Every {'other ' * bool(chosen)}first-stage column is zero.")
    return [*lines, *(["", *bracket.notes] if bracket.notes else [])]
