"""SymPy objects as expressions. Only a user who holds one has paid for importing SymPy."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from exactbound.errors import InputError, Unsupported
from exactbound.formats.scope import declared
from exactbound.model import arithmetic
from exactbound.model.expression import Expression, Node, node
from exactbound.model.numbers import exact

_HEADS = {
    sympy.Max: "max",
    sympy.Min: "min",
    sympy.Abs: "abs",
    sympy.exp: "exp",
    sympy.log: "log",
    sympy.erf: "erf",
    sympy.And: "and",
    sympy.Or: "or",
    sympy.Not: "not",
    sympy.Lt: "<",
    sympy.Le: "<=",
    sympy.Eq: "=",
    sympy.Ge: ">=",
    sympy.Gt: ">",
}
_CONSTANTS = {
    sympy.pi: node("pi"),
    sympy.E: node("exp", Fraction(1)),
    sympy.true: node("=", Fraction(0), Fraction(0)),
    sympy.false: node("<", Fraction(0), Fraction(0)),
}
_SIGNS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<="}


def from_sympy(value: Any) -> Expression:
    if isinstance(value, sympy.Symbol):
        return declared(str(value) if value.is_Dummy else value.name)
    if isinstance(value, sympy.Rational | sympy.Float):
        return exact(value)
    if isinstance(value, sympy.Add):
        return _sum(value.as_ordered_terms())
    if isinstance(value, sympy.Mul | sympy.Pow):
        return _product(value.as_ordered_factors())
    if isinstance(value, sympy.Piecewise):
        return _piecewise(value)
    if isinstance(value, sympy.Heaviside | sympy.sign):
        return from_sympy(value.rewrite(sympy.Piecewise))
    if isinstance(value, sympy.ITE | sympy.Implies | sympy.Xor):
        return from_sympy(value.to_nnf(simplify=False))
    if isinstance(value, sympy.Poly):
        return from_sympy(value.as_expr())
    if isinstance(value, sympy.Ne):
        return node("not", node("=", *map(from_sympy, value.args)))
    if isinstance(value, AppliedUndef):
        return node("call", declared(value.func.__name__), *map(from_sympy, value.args))
    if type(value) in _HEADS:
        return Node(_HEADS[type(value)], tuple(map(from_sympy, value.args)))
    if value in _CONSTANTS:
        return _CONSTANTS[value]
    raise Unsupported(
        f"SymPy's {value!s:.80} is not supported; use arithmetic, Max, Min, Abs, Piecewise, exp, log and sqrt"
    )


def _sum(terms: Iterable[Any]) -> Expression:
    signed = [("-", -term) if term.as_coeff_Mul()[0].is_negative else ("+", term) for term in terms]
    return arithmetic.total([(sign, from_sympy(term)) for sign, term in signed])


def _product(factors: Iterable[Any]) -> Expression:
    above: list[Expression] = []
    below: list[Expression] = []
    for factor in factors:
        if not isinstance(factor, sympy.Pow):
            above.append(from_sympy(factor))
        elif factor.exp.is_Number and factor.exp.is_negative:
            below.append(_power(factor.base, -factor.exp))
        else:
            above.append(_power(factor.base, factor.exp))
    if len(above) > 1 and above[0] == -1:
        above[:2] = [arithmetic.negative(above[1])]
    dividend = arithmetic.product(above or [Fraction(1)])
    return arithmetic.quotient(dividend, arithmetic.product(below)) if below else dividend


def _power(base: Any, exponent: Any) -> Expression:
    tree, degree = from_sympy(base), from_sympy(exponent)
    if degree == Fraction(1, 2):
        return node("sqrt", tree)
    return tree if degree == 1 else arithmetic.power(tree, degree)


def _piecewise(value: Any) -> Expression:
    *pieces, (last, otherwise) = value.args
    if otherwise is not sympy.true:
        raise InputError(f"{value!s:.80} needs a last piece whose condition is True")
    tree = from_sympy(last)
    for piece, condition in reversed(pieces):
        tree = node("if", from_sympy(condition), from_sympy(piece), tree)
    return tree


def assumed_range(symbol: Any) -> Node | None:
    """The sign that a symbol was created with. SymPy has simplified by it, so the theorem must state it."""
    for sign, relation in _SIGNS.items():
        if getattr(symbol, f"is_{sign}"):
            return node(relation, from_sympy(symbol), Fraction(0))
    return None
