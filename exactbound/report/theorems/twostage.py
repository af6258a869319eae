"""Theorems about two-stage programs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from exactbound.certificate import Certificate, Json
from exactbound.checker.laws import read_law
from exactbound.checker.moments.syntax import Expression
from exactbound.checker.numbers import rational
from exactbound.report.theorems.linear import end, lines
from exactbound.report.theorems.phrases import (
    COLUMNS,
    LISTED,
    WIDEST,
    column_names,
    either,
    equalled,
    law,
    limited,
    linear,
    unprinted,
    within,
)
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import BREAK, Block, Display, Paragraph, counted, joined, width
from exactbound.report.typeset.formulas import COMMA, Notation, TooLong


def entries_of(factor: Json) -> int:
    return len(factor[1][0][1]) if factor[0] == "Finite" else 1


def notation_of(statement: Json) -> tuple[list[str], Notation]:
    """The names of the columns in formulas. Entry k of the random vector has the name "k"."""
    names = column_names([column[0] for column in statement["columns"]])
    notation = Notation.of(names)
    letter, count = notation.fresh(r"\xi"), sum(map(entries_of, statement["factors"]))
    entries = {str(k): letter if count == 1 else f"{letter}_{{{k + 1}}}" for k in range(count)}
    return names, Notation({**notation.symbols, **entries})


def theorem(certificate: Certificate, source: str) -> list[Block]:
    statement, claim = certificate.data["statement"], certificate.data["claim"]
    minimizing = statement["sense"] == "minimize"
    blocks = program(statement, source)
    if claim["status"] == "infeasible":
        return [*blocks, Paragraph("No plan is feasible.")]
    if claim["status"] == "unbounded":
        side = "lower" if minimizing else "upper"
        return [*blocks, Paragraph(f"Feasible plans exist, and their values have no {side} bound.")]
    z = notation_of(statement)[1].fresh("z") + "^{*}"
    ends = {side: rational(claim[side]) for side in ("lower", "upper") if claim[side] is not None}
    shown = rf"\quad\text{{and}}\quad {BREAK}".join(f"{z} {limited(x, side)}" for side, x in ends.items())
    if len(ends) == 2 and ends["lower"] == ends["upper"] and numerals.is_legible(ends["lower"]):
        shown = f"{z} = {equalled(ends['lower'])}"
    remarks = "".join(unprinted(value, f"{side} bound", source) for side, value in ends.items())
    if (reached := "upper" if minimizing else "lower") in ends:
        remarks += (
            f"A feasible plan with the first stage stored in {source} "
            f"has a value of {'at most' if minimizing else 'at least'} the exact {reached} bound."
        )
    else:
        remarks += "That a feasible plan exists is not shown."
    return [
        *blocks,
        Paragraph(
            f"Then the {'infimum' if minimizing else 'supremum'} ${z}$ of the values of feasible plans "
            "satisfies"
        ),
        Display(f"{shown}."),
        Paragraph(remarks),
    ]


def program(statement: Json, source: str) -> list[Block]:
    factors, first = statement["factors"], statement["first_stage"]
    caveats = ""
    if relaxed := len(set(statement["relaxed"])):
        caveats += f" Integrality is relaxed, in {counted(relaxed, 'column')}."
    finite = (outcomes for kind, outcomes, *_ in factors if kind == "Finite")
    if rescaled := sum(sum(rational(weight) for weight, _ in outcomes) != 1 for outcomes in finite):
        caveats += (
            f" In {counted(rescaled, 'factor')} the stated probabilities do not sum to one, and are rescaled."
        )
    try:
        return _written_out(statement, source, caveats)
    except TooLong:
        entries = counted(sum(map(entries_of, factors)), "random entry", "random entries")
        return [
            Paragraph(
                f"Consider the two-stage program stated in {source}, which {statement['sense']}s an "
                f"expectation. It has {counted(first, 'column')} in the first stage and "
                f"{len(statement['columns']) - first:,} in the second, "
                f"{counted(len(statement['rows']), 'row')}, and {entries} in "
                f"{counted(len(factors), 'independent factor')}.{caveats}"
            )
        ]


def is_written_out(statement: Json) -> bool:
    try:
        return bool(_written_out(statement, "", ""))
    except TooLong:
        return False


def _written_out(statement: Json, source: str, caveats: str) -> list[Block]:
    columns, first = statement["columns"], statement["first_stage"]
    if len(columns) > COLUMNS or max(len(statement["rows"]), len(statement["factors"])) > LISTED:
        raise TooLong
    names, notation = notation_of(statement)

    def value(entry: Json) -> Expression:
        return rational(entry) if isinstance(entry, str) else str(entry)

    def form(terms: Json, constant: Json = "0") -> Expression:
        return linear(((value(a), names[j]) for j, a in terms), value(constant))

    def shifted(rhs: Json, offset: Fraction | None) -> Expression | None:
        if offset is None:
            return None
        return rational(rhs) + offset if isinstance(rhs, str) else ("+", value(rhs), offset)

    rows = [
        within(form(terms), shifted(rhs, end(low)), shifted(rhs, end(high)))
        for _, terms, rhs, low, high in statement["rows"]
    ]
    bounds = [within(x, end(low), end(high)) for x, (_, low, high) in zip(names, columns, strict=True)]
    goal = f"{statement['sense']} ${notation.tex(('E', form(*statement['objective'])), WIDEST)}$"
    stages = [(names[:first], "before"), (names[first:], "after")]
    timing = joined([f"${notation.listed(xs)}$ {when}" for xs, when in stages if xs] or ["nothing before"])
    laws = list(_factors(statement["factors"], notation, source))
    independent = " These are independent." * (len(laws) > 1)
    known = f"Here {'; '.join(laws)}.{independent} " if laws else ""
    return [
        Paragraph(f"Consider the two-stage program that chooses {timing} the random data are known, to"),
        lines(goal, rows, bounds, notation),
        Paragraph(f"{known}The constraints must hold almost surely.{caveats}"),
    ]


def _factors(factors: Sequence[Json], notation: Notation, source: str) -> Iterator[str]:
    entries = map(str, range(sum(map(entries_of, factors))))
    for factor in factors:
        own = list(islice(entries, entries_of(factor)))
        if not own or len(own) > LISTED:
            raise TooLong
        yield f"${notation.vector(own)}$ {_distribution(factor, notation, source)}"


def _distribution(factor: Json, notation: Notation, source: str) -> str:
    stated = f"has the distribution stated in {source}"
    if factor[0] != "Finite":
        return either(lambda: f"is {law(read_law(factor), notation)}", stated)
    if len(factor[1]) > LISTED:
        return f"{stated}, with {len(factor[1]):,} outcomes"
    weights = notation.listed(rational(weight) for weight, _ in factor[1])
    values = COMMA.join(notation.vector(list(map(rational, outcome))) for _, outcome in factor[1])
    return (
        stated
        if width(weights + values) > WIDEST
        else f"takes the values ${values}$ with probabilities ${weights}$"
    )
