"""The factors as the search cuts them up."""

from bisect import bisect_right
from dataclasses import dataclass

from flint import fmpq

from exactbound.certificate import Json
from exactbound.model.enclosure import Enclosure
from exactbound.model.laws import Exponential, Normal, law_range
from exactbound.model.partial_moments import partial_moment
from exactbound.model.stochastic_program import Factor, Finite, width
from exactbound.rationals import to_fmpq, to_fraction, to_text
from exactbound.twostage.rounding import significant

ZERO, ONE = fmpq(0), fmpq(1)
_BITS = 96  # of an irrational probability or mean
_LEAST_MASS = fmpq(1, 2**120)  # below which the enclosures keep too few digits


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of outcomes, an interval, or one pinned value. Equal pieces of a factor are one object."""

    start: Json
    stop: Json
    mass: fmpq
    lows: tuple[fmpq | None, ...]
    highs: tuple[fmpq | None, ...]
    means: tuple[fmpq, ...]

    @property
    def sure(self) -> bool:
        return None not in self.lows and self.lows == self.highs


class Marginal:
    def __init__(self, factor: Factor, first_entry: int) -> None:
        self.factor = factor
        self.entries = range(first_entry, first_entry + width(factor))
        self.finite = isinstance(factor, Finite)
        self.irrational = isinstance(factor, Normal | Exponential)
        self._pieces: dict[tuple[Json, Json], Piece] = {}
        if isinstance(factor, Finite):
            total = sum(factor.weights)
            self._weights = [to_fmpq(weight / total) for weight in factor.weights]
            self._columns = [list(map(to_fmpq, values)) for values in zip(*factor.outcomes, strict=True)]
            self.whole = self.piece(0, len(factor.weights))
        else:
            self.whole = self.piece(*(None if end is None else to_fmpq(end) for end in law_range(factor)))

    def piece(self, start: Json, stop: Json) -> Piece:
        if (piece := self._pieces.get((start, stop))) is None:
            piece = self._pieces[start, stop] = Piece(start, stop, *self._measure(start, stop))
        return piece

    def _measure(self, start: Json, stop: Json) -> tuple[fmpq, Json, Json, Json]:
        if isinstance(self.factor, Finite):
            weights, columns = self._weights[start:stop], [values[start:stop] for values in self._columns]
            mass = sum(weights, ZERO)
            totals = (sum((w * v for w, v in zip(weights, values, strict=True)), ZERO) for values in columns)
            return mass, tuple(map(min, columns)), tuple(map(max, columns)), tuple(t / mass for t in totals)
        if start is not None and start == stop:
            return ZERO, (start,), (stop,), (start,)
        low, high = (None if end is None else to_fraction(end) for end in (start, stop))
        probability = partial_moment(self.factor, 0, low, high)
        mean = partial_moment(self.factor, 1, low, high) / probability
        return _near(probability), (start,), (stop,), (_near(mean),)

    def ends(self, piece: Piece) -> list[Piece | None]:
        """The two ends of a piece of one entry, pinned. An infinite end is None."""
        if self.finite:  # the outcomes of one entry are in increasing order
            return [self.piece(piece.start, piece.start + 1), self.piece(piece.stop - 1, piece.stop)]
        return [None if end is None else self.piece(end, end) for end in (piece.start, piece.stop)]

    def outcomes(self, piece: Piece) -> list[Piece]:
        return [self.piece(k, k + 1) for k in range(piece.start, piece.stop)]

    def halves(self, piece: Piece) -> list[Piece]:
        """The piece cut in two near its mean. Empty if it cannot be cut."""
        if piece.sure or (self.irrational and piece.mass < _LEAST_MASS):
            return []
        point: Json = piece.means[0]
        ends = [end for end in (piece.start, piece.stop) if end is not None]
        if len(self.entries) > 1:
            point = (piece.start + piece.stop) // 2
        elif self.finite:
            point = bisect_right(self._columns[0], point, piece.start, piece.stop)
        elif self.irrational and ends:  # few digits here keep every later number short
            nearest = min(ends, key=lambda end: abs(piece.means[0] - end))
            point = nearest + significant(point - nearest, 5)
        return [self.piece(piece.start, point), self.piece(point, piece.stop)]

    def point(self, piece: Piece) -> Json:
        """The cut that comes before this piece, as a certificate writes it."""
        return piece.start if self.finite else to_text(piece.start)


def _near(enclosure: Enclosure) -> fmpq:
    return significant(enclosure.low, _BITS) if enclosure.exact is None else enclosure.exact
