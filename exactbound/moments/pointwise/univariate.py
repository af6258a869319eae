"""The least value of a polynomial of any degree in one variable."""

from flint import fmpq, fmpq_poly

from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import Polynomial
from exactbound.moments.pointwise.roots import ROOT_BITS, dense, is_within, real_roots
from exactbound.moments.pointwise.rounding import recognized, simplest_between
from exactbound.moments.pointwise.squares import prove_on_range
from exactbound.moments.pointwise.steps import Proof
from exactbound.moments.pointwise.symbols import Symbols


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
    turns = [(r, exact) for r, exact in real_roots(p.derivative()) if is_within(r, low, high)]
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
        return polyhedron.implied(symbols, *walls) + prove_on_range(symbols, p - value, x, low, high)

    return Floor(value, lows, proof)


def _just_below(p: fmpq_poly, root: fmpq) -> fmpq:
    """The value at an irrational turning point if that is rational, or else a short number just below it."""
    value = p(root)
    noise = fmpq_poly([abs(c) for c in p.coeffs()])(abs(root)) / 2 ** (2 * ROOT_BITS - 64)
    exact = recognized(value, noise)
    room = max(abs(value) / 2**24, noise)
    return simplest_between(value - 2 * room, value - room) if exact is None else exact
