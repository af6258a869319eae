"""Interval arithmetic on rationals.

Each result contains the result of the operation on any members of its operands. Exact operands give an
exact result. Any other result is rounded outward to PRECISION significant bits, so that it stays short.
"""

from dataclasses import dataclass
from fractions import Fraction

from .errors import require
from .limits import spend, within

PRECISION = 320


@dataclass(frozen=True)
class Interval:
    low: Fraction
    high: Fraction

    @staticmethod
    def of(number: "Operand") -> "Interval":
        if isinstance(number, Interval):
            return number
        value = Fraction(number)
        return Interval(value, value)

    @property
    def exact(self) -> Fraction | None:
        return self.low if self.low == self.high else None

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Operand") -> "Interval":
        other = Interval.of(other)
        _charge(_bits(self) + _bits(other))
        return outward(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Operand") -> "Interval":
        return self + -other

    def __rsub__(self, other: "Operand") -> "Interval":
        return -self + other

    def __mul__(self, other: "Operand") -> "Interval":
        other = Interval.of(other)
        _charge(_bits(self) + _bits(other))
        corners = [a * b for a in self._ends() for b in other._ends()]
        return outward(min(corners), max(corners))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: "Operand") -> "Interval":
        other = Interval.of(other)
        require(other.low > 0 or other.high < 0, "a divisor is zero, or too close to zero to tell")
        return self * Interval(1 / other.high, 1 / other.low)

    def __rtruediv__(self, other: "Operand") -> "Interval":
        return Interval.of(other) / self

    def __pow__(self, exponent: int) -> "Interval":
        """A whole power, with 0^0 = 1. Its extremes lie at the ends, or at zero if the power is even."""
        within("exponent", abs(exponent), "a power")
        if exponent < 0:
            return 1 / self**-exponent
        _charge(_bits(self) * exponent)
        values = [end**exponent for end in self._ends()]
        if exponent and self.low < 0 < self.high:
            values.append(Fraction(0))
        return outward(min(values), max(values))

    def _ends(self) -> tuple[Fraction, ...]:
        return (self.low,) if self.low == self.high else (self.low, self.high)


Operand = Interval | Fraction | int


def outward(low: Fraction, high: Fraction) -> Interval:
    """A short interval that contains [low, high], and is a point if that is."""
    return Interval(low, high) if low == high else Interval(_round_down(low), -_round_down(-high))


def _round_down(number: Fraction) -> Fraction:
    top, bottom = number.numerator, number.denominator
    if min(top.bit_length(), bottom.bit_length()) <= PRECISION:
        return number
    shift = PRECISION - top.bit_length() + bottom.bit_length()
    if shift >= 0:
        return Fraction((top << shift) // bottom, 1 << shift)
    return Fraction(top // (bottom << -shift) << -shift)


def _bits(interval: Interval) -> int:
    low, high = interval.low, interval.high
    return (abs(low.numerator) | low.denominator | abs(high.numerator) | high.denominator).bit_length()


def _charge(bits: int) -> None:
    if bits > 8 * PRECISION:
        within("digits", bits * 3 // 10, "the result of an operation on constants")
    spend(4 + (bits >> 9) ** 2)
