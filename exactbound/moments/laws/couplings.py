"""Bounds over all distributions with the stated marginals, from ever more of those marginals' moments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod

from flint import fmpq

from exactbound.certificate import Certificate, Json
from exactbound.checker.numbers import rational
from exactbound.errors import NoProofFound, Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.expression import RELATIONS, Expression, Node, names, node, substitute, walk
from exactbound.model.laws import Discrete
from exactbound.model.statement import Given, Statement
from exactbound.moments.answer import Answer
from exactbound.moments.certification import certificate_of
from exactbound.moments.laws.boxes import Side
from exactbound.moments.laws.values import law_values
from exactbound.moments.laws.witnesses import Witness, best_witness
from exactbound.moments.pointwise.lowering import affine
from exactbound.moments.pointwise.rounding import decimal_above
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.moments.rows import Integrands
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fmpq, to_fraction

Search = Callable[[Workspace, str, Fraction], Answer]
"""Finds a bound from givens."""

Grid = dict[str, list[Side]]

_MOST_CELLS = 300  # of the grid
_MOST_SIDES = 48  # of all variables together
_FEWEST_SIDES = 4  # of one variable, before the prices of its moments are believed
_NOT_SHARP = "The bound uses finitely many moments of the laws, and is not shown to be sharp."
_DIGITS = 14  # to which the search knows an irrational moment


def bound_over_couplings(workspace: Workspace, side: str, tolerance: Fraction, search: Search) -> Answer:
    """Refine a grid until a coupling comes within the tolerance, or finer cells promise too little."""
    statement, direction = workspace.statement, 1 if side == "upper" else -1
    trees = [statement.quantity, *statement.support]
    used = set(statement.variables) if statement.hull else {name for tree in trees for name in names(tree)}
    continuous = {name: law for name, law in statement.laws.items() if not isinstance(law, Discrete)}
    grid = {name: _cut([Side(law)], _kinks(name, trees)) for name, law in continuous.items() if name in used}
    relaxed = best = _relaxation(workspace, grid, side, tolerance, search)
    if not continuous or relaxed.claim["status"] == "infeasible":
        return Answer(relaxed.certified(), relaxed.answer.distribution, notes=relaxed.answer.notes)
    if relaxed.claim["status"] == "unbounded":
        raise NoProofFound("no proof found: finitely many moments of the laws do not bound the quantity")
    witness = None
    with suppress(NoProofFound, Unsupported, KeyboardInterrupt):
        witness = None if statement.decisions else _witness(workspace, best, direction, tolerance)
        while not best.is_met(witness, tolerance) and not workspace.deadline.passed():
            grid = _finer(grid, relaxed.prices, to_fmpq(tolerance * abs(best.bound)))
            if not grid:
                break
            relaxed = _relaxation(workspace, grid, side, tolerance, search)
            if relaxed.claim["status"] == "infeasible":
                return Answer(relaxed.certified())
            best = min(best, relaxed, key=lambda candidate: direction * candidate.bound)
    notes = () if best.is_met(witness, tolerance) else (_NOT_SHARP,)
    if statement.decisions:
        with suppress(NoProofFound, KeyboardInterrupt):
            witness = _witness(workspace, best, direction, tolerance)
    return Answer(best.with_witness(witness).certified(), notes=notes)


@dataclass(frozen=True)
class _Relaxation:
    """An answer from moments of the laws as givens, and its proof with each of those derived."""

    workspace: Workspace
    answer: Answer
    claim: Json
    proof: Json
    prices: Mapping[Expression, Fraction]  # of the moments

    @property
    def bound(self) -> Fraction:
        return rational(self.claim["bound"])

    def is_met(self, witness: Witness | None, tolerance: Fraction) -> bool:
        if witness is None:
            return False
        return abs(self.bound - to_fraction(witness.attained)) <= tolerance * abs(self.bound)

    def quantity(self, statement: Statement) -> Expression:
        return substitute(
            statement.quantity, {x: rational(v) for x, v in self.claim.get("decision", {}).items()}
        )

    def with_witness(self, witness: Witness | None) -> "_Relaxation":
        """The finite witness has the moments but not the laws, so it and what rests on it are dropped."""
        claim = {**self.claim, "attained": witness and str(witness.attained)}
        claim |= {"best_possible": None} if "best_possible" in claim else {}
        return replace(
            self, claim=claim, proof={**self.proof, "witness": witness and witness.json, "optimality": None}
        )

    def certified(self) -> Certificate:
        workspace, proof = replace(self.workspace, steps=self.proof["steps"]), self.proof
        return certificate_of(workspace, self.claim, proof["bound"], proof["witness"], proof["optimality"])


def _relaxation(
    workspace: Workspace, grid: Grid, side: str, tolerance: Fraction, search: Search
) -> _Relaxation:
    statement = workspace.statement
    moments = [moment for name in statement.laws for moment in _moments(statement, name, grid.get(name))]
    moments = moments or [node("E", Fraction(1))]
    values = law_values(replace(statement, given=tuple(Given(moment, "=", None) for moment in moments)))
    given = [
        entry for position, moment in enumerate(moments) for entry in _shortened(moment, *values[position])
    ]
    # The functions are shared, so that the bases of every search are in the one proof.
    inner = Workspace.of(replace(statement, given=tuple(given)), workspace.deadline)
    answer = search(replace(inner, functions=workspace.functions), side, tolerance / 4)
    claim, proof = answer.certificate.data["claim"], answer.certificate.data["proof"]
    derived = [{"rule": "derive", "moment": expression_to_json(entry.moments)} for entry in given]
    prices: dict[Expression, Fraction] = {}
    for entry, price in zip(given, answer.multipliers, strict=False):
        prices[entry.moments] = prices.get(entry.moments, 0) + price
    return _Relaxation(workspace, answer, claim, {**proof, "steps": derived + proof["steps"]}, prices)


def _witness(workspace: Workspace, best: _Relaxation, direction: int, tolerance: Fraction) -> Witness | None:
    statement = workspace.statement
    atoms = sorted(best.answer.distribution or (), key=lambda atom: -atom[1])
    integrand = Integrands(statement, workspace.symbols).of(best.quantity(statement))
    return best_witness(workspace, integrand, direction, to_fmpq(tolerance), [point for point, _ in atoms])


def _kinks(name: str, trees: Sequence[Expression]) -> list[fmpq]:
    """Wherever a variable is compared with a number."""
    symbols, places = Symbols([name]), set()
    for part in (part for tree in trees for part in walk(tree)):
        if isinstance(part, Node) and part.head in (*RELATIONS, "max", "min", "abs"):
            rivals = [*part.arguments, Fraction(0)] if part.head == "abs" else part.arguments
            lines = [line for r in rivals if names(r) <= {name} and (line := affine(symbols, r)) is not None]
            places |= {-gap.constant / gap.slope(0) for a in lines for b in lines if (gap := a - b).degree}
    return sorted(places)


def _cut(sides: list[Side], places: Sequence[fmpq]) -> list[Side]:
    for place in places:
        sides = [half for side in sides for half in (side.halves(place) if side.divides(place) else [side])]
    return sides


def _finer(grid: Grid, prices: Mapping[Expression, Fraction], allowed: fmpq) -> Grid:
    """Halve the cells that cost most. Empty if all together cost little, or if the grid gets too large."""
    losses = {side: _loss(name, side, prices) for name, sides in grid.items() for side in sides}
    coarse = any(len(sides) < _FEWEST_SIDES for sides in grid.values())
    if not coarse and sum(losses.values()) <= allowed:
        return {}
    least = 0 if coarse else max(losses.values()) / 4
    finer = {x: _cut(sides, [s.middle for s in sides if losses[s] >= least]) for x, sides in grid.items()}
    sizes = [len(sides) for sides in finer.values()]
    return finer if prod(sizes) <= _MOST_CELLS and len(losses) < sum(sizes) <= _MOST_SIDES else {}


def _loss(name: str, side: Side, prices: Mapping[Expression, Fraction]) -> fmpq:
    """What a cell may cost: how the proof's function of its variable jumps and bends at its ends."""
    total, spread = Fraction(0), to_fraction(side.spread)
    for cut in (end for end in (side.low, side.high) if end is not None):
        level, slope, bend = (prices.get(_tail(name, cut, degree), Fraction(0)) for degree in range(3))
        jump, turn = level + cut * (slope + cut * bend), slope + 2 * cut * bend
        total += abs(jump) + (abs(turn) + abs(bend) * spread) * spread
    return side.moment(0).high * to_fmpq(total)


