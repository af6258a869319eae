"""The sign of a condition that is not affine: where it changes, and proofs of it in between."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from exactbound.deadline import Deadline
from exactbound.errors import Unsupported
from exactbound.model.enclosure import Enclosure
from exactbound.moments.pointwise.branching import minimize
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.quadratic import complete_squares
from exactbound.moments.pointwise.roots import dense, real_roots
from exactbound.moments.pointwise.rounding import simplest_between
from exactbound.moments.pointwise.steps import Proof, Summand, by_emptiness, lemma, times
from exactbound.moments.pointwise.symbols import Constant, Curve, Infinite, Symbols
from exactbound.rationals import to_fraction

_SLIVER = fmpq(1, 10**42)  # wider than any enclosure, and narrower than any tolerance


class Crossing(NamedTuple):
    """The sign may change only where the affine function is between `low` and `high`."""

    function: Polynomial
    low: fmpq
    high: fmpq
    multiplicity: int = 0  # of an exact root


def crossings(symbols: Symbols, condition: Polynomial) -> list[Crossing] | None:
    """For a condition that is affine, a polynomial in one variable, or one curve against a constant."""
    terms = {s: symbols.terms.get(s) for s in condition.symbols}
    constants = {s: Polynomial.of(t.enclosure.middle) for s, t in terms.items() if isinstance(t, Constant)}
    p, exact = condition.substitute(constants), not constants
    if not p.degree:
        return []
    if symbols.is_affine(p) and (len(p.symbols) > 1 and all(len(m) <= 1 for m in condition.terms)):
        return [_at(p - p.constant, -p.constant, exact, 1)]
    if len(p.symbols) > 1:
        return _lines(p) if exact and symbols.is_plain(p) else None
    (symbol,), found = p.symbols, []
    if terms[symbol] is None:
        for factor, multiplicity in dense(p).factor_squarefree()[1]:
            found += [
                _at(Polynomial.symbol(symbol), r, exact and ok, multiplicity) for r, ok in real_roots(factor)
            ]
        return found
    curve = terms[symbol]
    if not isinstance(curve, Curve) or p.degree > 1:
        return None
    level = Enclosure.of(-p.constant / p.slope(symbol))
    if curve.head != "log" and (level.low < 0 or (not level.low and curve.exponent <= 0)):
        return []
    root = {"exp": Enclosure.log, "log": Enclosure.exp}.get(
        curve.head, lambda y: y ** to_fraction(1 / curve.exponent)
    )(level)
    crossing = _at(curve.argument, root.middle, exact and root.exact is not None, 1)
    if crossing.low != crossing.high:
        return [crossing]
    # A strict sign is proved by a multiple of the distance to the root, which takes a bounded cell.
    flanks = (crossing.low - 1 if curve.head == "exp" else crossing.low / 2, 2 * crossing.low + 1)
    return [crossing, *(Crossing(curve.argument, flank, flank) for flank in flanks)]


def _lines(p: Polynomial) -> list[Crossing] | None:
    """For a product of affine factors, or a sum of their squares, which is zero only where all are."""
    variables, unit = p.symbols, -1
    if p.degree == 2:
        form = Polynomial({(unit,) * (2 - len(m)) + m: c for m, c in p.terms.items()})
        for squares in (complete_squares(side, [unit, *variables]) for side in (form, -form)):
            if isinstance(squares, list):
                bases = (base.substitute({unit: Polynomial.of(ONE)}) for _, base in squares)
                return [Crossing(base, ZERO, ZERO, 2) for base in bases]
    ring = fmpq_mpoly_ctx.get(("x", len(variables)))
    _, factors = ring.from_dict({tuple(map(m.count, variables)): c for m, c in p.terms.items()}).factor()
    if any(factor.total_degree() > 1 for factor, _ in factors):
        return None
    lines = (
        (
            {
                tuple(x for x, k in zip(variables, powers, strict=True) if k): c
                for powers, c in factor.terms()
            },
            power,
        )
        for factor, power in factors
    )
    return [Crossing(Polynomial(terms), ZERO, ZERO, power) for terms, power in lines]


def _at(function: Polynomial, root: fmpq, exact: bool, multiplicity: int) -> Crossing:
    if exact:
        return Crossing(function, root, root, multiplicity)
    width = _SLIVER * (abs(root) or ONE)
    low, high = (
        simplest_between(root - 2 * width, root - width),
        simplest_between(root + width, root + 2 * width),
    )
    return Crossing(function, low, high)


def prove_nonnegative(
    symbols: Symbols, claim: Polynomial, polyhedron: Polyhedron, deadline: Deadline
) -> Proof | None:
    value, _, proof = minimize(symbols, claim, polyhedron, ZERO, deadline, decide=True)
    return None if value is None or value < 0 else [lemma(symbols, claim, proof())]


def prove_positive(
    symbols: Symbols,
    claim: Polynomial,
    polyhedron: Polyhedron,
    positive: Sequence[tuple[Polynomial, int]],
    deadline: Deadline,
) -> Proof | None:
    """The claim is shown to be at least a small multiple of a product that is known to be positive."""
    gauge = Polynomial.of(ONE)
    if sum(power for _, power in positive) > max(claim.degree, 1):  # one of several squares is enough
        positive = positive[:1]
    for factor, power in positive:
        gauge *= factor**power
    value = symbols.floor_at(claim, polyhedron.interior)
    if value is None or value <= 0:
        return None
    share = value / gauge.at(polyhedron.interior)
    for attempt in range(9):
        share = simplest_between(share / 4, share / 2) / 2 ** (2**attempt - 1)
        if steps := prove_nonnegative(symbols, rest := claim - gauge * share, polyhedron, deadline):
            reason = [times(ONE, rest), Summand(share, positive), times(ONE, -claim)]
            return [*steps, lemma(symbols, claim, by_emptiness(symbols, reason), strict=True)]
    # On a tail, a curve may stay below every multiple of the distance to its root.
    return prove_positive(symbols, claim, polyhedron, (), deadline) if positive else None


def infinity_of(symbols: Symbols, polynomial: Polynomial) -> int:
    """The sign with which an infeasible recourse makes the polynomial infinite, or zero."""
    signs = {
        (1 if c > 0 else -1) * (len(m) == 1)
        for m, c in polynomial.terms.items()
        if any(isinstance(symbols.terms.get(s), Infinite) for s in m)
    }
    if 0 in signs or len(signs) > 1:
        raise Unsupported(
            f"{symbols.show(polynomial)} multiplies or cancels a recourse function where that is infinite; "
            "a support on which its program is feasible would work"
        )
    return sum(signs)


def outgrow(symbols: Symbols, polynomial: Polynomial) -> tuple[Proof, list[Summand]]:
    """A polynomial that is +∞, as a sum of positive facts, with the steps that prove them."""
    infinite = {s: term for s in polynomial.symbols if isinstance(term := symbols.terms.get(s), Infinite)}
    rest = polynomial.substitute(dict.fromkeys(infinite, Polynomial({})))
    steps, summands = [], []
    for symbol, term in infinite.items():
        value, weight = Polynomial.symbol(symbol), polynomial.slope(symbol)
        finite = rest * (-1 / (weight * len(infinite)))
        step = {
            "rule": "infinite",
            "term": symbols.json(value),
            "farkas": term.farkas,
            "exceeds": symbols.json(finite),
        }
        steps.append(step)
        summands.append(times(weight, value - finite))
    return steps, summands
