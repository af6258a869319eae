"""Open cells of the plane on which the conditions in an integrand keep their signs."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy

Symbolic = Any
X, Y = sympy.symbols("x y", real=True, cls=sympy.Dummy)


class CurvedBoundary(Exception):
    """A condition has a factor that is neither linear nor a polynomial in one variable."""


@dataclass(frozen=True)
class Trapezoid:
    """left < X < right and floor < Y < ceiling. The last two are affine in X. Any side may be infinite."""

    left: Symbolic
    right: Symbolic
    floor: Symbolic
    ceiling: Symbolic

    def inner_point(self) -> dict[Symbolic, Symbolic]:
        x = _between(self.left, self.right)
        return {X: x, Y: _between(self.floor.subs(X, x), self.ceiling.subs(X, x))}

    def cut(self, polynomial: Symbolic) -> list["Trapezoid"]:
        """Smaller cells if the polynomial vanishes somewhere inside, and otherwise none."""
        for factor in _factors(polynomial):
            if not factor.has(Y):
                if parts := self._cut_upright(_roots(factor, X)):
                    return parts
                continue
            for line in _roots(factor, Y):
                if parts := self._cut_along(line):
                    return parts
        return []

    def _cut_upright(self, places: list[Symbolic]) -> list["Trapezoid"]:
        inside = sorted({place for place in places if _less(self.left, place) and _less(place, self.right)})
        ends = [self.left, *inside, self.right] if inside else []
        return [Trapezoid(left, right, self.floor, self.ceiling) for left, right in pairwise(ends)]

    def _cut_along(self, line: Symbolic) -> list["Trapezoid"]:
        sides = [side for side in (self.floor, self.ceiling) if not side.is_infinite]
        if parts := self._cut_upright([root for side in sides for root in _roots(side - line, X)]):
            return parts
        x = _between(self.left, self.right)
        floor, height, ceiling = (side.subs(X, x) for side in (self.floor, line, self.ceiling))
        if not (_less(floor, height) and _less(height, ceiling)):
            return []
        return [
            Trapezoid(self.left, self.right, self.floor, line),
            Trapezoid(self.left, self.right, line, self.ceiling),
        ]


def _factors(polynomial: Symbolic) -> list[Symbolic]:
    if not polynomial.has(X, Y):
        return []
    if sympy.Poly(polynomial, X, Y).total_degree() <= 1:
        return [polynomial]
    factors = [factor for factor, _ in sympy.factor_list(polynomial, X, Y)[1]]
    if any(f.has(X) and f.has(Y) and sympy.Poly(f, X, Y).total_degree() > 1 for f in factors):
        raise CurvedBoundary
    return factors


def _roots(factor: Symbolic, variable: Symbolic) -> list[Symbolic]:
    polynomial = sympy.Poly(factor, variable)
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1:
        return [sympy.expand(-polynomial.nth(0) / polynomial.nth(1))]
    if polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
        return list(polynomial.real_roots())
    if polynomial.degree() > 2:
        raise CurvedBoundary
    return [root for root in sympy.roots(polynomial) if root.is_real]


def _less(a: Symbolic, b: Symbolic) -> bool:
    return a != b and bool(sympy.expand(b - a).is_extended_positive)


def _between(low: Symbolic, high: Symbolic) -> Symbolic:
    if low.is_infinite:
        return sympy.S.Zero if high.is_infinite else high - 1
    return low + 1 if high.is_infinite else (low + high) / 2
