"""Polynomials that lie above or below a curve on a range of its argument, with the steps that prove it."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import factorial
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.model.enclosure import Enclosure
from exactbound.moments.pointwise.polyhedron import End
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.symbols import Curve, Tabulated
from exactbound.rationals import to_fraction


class Envelope(NamedTuple):
    polynomial: Polynomial
    step: Callable[[Json], Json]  # from the term's expression
    needs: list[Polynomial]  # the facts on the argument that the step cites


class Span(NamedTuple):
    """A range of an argument, seen from its finite end `start`, in the direction `sign`."""

    start: fmpq
    end: End
    sign: int

    def step(self, rule: str, term: Json, **rest: Json) -> Json:
        end = str(self.end) if self.end is not None else "inf" if self.sign > 0 else "-inf"
        return {"rule": rule, "term": term, "from": str(self.start), "to": end, **rest}

    def distance(self, argument: Polynomial) -> Polynomial:
        return (argument - self.start) * fmpq(self.sign)

    def needs(self, argument: Polynomial) -> list[Polynomial]:
        return [
            self.distance(argument),
            *([] if self.end is None else [(argument - self.end) * fmpq(-self.sign)]),
        ]


def _spans(low: End, high: End) -> list[Span]:
    upward = [] if low is None else [Span(low, high, 1)]
    return upward if high is None or high == low else [*upward, Span(high, low, -1)]


def of_curve(
    curve: Curve, low: End, high: End, above: bool, near: fmpq | None, degree: int, detail: int = 0
) -> Envelope | None:
    """A chord or a tangent, at the end nearer to `near`. On a tail, a polynomial that can outgrow `degree`.

    With `detail`, Taylor's polynomial of that order comes first on a bounded range.
    """
    spans = _spans(low, high)
    if near is not None:
        spans.sort(key=lambda span: abs(span.start - near))
    if detail and len(spans) == 2 and (close := _taylor(curve, spans[0], above, detail)):
        return close
    convex = curve.head == "exp" or (curve.head == "^" and not 0 < curve.exponent < 1)
    if low is None or high is None:
        order = _order_on_tail(curve, high is None, above, degree)
    elif low != high and above == convex:
        return _chord(curve, Span(low, high, 1), high, above)
    else:
        order = int(low != high)
    return next(filter(None, (_taylor(curve, span, above, order) for span in spans)), None)


def _order_on_tail(curve: Curve, upward: bool, above: bool, degree: int) -> int:
    if curve.head == "exp":
        return max(degree, 1) if upward else 0
    return int(above) if curve.head == "log" else max(0, int(curve.exponent.ceil()))


def _chord(curve: Curve, span: Span, end: fmpq, above: bool) -> Envelope | None:
    first, last = curve.at(span.start), curve.at(end)
    if first is None or last is None:
        return None
    a, b = (first.high, last.high) if above else (first.low, last.low)
    line = span.distance(curve.argument) * ((b - a) / (end - span.start)) + a
    return Envelope(
        line, lambda term: span.step("chord", term, values=[str(a), str(b)]), span.needs(curve.argument)
    )


def _taylor(curve: Curve, span: Span, above: bool, order: int) -> Envelope | None:
    side, coefficients = 1 if above else -1, []
    for k in range(order + 1):
        ceilings = []
        for place in (span.start, span.end) if k == order else (span.start,):
            true, turn = _coefficient(curve.head, curve.exponent, k, place, span.sign), side * span.sign**k
            if isinstance(true, Enclosure):
                ceilings.append(true.high if turn > 0 else -true.low)
            elif k < order or true * turn > 0:
                return None
        coefficients.append(side * max(ceilings, default=ZERO))
    polynomial = Polynomial({})
    for coefficient in reversed(coefficients):
        polynomial = polynomial * span.distance(curve.argument) + coefficient

    def step(term: Json) -> Json:
        return span.step(
            "taylor", term, side="above" if above else "below", coefficients=list(map(str, coefficients))
        )

    return Envelope(polynomial, step, span.needs(curve.argument))


@lru_cache(maxsize=4096)
def _coefficient(head: str, exponent: fmpq, order: int, place: End, sign: int) -> Enclosure | int:
    """A derivative over its factorial, or the sign of that where it is infinite."""
    if head == "exp":
        if place is None:
            return 1 if sign > 0 else Enclosure.of(0)
        return Enclosure.of(place).exp() / factorial(order)
    if head == "log" and not order:
        return 1 if place is None else Enclosure.of(place).log() if place else -1
    factor = ONE / factorial(order)
    for k in range(head == "log", order):
        factor *= exponent - k
    if place:
        return Enclosure.of(place) ** to_fraction(exponent - order) * factor
    return (1 if factor > 0 else -1) if (exponent > order) == (place is None) else Enclosure.of(0)


def of_rivals(
    curve: Curve, rival: Curve, low: End, high: End, most: fmpq
) -> Iterator[tuple[int, int, fmpq, fmpq, Span]]:
    """Where both curves grow without bound, the curve stays below at most so many rivals, plus an offset.

    The range is that of the rival's argument. This yields the sign with which each curve rises, the factor,
    the offset and the span.
    """
    top = max(rival.argument.terms)
    ratio = curve.argument.terms.get(top, ZERO) / rival.argument.terms[top]
    shift = curve.argument - rival.argument * ratio
    # Such curves differ by a factor and an offset, so they cancel on any range and not only in the limit.
    alike = (curve.head, curve.exponent) == (rival.head, rival.exponent)
    alike &= ratio == 1 if curve.head == "exp" else ratio > 0 and not shift
    spans = (
        [*_spans(low, None), *_spans(None, high if curve.head == "exp" else None)]
        if alike and (low or curve.head == "exp")
        else []
    )
    for span in (spans or _spans(low, high)) if ratio and not shift.degree else ():
        ends = (
            (rival, span.start, fmpq(span.sign)),
            (curve, ratio * span.start + shift.constant, ratio * span.sign),
        )
        length = None if span.end is None else abs(span.end - span.start)
        if not spans and not all(_explodes(*end, length) for end in ends):
            continue
        (top_height, top_speed, top_turn, (m, f, g)), (height, speed, turn, (n, d, e)) = (
            _motion(*end) for end in ends
        )
        lead, gain, factor = m * d - n * f, m * e - n * g, (speed / top_speed).high
        if (
            lead >= 0
            and (gain >= 0 if length is None else lead + gain * length >= 0)
            and (spans or factor <= most)
        ):
            yield turn, top_turn, factor, (height - top_height * factor).high, span


def _explodes(curve: Curve, origin: fmpq, pace: fmpq, length: End) -> bool:
    if curve.head != "exp" and origin <= 0:
        return False
    if length is None:
        return pace > 0 and curve.exponent >= 0
    return curve.head != "exp" and curve.exponent <= 0 and origin + pace * length == 0


def _motion(
    curve: Curve, origin: fmpq, pace: fmpq
) -> tuple[Enclosure, Enclosure, int, tuple[fmpq, fmpq, fmpq]]:
    height, slope = (_coefficient(curve.head, curve.exponent, order, origin, 1) for order in (0, 1))
    assert isinstance(height, Enclosure)
    assert isinstance(slope, Enclosure)
    turn = 1 if (pace > 0) == (curve.exponent >= 0) else -1
    bend = (pace, ONE, ZERO) if curve.head == "exp" else ((curve.exponent - 1) * pace, origin, pace)
    return height * turn, slope * (pace * turn), turn, bend


def of_oracle(term: Tabulated, low: End, high: End, above: bool, domain: tuple[End, End]) -> Envelope | None:
    """The chord on the range from above. From below, a chord next to the range and within the domain."""
    for span in _spans(low, high):
        if above or low == high:
            return _interpolation(term, span, above, span.needs(term.argument))
        limit = domain[0] if span.sign > 0 else domain[1]
        if limit != span.start:
            room = [abs(end - span.start) for end in (limit, span.end) if end is not None]
            reach = min(room, default=abs(span.start) or ONE)
            before = Span(span.start - span.sign * reach, span.start, span.sign)
            return _interpolation(term, before, above, [span.distance(term.argument)])
    return None


def _interpolation(term: Tabulated, span: Span, above: bool, needs: list[Polynomial]) -> Envelope | None:
    oracle = term.oracle
    height = oracle.at((span.start,))
    if span.end is None:
        slope = oracle.slope((fmpq(span.sign),)) if oracle.slope else None
    else:
        slope = (oracle.at((span.end,)) - height) / (abs(span.end - span.start) or ONE)

    def step(json: Json) -> Json:
        for end in (span.start, span.end):
            if end is not None:
                oracle.cite((end,))
        return span.step("interpolate", json, side="above" if above else "below")

    return None if slope is None else Envelope(span.distance(term.argument) * slope + height, step, needs)
