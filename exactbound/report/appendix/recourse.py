"""The values of recourse functions, which a reader needs in order to follow a proof's tables."""

from collections.abc import Iterator

from exactbound.checker.moments.syntax import Scope
from exactbound.checker.moments.terms import Terms
from exactbound.checker.numbers import rational
from exactbound.report.replay.argument import Argument
from exactbound.report.replay.expressions import expression, inequality, tightest
from exactbound.report.theorems.phrases import LISTED, WIDEST
from exactbound.report.typeset.document import Block, Paragraph, Table, Text, counted
from exactbound.report.typeset.formulas import Notation, TooLong


def recourse_values(argument: Argument, notation: Notation, source: str) -> Iterator[Block]:
    for name, function in list(argument.recourse.items())[:LISTED]:
        symbol = notation.tex(name)
        if function.barriers:
            yield Paragraph(
                rf"Where ${symbol} = +\infty$, read it as a number larger than any other that occurs."
            )
        if not function.bases:
            continue
        try:
            table = _bases(name, argument, notation)
        except TooLong:
            bases = counted(len(function.bases), "optimal basis", "optimal bases")
            yield Paragraph(f"The values of ${symbol}$ come from {bases}, stored in {source}.")
            continue
        yield Paragraph(
            f"The table gives values of ${symbol}$. Each is the cost of the solution shown, and the dual "
            "multipliers of the constraints prove that no solution costs less."
        )
        yield table


def _bases(name: str, argument: Argument, notation: Notation) -> Table:
    program, stored = argument.statement.recourse[name], argument.proof["recourse"][name]["bases"]
    if (
        len(stored) > LISTED // 2
        or not 0 < len(program.over) <= LISTED // 2
        or not 0 < len(program.subject_to) <= LISTED
    ):
        raise TooLong
    terms, rows = Terms(), []
    for variable in program.arguments:  # so that each symbol is a position, as in a basis
        terms.variable(variable)
    for basis, data in zip(argument.recourse[name].bases, stored, strict=True):
        region = [inequality(fact, terms) for fact in tightest((p, False) for p in basis.conditions)]
        policy = [
            expression(terms.lower(Scope(program.arguments).expression(e)), terms) for e in data["policy"]
        ]
        row: list[Text] = [
            f"${notation.tex(('and', *region), WIDEST // 4)}$" if region else "everywhere",
            f"${notation.tex(expression(basis.plane, terms), WIDEST // 4)}$",
            f"${notation.vector(policy)}$",
            f"${notation.vector(list(map(rational, data['duals'])))}$",
        ]
        rows.append(row)
    call = notation.tex(("call", name, *program.arguments), WIDEST // 4)
    return Table(["Where", f"${call}$", f"${notation.vector(program.over)}$", "Multipliers"], rows, "llll")
