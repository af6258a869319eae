"""The search's own interval arithmetic, on FLINT's rationals and balls.

Every inexact step is widened by about 2^-180 of its size. The checker takes the same steps far more finely,
so an enclosure from here contains the checker's, however much cancels on the way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpq, fmpz

from exactbound.checker.limits import within
from exactbound.errors import InputError
from exactbound.rationals import to_fmpq

_BITS = 180
_FAR_LEFT = -10_000  # from where the checker encloses exp by [0, 2^-14000]


@dataclass(frozen=True)
class Enclosure:
    low: fmpq
    high: fmpq

    @staticmethod
    def of(number: "Operand") -> "Enclosure":
        if isinstance(number, Enclosure):
            return number
        value = number if isinstance(number, fmpq) else to_fmpq(number)
        return Enclosure(value, value)

    @property
    def exact(self) -> fmpq | None:
        return self.low if self.low == self.high else None

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2

    def __neg__(self) -> "Enclosure":
        return Enclosure(-self.high, -self.low)

    def __add__(self, other: "Operand") -> "Enclosure":
        other = Enclosure.of(other)
        return _spanning(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Operand") -> "Enclosure":
        return self + -Enclosure.of(other)

    def __mul__(self, other: "Operand") -> "Enclosure":
        other = Enclosure.of(other)
        return _spanning(*(a * b for a in (self.low, self.high) for b in (other.low, other.high)))

    def __truediv__(self, other: "Operand") -> "Enclosure":
        other = Enclosure.of(other)
        if other.low <= 0 <= other.high:
            close = "" if other.low == other.high else ", or by a number too close to zero to tell"
            raise InputError(f"division by zero{close}")
        return self * Enclosure(1 / other.high, 1 / other.low)

    def __pow__(self, exponent: Fraction | int) -> "Enclosure":
        if exponent < 0:
            return Enclosure.of(1) / self**-exponent
        if exponent.denominator != 1:
            if self.low < 0:
                raise InputError("a root or fractional power needs an argument that is not negative")
            return self._image(lambda base: _fractional_power(base, to_fmpq(exponent)))
        whole = exponent.numerator
        within("exponent", whole, "a power")
        size = max(self.low.height_bits(), self.high.height_bits())
        within("digits", size * whole * 3 // 10, "a power")
        through_zero = [fmpq(0)] if whole and self.low < 0 < self.high else []
        return _spanning(self.low**whole, self.high**whole, *through_zero)

    def exp(self) -> "Enclosure":
        return self._image(_exp)

    def log(self) -> "Enclosure":
        if self.low <= 0:
            raise InputError("log needs a positive argument")
        return self._image(_log)

    def erf(self) -> "Enclosure":
        image = self._image(lambda x: _from_ball(lambda: arb(x).erf()))
        return Enclosure(max(image.low, fmpq(-1)), min(image.high, fmpq(1)))

    def _image(self, increasing: Callable[[fmpq], "Enclosure"]) -> "Enclosure":
        if self.low == self.high:
            return increasing(self.low)
        return _spanning(increasing(self.low).low, increasing(self.high).high)


Operand = Enclosure | fmpq | Fraction | int


def pi() -> Enclosure:
    return _from_ball(arb.pi)


def _exp(x: fmpq) -> Enclosure:
    if x < _FAR_LEFT:
        return Enclosure(fmpq(0), fmpq(1, 1 << 13_999))
    if x > -_FAR_LEFT:
        within("exponent", int(x.ceil()), "the argument of exp")
    return _from_ball(lambda: arb(x).exp())


def _log(x: fmpq) -> Enclosure:
    return _from_ball(lambda: arb(x - 1).log1p() if 2 * x > 1 else arb(x).log())


def _fractional_power(base: fmpq, exponent: fmpq) -> Enclosure:
    if base in (0, 1):
        return Enclosure.of(base)
    if exponent.q <= base.height_bits():
        degree = int(exponent.q)
        root = fmpq(base.p.root(degree), base.q.root(degree))
        if root**degree == base:
            return Enclosure.of(root) ** int(exponent.p)
    return (_log(base) * exponent).exp()


def _from_ball(evaluate: Callable[[], arb]) -> Enclosure:
    before = ctx.prec
    ctx.prec = 2 * _BITS
    try:
        ball = evaluate()
        return _spanning(_dyadic(ball.lower()), _dyadic(ball.upper()))
    finally:
        ctx.prec = before


def _dyadic(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def _spanning(*values: fmpq) -> Enclosure:
    low, high = min(values), max(values)
    return Enclosure(low, high) if low == high else Enclosure(_below(low), -_below(-high))


def _below(number: fmpq) -> fmpq:
    if number == 0:
        return number
    unit = fmpq(2) ** (fmpz.bit_length(number.p) - fmpz.bit_length(number.q) - _BITS)
    return ((number / unit).floor() - 1) * unit
