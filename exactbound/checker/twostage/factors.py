"""The independent factors of the random vector, and the pieces that cuts make of them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import lcm

from ..errors import require
from ..intervals import Interval
from ..laws import End, Law, law_range, partial_moment, read_law
from ..limits import spend
from ..numbers import rational
from ..reading import Json, choice, index, items

Outcome = tuple[Fraction, tuple[Fraction, ...]]
"""A weight, and a value for each entry."""


@dataclass(frozen=True)
class Spread:
    """Where one entry lies on a piece, and its conditional mean there."""

    low: End
    high: End
    mean: Interval

    @staticmethod
    def at(value: Fraction) -> "Spread":
        return Spread(value, value, Interval.of(value))


@dataclass(frozen=True)
class Piece:
    """The outcomes from `start` up to `stop`, or the interval between them. `mass` is not normalized."""

    start: End | int
    stop: End | int
    mass: Interval
    spreads: tuple[Spread, ...]


class Factor:
    def __init__(self, data: Json, first_entry: int) -> None:
        require(items(data, "a factor"), "a factor must not be empty")
        finite = choice(data[0], "a factor", "Finite", "Uniform", "Normal", "Exponential") == "Finite"
        self.law: Law | None = None if finite else read_law(data)
        self.outcomes = _read_outcomes(items(data, "a finite factor", 2)[1]) if finite else []
        self._pieces: dict[tuple[End | int, End | int], Piece] = {}
        self.whole = self._piece(*law_range(self.law)) if self.law else self._piece(0, len(self.outcomes))
        self.entries = range(first_entry, first_entry + len(self.whole.spreads))
        total = self.whole.mass.low
        require(abs(total - 1) * 1000 <= 1, "the weights of a factor must sum to within 1/1000 of one")

    def cut(self, piece: Piece, points: Json) -> list[Piece]:
        """Consecutive pieces, which cover the given one and overlap with probability zero."""
        inner = [
            rational(point) if self.law else index(point, "a cut", len(self.outcomes))
            for point in items(points, "the points of a cut")
        ]
        ends = list(pairwise([piece.start, *inner, piece.stop]))
        ordered = all(start is None or stop is None or start < stop for start, stop in ends)
        require(ordered, "the points of a cut must increase and lie strictly inside the piece")
        return [self._piece(start, stop) for start, stop in ends]

    def _piece(self, start: Json, stop: Json) -> Piece:
        if (start, stop) not in self._pieces:
            if self.law:
                mass = partial_moment(self.law, 0, start, stop)
                spreads = [Spread(start, stop, partial_moment(self.law, 1, start, stop) / mass)]
            else:
                weights, rows = zip(*self.outcomes[start:stop], strict=True)
                mass, spreads = sum(map(Interval.of, weights), Interval.of(0)), []
                for values in zip(*rows, strict=True):
                    total = sum(Interval.of(w) * value for w, value in zip(weights, values, strict=True))
                    spreads.append(Spread(min(values), max(values), total / mass))
            self._pieces[start, stop] = Piece(start, stop, mass, tuple(spreads))
        return self._pieces[start, stop]


def _read_outcomes(data: Json) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for outcome in items(data, "the outcomes of a factor"):
        weight, values = items(outcome, "an outcome", 2)
        values = items(values, "the values of an outcome", len(outcomes[0][1]) if outcomes else None)
        spend(len(values))
        outcomes.append((rational(weight), tuple(map(rational, values))))
    require(outcomes and all(weight > 0 for weight, _ in outcomes), "a factor needs positive weights")
    return outcomes


def common_denominator(numbers: list[Fraction]) -> int:
    denominators = {number.denominator for number in numbers}
    spend(len(numbers) + (sum(map(int.bit_length, denominators)) >> 9) ** 2)
    return lcm(*denominators)
