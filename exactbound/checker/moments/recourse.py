"""What the bases and Farkas vectors in a proof show about a recourse function.

A basis pairs a policy, affine in the arguments, with multipliers of the constraints. By weak duality the
multipliers give a plane that lies below the function everywhere. If the policy costs exactly that plane, the
function equals the plane wherever the policy is feasible. A Farkas vector likewise gives a plane that is at
most zero wherever the program is feasible.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..errors import require
from ..limits import spend
from ..reading import Json, fields, items
from .polynomials import ZERO, Polynomial, compose, length, number, total
from .statement import Program
from .syntax import Scope, point
from .terms import Terms


class Basis(NamedTuple):
    """Polynomials in the positions of the arguments. The function is `plane` where all conditions are ≥ 0."""

    plane: Polynomial
    conditions: list[Polynomial]


class Recourse:
    def __init__(self, program: Program, data: Json) -> None:
        self._terms, self._program = Terms(), program
        for name in (*program.arguments, *program.over):  # so that each symbol is a position
            self._terms.variable(name)
        self._cost = self._terms.lower(program.minimize)
        self._rows = [
            self._terms.lower(("-", b, a) if r == "<=" else ("-", a, b)) for r, a, b in program.subject_to
        ]
        self._equalities = [relation == "=" for relation, _, _ in program.subject_to]
        plain = all(term.head == "variable" for term in self._terms.table)  # so that 0·log(y) is refused too
        require(plain and all(p.degree <= 1 for p in (self._cost, *self._rows)), "a recourse must be linear")
        bases, farkas = fields(data, "the proof of a recourse function", "bases", "farkas")
        self.bases = [self._basis(basis) for basis in items(bases, "the bases")]
        self.barriers = [self._plane(ZERO, vector) for vector in items(farkas, "the Farkas vectors")]
        self._recent = list(self.bases)

    def _plane(self, cost: Polynomial, data: Json) -> Polynomial:
        duals = point(data, len(self._rows))
        signed = (dual >= 0 or free for dual, free in zip(duals, self._equalities, strict=True))
        require(all(signed), "a recourse inequality has a negative multiplier")
        plane = cost - total(number(dual) * row for dual, row in zip(duals, self._rows, strict=True) if dual)
        arity = len(self._program.arguments)
        require(all(s < arity for s in plane.symbols), "the recourse multipliers are not dual feasible")
        return plane

    def _basis(self, data: Json) -> Basis:
        policy, duals = fields(data, "a basis", "policy", "duals")
        scope, arity = Scope(self._program.arguments), len(self._program.arguments)
        rules = [
            self._terms.lower(scope.expression(e)) for e in items(policy, "a policy", len(self._program.over))
        ]
        require(all(map(self._terms.is_affine, rules)), "a policy must be affine")
        images = dict(enumerate(rules, arity))
        plane = self._plane(self._cost, duals)
        require(compose(self._cost, images) == plane, "a policy does not cost what its multipliers prove")
        slacks = [compose(row, images) for row in self._rows]
        slacks += [-slack for slack, free in zip(slacks, self._equalities, strict=True) if free]
        return Basis(plane, [slack for slack in dict.fromkeys(slacks) if slack.terms])

    def value(self, arguments: Sequence[Fraction], weight: int = 1) -> Fraction | None:
        """The value at a point, if a basis shows it. With weight 0, the recession slope along a ray."""
        for position, basis in enumerate(self._recent):
            if all(_at(condition, arguments, weight) >= 0 for condition in basis.conditions):
                self._recent.insert(0, self._recent.pop(position))
                return _at(basis.plane, arguments, weight)
        return None


def _at(plane: Polynomial, arguments: Sequence[Fraction], weight: int) -> Fraction:
    value = plane.constant_term if weight else Fraction(0)
    for monomial, coefficient in plane.terms.items():
        if monomial and (argument := arguments[monomial[0]]):
            value = value + coefficient * argument
    spend(len(plane.terms) * (4 + ((plane.bits + length(value)) >> 9) ** 2))
    return value
