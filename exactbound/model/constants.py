"""Rational bounds on constant expressions."""

from fractions import Fraction
from functools import reduce

from flint import fmpq

from exactbound.errors import InputError
from exactbound.model.enclosure import Enclosure, pi
from exactbound.model.expression import Expression, Node


def enclose(expression: Expression) -> tuple[fmpq, fmpq]:
    """Bounds about 1e-50 apart, relative to the terms, that contain the checker's own enclosure.

    They are equal where every step is rational.
    """
    value = enclosure_of(expression)
    return value.low, value.high


def enclosure_of(expression: Expression) -> Enclosure:
    if isinstance(expression, Fraction):
        return Enclosure.of(expression)
    if isinstance(expression, str):
        raise InputError(f"a constant cannot depend on {expression}")
    head, arguments = expression.head, expression.arguments
    if head == "if":
        return enclosure_of(arguments[1] if holds(arguments[0]) else arguments[2])
    if head == "^" and isinstance(arguments[1], Fraction):
        return enclosure_of(arguments[0]) ** arguments[1]
    if head == "call":
        raise InputError(f"a constant cannot call {arguments[0]}")
    return _apply(head, [enclosure_of(argument) for argument in arguments])


def holds(event: Expression) -> bool:
    """Whether an event between constants is true."""
    if not isinstance(event, Node):
        raise InputError(f"expected a condition, found {event}")
    if event.head == "not":
        return not holds(event.arguments[0])
    if event.head in ("and", "or"):
        return (all if event.head == "and" else any)(holds(part) for part in event.arguments)
    gap = enclosure_of(event.arguments[0]) - enclosure_of(event.arguments[1])
    if gap.exact is None and gap.low <= 0 <= gap.high:
        raise InputError("two irrational constants are too close to compare")
    return ("<" if gap.high < 0 else ">" if gap.low > 0 else "=") in event.head


def _apply(head: str, values: list[Enclosure]) -> Enclosure:
    match head, values:
        case "+", _:
            return reduce(Enclosure.__add__, values)
        case "*", _:
            return reduce(Enclosure.__mul__, values)
        case "-", [a]:
            return -a
        case "-", [a, b]:
            return a - b
        case "/", [a, b]:
            return a / b
        case "max", _:
            return Enclosure(max(a.low for a in values), max(a.high for a in values))
        case "min", _:
            return Enclosure(min(a.low for a in values), min(a.high for a in values))
        case "abs", [a]:
            return _apply("max", [a, -a, Enclosure.of(0)])
        case "sqrt", [a]:
            return a ** Fraction(1, 2)
        case "exp", [a]:
            return a.exp()
        case "log", [a]:
            return a.log()
        case "erf", [a]:
            return a.erf()
        case "pi", []:
            return pi()
    raise InputError(f"{head} with {len(values)} arguments is not a constant")
