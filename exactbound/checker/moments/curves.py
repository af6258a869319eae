"""Polynomials that lie above or below exp, log and powers on an interval.

Inside its domain, each derivative of these functions keeps one sign, and so each is monotone.
"""

from fractions import Fraction
from math import factorial, prod

from .. import enclosures
from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..limits import spend
from ..numbers import rational
from ..reading import Json, choice, fields, items
from .cells import Cell
from .polynomials import ZERO, Polynomial, number
from .syntax import point
from .terms import Term

End = Fraction | str
"""A number, "inf" or "-inf"."""


def segment(cell: Cell, argument: Polynomial, start: Json, end: Json) -> tuple[Fraction, End, int]:
    """The ends of a segment that is known to hold the argument, and the sign of its direction."""
    a = rational(start)
    b: End = end if end in ("inf", "-inf") else rational(end)
    sign = 1 if (b == "inf" if isinstance(b, str) else b >= a) else -1
    cell.expect(number(Fraction(sign)) * (argument - number(a)), "an argument may lie before its segment")
    if not isinstance(b, str):
        cell.expect(number(Fraction(sign)) * (number(b) - argument), "an argument may lie past its segment")
    return a, b, sign


def taylor(cell: Cell, step: Json) -> None:
    """Taylor's theorem from one end of a segment, in powers of the distance h ≥ 0 from that end.

    Each coefficient but the last is bounded at that end. The last is Lagrange's remainder, which is monotone
    and so is bounded by its values, or its limits, at the two ends. If an end is a pole, the bound holds next
    to it, so the function tends to the infinity that makes it hold at the pole too.
    """
    _, tree, start, end, side, data = fields(
        step, "a Taylor step", "rule", "term", "from", "to", "side", "coefficients"
    )
    value, term = _curve(cell, tree)
    above = 1 if choice(side, "the side", "above", "below") == "above" else -1
    a, b, sign = segment(cell, term.arguments[0], start, end)
    coefficients = [rational(c) for c in items(data, "the coefficients")]
    require(coefficients, "a Taylor step needs a coefficient")
    spend(len(coefficients) ** 3)
    for order, coefficient in enumerate(coefficients):
        last = order == len(coefficients) - 1
        for place in (a, b) if last else (a,):
            true, turn = _coefficient(term, order, place), above * sign**order
            if isinstance(true, int):
                holds = last and true * turn < 0
            else:
                holds = (true * turn).high <= above * coefficient
            if not holds:
                raise InvalidCertificate(f"coefficient {order} is not {side} that of {cell.word(value)}")
    distance, envelope = number(Fraction(sign)) * (term.arguments[0] - number(a)), ZERO
    for coefficient in reversed(coefficients):
        envelope = envelope * distance + number(coefficient)
    cell.learn(number(Fraction(above)) * (envelope - value))


def chord(cell: Cell, step: Json) -> None:
    """A convex curve lies below a line that is above it at both ends of a segment. Concave is mirrored."""
    _, tree, start, end, data = fields(step, "a chord", "rule", "term", "from", "to", "values")
    value, term = _curve(cell, tree)
    a, b, _ = segment(cell, term.arguments[0], start, end)
    if isinstance(b, str) or a == b:
        raise InvalidCertificate("a chord needs two distinct finite ends")
    above = -1 if term.head == "log" or (term.head == "^" and 0 < term.exponent < 1) else 1
    heights = point(data, 2)
    for place, height in zip((a, b), heights, strict=True):
        true = _coefficient(term, 0, place)
        if isinstance(true, int) or (true * above).high > above * height:
            raise InvalidCertificate(f"a chord ends on the wrong side of {cell.word(value)}")
    slope = (heights[1] - heights[0]) / (b - a)
    cell.learn(number(Fraction(above)) * (line(term.arguments[0], a, heights[0], slope) - value))


