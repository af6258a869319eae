"""Short rationals near long ones."""

from flint import fmpq

from exactbound.moments.pointwise.polynomial import ZERO


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The rational of least denominator in the closed interval, by continued fractions."""
    if low <= 0 <= high:
        return ZERO
    if high < 0:
        return -simplest_between(-high, -low)
    a, b, c, d = int(low.p), int(low.q), int(high.p), int(high.q)
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:
        whole, rest = divmod(a, b)
        if not rest or (whole + 1) * d <= c:
            whole += bool(rest)
            return fmpq(whole * p + p_before, whole * q + q_before)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b, c, d = d, c - whole * d, b, rest


def simplest_near(number: fmpq, radius: fmpq) -> fmpq:
    return simplest_between(number - radius, number + radius)


def magnitude(number: fmpq) -> int:
    """The binary logarithm of the absolute value, to within one."""
    return int(number.p.bit_length()) - int(number.q.bit_length())


def height(number: fmpq) -> int:
    return int(number.p.bit_length()) + int(number.q.bit_length())


def shortened(number: fmpq, bits: int) -> fmpq:
    """The number itself if it is short, or else its leading bits."""
    if height(number) <= 2 * bits:
        return number
    unit = fmpq(2) ** (magnitude(number) - bits)
    return (number / unit).floor() * unit


def recognized(number: fmpq, error: fmpq) -> fmpq | None:
    """A rational within the error that is much shorter than chance would give."""
    if not error or abs(number) <= error:
        return ZERO if error else number
    guess = simplest_near(number, error)
    return guess if height(guess) < magnitude(number / error) - 32 else None


def decimal_above(number: fmpq, room: fmpq) -> fmpq:
    """A decimal with few digits, at least the number and at most `room` above it."""
    unit = fmpq(10) ** (magnitude(room) * 30103 // 100000 + 1)
    while unit > room:
        unit /= 10
    return (number / unit).ceil() * unit
