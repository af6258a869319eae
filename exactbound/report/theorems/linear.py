"""Theorems about linear programs."""

from collections.abc import Sequence
from fractions import Fraction

from exactbound.certificate import Certificate, Json
from exactbound.checker.moments.syntax import Expression
from exactbound.checker.numbers import rational
from exactbound.report.theorems.phrases import (
    COLUMNS,
    LISTED,
    WIDEST,
    column_names,
    equalled,
    linear,
    unprinted,
    within,
)
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Display, Listing, Paragraph, Text, counted, width
from exactbound.report.typeset.formulas import COMMA, Notation, TooLong


def end(text: str | None) -> Fraction | None:
    return None if text is None else rational(text)


def label(position: int) -> str:
    return f"(R{position + 1})"


def theorem(certificate: Certificate, source: str) -> list[Block]:
    statement, claim = certificate.data["statement"], certificate.data["claim"]
    minimizing = statement["sense"] == "minimize"
    blocks = program(statement, source)
    if claim["status"] == "infeasible":
        return [*blocks, Paragraph("It has no feasible point.")]
    if claim["status"] == "unbounded":
        side = "below" if minimizing else "above"
        return [*blocks, Paragraph(f"It is feasible, and its objective is unbounded {side}.")]
    value, optimum = rational(claim["objective"]), "minimum" if minimizing else "maximum"
    low, high = numerals.rounded(value, "lower"), numerals.rounded(value, "upper")
    if not numerals.is_legible(value):
        where = unprinted(value, optimum, source).rstrip()
        return [*blocks, Paragraph(f"Its {optimum} is attained and lies in $[{low}{COMMA}{high}]$. {where}")]
    return [*blocks, Paragraph(f"Its {optimum} is attained, and is exactly"), Display(f"{equalled(value)}.")]


def program(statement: Json, source: str) -> list[Block]:
    relaxed = ", in which integrality is relaxed" * statement["relaxed"]
    try:
        return [Paragraph(f"Consider the following linear program{relaxed}:"), written_out(statement)]
    except TooLong:
        size = f"{counted(len(statement['rows']), 'row')} and {counted(len(statement['columns']), 'column')}"
        sense = statement["sense"]
        return [
            Paragraph(
                f"Consider the linear program stated in {source}{relaxed}. "
                f"It has {size}, and its objective is to be {sense}d."
            )
        ]


def written_out(statement: Json) -> Listing:
    """Raises TooLong."""
    rows, columns = statement["rows"], statement["columns"]
    if len(rows) > LISTED or len(columns) > COLUMNS:
        raise TooLong
    names = column_names([column[0] for column in columns])
    named = list(zip(names, columns, strict=True))
    objective = linear(((rational(c[1]), x) for x, c in named), rational(statement["constant"]))
    constraints = [
        within(linear((rational(c[4].get(row, "0")), x) for x, c in named), end(low), end(high))
        for row, low, high in rows
    ]
    bounds = [within(x, end(c[2]), end(c[3])) for x, c in named]
    notation = Notation.of(names)
    return lines(f"{statement['sense']} ${notation.tex(objective, WIDEST)}$", constraints, bounds, notation)


def lines(
    goal: str,
    constraints: Sequence[Expression | None],
    bounds: Sequence[Expression | None],
    notation: Notation,
) -> Listing:
    """A program, with a label on each row that constrains. Raises TooLong."""
    rows = [(label(i), notation.tex(row, WIDEST)) for i, row in enumerate(constraints) if row]
    if limits := list(filter(None, bounds)):
        rows.append(("", notation.tex(("and", *limits), WIDEST)))
    if sum(width(row) for _, row in rows) > 3 * WIDEST:
        raise TooLong
    ends = [","] * (len(rows) - 1) + ["."]
    shown: list[tuple[str, Text]] = [
        (tag, f"${row}${end}") for (tag, row), end in zip(rows, ends, strict=False)
    ]
    return Listing([("", f"{goal} subject to" if rows else f"{goal}."), *shown])
