"""Rationals as TeX. Whatever is printed is exact, or is rounded outward, or ends in dots."""

from fractions import Fraction

from exactbound.checker.numbers import written
from exactbound.decimals import DIGITS, magnitude, outward, rounded_down, rounded_up
from exactbound.report.typeset.document import BREAK

_PLAIN = 7  # digits of a fraction that reads better than its decimal
_COMPACT = 14  # digits that stand side by side in a table or in a proof
_STACKED = 20  # digits above or below a fraction bar, which cannot be broken
_LEGIBLE = 120  # digits of a number that is worth printing in a theorem


def digits(number: Fraction) -> int:
    return sum(map(str.isdigit, written(number)))


def is_legible(number: Fraction) -> bool:
    return _bits(number) < 4 * _LEGIBLE and digits(number) <= _LEGIBLE


def exact(number: Fraction) -> str:
    """At any length. A long number may be broken over lines."""
    if short := compact(number):
        return short
    sign, (top, _, bottom) = "-" * (number < 0), written(abs(number)).partition("/")
    if bottom and max(len(top), len(bottom)) <= _STACKED:
        return rf"{sign}\frac{{{top}}}{{{bottom}}}"
    return sign + f"/{BREAK}".join(_grouped(part) for part in (top, bottom) if part)


def prominent(number: Fraction) -> str:
    """The exact number, at full size in a display."""
    return exact(number).replace(r"\frac", r"\dfrac")


def compact(number: Fraction) -> str | None:
    """The exact number, if it has a short form."""
    if _bits(number) > 2000:
        return None
    sign, (top, _, bottom) = "-" * (number < 0), written(abs(number)).partition("/")
    fraction = rf"{sign}\frac{{{top}}}{{{bottom}}}" if bottom else sign + top
    if len(top + bottom) <= _PLAIN:
        return fraction
    if (low := rounded_down(number, _COMPACT)) == rounded_up(number, _COMPACT):
        return decimal(low)
    return fraction if len(top + bottom) <= _COMPACT else None


def abridged(number: Fraction, kept: int = 6) -> str:
    """The exact number if it is short, and otherwise its first digits and dots."""
    return compact(number) or _cut(number, kept)


def truncated(number: Fraction, kept: int = DIGITS) -> str:
    """The decimal if it is short, and otherwise its first digits and dots."""
    return rounded(number, "upper") if is_decimal(number) else _cut(number, kept)


def _cut(number: Fraction, kept: int) -> str:
    power = magnitude(abs(number))
    kept = max(kept, power + 2) if power < 9 else kept
    figures = str(int(abs(number) / Fraction(10) ** (power - kept + 1)))
    if not -5 < power < 9:
        text = rf"{figures[0]}.{figures[1:]}\ldots{{\times}}10^{{{power}}}"
    elif power < 0:
        text = rf"0.{'0' * (-power - 1)}{figures}\ldots"
    else:
        text = rf"{figures[: power + 1]}.{figures[power + 1 :]}\ldots"
    return "-" * (number < 0) + text


def decimal(text: str) -> str:
    """TeX for a decimal such as 1.5e-20."""
    mantissa, _, power = text.partition("e")
    if not power:
        return mantissa
    factor = mantissa[:-1] if mantissa in ("1", "-1") else rf"{mantissa}{{\times}}"
    return f"{factor}10^{{{power}}}"


def rounded(number: Fraction, side: str, kept: int = DIGITS) -> str:
    """An "upper" bound rounded up, or a "lower" bound rounded down."""
    return decimal(outward(number, side, kept))


def is_decimal(number: Fraction) -> bool:
    """Whether rounding leaves the number as it is."""
    return rounded_down(number) == rounded_up(number)


def _bits(number: Fraction) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length()


def _grouped(figures: str) -> str:
    first = len(figures) % 5 or 5
    return rf"\,{BREAK}".join([figures[:first], *(figures[k : k + 5] for k in range(first, len(figures), 5))])
