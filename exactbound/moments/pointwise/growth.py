"""How functions grow toward infinity or toward a pole, which generalizes the recession function."""

from collections.abc import Mapping

from flint import fmpq

from exactbound.model.enclosure import Enclosure
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.symbols import Curve, Symbols, Tabulated
from exactbound.rationals import to_fraction

Order = tuple[fmpq, fmpq, fmpq]
"""(a, b, c) stands for exp(a·t)·tᵇ·(log t)ᶜ."""

BOUNDED: Order = (ZERO, ZERO, ZERO)
_LINEAR: Order = (ZERO, ONE, ZERO)
Expansion = list[tuple[Order, fmpq]]


def leading(
    symbols: Symbols, functions: Mapping[int, Polynomial], generator: Generator
) -> tuple[Order, dict[int, fmpq]] | None:
    """The fastest growth among the functions, and the limit of each over that. None if they stay bounded."""
    used = {symbol for function in functions.values() for symbol in function.symbols}
    expansions = {s: e for s in used if (e := _expansion(symbols, s, generator)) is not None}
    if len(expansions) < len(used):
        return None
    best = BOUNDED
    limits: dict[int, fmpq] = {}
    for key, function in functions.items():
        sums: list[tuple[Order, fmpq]] = []
        for monomial, coefficient in function.terms.items():
            product = [(BOUNDED, coefficient)]
            for symbol in monomial:
                product = _collect(
                    [
                        ((a + i, b + j, c + k), x * y)
                        for (a, b, c), x in product
                        for (i, j, k), y in expansions[symbol]
                    ]
                )
            sums += product
        order, coefficient = max(_collect(sums), default=(BOUNDED, ZERO))
        if order > best:
            best, limits = order, {}
        if order == best:
            limits[key] = coefficient
    return None if best == BOUNDED else (best, limits)


def _collect(terms: Expansion) -> Expansion:
    merged: Expansion = []
    for order, coefficient in sorted(terms):
        if merged and merged[-1][0] == order:
            coefficient += merged.pop()[1]
        merged.append((order, coefficient))
    return [term for term in merged if term[1]]


def _expansion(symbols: Symbols, symbol: int, generator: Generator) -> Expansion | None:
    point, ray, pole = generator
    assert ray is not None
    term = symbols.terms.get(symbol)
    if term is None:
        return [(BOUNDED, point[symbol]), *([] if pole else [(_LINEAR, ray[symbol])])]
    if isinstance(term, Curve | Tabulated):
        start, speed = term.argument.at(point), term.argument.along(ray)
        if isinstance(term, Tabulated) and speed and not pole:
            slope = term.oracle.slope((speed,)) if term.oracle.slope else None
            return None if slope is None else [(_LINEAR, slope)]
        if isinstance(term, Curve) and speed and (not pole or term.at(start) is None):
            turn = -ONE if pole else ONE
            if term.head == "exp":
                return [((speed, ZERO, ZERO), Enclosure.of(start).exp().low)]
            if term.head == "log":
                return [((ZERO, ZERO, ONE), turn)]
            return [
                ((ZERO, turn * term.exponent, ZERO), (Enclosure.of(speed) ** to_fraction(term.exponent)).low)
            ]
    value = symbols.value(symbol, point)
    return None if value is None else [(BOUNDED, value.low)]
