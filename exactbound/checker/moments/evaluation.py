"""The value of an expression at a point, which may move with t. What is undefined there is rejected."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce

from .. import enclosures
from ..errors import InvalidCertificate, require
from ..limits import spend
from . import series
from .cells import Cell
from .polynomials import Polynomial
from .series import Series, Value, charged, sign
from .syntax import RELATIONS, Expression

SIGNS = {"<": (-1,), "<=": (-1, 0), "=": (0,), ">=": (0, 1), ">": (1,)}


def holds(event: Expression, point: Mapping[str, Value], cell: Cell) -> bool:
    spend(4)
    if event[0] in RELATIONS:
        return sign(evaluate(event[1], point, cell) - evaluate(event[2], point, cell)) in SIGNS[event[0]]
    if event[0] == "not":
        return not holds(event[1], point, cell)
    return (all if event[0] == "and" else any)(holds(part, point, cell) for part in event[1:])


def evaluate(tree: Expression, point: Mapping[str, Value], cell: Cell) -> Value:
    if not isinstance(tree, tuple):
        return charged(point[tree] if isinstance(tree, str) else tree)
    spend(4 * len(tree))
    head = tree[0]
    if head == "if":
        return evaluate(tree[2] if holds(tree[1], point, cell) else tree[3], point, cell)
    if head == "^":
        return series.power(evaluate(tree[1], point, cell), tree[2])
    if head == "call":
        return _call(tree[1], [evaluate(part, point, cell) for part in tree[2:]], cell)
    values = [evaluate(part, point, cell) for part in tree[1:]]
    match head:
        case "+":
            return reduce(lambda a, b: charged(a + b), values)
        case "*":
            return reduce(lambda a, b: charged(a * b), values)
        case "-":
            return charged(values[0] - values[1]) if values[1:] else -values[0]
        case "/":
            return charged(values[0] * series.power(values[1], Fraction(-1)))
        case "max" | "min":
            better = 1 if head == "max" else -1
            return reduce(lambda a, b: b if sign(b - a) == better else a, values)
        case "abs":
            return -values[0] if sign(values[0]) < 0 else values[0]
        case "sqrt":
            return series.power(values[0], Fraction(1, 2))
        case "exp":
            return series.exp(values[0])
        case "log":
            return series.log(values[0])
        case "erf":
            steady = all(order == series.CONSTANT for order, _ in series.terms_of(values[0]))
            require(steady, "erf needs a constant")
            return series.constant(enclosures.erf(series.limit_of(values[0])))
    return series.constant(enclosures.pi())


def _call(name: str, arguments: Sequence[Value], cell: Cell) -> Value:
    def at(plane: Polynomial) -> Value:
        spend(len(plane.terms))
        result: Value = Fraction(0)
        for monomial, coefficient in plane.terms.items():
            result = charged(result + (coefficient * arguments[monomial[0]] if monomial else coefficient))
        return result

    if name in cell.recourse:
        for basis in cell.recourse[name].bases:
            if all(series.sign_if_known(at(condition)) in (0, 1) for condition in basis.conditions):
                return at(basis.plane)
        if any(series.sign_if_known(at(barrier)) == 1 for barrier in cell.recourse[name].barriers):
            return series.INFINITE
    else:
        place = tuple(x for x in arguments if not isinstance(x, Series))
        if place in cell.convex[name].values:
            return cell.convex[name].values[place]
    raise InvalidCertificate(f"the proof does not show the value of {name} at an atom")
