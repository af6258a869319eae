"""Every expression as a polynomial in terms.

A term is a variable, or an operation that is not polynomial applied to polynomials. Equal terms share one
symbol. A term stands for a real function on all of space. Where the operation has no real value, it takes
these by convention, for a number M as large as a given proof needs: log 0 is -M, a negative power of 0 is M,
an infeasible recourse is M for a yet larger M, and anything else is 0. A lowered expression therefore has the
expression's value wherever that is defined.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from .. import enclosures
from ..errors import InvalidCertificate
from ..intervals import Interval
from ..limits import spend
from .polynomials import ONE, ZERO, Polynomial, number, product, symbol, total
from .syntax import Expression

_HALF = Fraction(1, 2)


class Term(NamedTuple):
    """Besides the heads of expressions: "step" is 1 where its argument is ≥ 0, and "all" multiplies such."""

    head: str
    arguments: tuple[Polynomial, ...] = ()
    name: str = ""
    exponent: Fraction = Fraction(0)


class Terms:
    """The terms met so far, and an enclosure of each that is a constant."""

    def __init__(self) -> None:
        self.table: list[Term] = []
        self._lowered: dict[Term | str, Polynomial] = {}
        self._constants: dict[int, Interval] = {}

    def variable(self, name: str) -> Polynomial:
        if name not in self._lowered:
            self._lowered[name] = symbol(len(self.table))
            self.table.append(Term("variable", name=name))
        return self._lowered[name]

    def make(self, term: Term) -> Polynomial:
        if term.head == "all":
            term = term._replace(arguments=tuple(part for part in term.arguments if part != ONE))
            if ZERO in term.arguments or len(term.arguments) <= 1:
                return ZERO if ZERO in term.arguments else product(term.arguments)
        if (known := self._lowered.get(term)) is not None:
            return known
        value = None
        arguments = [x for part in term.arguments if (x := self.enclosure(part)) is not None]
        if len(arguments) == len(term.arguments):
            with suppress(InvalidCertificate):  # outside its domain, a term is left unknown
                value = _enclose(term, arguments)
        if value is not None and value.exact is not None:
            self._lowered[term] = number(value.exact)
        else:
            if value is not None:
                self._constants[len(self.table)] = value
            self._lowered[term] = symbol(len(self.table))
            self.table.append(term)
        return self._lowered[term]

    def enclosure(self, polynomial: Polynomial) -> Interval | None:
        """An interval that holds the value of a constant."""
        if not all(s in self._constants for monomial in polynomial.terms for s in monomial):
            return None
        value = Interval.of(polynomial.constant_term)
        for monomial, coefficient in polynomial.terms.items():
            if monomial:
                summand = Interval.of(coefficient)
                for s in monomial:
                    summand *= self._constants[s]
                value += summand
        return value

    def is_affine(self, polynomial: Polynomial) -> bool:
        return polynomial.degree <= 1 and all(self.table[s].head == "variable" for s in polynomial.symbols)

    def single(self, polynomial: Polynomial) -> int:
        """The symbol of the one term that the polynomial is, up to its sign."""
        for s in polynomial.symbols:
            if polynomial in (symbol(s), -symbol(s)):
                return s
        raise InvalidCertificate("a rule that acts on one term was given something else")

    def lower(self, tree: Expression) -> Polynomial:
        """An event becomes its indicator."""
        if isinstance(tree, str):
            return self.variable(tree)
        if not isinstance(tree, tuple):
            return number(tree)
        spend(4)
        head = tree[0]
        if head == "^":
            return self._power(tree[1], tree[2])
        if head == "/":
            return self.lower(tree[1]) * self._reciprocal(tree[2])
        if head == "call":
            return self.make(Term(head, tuple(map(self.lower, tree[2:])), tree[1]))
        return self._apply(head, tuple(map(self.lower, tree[1:])))

    def _apply(self, head: str, parts: tuple[Polynomial, ...]) -> Polynomial:
        match head:
            case "+":
                return total(parts)
            case "*":
                return product(parts)
            case "-":
                return parts[0] - parts[1] if parts[1:] else -parts[0]
            case "min":
                return -self.make(Term("max", tuple(-part for part in parts)))
            case "abs":
                return self.make(Term("max", (parts[0], -parts[0])))
            case "sqrt":
                return self.make(Term("^", parts, exponent=_HALF))
            case "if":
                return parts[0] * parts[1] + (ONE - parts[0]) * parts[2]
            case ">=":
                return self.make(Term("step", (parts[0] - parts[1],)))
            case "<=":
                return self._apply(">=", parts[::-1])
            case "<" | ">":
                return ONE - self._apply(">=" if head == "<" else "<=", parts)
            case "=":
                return self._apply("and", (self._apply(">=", parts), self._apply("<=", parts)))
            case "and":
                return self.make(Term("all", parts))
            case "or":
                return ONE - self._apply("and", tuple(ONE - part for part in parts))
            case "not":
                return ONE - parts[0]
        return self.make(Term(head, parts))

    def _power(self, base: Expression, exponent: Fraction) -> Polynomial:
        if exponent < 0 or exponent.denominator > 1:
            return self.make(Term("^", (self.lower(base),), exponent=exponent))
        return product([self.lower(base)] * exponent.numerator)

    def _reciprocal(self, tree: Expression) -> Polynomial:
        match tree:
            case ("*", *factors):
                return product(map(self._reciprocal, factors))
            case ("^", base, exponent):
                return self._power(base, -exponent)
            case ("sqrt", base):
                return self._power(base, -_HALF)
            case ("exp", power):
                return self.lower(("exp", ("-", power)))
        return self._power(tree, Fraction(-1))


def _enclose(term: Term, values: Sequence[Interval]) -> Interval | None:
    match term.head:
        case "max":
            return Interval(max(x.low for x in values), max(x.high for x in values))
        case "step" if values[0].low >= 0 or values[0].high < 0:
            return Interval.of(int(values[0].low >= 0))
        case "^":
            return enclosures.power(values[0], term.exponent)
        case "exp" | "log" | "erf":
            return {"exp": enclosures.exp, "log": enclosures.log, "erf": enclosures.erf}[term.head](values[0])
        case "pi":
            return enclosures.pi()
    return None
