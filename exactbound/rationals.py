"""Rationals in their three forms: Fraction in public, fmpq inside, text in certificates."""

from fractions import Fraction

from flint import fmpq


def to_fmpq(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_text(number: Fraction | fmpq | int) -> str:
    """The form "p/q", at any length."""
    return str(number if isinstance(number, fmpq) else to_fmpq(number))


def relative_gap(lower: Fraction, upper: Fraction) -> Fraction:
    return (upper - lower) / max(abs(lower), abs(upper)) if lower != upper else Fraction(0)
