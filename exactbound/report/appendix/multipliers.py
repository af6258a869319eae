"""The multipliers of a proof, and the function that they make of the givens."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactbound.report.replay.argument import Argument, Factor, Use, envelope
from exactbound.report.theorems.moments import label
from exactbound.report.theorems.phrases import WIDEST
from exactbound.report.typeset.document import Block, Display, Listing, Paragraph, Table, joined, width
from exactbound.report.typeset.formulas import RELATIONS, Notation, TooLong

_MOST = 20
_ONE_LINE = 84  # digits across a function that is displayed rather than tabulated


def definition(
    name: str, uses: Sequence[Use], level: Fraction, direction: int, argument: Argument, notation: Notation
) -> Iterator[Block]:
    """Define the envelope of the uses. Each multiplier has the sign with which it stands there."""
    if len(uses) > _MOST:
        raise TooLong
    factors = [factor for use in uses for factor in use.factors if factor.given is not None]
    function = envelope(uses, level, direction)
    if len(uses) + bool(level) > 1:  # a multiplier of one is not printed, but its brackets are
        function = ("+", level, *(("bracket", term) if term[1] == 1 else term for term in function[2:]))
    if not factors:
        yield Paragraph(f"Let ${name} = {notation.tex(function, WIDEST)}$.")
        return
    yield from _from_laws(factors, argument, notation)
    if any(_is_irrational(factor, argument) for factor in factors):
        yield Paragraph("Replace each irrational value by a rational on the safe side of it.")
    rows = [
        (
            " times ".join(_label(factor, argument) for factor in use.factors),
            f"${notation.tex(('*', Fraction(1), *(part.function for part in use.factors)), WIDEST // 2)}$",
            f"${notation.tex(-direction * use.multiplier)}$",
        )
        for use in uses
    ]
    if len(uses) <= 2 or (len(uses) <= 5 and width(notation.tex(function)) <= _ONE_LINE):
        named = [f"{multiplier} for {origin}" for origin, _, multiplier in rows if origin]
        yield Paragraph(f"With the multiplier{'s' * (len(named) > 1)} {joined(named)}, let")
        yield Display(f"{name} = {notation.tex(function)}.")
    else:
        start = f"${notation.tex(level)}$ plus " * bool(level)
        yield Paragraph(f"Let ${name}$ be {start}the sum of these functions, each times its multiplier.")
        yield Table(["From", "Function", "Multiplier"], rows, "llr")
    if any(len(use.factors) > 1 for use in uses):
        yield Paragraph("In each product the factors are independent, so their expectations multiply.")


def _from_laws(factors: Sequence[Factor], argument: Argument, notation: Notation) -> Iterator[Block]:
    """What the proof takes from the laws, since the theorem does not state those values."""
    stated = argument.statement.given
    facts = {
        f"${notation.tex(argument.moments[k], WIDEST)} {RELATIONS[factor.relation]} "
        f"{notation.tex(factor.value)}$": _label(factor, argument)
        for factor in factors
        if (k := factor.given) is not None and (k >= len(stated) or stated[k].value is None)
    }
    if facts:
        yield Paragraph("The laws give")
        yield Listing([(tag, fact + ",."[k == len(facts)]) for k, (fact, tag) in enumerate(facts.items(), 1)])


def _is_irrational(factor: Factor, argument: Argument) -> bool:
    """Or at least not seen to be rational."""
    stated = argument.statement.given
    if factor.given is None or factor.given >= len(stated) or stated[factor.given].value is None:
        return False
    return argument.terms.lower(stated[factor.given].value).number is None


def _label(factor: Factor, argument: Argument) -> str:
    if factor.given is None:
        return "a condition's indicator"
    stated = len(argument.statement.given)
    return label(factor.given) if factor.given < stated else f"(L{factor.given - stated + 1})"
