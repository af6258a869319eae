"""Moments as expectations of integrands."""

from fractions import Fraction
from typing import NamedTuple

from ..errors import InvalidCertificate
from ..intervals import Interval
from .statement import Statement, is_conditional
from .syntax import Expression
from .terms import Terms

CERTAIN = ("=", Fraction(0), Fraction(0))


class Integrand(NamedTuple):
    """The moment E[body | condition]."""

    body: Expression
    condition: Expression = CERTAIN


def indicator(event: Expression) -> Expression:
    return ("if", event, Fraction(1), Fraction(0))


class Integrands:
    """Under an admitted distribution, Cov[f, g] is E[(f - a)(g - b)] for the given means a and b."""

    def __init__(self, statement: Statement, terms: Terms) -> None:
        self._terms = terms
        self._means: dict[object, Expression] = {}
        for relation, moments, value in statement.given:
            if (
                relation == "="
                and moments[0] == "E"
                and len(moments) == 2
                and not isinstance(value, Interval)
            ):
                self._means.setdefault(moments[1], value)

    def of(self, moments: Expression) -> Integrand:
        if is_conditional(moments):
            return Integrand(self._body(moments), moments[2])
        return Integrand(self._body(moments))

    def _body(self, moments: Expression) -> Expression:
        match moments:
            case Fraction():
                return moments
            case ("E", body, *_):
                return body
            case ("P", event, *_):
                return indicator(event)
            case ("Var", f):
                return ("^", ("-", f, self._mean(f)), Fraction(2))
            case ("Cov", f, g):
                return ("*", ("-", f, self._mean(f)), ("-", g, self._mean(g)))
        return (moments[0], *map(self._body, moments[1:]))

    def _mean(self, f: Expression) -> Expression:
        if f in self._means:
            return self._means[f]
        lowered = self._terms.lower(f)
        names = {s: self._terms.table[s].name for s in lowered.symbols}
        if not self._terms.is_affine(lowered) or not all(name in self._means for name in names.values()):
            raise InvalidCertificate("a variance or covariance needs its means to be given")
        summands = (("*", c, self._means[names[m[0]]]) for m, c in lowered.terms.items() if m)
        return ("+", lowered.constant_term, *summands)
