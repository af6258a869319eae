"""A proof under named laws on paper: boxes, the function that bounds the integrand on each, and its mean."""

from collections.abc import Iterator
from fractions import Fraction

from exactbound.certificate import Json
from exactbound.checker.moments.integrals import Integrals
from exactbound.checker.moments.syntax import Expression
from exactbound.report.replay.argument import Argument
from exactbound.report.replay.expressions import expression
from exactbound.report.replay.partitions import Part, conditions, parts
from exactbound.report.theorems.phrases import SIGNS, WIDEST
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Paragraph, Table, Text
from exactbound.report.typeset.formulas import Notation, TooLong

_BOXES = 16
_WIDEST = 160  # digits in one entry of a table


def by_partitions(
    argument: Argument,
    function: Expression,
    level: Fraction,
    direction: int,
    data: Json,
    notation: Notation,
    source: str,
) -> Iterator[Block]:
    statement, terms, f = argument.statement, argument.terms, notation.fresh("f")
    side, found = "upper" if direction > 0 else "lower", parts(data, statement.scope, direction)
    integrals = Integrals(statement.laws, statement.groups, terms)
    boxes, beyond = sum(len(part.pieces) for part in found), "above" if direction > 0 else "below"
    conclusion = rf"$\mathbb{{E}}[{f}] {SIGNS[side]} {notation.tex(level)}$"
    yield Paragraph(f"Let ${f} = {notation.tex(function, WIDEST)}$.")
    if not found:
        yield Paragraph(f"Its mean under the laws has a closed form, and enclosing that gives {conclusion}.")
        return
    weighted = ("+", *(("*", part.weight, expression(terms.lower(part.function), terms)) for part in found))
    rest = terms.lower(("-", function, ("+", *(("*", part.weight, part.function) for part in found))))
    if rest.terms:
        yield Paragraph(f"It is ${notation.tex(weighted, WIDEST)}$ plus a rest whose mean has a closed form.")
    elif len(found) > 1 or found[0].weight != 1:
        yield Paragraph(f"It equals ${notation.tex(weighted, WIDEST)}$.")
    try:
        if boxes > _BOXES:
            raise TooLong
        tables = [_boxes(part, argument, integrals, side, notation) for part in found]
    except TooLong:
        yield Paragraph(
            f"The ranges of the laws are cut into {boxes:,} boxes, listed in {source}. On each, the "
            f"certificate proves a bound from {beyond} by a function whose mean there has a closed "
            f"form. Putting these means together gives {conclusion}."
        )
        return
    yield Paragraph(
        f"On each box below, the function in the table is a bound from {beyond}, almost surely, as the "
        "certificate proves. Its integral over the box under the laws has a closed form, shown here rounded "
        "outward."
    )
    yield from tables
    yield Paragraph(f"Putting the unrounded integrals together gives {conclusion}.")


def _boxes(part: Part, argument: Argument, integrals: Integrals, side: str, notation: Notation) -> Table:
    terms, rows = argument.terms, []
    for box, bound in part.pieces:
        lowered, events = terms.lower(bound), conditions(box)
        mean = integrals.mean(lowered, box)
        row: list[Text] = [
            f"${notation.tex(('and', *events), _WIDEST)}$" if events else "everywhere",
            f"${notation.tex(expression(lowered, terms), _WIDEST)}$",
            f"${numerals.rounded(mean.high if side == 'upper' else mean.low, side)}$",
        ]
        rows.append(row)
    function = notation.tex(expression(terms.lower(part.function), terms), _WIDEST)
    return Table(["Box", f"Bound on ${function}$", "Integral"], rows, "llr")
