"""From the keys of a problem, typed in a file or passed as keywords, to its statement."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from exactbound.errors import InputError, InputWarning, Unsupported
from exactbound.formats import entries
from exactbound.formats.expression_text import parse_event, parse_moments, parse_value
from exactbound.formats.function_entries import convex_functions, read_recourse
from exactbound.formats.law_text import parse_law
from exactbound.formats.mistakes import at, suggestion
from exactbound.formats.scope import Scope
from exactbound.model.arithmetic import counting_work
from exactbound.model.expression import MOMENTS, Expression, Node, conjuncts, is_event, names, walk
from exactbound.model.givens import as_givens, is_moment
from exactbound.model.laws import Law
from exactbound.model.notation import show
from exactbound.model.statement import Given, Hull, Point, Recourse, Statement

KEYS = (
    *("title", "variables", "quantity", "side", "support", "hull", "integers", "given"),
    *("independent", "majorant", "recourse", "laws", "decisions", "feasible"),
)
SIDES = ("upper", "lower")


@counting_work()
def build_statement(table: Mapping[str, object], convex: object = None) -> Statement:
    """The statement under the KEYS of the table, with the callables in `convex` as further functions."""
    with at("variables"):
        variables = entries.name_list(table["variables"])
        if not variables:
            raise InputError("a problem needs at least one variable")
    with at("decisions"):
        decisions = entries.name_list(table.get("decisions", ()))
        entries.distinct(variables + decisions)
    recourse = _recourse(table.get("recourse", {}))
    with at("convex"):
        callables = entries.named({} if convex is None else convex)
    random, chosen, both = _scopes(variables, decisions, recourse, callables)
    laws = _laws(table.get("laws", {}), random.names)
    givens = entries.each("given", table.get("given", ()), lambda entry: _givens(entry, random, laws))
    statement = Statement(
        title=_title(table.get("title", "")),
        variables=variables,
        quantity=_quantity(table["quantity"], both, decisions),
        integers=_integers(table.get("integers", ()), variables),
        support=_conditions("support", table.get("support", ()), random),
        hull=_hull(table["hull"], len(variables)) if "hull" in table else None,
        given=tuple(given for chain in givens for given in chain),
        independent=_independent(table.get("independent", False), variables),
        majorant=_majorant(table["majorant"], both) if "majorant" in table else None,
        recourse=recourse,
        laws=laws,
        decisions=decisions,
        feasible=_conditions("feasible", table.get("feasible", ()), chosen),
    )
    if statement.feasible and not decisions:
        raise InputError("feasible: there are no decisions; conditions on the variables go under support")
    if not callables:
        return statement
    expressions = [statement.quantity, *statement.support, *(given.moments for given in statement.given)]
    with at("convex"):
        used = convex_functions(callables, [*expressions, statement.majorant or Fraction(0)])
    return replace(statement, convex=used)


def read_side(value: object) -> str:
    side = value.strip().lower() if isinstance(value, str) else ""
    if side not in SIDES:
        raise InputError(f'side: expected "upper" or "lower", found {entries.described(value)}')
    return side


def _scopes(
    variables: tuple[str, ...],
    decisions: tuple[str, ...],
    recourse: Mapping[str, Recourse],
    callables: Collection[str],
) -> tuple[Scope, Scope, Scope]:
    """Where only the variables may be used, where only the decisions, and where both."""
    for name in (*recourse, *callables):
        if name in MOMENTS or name in variables + decisions or (name in recourse and name in callables):
            raise InputError(f"the function {name!r} needs a name that is not in use")
    functions = {name: len(f.arguments) for name, f in recourse.items()} | dict.fromkeys(callables)
    only_quantity = dict.fromkeys(decisions, "is a decision, which only the quantity may depend on")
    not_random = dict.fromkeys(variables, "is random, and feasible restricts only the decisions")
    return (
        Scope(frozenset(variables), functions, only_quantity),
        Scope(frozenset(decisions), {}, not_random),
        Scope(frozenset(variables + decisions), functions),
    )


def _title(value: object) -> str:
    with at("title"):
        # A lone surrogate, which Python strings can hold, could not be saved.
        return entries.text(value).encode("utf-8", "replace").decode("utf-8")


def _quantity(value: object, scope: Scope, decisions: Collection[str]) -> Node:
    with at("quantity"):
        quantity = parse_moments(entries.text(value), scope)
        if isinstance(quantity, Node) and is_moment(quantity):
            fixed = quantity.arguments[1:] if quantity.head in ("E", "P") else quantity.arguments
            if any(names(part).intersection(decisions) for part in fixed):
                raise Unsupported("a decision cannot stand in the condition after |, nor in Var or Cov")
            return quantity
        if any(map(is_moment, walk(quantity))):
            raise Unsupported(
                f"{show(quantity):.80} is not one E[...] or P[...] term; "
                "move sums and factors inside, as in E[2*x + if(x > 1, 1, 0)]"
            )
        meant = f"{'P' if is_event(quantity) else 'E'}[{show(quantity):.80}]"
        raise InputError(f"expected E[...] or P[...]; did you mean {meant}?")


def _majorant(value: object, scope: Scope) -> Expression:
    with at("majorant"):
        return parse_value(entries.text(value), scope)


def _conditions(key: str, value: object, scope: Scope) -> tuple[Node, ...]:
    events = entries.each(key, value, lambda entry: parse_event(entries.text(entry), scope))
    return tuple(part for event in events for part in conjuncts(event))


def _givens(entry: object, scope: Scope, laws: Collection[str]) -> list[Given]:
    givens = as_givens(parse_moments(entries.text(entry), scope))
    moments = givens[0].moments
    if givens[0].value is None and (lawless := names(moments).difference(laws)):
        raise InputError(
            f"{show(moments):.80} has no value: compare it with a constant, "
            f"or give {min(lawless)} a law under laws"
        )
    return givens


def _among(value: object, variables: Collection[str]) -> tuple[str, ...]:
    chosen = entries.name_list(value)
    for name in chosen:
        if name not in variables:
            raise InputError(f"{name!r} is not among the variables{suggestion(name, variables)}")
    return chosen


def _integers(value: object, variables: tuple[str, ...]) -> tuple[str, ...]:
    with at("integers"):
        return _among(value, frozenset(variables))


def _independent(value: object, variables: tuple[str, ...]) -> tuple[tuple[str, ...], ...]:
    """Groups that cover the variables, those left out forming one more; or none, if that says nothing."""
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        value = value.strip().lower() == "true"
    if isinstance(value, bool):
        return tuple((name,) for name in variables) if value and len(variables) > 1 else ()
    known = frozenset(variables)
    with at("independent"):
        listed = entries.name_list(value) if isinstance(value, str) else entries.listed(value)
        groups = [group for entry in listed if (group := _among(entry, known))]
        grouped = set(entries.distinct(name for group in groups for name in group))
    if not groups:
        return ()
    if rest := tuple(name for name in variables if name not in grouped):
        groups.append(rest)
    if len(groups) == 1 < len(variables):
        message = "independent: one group of all the variables states no independence; write true for that"
        warnings.warn(message, InputWarning, stacklevel=5)
    return tuple(groups) if len(groups) > 1 else ()


def _hull(value: object, dimension: int) -> Hull:
    def point(entry: object) -> Point:
        coordinates = tuple(map(_rational, entries.listed(entry)))
        if len(coordinates) != dimension:
            found = len(coordinates)
            raise InputError(f"expected a list of one number for each variable, {dimension}, found {found}")
        return coordinates

    with at("hull"):
        table = entries.keyed(value, ("points", "rays"), required=["points"])
        points = entries.each("points", table["points"], point)
        if not points:
            raise InputError("points: at least one is needed")
        return Hull(tuple(points), tuple(entries.each("rays", table.get("rays", ()), point)))


def _rational(value: object) -> Fraction:
    number = parse_value(entries.text(value), Scope())
    if not isinstance(number, Fraction):
        raise Unsupported(f"{show(number):.80} is not rational")
    return number


def _recourse(value: object) -> dict[str, Recourse]:
    with at("recourse"):
        tables = entries.named(value)
        if not all(isinstance(table, Mapping) for table in tables.values()):
            raise InputError("each function is a table with a name of its own, as in [recourse.Q]")
    functions = {}
    for name, table in tables.items():
        with at(f"recourse.{name}"):
            functions[name] = read_recourse(table)
    return functions


def _laws(value: object, variables: Collection[str]) -> dict[str, Law]:
    with at("laws"):
        table = entries.named(value)
        _among(list(table), variables)
    laws = {}
    for name, law in table.items():
        with at(f"laws.{name}"):
            laws[name] = law if isinstance(law, Law) else parse_law(entries.text(law))
    return laws
