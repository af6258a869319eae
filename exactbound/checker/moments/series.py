"""Quantities that depend on a parameter t, for all large enough t.

A series is a finite sum of coefficients times Mᵃ·exp(b·t)·tᶜ·(log t)ᵈ, where M, the value of an infeasible
recourse, outgrows all the rest. A coefficient may vary with t and M within its interval. Orders (a, b, c, d)
compare as tuples, so the leading term decides the sign. An irrational constant is a series of order zero.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from .. import enclosures
from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..limits import spend, spend_on_memory, within
from .polynomials import length

Order = tuple[Fraction | int, ...]
CONSTANT: Order = (0, 0, 0, 0)
_LINEAR: Order = (0, 0, 1, 0)
_NEAR_ONE = Interval(Fraction(1, 2), Fraction(2))  # holds, in the end, whatever tends to 1


@dataclass(frozen=True)
class Series:
    terms: tuple[tuple[Order, Interval], ...]  # leading term first

    def __add__(self, other: "Value") -> "Value":
        return _collect([*self.terms, *terms_of(other)])

    def __mul__(self, other: "Value") -> "Value":
        spend_on_memory(32 * len(self.terms) * len(terms_of(other)))
        return _collect(
            (tuple(i + j for i, j in zip(left, right, strict=True)), a * b)
            for left, a in self.terms
            for right, b in terms_of(other)
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Value":
        return self * Fraction(-1)

    def __sub__(self, other: "Value") -> "Value":
        return self + -other

    def __rsub__(self, other: "Value") -> "Value":
        return -self + other


Value = Fraction | Series
T = Series(((_LINEAR, Interval.of(1)),))
INFINITE = Series((((1, 0, 0, 0), Interval.of(1)),))


def terms_of(value: Value) -> tuple[tuple[Order, Interval], ...]:
    if isinstance(value, Series):
        return value.terms
    return ((CONSTANT, Interval.of(value)),) if value else ()


def _collect(terms: Iterable[tuple[Order, Interval]]) -> Value:
    sums: dict[Order, Interval] = {}
    for order, coefficient in terms:
        spend(8 if order == CONSTANT else 32 + (sum(length(Fraction(k)) for k in order) >> 9) ** 2)
        sums[order] = sums[order] + coefficient if order in sums else coefficient
    kept = tuple((order, sums[order]) for order in sorted(sums, reverse=True) if sums[order].exact != 0)
    if not kept:
        return Fraction(0)
    exact = kept[0][1].exact
    return exact if exact is not None and [order for order, _ in kept] == [CONSTANT] else Series(kept)


def charged(value: Value) -> Value:
    """Count the work that a long number costs."""
    if not isinstance(value, Series) and (bits := length(value)) > 512:
        within("digits", bits * 3 // 10, "a value at an atom")
        spend((bits >> 9) ** 2)
    return value


def constant(interval: Interval) -> Value:
    return _collect([(CONSTANT, interval)])


def limit_of(value: Value) -> Interval:
    """An enclosure of the limit as t grows."""
    require(order_of(value) <= CONSTANT, "a value that must be bounded is not")
    return dict(terms_of(value)).get(CONSTANT, Interval.of(0))


def order_of(value: Value) -> Order:
    return value.terms[0][0] if isinstance(value, Series) else CONSTANT


def sign_if_known(value: Value) -> int | None:
    if not isinstance(value, Series):
        return (value.numerator > 0) - (value.numerator < 0)
    leading = value.terms[0][1]
    return 1 if leading.low > 0 else -1 if leading.high < 0 else None


def sign(value: Value) -> int:
    known = sign_if_known(value)
    if known is None:
        raise InvalidCertificate("a value is too close to zero to tell its sign")
    return known


def _leading(value: Value) -> tuple[Order, Interval]:
    """The value as a single term."""
    require(sign(value), "log or a negative power is taken of zero")
    (order, coefficient), *rest = terms_of(value)
    return order, coefficient * _NEAR_ONE if rest else coefficient


def power(value: Value, exponent: Fraction) -> Value:
    if not isinstance(value, Series):
        return constant(enclosures.power(Interval.of(value), exponent))
    if exponent < 0 or exponent.denominator > 1:
        order, coefficient = _leading(value)
        return _collect([(tuple(exponent * k for k in order), enclosures.power(coefficient, exponent))])
    result: Value = Fraction(1)
    for _ in range(exponent.numerator):
        result = value * result
    return result


def log(value: Value) -> Value:
    (a, b, c, d), coefficient = _leading(value)
    require(a == d == 0, "log is taken of a value that grows too irregularly")
    return _collect(
        [(_LINEAR, Interval.of(b)), ((0, 0, 0, 1), Interval.of(c)), (CONSTANT, enclosures.log(coefficient))]
    )


def exp(value: Value) -> Value:
    rate = dict(terms_of(value)).get(_LINEAR, Interval.of(0)).low
    rest = value - rate * T
    coefficient = enclosures.exp(limit_of(rest))
    vanishing = any(order < CONSTANT for order, _ in terms_of(rest))
    return _collect([((0, rate, 0, 0), coefficient * _NEAR_ONE if vanishing else coefficient)])
