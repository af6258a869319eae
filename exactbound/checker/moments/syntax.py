"""Expressions and events, read from JSON into nested tuples."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..errors import InvalidCertificate, require
from ..limits import spend, within
from ..numbers import rational
from ..reading import Json, choice, items

Expression = Any
"""A Fraction, a name, or a tuple of a head and its arguments. A call is ("call", name, arguments...)."""

Point = tuple[Fraction, ...]

RELATIONS = ("<", "<=", "=", ">=", ">")
MOMENTS = ("E", "P", "Var", "Cov")
_ARITIES: dict[str, Collection[int]] = {
    **dict.fromkeys(("+", "*", "max", "min"), range(1, 1 << 62)),
    **dict.fromkeys(("abs", "exp", "log", "sqrt", "erf"), (1,)),
    **dict.fromkeys(("/", "^"), (2,)),
    "-": (1, 2),
    "if": (3,),
    "pi": (0,),
}
_RESERVED = {*_ARITIES, *MOMENTS, "and", "or", "not"}


@dataclass(frozen=True)
class Scope:
    """The names that an expression may use, and the arity of each function that it may call."""

    names: Collection[str] = ()
    functions: Mapping[str, int] = field(default_factory=dict)

    def expression(self, data: Json, depth: int = 0) -> Expression:
        spend(1)
        if isinstance(data, str):
            if data in self.names:
                return data
            if data.isidentifier():
                raise InvalidCertificate(f"the name {data!r:.60} cannot stand here")
            return rational(data)
        head, *rest = _operation(data, depth)
        if head == "call" and rest:
            name = choice(rest[0], "the name of a function", *self.functions)
            arguments = items(rest[1:], f"the arguments of {name}", self.functions[name])
            return (head, name, *(self.expression(part, depth + 1) for part in arguments))
        if len(rest) not in _ARITIES.get(head, ()):
            raise InvalidCertificate(f"not an expression: {data!r:.60}")
        if head == "^":
            power = rational(rest[1])
            within("exponent", max(abs(power.numerator), power.denominator), "a power")
            return (head, self.expression(rest[0], depth + 1), power)
        if head == "if":
            return (head, self.event(rest[0], depth + 1), *(self.expression(e, depth + 1) for e in rest[1:]))
        return (head, *[self.expression(part, depth + 1) for part in rest])

    def event(self, data: Json, depth: int = 0) -> Expression:
        head, *rest = _operation(data, depth)
        if head in RELATIONS and len(rest) == 2:
            return (head, *(self.expression(part, depth + 1) for part in rest))
        if not ((head in ("and", "or") and rest) or (head == "not" and len(rest) == 1)):
            raise InvalidCertificate(f"not an event: {data!r:.60}")
        return (head, *(self.event(part, depth + 1) for part in rest))

    def moment(self, data: Json) -> Expression:
        head, *rest = _operation(data, 0)
        first, second = self.event if head == "P" else self.expression, self.event
        if head == "Cov":
            second = self.expression
        if len(rest) not in {"E": (1, 2), "P": (1, 2), "Var": (1,), "Cov": (2,)}.get(head, ()):
            raise InvalidCertificate(f"not a moment: {data!r:.60}")
        return (head, first(rest[0]), *map(second, rest[1:]))

    def moments(self, data: Json, depth: int = 0) -> Expression:
        """A linear form in moments."""
        head, *rest = _operation(data, depth)
        if head in MOMENTS:
            return self.moment(data)
        scaled = [part for part in rest if isinstance(part, list)]
        linear = {
            "+": len(scaled) == len(rest) >= 1,
            "-": len(scaled) == len(rest) in (1, 2),
            "*": len(scaled) == 1,
            "/": len(rest) == 2 and scaled == rest[:1] and rational(rest[1]) != 0,
        }
        if not linear.get(head):
            raise InvalidCertificate(f"not a linear form in moments: {data!r:.60}")
        return (head, *(self.moments(e, depth + 1) if isinstance(e, list) else rational(e) for e in rest))


def _operation(data: Json, depth: int) -> list[Json]:
    within("nesting", depth, "the depth of an expression")
    if not (isinstance(data, list) and data and isinstance(data[0], str)):
        raise InvalidCertificate(f"expected a list that starts with a head, found {data!r:.60}")
    return data


def names(data: Json, what: str) -> tuple[str, ...]:
    """Distinct names. None is a word of the notation, so none can disguise a printed theorem."""
    for name in items(data, what):
        plain = isinstance(name, str) and name.isidentifier() and name.isprintable()
        require(plain and name not in _RESERVED, f"{name!r:.60} among {what} is not a name")
    require(len(set(data)) == len(data), f"a name is repeated among {what}")
    return tuple(data)


def point(data: Json, length: int) -> Point:
    return tuple(map(rational, items(data, "a vector", length)))


def parts(tree: Expression) -> Iterator[Expression]:
    waiting = [tree]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, tuple):
            spend(len(part))
            waiting += part[2 if part[0] == "call" else 1 :]


def operations(tree: Expression) -> Iterator[tuple[Expression, ...]]:
    return (part for part in parts(tree) if isinstance(part, tuple))


def guarded(operation: Expression) -> Expression | None:
    """The operand that an operation cannot take every value of, if there is one."""
    match operation:
        case ("log" | "sqrt", operand) | ("/", _, operand):
            return operand
        case ("^", base, power) if power < 0 or power.denominator > 1:
            return base
    return None


def mentioned(tree: Expression) -> set[str]:
    return {part for part in parts(tree) if isinstance(part, str)}


def substitute(tree: Expression, values: Mapping[str, Expression]) -> Expression:
    if isinstance(tree, tuple):
        spend(16 + len(tree))
        start = 2 if tree[0] == "call" else 1
        return (*tree[:start], *(substitute(part, values) for part in tree[start:]))
    return values.get(tree, tree) if isinstance(tree, str) else tree
