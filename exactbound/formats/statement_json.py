"""Statements to and from the JSON of docs/certificates/statements.md.

Reading is for certificates that the checker has accepted, and validates nothing itself.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from exactbound.checker.numbers import rational, written
from exactbound.errors import InputError
from exactbound.model.expression import Expression, Node
from exactbound.model.laws import Discrete, Exponential, Law, Normal, Uniform
from exactbound.model.statement import ConvexFunction, Given, Hull, Point, Recourse, Statement

Json = Any


def expression_to_json(expression: Expression) -> Json:
    if isinstance(expression, Node):
        return [expression.head, *map(expression_to_json, expression.arguments)]
    return expression if isinstance(expression, str) else written(expression)


def expression_from_json(data: Json) -> Expression:
    if isinstance(data, list):
        return _node(data)
    return str(data) if data.isidentifier() else rational(data)


def _node(data: Json) -> Node:
    return Node(data[0], tuple(map(expression_from_json, data[1:])))


def statement_to_json(
    statement: Statement, convex_values: Mapping[str, Mapping[Point, Fraction]] = MappingProxyType({})
) -> dict[str, Json]:
    """The statement, with the values of its convex functions that the theorem assumes, sorted by point."""
    hull = statement.hull
    return {
        "kind": "moments",
        "title": statement.title,
        "variables": list(statement.variables),
        "integers": list(statement.integers),
        "support": _list(statement.support),
        "hull": hull and {"points": list(map(_list, hull.points)), "rays": list(map(_list, hull.rays))},
        "given": [[g.relation, expression_to_json(g.moments), _optional(g.value)] for g in statement.given],
        "quantity": expression_to_json(statement.quantity),
        "independent": list(map(list, statement.independent)),
        "majorant": _optional(statement.majorant),
        "recourse": {
            name: {
                "arguments": list(function.arguments),
                "over": list(function.over),
                "minimize": expression_to_json(function.minimize),
                "subject_to": _list(function.subject_to),
            }
            for name, function in statement.recourse.items()
        },
        "convex": {
            name: {
                "arity": function.arity,
                "values": [[_list(p), written(v)] for p, v in sorted(convex_values.get(name, {}).items())],
            }
            for name, function in statement.convex.items()
        },
        "laws": {name: _law_to_json(law) for name, law in statement.laws.items()},
        "decisions": list(statement.decisions),
        "feasible": _list(statement.feasible),
    }


def _list(expressions: Iterable[Expression]) -> list[Json]:
    return list(map(expression_to_json, expressions))


def _optional(expression: Expression | None) -> Json:
    return None if expression is None else expression_to_json(expression)


def _law_to_json(law: Law) -> Json:
    parameters = vars(law).values()
    return [type(law).__name__, *(_list(p) if isinstance(p, tuple) else written(p) for p in parameters)]


def statement_from_json(data: Json) -> Statement:
    """The statement of a checked certificate. Its convex functions know only their tabulated values."""
    hull, majorant = data["hull"], data["majorant"]
    return Statement(
        title=data["title"],
        variables=tuple(data["variables"]),
        integers=tuple(data["integers"]),
        support=tuple(map(_node, data["support"])),
        hull=hull and Hull(tuple(map(_point, hull["points"])), tuple(map(_point, hull["rays"]))),
        given=tuple(
            Given(_node(moments), relation, None if value is None else expression_from_json(value))
            for relation, moments, value in data["given"]
        ),
        quantity=_node(data["quantity"]),
        independent=tuple(map(tuple, data["independent"])),
        majorant=None if majorant is None else expression_from_json(majorant),
        recourse={name: _recourse(function) for name, function in data["recourse"].items()},
        convex={name: _tabulated(name, function) for name, function in data["convex"].items()},
        laws={name: _law(law) for name, law in data["laws"].items()},
        decisions=tuple(data["decisions"]),
        feasible=tuple(map(_node, data["feasible"])),
    )


def _point(data: Json) -> Point:
    return tuple(map(rational, data))


def _recourse(data: Json) -> Recourse:
    cost, constraints = expression_from_json(data["minimize"]), tuple(map(_node, data["subject_to"]))
    return Recourse(tuple(data["arguments"]), tuple(data["over"]), cost, constraints)


def _tabulated(name: str, data: Json) -> ConvexFunction:
    values = {_point(point): rational(value) for point, value in data["values"]}

    def evaluate(point: Point) -> Fraction:
        if point not in values:
            raise InputError(f"the certificate holds no value of {name}({', '.join(map(written, point))})")
        return values[point]

    return ConvexFunction(data["arity"], evaluate)


def _law(data: Json) -> Law:
    name, *parameters = data
    if name == "Discrete":
        return Discrete(*map(_point, parameters))
    if name == "Exponential":
        return Exponential(*_point(parameters))
    return Normal(*_point(parameters)) if name == "Normal" else Uniform(*_point(parameters))
