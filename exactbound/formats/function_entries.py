"""The functions that a problem defines: values of linear programs, and callables declared convex."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from exactbound.checker.numbers import written
from exactbound.errors import InputError, Unsupported
from exactbound.formats import entries
from exactbound.formats.expression_text import parse_event, parse_value
from exactbound.formats.mistakes import at
from exactbound.formats.scope import Scope
from exactbound.model.expression import Expression, Node, conjuncts, walk
from exactbound.model.notation import show
from exactbound.model.numbers import exact
from exactbound.model.statement import ConvexFunction, Point, Recourse

RECOURSE_KEYS = ("arguments", "over", "minimize", "subject_to")


def read_recourse(value: object) -> Recourse:
    table = entries.keyed(value, RECOURSE_KEYS, required=RECOURSE_KEYS)
    with at("arguments"):
        arguments = entries.name_list(table["arguments"])
        if not arguments:
            raise InputError("a function needs at least one argument")
    with at("over"):
        over = entries.name_list(table["over"])
        scope = Scope(frozenset(entries.distinct(arguments + over)))
    with at("minimize"):
        cost = parse_value(entries.text(table["minimize"]), scope)
        _require_affine(cost)
    rows = entries.each("subject_to", table["subject_to"], lambda entry: _constraints(entry, scope))
    return Recourse(arguments, over, cost, tuple(row for chain in rows for row in chain))


def _constraints(entry: object, scope: Scope) -> tuple[Node, ...]:
    constraints = conjuncts(parse_event(entries.text(entry), scope))
    for constraint in constraints:
        if constraint.head not in ("<=", "=", ">="):
            raise Unsupported(f"{show(constraint):.80} is no constraint of a linear program; use <=, = or >=")
        for side in constraint.arguments:
            _require_affine(side)
    return constraints


def _require_affine(expression: Expression) -> None:
    for part in walk(expression):
        if isinstance(part, Node) and part.head not in ("+", "-"):
            variable = [operand for operand in part.arguments if not isinstance(operand, Fraction)]
            scaled = part.head == "*" and len(variable) == 1
            if not (scaled or (part.head == "/" and isinstance(part.arguments[1], Fraction))):
                raise Unsupported(f"{show(part):.80} is not linear with rational coefficients")


def convex_functions(
    callables: Mapping[str, object], expressions: Iterable[Expression]
) -> dict[str, ConvexFunction]:
    """The callables that the expressions use, each with the number of arguments that it is used with."""
    arities: dict[str, int] = {}
    for part in (part for expression in expressions for part in walk(expression)):
        if isinstance(part, Node) and part.head == "call" and (name := str(part.arguments[0])) in callables:
            count = len(part.arguments) - 1
            if arities.setdefault(name, count) != count:
                raise InputError(f"{name} is used with both {arities[name]} and {count} arguments")
    functions = {}
    for name, function in callables.items():
        if not callable(function):
            raise InputError(f"{name} must be callable, but is {entries.described(function)}")
        if name in arities:
            functions[name] = ConvexFunction(arities[name], _exactly(name, function))
    return functions


def _exactly(name: str, function: Callable[..., object]) -> Callable[[Point], Fraction]:
    def evaluate(point: Point) -> Fraction:
        try:
            return exact(function(*point), warn=False)
        except (ArithmeticError, TypeError, ValueError) as error:
            call = f"{name}({', '.join(map(written, point)):.200})"
            raise InputError(f"{call} did not give a finite number: {error}") from error

    return evaluate
