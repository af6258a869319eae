"""Polynomials in one variable as FLINT holds them, and their real roots."""

from typing import Any

from flint import ctx, fmpq, fmpq_poly

from exactbound.moments.pointwise.linear_algebra import middle
from exactbound.moments.pointwise.polyhedron import End
from exactbound.moments.pointwise.polynomial import ZERO, Polynomial

ROOT_BITS = 256


def dense(polynomial: Polynomial) -> fmpq_poly:
    coefficients = [ZERO] * (polynomial.degree + 1)
    for monomial, coefficient in polynomial.terms.items():
        coefficients[len(monomial)] = coefficient
    return fmpq_poly(coefficients)


def real_roots(polynomial: fmpq_poly) -> list[tuple[fmpq, bool]]:
    """Each root, and whether it is exact. An irrational one has hundreds of correct bits."""
    roots = []
    for factor, _ in polynomial.factor()[1] if polynomial.degree() > 1 else [(polynomial, 1)]:
        if factor.degree() == 1:
            roots.append((-factor[0] / factor[1], True))
        elif factor.degree() > 1:
            with ctx.workprec(ROOT_BITS):
                found: list[Any] = factor.complex_roots()
                roots += [(middle(root.real), False) for root, _ in found if root.imag == 0]
    return sorted(roots)


def is_within(number: fmpq, low: End, high: End) -> bool:
    return (low is None or low < number) and (high is None or number < high)


def sparse(p: fmpq_poly, x: Polynomial) -> Polynomial:
    (variable,) = x.symbols
    return Polynomial({(variable,) * k: c for k, c in enumerate(p.coeffs()) if c})
