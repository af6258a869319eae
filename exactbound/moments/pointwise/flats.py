"""Affine subspaces, on which some variables are functions of the others."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.moments.pointwise.linear_algebra import echelon
from exactbound.moments.pointwise.polynomial import ONE, Polynomial, Vector, without
from exactbound.moments.pointwise.steps import Summand, times


class Flat:
    """Where consistent affine equations hold."""

    def __init__(self, variables: Sequence[int], equations: Sequence[Polynomial]) -> None:
        self._equations = equations
        count = len(equations)
        # The identity on the right records which combination of the equations each reduced row is.
        table = [
            [*map(e.slope, variables), *(fmpq(j == k) for j in range(count))] for k, e in enumerate(equations)
        ]
        self._combinations = {
            variables[pivot]: row[len(variables) :]
            for pivot, row in echelon(table).items()
            if pivot < len(variables)
        }
        self.images = {
            x: Polynomial.symbol(x) - Polynomial.combination(zip(weights, equations, strict=True))
            for x, weights in self._combinations.items()
        }
        self.free = [x for x in variables if x not in self.images]

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        return polynomial.substitute(self.images) if self.images else polynomial

    def lift(self, point: Vector) -> Vector:
        return {**point, **{x: image.at(point) for x, image in self.images.items()}}

    def lift_ray(self, ray: Vector) -> Vector:
        return {**ray, **{x: image.along(ray) for x, image in self.images.items()}}

    def explain(self, vanishing: Polynomial) -> list[Summand]:
        """A polynomial that is zero on the flat, as multiples of the equations."""
        multipliers = [Polynomial({}) for _ in self._equations]
        for x, image in self.images.items():
            while high := {m: c for m, c in vanishing.terms.items() if x in m}:
                quotient = Polynomial({without(m, x): c for m, c in high.items()})
                vanishing -= quotient * (Polynomial.symbol(x) - image)
                multipliers = [
                    m + quotient * w for m, w in zip(multipliers, self._combinations[x], strict=True)
                ]
        return [
            times(ONE, m, equation) for m, equation in zip(multipliers, self._equations, strict=True) if m
        ]
