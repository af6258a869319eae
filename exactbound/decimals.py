"""Decimals of rationals. A bound is rounded outward, so that what is printed is still a bound."""

import math
from collections.abc import Callable
from fractions import Fraction

from exactbound.checker.numbers import written

DIGITS = 10


def rounded_up(number: Fraction, digits: int = DIGITS) -> str:
    """The least decimal of so many significant digits that is at least the number."""
    return _decimal(number, digits, math.ceil)


def rounded_down(number: Fraction, digits: int = DIGITS) -> str:
    """The greatest decimal of so many significant digits that is at most the number."""
    return _decimal(number, digits, math.floor)


def outward(bound: Fraction, side: str, digits: int = DIGITS) -> str:
    """An "upper" bound rounded up, or a "lower" bound rounded down."""
    return {"upper": rounded_up, "lower": rounded_down}[side](bound, digits)


def nearest(number: Fraction, digits: int = DIGITS) -> str:
    """The nearest decimal, for numbers that bound nothing, such as atoms and prices."""
    return _decimal(number, digits, round)


def brief(number: Fraction, width: int = 16) -> str:
    """The fraction if it fits the width, else its decimal: after "≈" unless that is exact."""
    if number.numerator.bit_length() + number.denominator.bit_length() <= 4 * width:
        text = written(number)
        if len(text) <= width:
            return text
    low, high = rounded_down(number), rounded_up(number)
    return low if low == high else f"≈{nearest(number)}"


def _decimal(number: Fraction, digits: int, to_integer: Callable[[Fraction], int]) -> str:
    if not number:
        return "0"
    shift = magnitude(abs(number)) - digits + 1
    mantissa = to_integer(number / Fraction(10) ** shift)
    sign, figures = "-" * (mantissa < 0), written(abs(mantissa))
    point = len(figures) + shift  # how many figures stand before the decimal point
    figures = figures.rstrip("0")
    if not -5 < point <= max(digits, 15):
        return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{point - 1}"
    if point <= 0:
        return f"{sign}0.{'0' * -point}{figures}"
    return f"{sign}{figures[:point].ljust(point, '0')}.{figures[point:]}".rstrip(".")


def magnitude(positive: Fraction) -> int:
    """The floor of the logarithm to base ten."""
    power = math.floor(math.log10(positive.numerator) - math.log10(positive.denominator)) + 1
    while Fraction(10) ** power > positive:
        power -= 1
    return power
