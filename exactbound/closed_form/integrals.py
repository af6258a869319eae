"""Integrals of polynomials against the laws' densities, by parts.

SymPy's own integrator is slow on these and gives up on two normal laws, so it only does the algebra.
"""

import sympy

from exactbound.closed_form.trapezoids import Symbolic, Trapezoid, X, Y
from exactbound.model.laws import Exponential, Normal, Uniform

Continuous = Exponential | Normal | Uniform


def integrate(polynomial: Symbolic, cell: Trapezoid, first: Continuous, second: Continuous) -> Symbolic:
    """E[polynomial; cell] for independent X and Y, where the cell lies within their ranges."""
    (x_scale, x_exponent), (y_scale, y_exponent) = _density(first, X), _density(second, Y)
    factor, erf_factor, erf_argument = _antiderivative(polynomial * x_scale * y_scale, y_exponent, Y)
    total = sympy.S.Zero
    for sign, side in ((1, cell.ceiling), (-1, cell.floor)):
        if side.is_infinite:
            total += _definite(erf_factor, x_exponent, cell.left, cell.right)
            continue
        exponent = x_exponent + y_exponent.subs(Y, side)
        total += sign * _definite(factor.subs(Y, side), exponent, cell.left, cell.right)
        total += sign * _with_erf(erf_factor, x_exponent, erf_argument.subs(Y, side), cell.left, cell.right)
    return total


def _density(law: Continuous, t: Symbolic) -> tuple[Symbolic, Symbolic]:
    """The density on the law's range, as scale·exp(exponent)."""
    if isinstance(law, Uniform):
        return 1 / sympy.Rational(law.high - law.low), sympy.S.Zero
    mean = sympy.Rational(law.mean)
    if isinstance(law, Exponential):
        return 1 / mean, -t / mean
    variance = sympy.Rational(law.variance)
    return 1 / sympy.sqrt(2 * sympy.pi * variance), -((t - mean) ** 2) / (2 * variance)


def _antiderivative(p: Symbolic, q: Symbolic, t: Symbolic) -> tuple[Symbolic, Symbolic, Symbolic]:
    """r, c and m with ∫ p·exp(q) dt = r·exp(q) + c·erf(m), for a concave q of degree at most two."""
    exponent, zero = sympy.Poly(q, t), sympy.S.Zero
    level, slope, curvature = (exponent.nth(k) for k in range(3))
    rest = sympy.Poly(p, t).all_coeffs()[::-1]
    if curvature == 0 and slope == 0:
        return sum(c * t ** (k + 1) / (k + 1) for k, c in enumerate(rest)), zero, zero
    r = zero
    shift, lead = (0, slope) if curvature == 0 else (1, 2 * curvature)
    for k in reversed(range(len(rest) - shift)):
        # The derivative of c·t^k·exp(q) cancels the leading term of what is left.
        c = rest[k + shift] / lead
        r += c * t**k
        rest[k] -= c * slope
        if k:
            rest[k - 1] -= c * k
    if curvature == 0:
        return r, zero, zero
    rate, centre = sympy.sqrt(-curvature), -slope / (2 * curvature)
    peak = sympy.exp(level + slope * centre / 2)
    return r, rest[0] * peak * sympy.sqrt(sympy.pi) / (2 * rate), rate * (t - centre)


def _definite(p: Symbolic, q: Symbolic, left: Symbolic, right: Symbolic) -> Symbolic:
    return _boundary(_antiderivative(p, q, X), q, sympy.S.One, left, right)


def _boundary(
    parts: tuple[Symbolic, Symbolic, Symbolic], q: Symbolic, weight: Symbolic, left: Symbolic, right: Symbolic
) -> Symbolic:
    """The rise of an antiderivative times a bounded weight. At infinity r·exp(q) vanishes."""
    r, c, m = parts

    def at(end: Symbolic) -> Symbolic:
        decaying = 0 if end.is_infinite else r.subs(X, end) * sympy.exp(sympy.expand(q.subs(X, end)))
        return (decaying + c * sympy.erf(sympy.expand(m.subs(X, end)))) * weight.subs(X, end)

    return at(right) - at(left)


def _with_erf(p: Symbolic, q: Symbolic, line: Symbolic, left: Symbolic, right: Symbolic) -> Symbolic:
    """∫ p·exp(q)·erf(line) dX."""
    line = sympy.expand(line)
    slope = line.coeff(X)
    if p == 0 or slope == 0:
        return _definite(p * sympy.erf(line), q, left, right)
    parts = r, c, m = _antiderivative(p, q, X)
    total = _boundary(parts, q, sympy.erf(line), left, right)
    total -= _definite(r * slope * 2 / sympy.sqrt(sympy.pi), q - line**2, left, right)
    if c == 0:
        return total
    rate = sympy.expand(m).coeff(X) / slope
    ends = (sympy.expand(line.subs(X, end)) for end in (left, right))
    return total - c * _owen(sympy.expand(m - rate * line), rate, *ends)


def _owen(offset: Symbolic, rate: Symbolic, start: Symbolic, stop: Symbolic) -> Symbolic:
    """∫ erf(offset + rate·t) d erf(t). Outside two cases this is Owen's function, and stays an integral."""
    if start.is_infinite and stop.is_infinite:
        return 2 * sympy.sign(stop) * sympy.erf(offset / sympy.sqrt(1 + rate**2))
    if offset == 0 and all(end == 0 or end.is_infinite for end in (start, stop)):
        return (2 if start == 0 else -2) * sympy.atan(rate) / sympy.pi
    t = sympy.Symbol("t", real=True)
    integral = sympy.Integral(sympy.erf(offset + rate * t) * sympy.exp(-(t**2)), (t, start, stop))
    return 2 * integral / sympy.sqrt(sympy.pi)
