"""Short rationals near given numbers."""

import math
from fractions import Fraction

from flint import fmpq


def significant(number: fmpq, bits: int) -> fmpq:
    """The number, rounded to about so many binary digits."""
    if not number:
        return number
    unit = fmpq(2) ** (number.p.bit_length() - number.q.bit_length() - bits)
    return (number / unit + fmpq(1, 2)).floor() * unit


def simplest(number: float | Fraction, tolerance: float) -> fmpq:
    """The first convergent of the number's continued fraction that is within the tolerance."""
    top, bottom = number.as_integer_ratio()
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:
        whole, rest = divmod(top, bottom)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        if not rest or abs(p / q - number) <= tolerance:
            return fmpq(p, q)
        top, bottom = bottom, rest


def decimal_below(number: Fraction, spacing: Fraction) -> Fraction:
    """The number rounded down to a power of ten that is at most the spacing, unless it is short already."""
    unit = Fraction(10) ** (
        (spacing.numerator.bit_length() - spacing.denominator.bit_length() - 1) * 3 // 10 - 1
    )
    rounded = number // unit * unit
    return rounded if rounded.denominator < number.denominator else number


def on_grid(number: float, tolerance: float) -> fmpq:
    """The nearest multiple of a power of two that is at most the tolerance."""
    exponent = math.frexp(tolerance)[1] - 1
    return round(math.ldexp(number, -exponent)) * fmpq(2) ** exponent
