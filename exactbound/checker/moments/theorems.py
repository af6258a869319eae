"""The words of a theorem, from the statement and the claim that were checked."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..laws import word_law
from ..numbers import written
from ..reading import Json
from ..theorem import Theorem
from .statement import Statement, is_conditional
from .syntax import Expression, Point, guarded, operations
from .wording import word

_GREEK = set("αβγδεζηθλμξπρστφχψωΓΔΘΛΞΠΣΦΨΩ")  # the letters that pass for no Latin one


class Claim(NamedTuple):
    status: str
    direction: int  # 1 for an upper bound, -1 for a lower one
    bound: Fraction | None
    attained: Fraction | None
    decision: dict[str, Fraction]
    best_possible: Fraction | None


def word_theorem(statement: Statement, claim: Claim, data: Json, inexact: Sequence[int]) -> Theorem:
    lines = [*_definitions(statement), *_hypotheses(statement), *_conclusions(statement, claim)]
    if inexact:
        moments = _list(word(statement.given[position].moments) for position in inexact)
        lines.append(
            f"The witness of this meets the givens on {moments} only within their enclosures, to 40 digits."
        )
        if any(part[0] in ("Var", "Cov") for part in _operations(statement)):
            lines.append("Its variances and covariances are taken about the given means.")
    lines += _spellings(statement)
    assumptions = [
        " and ".join(
            [f"{name} is convex", *(f"{name}{_vector(p)} = {written(v)}" for p, v in values.items())]
        )
        for name, values in statement.convex.items()
    ]
    return Theorem("moments", data, tuple(lines), tuple(assumptions))


def _spellings(statement: Statement) -> Iterator[str]:
    """So that no name can pass for another, or for no name at all."""
    names = [*statement.variables, *statement.decisions, *statement.scope.functions]
    names += [name for program in statement.recourse.values() for name in program.arguments + program.over]
    for name in dict.fromkeys(names):
        if not all(letter.isascii() or letter in _GREEK for letter in name):
            yield f"The name {name} is spelled {name!a}."


def _operations(statement: Statement) -> Iterator[Expression]:
    for tree in (*statement.support, *(given.moments for given in statement.given), statement.quantity):
        yield from operations(tree)


def _may_be_undefined(trees: Iterable[Expression]) -> bool:
    operands = (operand for operand in map(guarded, trees) if operand is not None)
    return not all(isinstance(operand, Fraction) and operand > 0 for operand in operands)


def _definitions(statement: Statement) -> Iterator[str]:
    for name, (arguments, over, minimize, subject_to) in statement.recourse.items():
        program = word(minimize) + f" over {_list(over)}" * bool(over)
        yield f"Let {name}({_list(arguments)}) be the least value of {program}{'.' * (not subject_to)}"
        if subject_to:
            yield f"  subject to {_list(map(word, subject_to))}, or infinite where that cannot be met."


def _hypotheses(statement: Statement) -> Iterator[str]:
    conditions = _events(statement.events() if statement.given else statement.support)
    conditions += [f"{name} is whole" for name in statement.integers]
    if statement.hull is not None:
        points, rays = (_list(map(_vector, vectors)) for vectors in statement.hull)
        cone = f" plus the cone of {rays}" if rays else ""
        conditions.append(f"({_list(statement.variables)}) lies in the convex hull of {points}{cone}")
    conditions = [_list(conditions)] if conditions else []
    if len(statement.groups) > 1:
        groups = (group[0] if len(group) == 1 else f"({_list(group)})" for group in statement.groups)
        conditions.append(f"{_list(groups)} are independent")
    if not statement.given:
        conditions += [f"{name} is {word_law(law)}" for name, law in statement.laws.items()]
    for relation, moments, value in statement.given:
        conditions.append(
            f"{word(moments)} {relation} {'its value under the laws' if value is None else word(value)}"
        )
    if any(given.value is None for given in statement.given):
        conditions.append(
            f"in those laws, {_list(f'{x} is {word_law(law)}' for x, law in statement.laws.items())}"
        )
    if is_conditional(statement.quantity):
        conditions.append(f"{word(('P', statement.quantity[2]))} > 0")
    if _may_be_undefined(_operations(statement)):
        conditions.append("each expression here is defined with probability one")
    kind = "a random variable" if len(statement.variables) == 1 else "random variables"
    yield f"Let {_list(statement.variables)} be {kind}{' such that' if conditions else '.'}"
    yield from (f"  {condition}" for condition in conditions)


def _conclusions(statement: Statement, claim: Claim) -> Iterator[str]:
    quantity = word(statement.quantity)
    safe, sharp, side = ("<=", ">=", "upper") if claim.direction > 0 else (">=", "<=", "lower")
    if claim.bound is None:
        infeasible = claim.status == "infeasible"
        yield (
            "No distribution meets these conditions."
            if infeasible
            else f"Then {quantity} has no {side} bound."
        )
        return
    chosen = _list(f"{name} = {written(value)}" for name, value in claim.decision.items())
    yield f"Then{f', at {chosen},' if chosen else ''} {quantity} {safe} {written(claim.bound)}."
    if claim.attained is None:
        yield "Sharpness is not shown."
    elif claim.attained == claim.bound:
        yield "One such distribution attains the bound."
    else:
        yield f"Under one such distribution it is {sharp} {written(claim.attained)}."
    if claim.best_possible is not None:
        every = _list(claim.decision) + f" with {_list(_events(statement.feasible))}" * bool(
            statement.feasible
        )
        parts = (part for tree in (statement.quantity, *statement.feasible) for part in operations(tree))
        proviso = ", where it is defined" * _may_be_undefined(parts)
        yield f"Under that one it is {sharp} {written(claim.best_possible)} for every {every}{proviso}."


def _events(events: Iterable[Expression]) -> list[str]:
    """A comma between them means "and", which binds more tightly than "or"."""
    return [f"({word(event)})" if event[0] == "or" else word(event) for event in events]


def _list(words: Iterable[str]) -> str:
    return ", ".join(words)


def _vector(point: Point) -> str:
    return f"({_list(map(written, point))})"
