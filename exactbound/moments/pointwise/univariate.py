"""Polynomials of any degree in one variable, on a range.

A nonnegative polynomial is a square times one with no root inside the range. On short enough segments that
one has nonnegative Bernstein coefficients, which make it a sum of products of the segment's two walls.
"""

from collections.abc import Sequence
from math import comb

from flint import ctx, fmpq, fmpq_poly

from exactbound.errors import NoProofFound
from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.polyhedron import End, Polyhedron, inside
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.rounding import recognized, simplest_between
from exactbound.moments.pointwise.steps import Proof, Summand, by_cases, by_sum
from exactbound.moments.pointwise.symbols import Symbols

_ROOT_BITS = 256
_DEEPEST = 150  # bisections; each nests the proof further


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
            with ctx.workprec(_ROOT_BITS):
                middles = [root.real.mid().man_exp() for root, _ in factor.complex_roots() if root.imag == 0]
            roots += [(mantissa * fmpq(2) ** int(exponent), False) for mantissa, exponent in middles]
    return sorted(roots)


def floor_of_univariate(symbols: Symbols, polynomial: Polynomial, polyhedron: Polyhedron) -> Floor:
    (variable,) = polynomial.symbols
    x, p = Polynomial.symbol(variable), dense(polynomial)
    first, last = polyhedron.least(x), polyhedron.least(-x)
    low, high = first.value, last.value and -last.value
    lows, values, bounded = [], [], True
    for end, sign in ((first, -1), (last, 1)):
        if end.ray is None:
            lows.append(Generator(end.point))
            values.append(polynomial.at(end.point))
        elif p[p.degree()] * sign ** p.degree() < 0:
            lows.append(Generator(end.point, end.ray))
            bounded = False
    turns = [(r, exact) for r, exact in real_roots(p.derivative()) if _within(r, low, high)]
    for root, exact in turns:
        if p.derivative().derivative()(root) >= 0:
            lows.append(Generator(polyhedron.fixed({variable: root}).least(x).point))
        values.append(p(root) if exact else _just_below(p, root))
    if not bounded:
        return Floor(None, lows)
    value = min(values)

    def proof() -> Proof:
        walls = [] if low is None else [x - low]
        walls += [] if high is None else [-x + high]
        cuts = [root for root, _ in turns]
        return polyhedron.implied(symbols, *walls) + _prove(symbols, p - value, x, low, high, cuts)

    return Floor(value, lows, proof)


def _within(number: fmpq, low: End, high: End) -> bool:
    return (low is None or low < number) and (high is None or number < high)


def _just_below(p: fmpq_poly, root: fmpq) -> fmpq:
    """The value at an irrational turning point if that is rational, or else a short number just below it."""
    value = p(root)
    noise = fmpq_poly([abs(c) for c in p.coeffs()])(abs(root)) / 2 ** (2 * _ROOT_BITS - 64)
    exact = recognized(value, noise)
    room = max(abs(value) / 2**24, noise)
    return simplest_between(value - 2 * room, value - room) if exact is None else exact


def _prove(
    symbols: Symbols, p: fmpq_poly, x: Polynomial, low: End, high: End, turns: Sequence[fmpq]
) -> Proof:
    leading, factors = p.factor_squarefree() if p else (ZERO, [])
    root, rest = fmpq_poly([1]), fmpq_poly([leading])
    for factor, multiplicity in factors:
        root, rest = root * factor ** (multiplicity // 2), rest * factor ** (multiplicity % 2)
    scale = root[root.degree()]
    square = [(_sparse(root / scale, x), 2)] if root.degree() else []
    rest *= scale**2

    def on(low: End, high: End, depth: int) -> Proof:
        summands = _summands(rest, x, low, high)
        if summands is not None:
            return by_sum(symbols, (Summand(weight, [*square, *others]) for weight, others in summands))
        if depth > _DEEPEST:
            raise NoProofFound(f"the sign of {symbols.show(_sparse(p, x))} is too delicate to prove")
        near = [_near(rest, turn) for turn in turns if _within(turn, low, high)]
        cuts = [cut for cut in near if _within(cut, low, high)]
        cut = cuts[len(cuts) // 2] if cuts else inside(low, high)
        return by_cases(symbols, [x, Polynomial.of(cut)], [on(cut, high, depth + 1), on(low, cut, depth + 1)])

    return on(low, high, 0)


def _near(p: fmpq_poly, turn: fmpq) -> fmpq:
    """A simple point so close to a turning point that the polynomial has hardly changed."""
    radius = max(abs(turn), ONE)
    while True:
        radius /= 16
        guess = simplest_between(turn - radius, turn + radius)
        if abs(p(guess) - p(turn)) <= abs(p(turn)) / 64:
            return guess


def _summands(p: fmpq_poly, x: Polynomial, low: End, high: End) -> list[Summand] | None:
    degree = p.degree()
    if degree <= 0:
        return [Summand(p[0], [])]
    if degree == 2 and p[2] > 0 and p(vertex := -p[1] / (2 * p[2])) >= 0:
        return [Summand(p[2], [(x - vertex, 2)]), Summand(p(vertex), [])]
    if low is not None and high is not None:
        width = high - low
        a = p(fmpq_poly([low, width]))
        summands = [
            Summand(
                sum((a[j] * comb(degree - j, k - j) for j in range(k + 1)), ZERO) / width**degree,
                [(x - low, k), (-x + high, degree - k)],
            )
            for k in range(degree + 1)
        ]
    elif (end := high if low is None else low) is not None:
        sign = -ONE if low is None else ONE
        summands = [
            Summand(c, [((x - end) * sign, k)]) for k, c in enumerate(p(fmpq_poly([end, sign])).coeffs())
        ]
    else:
        return None
    return summands if all(weight >= 0 for weight, _ in summands) else None


def _sparse(p: fmpq_poly, x: Polynomial) -> Polynomial:
    (variable,) = x.symbols
    return Polynomial({(variable,) * k: c for k, c in enumerate(p.coeffs()) if c})
