"""The statement of a moment problem. docs/certificates/statements.md defines it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..errors import require
from ..laws import Discrete, Law, law_range, read_law
from ..numbers import rational
from ..reading import Json, choice, fields, index, items, mapping
from .syntax import MOMENTS, RELATIONS, Expression, Point, Scope, mentioned, names, operations, point


class Given(NamedTuple):
    relation: str
    moments: Expression
    value: Expression | None


class Hull(NamedTuple):
    points: list[Point]
    rays: list[Point]


class Program(NamedTuple):
    """The linear program that defines a recourse function."""

    arguments: tuple[str, ...]
    over: tuple[str, ...]
    minimize: Expression
    subject_to: list[Expression]


@dataclass(frozen=True)
class Statement:
    variables: tuple[str, ...]
    integers: tuple[str, ...]
    support: list[Expression]
    hull: Hull | None
    given: list[Given]
    quantity: Expression
    groups: list[tuple[str, ...]]  # the independent groups, or one group of all variables
    recourse: Mapping[str, Program]
    convex: Mapping[str, Mapping[Point, Fraction]]
    laws: Mapping[str, Law]
    decisions: tuple[str, ...]
    feasible: list[Expression]
    scope: Scope  # of an integrand
    lawful: bool  # whether each variable with a law has that law

    def events(self) -> list[Expression]:
        """The support, and then the range of each law."""
        return [
            *self.support,
            *(e for x in self.variables if x in self.laws for e in _range(x, self.laws[x])),
        ]


def read_statement(data: Json) -> Statement:
    keys = (
        "kind title variables integers support hull given quantity independent majorant recourse convex laws"
    )
    fields(data, "the statement", *keys.split(), "decisions", "feasible")
    require(isinstance(data["title"], str), "the title must be text")
    variables, decisions = (
        names(data["variables"], "the variables"),
        names(data["decisions"], "the decisions"),
    )
    require(variables, "there must be a variable")
    programs, tables = mapping(data["recourse"], "recourse"), mapping(data["convex"], "convex")
    names([*variables, *decisions, *programs, *tables], "the variables, decisions and functions")
    recourse = {name: _program(program) for name, program in programs.items()}
    convex = {name: _table(table) for name, table in tables.items()}
    arities = {name: len(program.arguments) for name, program in recourse.items()}
    scope = Scope(set(variables), arities | {name: table["arity"] for name, table in tables.items()})
    deciding = Scope({*variables, *decisions}, scope.functions)
    integers = names(data["integers"], "the integers")
    laws = {name: read_law(law) for name, law in mapping(data["laws"], "the laws").items()}
    require({*integers, *laws} <= set(variables), "an integer, or a name with a law, is not a variable")
    groups = [names(group, "a group") for group in items(data["independent"], "independent")] or [variables]
    covered = sorted(name for group in groups for name in group)
    require(
        all(groups) and covered == sorted(variables), "the independent groups must partition the variables"
    )
    if data["majorant"] is not None:
        deciding.expression(data["majorant"])
    support = [scope.event(event) for event in items(data["support"], "the support")]
    given = [_given(entry, scope) for entry in items(data["given"], "the givens")]
    feasible = [Scope(decisions).event(event) for event in items(data["feasible"], "feasible")]
    require(decisions or not feasible, "feasible needs decisions")
    quantity, hull = deciding.moment(data["quantity"]), _hull(data["hull"], len(variables))
    fixed = quantity[2:] if quantity[0] in ("E", "P") else quantity[1:]
    require(
        not any(mentioned(e) & set(decisions) for e in fixed), "a condition or a variance uses a decision"
    )
    return Statement(
        variables,
        integers,
        support,
        hull,
        given,
        quantity,
        groups,
        recourse,
        convex,
        laws,
        decisions,
        feasible,
        scope,
        not given,
    )


def is_conditional(moment: Expression) -> bool:
    return moment[0] in ("E", "P") and len(moment) == 3


def _given(data: Json, scope: Scope) -> Given:
    relation, form, value = items(data, "a given", 3)
    moments = scope.moments(form)
    alone = moments[0] in MOMENTS or not any(map(is_conditional, operations(moments)))
    require(alone, "a conditional moment stands alone")
    relation = choice(relation, "the relation of a given", *(("=",) if value is None else RELATIONS))
    return Given(relation, moments, None if value is None else Scope().expression(value))


def _hull(data: Json, length: int) -> Hull | None:
    if data is None:
        return None
    points, rays = (
        [point(p, length) for p in items(x, "a hull")] for x in fields(data, "the hull", *Hull._fields)
    )
    require(points, "a hull needs a point")
    return Hull(points, rays)


def _program(data: Json) -> Program:
    arguments, over, minimize, subject_to = fields(data, "a recourse function", *Program._fields)
    arguments, over = names(arguments, "the arguments"), names(over, "the names to minimize over")
    scope = Scope(names([*arguments, *over], "the names of a recourse function"))
    conditions = [scope.event(event) for event in items(subject_to, "subject_to")]
    for condition in conditions:
        choice(condition[0], "the relation of a recourse constraint", "<=", "=", ">=")
    return Program(arguments, over, scope.expression(minimize), conditions)


def _table(data: Json) -> dict[Point, Fraction]:
    arity, values = fields(data, "a convex function", "arity", "values")
    index(arity, "the arity of a convex function", 1 << 20)
    pairs = [items(pair, "a point and its value", 2) for pair in items(values, "the values")]
    table = {point(place, arity): rational(value) for place, value in pairs}
    require(len(table) == len(pairs), "a convex function has two values at one point")
    return table


def _range(name: str, law: Law) -> Iterator[Expression]:
    low, high = law_range(law)
    if low is not None:
        yield (">=", name, low)
    if high is not None:
        yield ("<=", name, high)
    if isinstance(law, Discrete):
        yield ("or", *(("=", name, value) for value in law.values))
