"""From the checker's polynomials in terms back to expressions, arranged as a person would write them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby

from exactbound.checker.moments.polynomials import Polynomial, number
from exactbound.checker.moments.syntax import Expression
from exactbound.checker.moments.terms import Term, Terms

Fact = tuple[Polynomial, bool]
"""A polynomial that is not negative, and whether it is positive."""


def expression(polynomial: Polynomial, terms: Terms) -> Expression:
    """By falling degree, but with no minus sign in front if a positive term can stand there."""
    signed = (
        (m, c * (-1) ** sum(_is_minimum(terms.table[s]) for s in m)) for m, c in polynomial.terms.items()
    )
    ordered = sorted(signed, key=lambda item: (-len(item[0]), item[0]))
    if polynomial.degree <= 1 and (first := next((item for item in ordered if item[1] > 0), None)):
        ordered = [first, *(item for item in ordered if item is not first)]
    summands = []
    for monomial, coefficient in ordered:
        powers = [(_term(terms.table[s], terms), len(list(run))) for s, run in groupby(monomial)]
        factors = [base if power == 1 else ("^", base, Fraction(power)) for base, power in powers]
        summands.append(("*", coefficient, *factors) if factors else coefficient)
    return ("+", *summands) if summands else Fraction(0)


def _is_minimum(term: Term) -> bool:
    """Whether the term reads better as the negative of a minimum, which is how the checker stores one."""
    slopes = [c for argument in term.arguments for monomial, c in argument.terms.items() if monomial]
    return term.head == "max" and bool(slopes) and max(slopes) < 0


def _term(term: Term, terms: Terms) -> Expression:
    """The term, or its negative if it is a minimum."""
    if _is_minimum(term):
        return ("min", *(expression(-argument, terms) for argument in term.arguments))
    if term.head == "variable":
        return term.name
    if term.head == "step":
        return ("indicator", inequality((term.arguments[0], False), terms))
    arguments = [expression(argument, terms) for argument in term.arguments]
    if term.head == "max" and len(arguments) == 2 and term.arguments[0] == -term.arguments[1]:
        return ("abs", arguments[0])
    if term.head == "^":
        return ("sqrt", *arguments) if term.exponent == Fraction(1, 2) else ("^", *arguments, term.exponent)
    if term.head == "call":
        return ("call", term.name, *arguments)
    return ("*" if term.head == "all" else term.head, *arguments)


def inequality(fact: Fact, terms: Terms) -> Expression:
    """The fact with its first term on the left, scaled to one if it is the only term."""
    polynomial, strict = fact
    varying = {m: c for m, c in polynomial.terms.items() if m}
    if not varying:
        return (">" if strict else ">=", polynomial.constant_term, Fraction(0))
    curved = [m for m in varying if any(terms.table[s].head != "variable" for s in m)]
    first = min(curved or varying)
    scale = varying[first]
    if len(varying) > 1 and not curved and len({abs(c) for c in varying.values()}) > 1:
        scale /= abs(scale)
    scaled = number(1 / scale) * polynomial
    left = Polynomial({m: c for m, c in scaled.terms.items() if m in (curved or varying) and c > 0})
    relation = (">" if scale > 0 else "<") + ("" if strict else "=")
    right = left - scaled
    return (
        relation,
        expression(left, terms),
        expression(right, terms) if right.number is None else right.number,
    )


def tightest(facts: Iterable[Fact]) -> Sequence[Fact]:
    """The same conditions, without those that are true anyway or that a parallel one implies."""
    rivals: dict[Polynomial, list[tuple[Fraction, bool, int]]] = {}
    kept = [
        (p, strict) for p, strict in facts if p.number is None or p.number < 0 or (strict and not p.number)
    ]
    for position, (polynomial, strict) in enumerate(kept):
        scaled = polynomial.normalized()
        rank = (scaled.constant_term, not strict, position)
        rivals.setdefault(scaled - number(scaled.constant_term), []).append(rank)
    return [kept[min(ranks)[2]] for ranks in rivals.values()]
