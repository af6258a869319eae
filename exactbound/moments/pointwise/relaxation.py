"""A polynomial in the variables alone that lies below one with curves and irrational constants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, permutations

from flint import fmpq

from exactbound.moments.pointwise import envelopes
from exactbound.moments.pointwise.polyhedron import End, Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, Monomial, Polynomial, Vector, without
from exactbound.moments.pointwise.steps import Proof, Summand
from exactbound.moments.pointwise.symbols import Constant, Curve, Symbols, Tabulated


@dataclass
class Relaxation:
    """The original is `polynomial` plus the summands, whose facts the steps prove."""

    polynomial: Polynomial
    summands: list[Summand] = field(default_factory=list)
    steps: list[Callable[[], Proof]] = field(default_factory=list)
    losses: list[tuple[int, Polynomial]] = field(default_factory=list)  # what is given up for each curve
    blocked_by: int | None = None  # a variable of unknown sign, or a curve with no envelope


def relax(
    symbols: Symbols,
    polynomial: Polynomial,
    polyhedron: Polyhedron,
    near: Vector | None,
    domains: Mapping[int, tuple[End, End]],
    detail: int = 0,
) -> Relaxation:
    """Replace curves, and then constants, one monomial at a time. `near` is where to be most accurate."""
    result = Relaxation(polynomial)
    for symbol, rival in permutations(domains, 2):
        _outpace(symbols, symbol, rival, polyhedron, result)
    degree = max((len(m) for m in polynomial.terms if symbols.is_plain(Polynomial({m: ONE}))), default=0)
    while special := [(s, m) for m in result.polynomial.terms for s in m if s in symbols.terms]:
        symbol, monomial = min(special, key=lambda pair: (pair[0] not in domains, pair))
        coefficient, cofactor = result.polynomial.terms[monomial], without(monomial, symbol)
        signed = _signed(symbols, cofactor, polyhedron, result)
        if signed is None:
            return result
        sign, factors = signed
        above, term, value = coefficient * sign < 0, symbols.terms[symbol], Polynomial.symbol(symbol)
        if isinstance(term, Constant):
            envelope = Polynomial.of(term.enclosure.high if above else term.enclosure.low)
        else:
            assert isinstance(term, Curve | Tabulated)
            low, high = polyhedron.range(term.argument)
            if isinstance(term, Curve):
                place = term.argument.at(near) if near else None
                found = envelopes.of_curve(term, low, high, above, place, degree, detail)
            else:
                found = envelopes.of_oracle(term, low, high, above, domains[symbol])
            if found is None:
                result.blocked_by = symbol
                return result
            envelope = found.polynomial
            result.steps.append(_proving(symbols, polyhedron, found, value))
        loss = (value - envelope) * Polynomial({cofactor: coefficient})
        result.polynomial -= loss
        result.summands.append(
            Summand(abs(coefficient), [*factors, (envelope - value if above else value - envelope, 1)])
        )
        if symbol in domains:
            result.losses.append((symbol, loss))
    return result


def _outpace(symbols: Symbols, symbol: int, rival: int, polyhedron: Polyhedron, result: Relaxation) -> None:
    """No polynomial separates two curves that both explode, so the falling one is charged to the other."""
    curve, other = symbols.terms[symbol], symbols.terms[rival]
    weight, reserve = result.polynomial.slope(symbol), result.polynomial.slope(rival)
    if not (isinstance(curve, Curve) and isinstance(other, Curve) and weight and reserve):
        return
    low, high = polyhedron.range(other.argument)
    for turn, rival_turn, factor, offset, span in envelopes.of_rivals(
        curve, other, low, high, abs(reserve / weight)
    ):
        near, *far = span.needs(other.argument)
        opening = polyhedron.derive(symbols, Wall(far[0], strict=True)) if far else []
        if weight * turn < 0 < reserve * rival_turn and opening is not None:
            value, rival_value = Polynomial.symbol(symbol), Polynomial.symbol(rival)
            fact = rival_value * (factor * rival_turn) - value * fmpq(turn) + offset
            numbers = {"factor": str(factor), "offset": str(offset)}
            step = span.step("outpace", symbols.json(value), rival=symbols.json(rival_value), **numbers)
            result.steps.append([*polyhedron.implied(symbols, near), *opening, step].copy)
            result.summands.append(Summand(abs(weight), [(fact, 1)]))
            result.losses.append((rival, fact * abs(weight)))
            result.polynomial -= fact * abs(weight)
            return


def _proving(
    symbols: Symbols, polyhedron: Polyhedron, found: envelopes.Envelope, value: Polynomial
) -> Callable[[], Proof]:
    return lambda: [*polyhedron.implied(symbols, *found.needs), found.step(symbols.json(value))]


def _signed(
    symbols: Symbols, monomial: Monomial, polyhedron: Polyhedron, result: Relaxation
) -> tuple[fmpq, list[tuple[Polynomial, int]]] | None:
    """The sign of a monomial, and the nonnegative factors of its absolute value."""
    total, factors = ONE, []
    for symbol, repeats in groupby(monomial):
        base, power, term = Polynomial.symbol(symbol), len(list(repeats)), symbols.terms.get(symbol)
        if power % 2:
            low, high = (
                (term.enclosure.low, term.enclosure.high)
                if isinstance(term, Constant)
                else polyhedron.range(base)
            )
            if (low is None or low < 0) and (high is None or high > 0):
                result.blocked_by = symbol
                return None
            if low is None or low < 0:
                base, total = -base, -total
            if term is None:
                result.steps.append(partial(polyhedron.implied, symbols, base))
        factors.append((base, power))
    return total, factors
