"""Bounds over all distributions with the stated marginals, from ever more of those marginals' moments."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import prod

from flint import fmpq

from exactbound.certificate import certify
from exactbound.checker.numbers import rational
from exactbound.deadline import Deadline
from exactbound.errors import NoProofFound, Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.expression import Expression, Node, names, node, walk
from exactbound.model.laws import Discrete, Law
from exactbound.model.statement import Given, Statement
from exactbound.moments.answer import Answer
from exactbound.moments.laws.boxes import Side
from exactbound.moments.laws.values import law_values
from exactbound.moments.pointwise.lowering import affine
from exactbound.moments.pointwise.rounding import decimal_above
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.rationals import to_fraction

Search = Callable[[Statement, str, Fraction, Deadline], Answer]

_MOST_CELLS = 1200  # of the grid
_MOST_SIDES = 96  # of all variables together
_DIGITS = 14  # to which the search knows an irrational moment


def bound_over_couplings(
    statement: Statement, side: str, tolerance: Fraction, deadline: Deadline, search: Search
) -> Answer:
    """Double the cells of each continuous law until the bound stops moving, or the grid is too large."""
    trees = [statement.quantity, *statement.support]
    used = set(statement.variables) if statement.hull else {name for tree in trees for name in names(tree)}
    laws = {name: law for name, law in statement.laws.items() if name in used or isinstance(law, Discrete)}
    grid = {
        name: _first_sides(statement, name) for name, law in laws.items() if not isinstance(law, Discrete)
    }
    best: Answer | None = None
    while True:
        moments = [
            m for name, law in laws.items() for m in _moments(statement, name, law, grid.get(name, ()))
        ]
        try:
            answer = _bound_from(statement, moments, side, tolerance, deadline, search)
        except (NoProofFound, Unsupported, KeyboardInterrupt):
            if best is None:
                raise
            break
        if not grid or answer.certificate.data["claim"]["bound"] is None:
            return answer
        previous, best = best, answer if best is None or _gain(best, answer) >= 0 else best
        if (
            previous is not None
            and _gain(previous, answer) <= tolerance * abs(_value(answer))
            and _gain(previous, answer) >= 0
            and min(map(len, grid.values())) > 4
        ):
            break
        grid = {
            name: [half for whole in sides for half in whole.halves(whole.middle)]
            for name, sides in grid.items()
        }
        sizes = [len(sides) for sides in grid.values()]
        if deadline.passed() or prod(sizes) > _MOST_CELLS or sum(sizes) > _MOST_SIDES:
            break
    note = "The bound holds for every coupling of the laws. It uses finitely many of their moments."
    return replace(best, notes=(note,))


def _value(answer: Answer) -> Fraction:
    return rational(answer.certificate.data["claim"]["bound"])


def _gain(earlier: Answer, later: Answer) -> Fraction:
    return (_value(earlier) - _value(later)) * (
        1 if later.certificate.data["claim"]["side"] == "upper" else -1
    )


def _first_sides(statement: Statement, name: str) -> list[Side]:
    """The range of a law, cut wherever the statement compares its variable with a number."""
    symbols, places = Symbols([name]), set()
    for part in (part for tree in (statement.quantity, *statement.support) for part in walk(tree)):
        if isinstance(part, Node) and part.head in ("<", "<=", "=", ">=", ">", "max", "min", "abs"):
            rivals = [*part.arguments, Fraction(0)] if part.head == "abs" else part.arguments
            lines = [line for r in rivals if names(r) <= {name} and (line := affine(symbols, r)) is not None]
            places |= {-gap.constant / gap.slope(0) for a in lines for b in lines if (gap := a - b).degree}
    sides = [Side(statement.laws[name])]
    for place in sorted(places):
        if sides[-1].divides(place):
            sides[-1:] = sides[-1].halves(place)
    return sides


def _moments(statement: Statement, name: str, law: Law, sides: Sequence[Side]) -> Iterator[Node]:
    """The probability and the mean of each cell, and whatever else keeps the integrand's growth in check."""
    if isinstance(law, Discrete):
        yield from (node("P", node("=", name, value)) for value in law.values)
        return
    degree = _degree(statement.quantity)
    powers: list[Expression] = [name, *(node("^", name, Fraction(k)) for k in range(2, degree + 1))]
    yield from (node("E", power) for power in powers)
    for part in dict.fromkeys(walk(statement.quantity)):
        if isinstance(part, Node) and part.head == "exp" and names(part) == {name}:
            yield node("E", part)
    for cut in (side.low for side in sides if side.low is not None):
        beyond = node(">", name, cut)
        yield node("P", beyond)
        yield from (node("E", node("if", beyond, power, Fraction(0))) for power in powers[:2])


def _degree(tree: Expression) -> int:
    """How fast an expression may grow, as a power."""
    if not isinstance(tree, Node):
        return isinstance(tree, str)
    if tree.head == "^" and isinstance(power := tree.arguments[1], Fraction):
        return max(0, -(-power * _degree(tree.arguments[0]) // 1))
    if tree.head in ("P", "if", "E"):
        bodies = {"P": (), "if": tree.arguments[1:], "E": tree.arguments[:1]}[tree.head]
        return max(map(_degree, bodies), default=0)
    degrees = list(map(_degree, tree.arguments))
    return sum(degrees) if tree.head == "*" else max(degrees, default=0)


def _bound_from(
    statement: Statement,
    moments: Sequence[Node],
    side: str,
    tolerance: Fraction,
    deadline: Deadline,
    search: Search,
) -> Answer:
    """Solve with these moments as givens, and derive each of them from the laws in the proof."""
    moments = moments or [node("E", Fraction(1))]
    values = law_values(replace(statement, given=tuple(Given(moment, "=", None) for moment in moments)))
    given = [g for position, moment in enumerate(moments) for g in _shortened(moment, *values[position])]
    relaxed = search(replace(statement, given=tuple(given)), side, tolerance / 4, deadline)
    data = relaxed.certificate.data
    claim, proof = dict(data["claim"]), dict(data["proof"])
    proof["steps"] = [
        *({"rule": "derive", "moment": expression_to_json(g.moments)} for g in given),
        *proof["steps"],
    ]
    finite = all(isinstance(law, Discrete) for law in statement.laws.values())
    if not finite:
        if claim["status"] == "unbounded":
            raise NoProofFound(
                "no proof found: the moments that were taken from the laws do not bound the quantity"
            )
        claim |= {key: None for key in ("attained", "best_possible") if key in claim}
        proof |= {"witness": None, "optimality": None}
    certificate = certify({**data["statement"], "given": []}, claim, proof)
    return Answer(certificate, relaxed.distribution, notes=relaxed.notes) if finite else Answer(certificate)


def _shortened(moment: Node, low: fmpq, high: fmpq) -> list[Given]:
    if low == high:
        return [Given(moment, "=", to_fraction(low))]
    room = max(-low, high) / 10**_DIGITS
    return [
        Given(moment, ">=", to_fraction(-decimal_above(-low, room))),
        Given(moment, "<=", to_fraction(decimal_above(high, room))),
    ]
