"""Enclosures of exp, log, powers, erf and π.

Each function is monotone, so it is enclosed at the two ends of its argument. Each value comes from one
series of positive terms, summed in fixed point once rounding down and once rounding up.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import ceil

from .errors import require
from .intervals import PRECISION, Interval, outward
from .limits import spend, within

_BITS = PRECISION + 32
_ONE = 1 << _BITS


def exp(x: Interval) -> Interval:
    return _increasing(_exp, x)


def log(x: Interval) -> Interval:
    require(x.low > 0, "the argument of log is not shown to be positive")
    return _increasing(_log, x)


def erf(x: Interval) -> Interval:
    return _increasing(_erf, x)


def power(x: Interval, p: Fraction) -> Interval:
    if p.denominator == 1:
        return x**p.numerator
    require(x.low >= 0, "the base of a fractional power is not shown to be nonnegative")
    if p < 0:
        return 1 / power(x, -p)
    return _increasing(lambda base: _power(base, p), x)


@cache
def pi() -> Interval:
    """π/2 = Σ n!/(1·3···(2n+1))."""
    return 2 * _sum(Fraction(1), lambda n: (n, 2 * n + 1))


def _increasing(function: Callable[[Fraction], Interval], x: Interval) -> Interval:
    spend(1000)
    if x.low == x.high:
        return function(x.low)
    return Interval(function(x.low).low, function(x.high).high)


def _series(u: Fraction, factor: Callable[[int], tuple[int, int]]) -> tuple[int, int]:
    """Bounds, in units of 1/_ONE, on Σ t(n), where t(0) = 1, t(n) = t(n-1)·u·p/q and (p, q) = factor(n).

    The caller ensures that u ≥ 0, and that once the ratio u·p/q is at most 1/2 it stays so.
    From there on, all later terms together are at most the current one.
    """
    u_low = (u.numerator << _BITS) // u.denominator
    u_high = -(-(u.numerator << _BITS) // u.denominator)
    low = high = term_low = term_high = _ONE
    n = 0
    while True:
        p, q = factor(n := n + 1)
        term_low = (term_low * u_low * p >> _BITS) // q
        term_high = -((-term_high * u_high * p >> _BITS) // q)
        low, high = low + term_low, high + term_high
        if term_high <= 1 and 2 * u_high * p <= q * _ONE:
            return low, high + term_high


def _sum(u: Fraction, factor: Callable[[int], tuple[int, int]]) -> Interval:
    low, high = _series(u, factor)
    return Interval(Fraction(low, _ONE), Fraction(high, _ONE))


def _exp(x: Fraction) -> Interval:
    """exp(x) = (Σ uⁿ/n!)^(2^k) for u = x/2^k ≥ 0. Far to the left, exp(-10000) < 2^-14000 is enough."""
    if x < -10_000:
        return Interval(Fraction(0), Fraction(1, 1 << 14_000))
    if x > 10_000:
        within("exponent", ceil(x), "the argument of exp")
    halvings = ceil(abs(x)).bit_length() + 8
    low, high = _series(abs(x) / (1 << halvings), lambda n: (1, n))
    for _ in range(halvings):
        low, high = low * low >> _BITS, -(-high * high >> _BITS)
    if x < 0:
        return outward(Fraction(_ONE, high), Fraction(_ONE, low))
    return outward(Fraction(low, _ONE), Fraction(high, _ONE))


def _log(x: Fraction) -> Interval:
    """log(x) = k·log(2) + log(x/2^k). Near 1 no power of two is taken out, so that nothing cancels."""
    k = 0 if 1 <= 2 * x <= 4 else x.numerator.bit_length() - x.denominator.bit_length()
    return k * _log_two() + _log_near_one(x / Fraction(2) ** k)


@cache
def _log_two() -> Interval:
    return _log_near_one(Fraction(2))


def _log_near_one(x: Fraction) -> Interval:
    """log(x) = 2z·Σ z²ⁿ/(2n+1) for z = (x-1)/(x+1). On 1/2 ≤ x ≤ 2, z² ≤ 1/9."""
    z = (x - 1) / (x + 1)
    return 2 * z * _sum(z * z, lambda n: (2 * n - 1, 2 * n + 1))


def _erf(x: Fraction) -> Interval:
    """erf(x) = 2x·exp(-x²)/√π · Σ (2x²)ⁿ/(1·3···(2n+1)). From 15 on, 0 < 1 - erf(x) ≤ exp(-x²) < 2^-320."""
    if x < 0:
        return -_erf(-x)
    if x >= 15:
        return Interval(1 - Fraction(1, 1 << 320), Fraction(1))
    value = 2 * x * _exp(-x * x) / _root_of_pi() * _sum(2 * x * x, lambda n: (1, 2 * n + 1))
    return Interval(value.low, min(value.high, Fraction(1)))


@cache
def _root_of_pi() -> Interval:
    return power(pi(), Fraction(1, 2))


def _power(x: Fraction, p: Fraction) -> Interval:
    """x^p for x ≥ 0 and p > 0. It is rational just if both parts of x are perfect powers."""
    top, bottom = _whole_root(x.numerator, p.denominator), _whole_root(x.denominator, p.denominator)
    if top is None or bottom is None:
        return exp(p * _log(x))
    return Interval.of(Fraction(top, bottom)) ** p.numerator


def _whole_root(number: int, degree: int) -> int | None:
    """Newton's method from above. Only the last line matters to soundness."""
    if number <= 1:
        return number
    size = number.bit_length()
    if degree >= size:
        return None
    root = 1 << -(-size // degree)
    while True:
        spend(1 + (size >> 9) ** 2)
        smaller = ((degree - 1) * root + number // root ** (degree - 1)) // degree
        if smaller >= root:
            return root if root**degree == number else None
        root = smaller
