"""From the numbers that users hold to exact rationals."""

import math
import numbers
import re
import warnings
from decimal import Decimal
from fractions import Fraction

from exactbound.checker.limits import exceeded, within
from exactbound.checker.numbers import rational
from exactbound.errors import InputError, InputWarning

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)([0-9]+))?")
_SHORT = 600  # digits that int() converts under any setting of the interpreter
_ROUNDED_DIGITS = 15  # a double that needs this many digits was hardly typed


def exact(value: object, *, warn: bool = True) -> Fraction:
    """The rational that an int, Fraction, Decimal, float, text, or a SymPy, FLINT or NumPy number means.

    A float is the decimal that it prints as. One that looks rounded draws an InputWarning, if `warn`.
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, int):
        return Fraction(int(value))
    if isinstance(value, str):
        return from_text(value)
    if isinstance(value, Decimal):
        return from_text(str(value))
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    library = type(value).__module__.partition(".")[0]
    if library == "flint" and type(value).__name__ in ("fmpz", "fmpq"):
        return rational(str(value))
    if library == "numpy" and type(value).__name__ in ("bool", "bool_"):
        return Fraction(bool(value))
    if isinstance(value, numbers.Real) or (library == "sympy" and getattr(value, "is_Float", False)):
        return _from_float(value, warn)
    raise InputError(f"expected a rational number, found {value!r:.60}")


def _from_float(value: object, warn: bool) -> Fraction:
    # NumPy's and SymPy's floats have precisions of their own, and str() respects them.
    text = float.__repr__(value) if isinstance(value, float) else str(value)
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"expected a finite number, found {text:.60}")
    number = from_text(text)
    significant = len(text.lower().partition("e")[0].replace(".", "").strip("+-0"))
    bits = 8 * getattr(value, "itemsize", 8)
    if warn and significant >= {16: 4, 32: 7}.get(bits, _ROUNDED_DIGITS):
        warnings.warn(_rounded(text, number, significant), InputWarning, stacklevel=4)
    return number


def _rounded(text: str, number: Fraction, significant: int) -> str:
    simple = number.limit_denominator(math.isqrt(10**significant) // 10 + 1)
    close = simple != number and abs(simple - number) * 10 ** (significant - 2) < abs(number)
    advice = f'if you mean {simple}, write "{simple}"' if close else "give it as text to confirm it"
    return f"the float {text} looks rounded, and is taken as exactly that decimal; {advice}"


def from_text(text: str) -> Fraction:
    """The exact value of text such as "12", "-.5", "1.5e-3", "2D+1" (Fortran) or "1/3".

    Raises InputError if it is no number, and LimitExceeded if its digits or its exponent are too many.
    """
    if match := _DECIMAL.fullmatch(text):
        return _decimal(match)
    top, slash, bottom = text.replace("−", "-").partition("/")
    numerator = _DECIMAL.fullmatch(top.strip())
    denominator = _DECIMAL.fullmatch(bottom.strip() if slash else "1")
    if not numerator or not denominator:
        advice = "; write decimals with a point and no separators" if re.search(r"\d,\d", text) else ""
        raise InputError(f"expected a number, found {text!r:.60}{advice}")
    if not (divisor := _decimal(denominator)):
        raise InputError(f"{text!r:.60} divides by zero")
    return _decimal(numerator) / divisor


def _decimal(match: re.Match[str]) -> Fraction:
    sign, whole, places, exponent_sign, exponent = match.groups("")
    digits = whole + places
    mantissa = int(sign + digits) if len(digits) <= _SHORT else rational(sign.strip("+") + digits).numerator
    shift = -len(places)
    if exponent := exponent.lstrip("0"):
        if len(exponent) > 2:
            if len(exponent) > 18:
                raise exceeded("exponent", f"the exponent of {match[0]:.40}")
            within("exponent", int(exponent), f"the exponent of {match[0]:.40}")
        shift += int(exponent_sign + exponent)
    return Fraction(mantissa * 10**shift) if shift >= 0 else Fraction(mantissa, 10**-shift)
