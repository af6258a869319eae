"""Proofs that a polynomial in terms is nonnegative at every point of a cell.

A proof is a list of steps. Each but the last adds to what is known on the cell, and the last closes the goal.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from ..errors import InvalidCertificate, require
from ..limits import spend
from ..numbers import rational
from ..reading import Json, choice, fields, index, items, mapping
from . import convexity, curves
from .cells import Cell
from .polynomials import ONE, ZERO, Polynomial, compose, number, product, symbol, total
from .syntax import operations
from .terms import Term


def prove(goal: Polynomial, cell: Cell, proof: Json) -> None:
    _follow(goal, cell.copy(), proof)


def _follow(goal: Polynomial, cell: Cell, proof: Json) -> None:
    require(items(proof, "a proof"), "a proof needs a step")
    for step in proof[:-1]:
        rule = choice(mapping(step, "a step").get("rule"), "a step before the last", *LEARNING)
        LEARNING[rule](cell, step)
    last = mapping(proof[-1], "a step")
    _CLOSING[choice(last.get("rule"), "the last step", *_CLOSING)](goal, cell, last)


def _lemma(cell: Cell, step: Json) -> None:
    """What is proved is a fact. A strict one is proved by showing that -1 ≥ 0 wherever it fails."""
    _, claim, strict, proof = fields(step, "a lemma", "rule", "claim", "strict", "proof")
    require(isinstance(strict, bool), "strict must be true or false")
    fact, inner = cell.read(claim), cell.copy()
    if strict:
        inner.learn(-fact)
    _follow(-ONE if strict else fact, inner, proof)
    cell.learn(fact, strict)


def _choose(cell: Cell, step: Json) -> None:
    """A maximum equals a branch that is at least each other, and a recourse the plane of a feasible basis."""
    _, tree, branch = fields(step, "a choice", "rule", "term", "branch")
    position = cell.terms.single(cell.terms.lower(cell.scope.expression(tree)))
    term = cell.terms.table[position]
    arguments = [cell.resolve(argument) for argument in term.arguments]
    if term.head == "max":
        value = arguments[index(branch, "a branch", len(arguments))]
        conditions = [value - other for other in arguments if other is not value]
    else:
        require(
            term.head == "call" and term.name in cell.recourse, "only a maximum or a recourse has branches"
        )
        bases, images = cell.recourse[term.name].bases, dict(enumerate(arguments))
        basis = bases[index(branch, "a basis", len(bases))]
        value, conditions = compose(basis.plane, images), [compose(c, images) for c in basis.conditions]
    for condition in conditions:
        cell.expect(condition, "a branch is chosen where it may not apply")
    cell.choices[position] = value


def _branches(cell: Cell, step: Json) -> None:
    """A maximum is at least each of its branches."""
    value, term = cell.term(fields(step, "a step about branches", "rule", "term")[1])
    require(term.head == "max", "only a maximum lies above its branches")
    for branch in term.arguments:
        cell.learn(value - branch)


def _infinite(cell: Cell, step: Json) -> None:
    """Beyond a Farkas plane a recourse function is +∞, so it exceeds whatever does not depend on a call."""
    _, tree, farkas, exceeds = fields(step, "an infinite step", "rule", "term", "farkas", "exceeds")
    value, term = cell.term(tree)
    require(term.head == "call" and term.name in cell.recourse, "only a recourse function is infinite")
    barriers = cell.recourse[term.name].barriers
    barrier = compose(
        barriers[index(farkas, "a Farkas vector", len(barriers))], dict(enumerate(term.arguments))
    )
    cell.expect(barrier, "a recourse program may be feasible", strict=True)
    finite = cell.scope.expression(exceeds)
    require(all(part[0] != "call" for part in operations(finite)), "a call may be infinite too")
    cell.learn(value - cell.resolve(cell.terms.lower(finite)), strict=True)


def _round(cell: Cell, step: Json) -> None:
    """If w is whole, then w + c ≥ 0 gives w + floor(c) ≥ 0, and w + c > 0 gives w + ceil(c) - 1 ≥ 0."""
    fact = cell.read(fields(step, "a rounding", "rule", "fact")[1])
    cell.expect(fact, "only a fact can be rounded")
    offset = fact.constant_term
    whole = fact - number(offset)
    terms = [cell.terms.table[s] for s in whole.symbols]
    integral = all(term.head == "variable" and term.name in cell.integers for term in terms)
    if not integral or any(coefficient.denominator > 1 for coefficient in whole.terms.values()):
        raise InvalidCertificate(f"{cell.word(whole)} need not be whole")
    rounded = math.ceil(offset) - 1 if cell.knows(fact, strict=True) else math.floor(offset)
    cell.learn(whole + number(Fraction(rounded)))


def _combination(cell: Cell, data: Json) -> tuple[Polynomial, bool]:
    """A sum of products that is nonnegative on the cell, and whether it is positive there.

    A product is nonnegative if each factor is a fact, a power of one or an even power. It is zero if one
    factor is.
    """
    products, positive = [], False
    for summand in items(data, "the summands"):
        factors = [cell.read(factor) for factor in items(summand, "a summand")]
        signs = [_sign(cell, factor, tree) for factor, tree in zip(factors, summand, strict=True)]
        if None in signs and not any(cell.knows(factor) and cell.knows(-factor) for factor in factors):
            cell.expect(factors[signs.index(None)], "a summand may be negative")
        positive |= all(signs)
        products.append(product(factors))
    return total(products), positive


def _sign(cell: Cell, factor: Polynomial, tree: Json) -> int | None:
    """1 if the factor is known to be positive, 0 if nonnegative."""
    power = rational(tree[2]) if isinstance(tree, list) and tree[0] == "^" else Fraction(0)
    if power > 0 and power.denominator == 1:
        base = _sign(cell, cell.read(tree[1]), tree[1])
        if base is not None or power % 2 == 0:
            return base or 0
    return int(cell.knows(factor, strict=True)) if cell.knows(factor) else None


def _sum(goal: Polynomial, cell: Cell, step: Json) -> None:
    """The goal is a nonnegative combination plus a known remainder, such as a nonnegative constant."""
    combination, _ = _combination(cell, fields(step, "a sum", "rule", "of")[1])
    cell.expect(cell.resolve(goal) - combination, "a sum does not reach its goal")


def _empty(goal: Polynomial, cell: Cell, step: Json) -> None:
    """A cell has no point if a nonnegative combination is negative on it, or a positive one is at most 0."""
    combination, positive = _combination(cell, fields(step, "an empty cell", "rule", "of")[1])
    cell.expect(-combination, "a cell is not shown to be empty", strict=not positive)


def _outside(goal: Polynomial, cell: Cell, step: Json) -> None:
    """A cell has no point if an event of the support is false on it."""
    position = index(fields(step, "an outside step", "rule", "event")[1], "an event", len(cell.events))
    require(
        cell.resolve(cell.terms.lower(cell.events[position])) == ZERO,
        f"event {position} may hold on the cell",
    )


def _split(goal: Polynomial, cell: Cell, step: Json) -> None:
    """At each point one of the expressions is the first that is largest, so the cases cover the cell."""
    _, among, cases = fields(step, "a split", "rule", "among", "cases")
    rivals = [cell.read(rival) for rival in items(among, "the expressions of a split")]
    require(rivals, "a split needs an expression")
    for k, proof in enumerate(items(cases, "the cases of a split", len(rivals))):
        case = cell.copy()
        for j, rival in enumerate(rivals):
            if j != k:
                case.learn(rivals[k] - rival, strict=j < k)
        _follow(goal, case, proof)


def _slide(goal: Polynomial, cell: Cell, step: Json) -> None:
    """A polynomial that is concave along a direction is least where sliding along it meets a wall.

    The walls are affine facts. They cut out a closed polyhedron that contains the cell. Through each of its
    points runs a segment in the direction, which ends both ways on a wall that the direction crosses. The
    goal is proved on each such face from the walls alone, since the ends need not lie in the cell.
    """
    _, direction, walls, faces = fields(step, "a slide", "rule", "direction", "walls", "faces")
    terms, goal = cell.terms, cell.resolve(goal)
    require(all(terms.table[s].head == "variable" for s in goal.symbols), "only a polynomial slides")
    time = terms.make(Term("time"))
    (t,) = time.symbols
    moves = {
        cell.terms.single(cell.read(x)): rational(dx) for x, dx in mapping(direction, "a direction").items()
    }
    images = {s: symbol(s) + number(speed) * time for s, speed in moves.items()}
    bend = Polynomial({m: c for m, c in compose(goal, images).terms.items() if m.count(t) > 1})
    require(
        set(bend.terms) <= {(t, t)} and all(c < 0 for c in bend.terms.values()), "the goal is not concave"
    )
    polyhedron = Cell(terms, cell.scope, cell.recourse, cell.convex)
    crossed = []
    for wall in map(cell.read, items(walls, "the walls")):
        if not terms.is_affine(wall):
            raise InvalidCertificate(f"the wall {cell.word(wall)} is not affine")
        cell.expect(wall, "a wall must be a fact")
        polyhedron.learn(wall)
        spend(len(moves))
        if speed := sum(wall.terms.get((s,), 0) * dx for s, dx in moves.items()):
            crossed.append((wall, speed > 0))
    require({ahead for _, ahead in crossed} == {False, True}, "no wall stops the slide in one direction")
    for (wall, _), proof in zip(crossed, items(faces, "the faces of a slide", len(crossed)), strict=True):
        face = polyhedron.copy()
        face.learn(-wall)
        _follow(goal, face, proof)


LEARNING: dict[str, Callable[[Cell, Json], None]] = {
    "lemma": _lemma,
    "choose": _choose,
    "branches": _branches,
    "infinite": _infinite,
    "round": _round,
    "taylor": curves.taylor,
    "chord": curves.chord,
    "outpace": curves.outpace,
    "interpolate": convexity.interpolate,
}
_CLOSING: dict[str, Callable[[Polynomial, Cell, Json], None]] = {
    "sum": _sum,
    "empty": _empty,
    "outside": _outside,
    "split": _split,
    "slide": _slide,
    "generators": convexity.generators,
}
