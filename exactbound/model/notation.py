"""Expressions as plain text, which the parser reads back with the same meaning."""

from fractions import Fraction

from exactbound.checker.numbers import written
from exactbound.model.expression import RELATIONS, Expression, Node
from exactbound.model.statement import Given

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(9)


def show(expression: Expression) -> str:
    return _text(expression)[0]


def show_given(given: Given) -> str:
    if given.value is None:
        return show(given.moments)
    return f"{show(given.moments)} {given.relation} {show(given.value)}"


def _at(tree: Expression, level: int) -> str:
    """The text, in brackets unless it binds at least as tightly as the level."""
    text, binding = _text(tree)
    return text if binding >= level else f"({text})"


def _text(tree: Expression) -> tuple[str, int]:
    if isinstance(tree, str):
        return tree, _ATOM
    if isinstance(tree, Fraction):
        return written(tree), _PRODUCT if tree.denominator > 1 else _SIGNED if tree < 0 else _ATOM
    match tree.head, tree.arguments:
        case "+" | "*" | "max" | "min" | "and" | "or", (only,):
            return _text(only)
        case "+", (first, *terms):
            return _at(first, _PRODUCT) + "".join(map(_signed, terms)), _SUM
        case "-", (term,):
            return f"-{_at(term, _POWER)}", _SIGNED
        case "-", (left, right):
            return f"{_at(left, _SUM)} - {_unsigned(right, _PRODUCT)}", _SUM
        case "*", (first, *factors):
            return "*".join([_at(first, _PRODUCT), *(_at(factor, _POWER) for factor in factors)]), _PRODUCT
        case "/", (left, right):
            return f"{_at(left, _PRODUCT)}/{_at(right, _POWER)}", _PRODUCT
        case "^", (base, exponent):
            return f"{_at(base, _ATOM)}^{_at(exponent, _ATOM)}", _POWER
        case relation, (left, right) if relation in RELATIONS:
            return f"{show(left)} {relation} {show(right)}", _COMPARISON
        case "not", (event,):
            return f"not {_at(event, _ATOM)}", _NOT
        case "and", events:
            return " and ".join(_at(event, _NOT) for event in events), _AND
        case "or", events:
            return " or ".join(_at(event, _NOT) for event in events), _OR
        case "E" | "P", parts:
            return f"{tree.head}[{' | '.join(map(show, parts))}]", _ATOM
        case "Var" | "Cov", parts:
            return f"{tree.head}[{', '.join(map(show, parts))}]", _ATOM
        case "pi", _:
            return "pi", _ATOM
        case "call", (name, *parts):
            return f"{name}({', '.join(map(show, parts))})", _ATOM
    return f"{tree.head}({', '.join(map(show, tree.arguments))})", _ATOM


def _signed(term: Expression) -> str:
    if isinstance(term, Fraction) and term < 0:
        return f" - {written(-term)}"
    if isinstance(term, Node) and term.head == "-" and len(term.arguments) == 1:
        return f" - {_unsigned(term.arguments[0], _PRODUCT)}"
    return f" + {_unsigned(term, _PRODUCT)}"


def _unsigned(term: Expression, level: int) -> str:
    text = _at(term, level)
    return f"({text})" if text.startswith("-") else text