def outpace(cell: Cell, step: Json) -> None:
    """Along a segment of its argument, a multiple of the rival moves at least as fast as the term.

    It does so at the start. The logarithm of each speed has the derivative n/(d + e·h) at distance h, with a
    positive denominator, so that the rival's being the larger is an inequality of degree one in h. Each curve
    is monotone, and so the term moves no farther than that multiple. The far end may be a pole, and is open.
    """
    keys = ("rule", "term", "rival", "from", "to", "factor", "offset")
    _, tree, rival_tree, start, end, factor_text, offset_text = fields(step, "an outpacing", *keys)
    (value, term), (rival_value, rival) = _curve(cell, tree), _curve(cell, rival_tree)
    factor, offset = rational(factor_text), rational(offset_text)
    a, b, sign = segment(cell, rival.arguments[0], start, end)
    distance = number(Fraction(sign)) * (rival.arguments[0] - number(a))
    if not isinstance(b, str):
        cell.expect(number(abs(b - a)) - distance, "the far end of a segment must be open", strict=True)
    top = max(distance.terms, default=())
    pace = term.arguments[0].terms.get(top, Fraction(0)) / distance.terms[top] if top else Fraction(0)
    origin = (term.arguments[0] - number(pace) * distance).number
    if origin is None or not pace:
        raise InvalidCertificate(f"{cell.word(value)} and {cell.word(rival_value)} do not move together")
    length = None if isinstance(b, str) else abs(b - a)
    height, speed, turn, (n, d, e) = _motion(term, origin, pace, length)
    rival_height, rival_speed, rival_turn, (m, f, g) = _motion(rival, a, Fraction(sign), length)
    lead, gain = m * d - n * f, m * e - n * g
    keeps_ahead = lead >= 0 and (gain >= 0 if length is None else lead + gain * length >= 0)
    require(keeps_ahead and (factor * rival_speed - speed).low >= 0, "a rival does not keep ahead")
    require((height - factor * rival_height).high <= offset, "the offset of an outpacing is too small")
    cell.learn(number(factor * rival_turn) * rival_value - number(turn) * value + number(offset))


def _motion(
    term: Term, origin: Fraction, pace: Fraction, length: Fraction | None
) -> tuple[Interval, Interval, Fraction, tuple[Fraction, Fraction, Fraction]]:
    """For a curve at origin + pace·h, times the sign that makes it rise: value, speed, sign and (n, d, e)."""
    inside = origin > 0 and (pace > 0 if length is None else origin + pace * length >= 0)
    require(inside or term.head == "exp", "a segment leaves the domain of its curve")
    height, slope = _coefficient(term, 0, origin), _coefficient(term, 1, origin)
    assert isinstance(height, Interval)
    assert isinstance(slope, Interval)
    turn = Fraction(1 if (pace > 0) == (term.exponent >= 0) else -1)
    bend = (
        (pace, Fraction(1), Fraction(0)) if term.head == "exp" else ((term.exponent - 1) * pace, origin, pace)
    )
    return height * turn, slope * (pace * turn), turn, bend


def line(argument: Polynomial, place: Fraction, height: Fraction, slope: Fraction) -> Polynomial:
    return number(slope) * (argument - number(place)) + number(height)


def _curve(cell: Cell, tree: Json) -> tuple[Polynomial, Term]:
    value, term = cell.term(tree)
    if term.head not in ("exp", "log", "^"):
        raise InvalidCertificate(f"{cell.word(value)} is not exp, log or a power")
    return value, term


def _coefficient(term: Term, order: int, place: End) -> Interval | int:
    """A derivative over its factorial, or the limit of that. An infinite limit is given as its sign."""
    if term.head == "exp":
        if isinstance(place, str):
            return 1 if place == "inf" else Interval.of(0)
        return enclosures.exp(Interval.of(place)) / factorial(order)
    require(
        place == "inf" if isinstance(place, str) else place >= 0, "a segment leaves the domain of its curve"
    )
    if term.head == "log" and order == 0:
        if isinstance(place, str) or place == 0:
            return 1 if place else -1
        return enclosures.log(Interval.of(place))
    factor = Fraction(prod(term.exponent - k for k in range(order)), factorial(order))
    if term.head == "log":
        factor = Fraction((-1) ** (order - 1), order)
    power = term.exponent - order  # not zero: whole powers are polynomials, and the exponent of log is 0
    if isinstance(place, str) or place == 0:
        return (1 if factor > 0 else -1) if (power > 0) == bool(place) else Interval.of(0)
    return enclosures.power(Interval.of(place), power) * factor
