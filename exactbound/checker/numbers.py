"""Rationals to and from text, at any length.

Python refuses to convert long integers unless a process-wide setting is changed, so long ones go in halves.
"""

import re
from fractions import Fraction

from .errors import InvalidCertificate
from .limits import within

_RATIONAL = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")
_SHORT = 600  # digits that convert under any setting


def rational(text: object) -> Fraction:
    match = _RATIONAL.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise InvalidCertificate(f'expected a rational such as "-3/4", found {text!r:.60}')
    sign, top, bottom = match.groups()
    denominator = _integer(bottom) if bottom else 1
    if not denominator:
        raise InvalidCertificate(f"{text!r:.60} divides by zero")
    return Fraction(-_integer(top) if sign else _integer(top), denominator)


def _integer(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    within("digits", len(digits), f"a number of {len(digits):,} digits")
    half = len(digits) // 2
    scale: int = 10**half
    return _integer(digits[:-half]) * scale + _integer(digits[-half:])


def written(number: Fraction | int) -> str:
    top = "-" * (number < 0) + _digits(abs(number.numerator))
    return top if number.denominator == 1 else f"{top}/{_digits(number.denominator)}"


def _digits(number: int) -> str:
    if number.bit_length() <= 3 * _SHORT:
        return str(number)
    half = number.bit_length() * 3 // 20
    high, low = divmod(number, 10**half)
    return _digits(high) + _digits(low).zfill(half)
