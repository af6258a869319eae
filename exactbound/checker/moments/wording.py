"""Expressions in the notation of problem files."""

from fractions import Fraction

from ..numbers import written
from .polynomials import Polynomial, length
from .syntax import RELATIONS, Expression
from .terms import Terms

_OR, _AND, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)


def word(tree: Expression, least: int = _OR) -> str:
    """In brackets, if it binds less tightly than its place needs."""
    text, binding = _word(tree)
    return f"({text})" if binding < least else text


def _word(tree: Expression) -> tuple[str, int]:
    match tree:
        case str():
            return tree, _ATOM
        case Fraction():
            return written(tree), _SUM if tree < 0 else _PRODUCT if tree.denominator > 1 else _ATOM
        case ("+", first, *rest):
            return word(first, _SUM) + "".join(map(_summand, rest)), _SUM
        case ("-", a):
            return "-" + word(a, _PRODUCT), _SUM
        case ("-", a, b):
            return f"{word(a, _SUM)} - {word(b, _PRODUCT)}", _SUM
        case ("*", Fraction() as first, *rest) if first < 0:
            return _word(("-", ("*", -first, *rest)))
        case ("*" | "/" as sign, first, *rest):
            return sign.join([word(first, _PRODUCT), *(word(part, _POWER) for part in rest)]), _PRODUCT
        case ("^", a, b):
            return f"{word(a, _ATOM)}^{word(b, _ATOM)}", _POWER
        case (relation, a, b) if relation in RELATIONS:
            return f"{word(a)} {relation} {word(b)}", _COMPARISON
        case ("and" | "or" as link, *events):
            return f" {link} ".join(word(e, _COMPARISON) for e in events), _AND if link == "and" else _OR
        case ("not", event):
            return f"not ({word(event)})", _COMPARISON
        case ("E" | "P" | "Var" | "Cov" as head, *arguments):
            return f"{head}[{(', ' if head == 'Cov' else ' | ').join(map(word, arguments))}]", _ATOM
        case ("pi",):
            return "pi", _ATOM
    name, *arguments = tree[1:] if tree[0] == "call" else tree
    return f"{name}({', '.join(map(word, arguments))})", _ATOM


def _summand(tree: Expression) -> str:
    match tree:
        case ("-", a):
            return f" - {word(a, _PRODUCT)}"
        case Fraction() if tree < 0:
            return f" - {written(-tree)}"
        case ("*", Fraction() as first, *rest) if first < 0:
            return f" - {word(('*', -first, *rest))}"
    return f" + {word(tree, _PRODUCT)}"


def word_polynomial(polynomial: Polynomial, terms: Terms, depth: int = 2) -> str:
    """Enough of a polynomial to recognise it in a message."""

    def factor(position: int) -> str:
        head, arguments, name, exponent = terms.table[position]
        if head == "variable":
            return name
        inner = ", ".join(word_polynomial(p, terms, depth - 1) for p in arguments[:3]) if depth else "..."
        return f"({inner})^({written(exponent)})" if head == "^" else f"{name or head}({inner})"

    text = ""
    for monomial, c in polynomial.terms.items():
        if len(text) > 100:
            return f"{text:.200} + ..."
        coefficient = [written(c) if length(c) < 200 else "(a long number)"] * (c != 1 or not monomial)
        text += " + " * bool(text) + "*".join([*coefficient, *map(factor, monomial[:6])])
    return text or "0"
