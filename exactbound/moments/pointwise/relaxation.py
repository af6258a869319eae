"""A polynomial in the variables alone that lies below one with curves and irrational constants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from flint import fmpq

from exactbound.moments.pointwise import envelopes
from exactbound.moments.pointwise.polyhedron import End, Polyhedron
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
                found = envelopes.of_curve(
                    term, low, high, above, near and term.argument.at(near), degree, detail
                )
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
                result.steps.append(lambda base=base: polyhedron.implied(symbols, base))  # type: ignore[misc]
        factors.append((base, power))
    return total, factors
