"""The proof of a bracket: what its two policies are, in tables if they are small, and the decision."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from exactbound.certificate import Certificate, Json
from exactbound.checker.limits import start_counting
from exactbound.checker.numbers import rational
from exactbound.checker.twostage.factors import Spread
from exactbound.checker.twostage.program import read_program
from exactbound.checker.twostage.trees import leaves
from exactbound.report.terminal import shortened
from exactbound.report.theorems.linear import label
from exactbound.report.theorems.phrases import within
from exactbound.report.theorems.twostage import is_written_out, notation_of
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Paragraph, Table, Text, Verbatim, counted
from exactbound.report.typeset.formulas import Notation, TooLong, enclosed

_CELLS = 10
_LISTED = 20  # columns of a decision


def proof(certificate: Certificate, source: str) -> list[Block]:
    statement, claim, data = (certificate.data[key] for key in ("statement", "claim", "proof"))
    near, far = ("upper", "lower") if statement["sense"] == "minimize" else ("lower", "upper")
    blocks: list[Block] = []
    if data["primal"] is not None:
        pooled, bounded = data["pooling"] is not None, claim["status"] == "bounded"
        plan = f"The certificate {source} holds a first stage and a policy for the second, "
        plan += f"{_size(data['primal'])}. "
        if pooled:
            plan += "The policy may overfill some capacities, and a stated retreat then restores feasibility."
            plan += (
                f" The expected objective and the expected cost of retreating give the {near} bound."
                * bounded
            )
        else:
            plan += "Together they meet every constraint almost surely."
            plan += f" Their expected objective gives the {near} bound." * bounded
        blocks += [Paragraph(plan), *([] if pooled else _cells(statement, data["primal"], primal=True))]
    if data["ray"] is not None:
        blocks.append(
            Paragraph("It also holds a direction in which that plan stays feasible and its value improves.")
        )
    if data["dual"] is not None:
        opening = "It also holds" if blocks else f"The certificate {source} holds"
        result = (
            f"By weak duality, their expectation gives the {far} bound."
            if claim["status"] == "bounded"
            else "In expectation they add the constraints up to an inequality that no first stage meets."
        )
        blocks.append(
            Paragraph(
                f"{opening} multipliers of the constraints, as a function of the random data, "
                f"{_size(data['dual'])}. They are dual feasible for the second stage almost surely. "
                f"{result}"
            )
        )
        blocks += _cells(statement, data["dual"], primal=False)
    return blocks


def decision(certificate: Certificate, source: str) -> Iterator[Block]:
    stored = certificate.data["claim"]["decision"]
    if not stored:
        return
    chosen = [(name, value) for name, text in stored.items() if (value := rational(text))]
    if not chosen or len(chosen) > _LISTED:
        count = f"It has {len(chosen):,} columns that are not zero, and is stored in {source}."
        yield Paragraph(count if chosen else "Every column is zero.", "The first stage")
        return
    others = " Every other column is zero." * (len(chosen) < len(stored))
    yield Paragraph(f"The plan starts with these values.{others}", "The first stage")
    names, notation = notation_of(certificate.data["statement"])
    symbols = dict(
        zip((column[0] for column in certificate.data["statement"]["columns"]), names, strict=True)
    )
    written = is_written_out(certificate.data["statement"])
    rows: list[list[Text]] = [
        [
            f"${notation.tex(symbols[name])}$" if written else Verbatim(shortened(name, 80), True),
            f"${numerals.abridged(value)}$",
        ]
        for name, value in chosen
    ]
    yield Table(["Column", "Value"], rows, "lr")


def _size(policy: Json) -> str:
    parts = [tree for _, tree in policy["parts"]]
    pieces = counted(sum(map(_count, parts)), "piece")
    return (
        f"in {pieces}" if len(parts) <= 1 else f"a sum of {counted(len(parts), 'part')} with {pieces} in all"
    )


def _count(tree: Json) -> int:
    """The cells that the cuts at the top of a tree make."""
    return sum(map(_count, tree[3])) if isinstance(tree, list) and tree[0] == "cut" else 1


def _is_stepwise(tree: Json) -> bool:
    return not isinstance(tree, list) or (tree[0] == "cut" and all(map(_is_stepwise, tree[3])))


def _cells(statement: Json, policy: Json, primal: bool) -> list[Block]:
    """A small policy as a table of its cells, or of the corners between which it interpolates."""
    try:
        rows = list(islice(_rows(statement, policy, primal), _CELLS + 1))
    except TooLong:
        return []
    if not 0 < len(rows) <= _CELLS:
        return []
    remarks = []
    if not all(_is_stepwise(tree) for _, tree in policy["parts"]):
        remarks.append(
            "Within a piece the values are interpolated between corners, whose weights keep the means."
        )
    if not primal:
        minimizing = ", and minimizes the negative of the objective" * (statement["sense"] == "maximize")
        remarks.append(rf"The table reads each inequality as $\ge${minimizing}.")
    header = ("Part", "Random data", "Weight", f"{'Columns' if primal else 'Multipliers'} that are not zero")
    start = int(len(policy["parts"]) == 1)
    return [*map(Paragraph, remarks), Table(header[start:], [row[start:] for row in rows], "llrl"[start:])]


def _rows(statement: Json, policy: Json, primal: bool) -> Iterator[tuple[str, ...]]:
    if not is_written_out(statement):
        raise TooLong
    start_counting()
    factors, (names, notation) = read_program(statement).factors, notation_of(statement)
    notation = notation.abridged()
    columns = (f"${notation.tex(name)}$" for name in names)
    coordinates = ["", *(columns if primal else _constraints(statement, names, notation))]
    for number, (own, tree) in enumerate(policy["parts"], 1):
        for leaf in leaves(tree, factors, own, frozenset()):
            if leaf.slope:
                raise TooLong
            ranges = (_range(notation, str(k), spread) for k, spread in sorted(leaf.spreads.items()))
            vector = sorted((k, rational(x)) for k, x in policy["vectors"][leaf.vector])
            entries = (_entry(coordinates[k], x, primal) for k, x in vector if x)
            yield (
                str(number),
                ", ".join(ranges) or "any",
                f"${enclosed(leaf.weight)}$",
                ", ".join(entries) or "none",
            )


def _constraints(statement: Json, names: list[str], notation: Notation) -> Iterator[str]:
    """The constraints in the order of docs/certificates/twostage.md."""
    for i, (*_, low, high) in enumerate(statement["rows"]):
        if low is not None and high is not None and rational(low) != rational(high):
            yield from (f"{label(i)} from below", f"{label(i)} from above")
        elif low is not None or high is not None:
            yield label(i)
    first = statement["first_stage"]
    for name, (_, low, high) in zip(names[first:], statement["columns"][first:], strict=True):
        if low is not None and rational(low):
            yield f"the lower bound of ${notation.tex(name)}$"
        if high is not None:
            yield f"the upper bound of ${notation.tex(name)}$"


def _entry(name: str, value: Fraction, primal: bool) -> str:
    number = numerals.abridged(value)
    return f"{name[:-1]} = {number}$" if primal else f"${number}$ for {name}"


def _range(notation: Notation, entry: str, spread: Spread) -> str:
    event = within(entry, spread.low, spread.high)
    return f"${notation.tex(event)}$" if event else f"any ${notation.tex(entry)}$"
