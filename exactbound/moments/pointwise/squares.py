"""Proofs that a polynomial in one variable is nonnegative on a range.

Squares and the walls of the range are factored out, which leaves a positive polynomial. Near its lowest dip,
a square that touches it from below is subtracted, and that makes a double root to factor out in turn. What
has no dip has nonnegative Bernstein coefficients on short segments, and so is a sum of products of their
walls.
"""

from math import comb

from flint import fmpq, fmpq_poly

from exactbound.errors import NoProofFound
from exactbound.moments.pointwise.polyhedron import End, inside
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.roots import ROOT_BITS, is_within, real_roots, sparse
from exactbound.moments.pointwise.rounding import simplest_near
from exactbound.moments.pointwise.steps import Proof, Summand, by_cases, by_sum
from exactbound.moments.pointwise.symbols import Symbols

_DEEPEST = 100  # bisections; each nests the proof further

Factors = list[tuple[Polynomial, int]]


def prove_on_range(symbols: Symbols, p: fmpq_poly, x: Polynomial, low: End, high: End) -> Proof:
    """The walls of the range must be known. The polynomial is `done` plus `factors` times `rest`."""
    factors, rest = _factored(p, x, low, high)
    done: list[Summand] = []
    while _summands(rest, x, low, high) is None and (found := _peeled(rest, low, high)):
        place, weight, vertex, rest = found
        done.append(Summand(weight, [*factors, *([] if vertex is None else [(x - vertex, 2)])]))
        factors = [*factors, (x - place, 2)]

    def on(start: End, end: End, depth: int) -> Proof:
        summands = _summands(rest, x, start, end)
        if summands is not None:
            return by_sum(symbols, [*done, *(Summand(c, [*factors, *others]) for c, others in summands)])
        if depth > _DEEPEST:
            raise NoProofFound(f"the sign of {symbols.show(sparse(p, x))} is too delicate to prove")
        cut = inside(start, end)
        return by_cases(
            symbols, [x, Polynomial.of(cut)], [on(cut, end, depth + 1), on(start, cut, depth + 1)]
        )

    return on(low, high, 0)


def _factored(p: fmpq_poly, x: Polynomial, low: End, high: End) -> tuple[Factors, fmpq_poly]:
    if p.degree() <= 0:
        return [], p
    root = fmpq_poly([1])
    for factor, multiplicity in p.factor_squarefree()[1]:
        root *= (factor / factor[factor.degree()]) ** (multiplicity // 2)
    factors, rest = [(sparse(root, x), 2)] if root.degree() else [], p // root**2
    for end, sign in ((low, 1), (high, -1)):
        if end is not None and not rest(end):
            wall = fmpq_poly([-end, 1]) * sign
            factors, rest = [*factors, (sparse(wall, x), 1)], rest // wall
    return factors, rest


def _dips(p: fmpq_poly, low: End, high: End) -> list[fmpq]:
    slope = p.derivative()
    return [
        root for root, _ in real_roots(slope) if is_within(root, low, high) and slope.derivative()(root) > 0
    ]


def _is_positive(p: fmpq_poly, low: End, high: End) -> bool:
    ends = (
        p[p.degree()] * sign ** p.degree() if end is None else p(end) for end, sign in ((low, -1), (high, 1))
    )
    return all(value > 0 for value in ends) and all(p(dip) > 0 for dip in _dips(p, low, high))


def _peeled(p: fmpq_poly, low: End, high: End) -> tuple[fmpq, fmpq, fmpq | None, fmpq_poly] | None:
    """p = weight·(x - vertex)² + (x - place)²·rest with a positive rest. The vertex may be absent."""
    dips = _dips(p, low, high) if p.degree() > 2 else []
    if not dips:
        return None
    dip = min(dips, key=p)
    for bits in range(4, ROOT_BITS, 8):
        place = simplest_near(dip, (abs(dip) or ONE) / 2**bits)
        value, slope = p(place), p.derivative()(place)
        if value <= 0:
            continue
        weight, vertex = (slope**2 / (4 * value), place - 2 * value / slope) if slope else (value, None)
        below = weight * (fmpq_poly([1]) if vertex is None else fmpq_poly([-vertex, 1]) ** 2)
        rest = (p - below) // fmpq_poly([-place, 1]) ** 2
        if _is_positive(rest, low, high):
            return place, weight, vertex, rest
    return None


def _summands(p: fmpq_poly, x: Polynomial, low: End, high: End) -> list[Summand] | None:
    degree = p.degree()
    if degree <= 0:
        return [Summand(p[0], [])]
    if degree == 2 and p[2] > 0 and p(vertex := -p[1] / (2 * p[2])) >= 0:
        return [Summand(p[2], [(x - vertex, 2)]), Summand(p(vertex), [])]
    for end, sign in ((low, ONE), (high, -ONE)):
        if end is not None and min(taylor := p(fmpq_poly([end, sign])).coeffs()) >= 0:
            return [Summand(c, [((x - end) * sign, k)]) for k, c in enumerate(taylor)]
    if low is None or high is None:
        return None
    width, a = high - low, p(fmpq_poly([low, high - low]))
    bernstein = [sum((a[j] * comb(degree - j, k - j) for j in range(k + 1)), ZERO) for k in range(degree + 1)]
    if min(bernstein) < 0:
        return None
    return [
        Summand(c / width**degree, [(x - low, k), (-x + high, degree - k)]) for k, c in enumerate(bernstein)
    ]