def _tail(name: str, cut: Fraction, degree: int) -> Node:
    beyond = node(">", name, cut)
    return node("E", node("if", beyond, _power(name, degree), Fraction(0))) if degree else node("P", beyond)


def _power(name: str, degree: int) -> Expression:
    return name if degree == 1 else node("^", name, Fraction(degree))


def _moments(statement: Statement, name: str, sides: Sequence[Side] | None) -> Iterator[Node]:
    """The probability and the mean of each cell, and whatever else keeps the integrand's growth in check."""
    if isinstance(law := statement.laws[name], Discrete):
        yield from (node("P", node("=", name, value)) for value in law.values)
    if sides is None:
        return
    degree = max(1, _degree(statement.quantity))
    yield from (node("E", _power(name, k)) for k in range(1, degree + 1))
    for part in dict.fromkeys(walk(statement.quantity)):
        if isinstance(part, Node) and part.head == "exp" and names(part) == {name}:
            yield node("E", part)
    for cut in (side.low for side in sides if side.low is not None):
        yield from (_tail(name, cut, k) for k in range(min(degree, 2) + 1))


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


def _shortened(moment: Node, low: fmpq, high: fmpq) -> list[Given]:
    if low == high:
        return [Given(moment, "=", to_fraction(low))]
    room = max(-low, high) / 10**_DIGITS
    return [
        Given(moment, ">=", to_fraction(-decimal_above(-low, room))),
        Given(moment, "<=", to_fraction(decimal_above(high, room))),
    ]
