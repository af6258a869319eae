"""Boxes in the ranges of the laws, and the means of polynomials on them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import fmpq

from exactbound.model.enclosure import Enclosure
from exactbound.model.laws import Discrete, End, Law, law_range
from exactbound.model.partial_moments import partial_moment
from exactbound.moments.pointwise.polyhedron import Wall, inside
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.rounding import magnitude, simplest_near
from exactbound.moments.pointwise.symbols import Constant, Curve, Symbols
from exactbound.rationals import to_fmpq, to_fraction


class Cut(NamedTuple):
    variable: int
    place: fmpq


@dataclass(frozen=True, eq=False)
class Side:
    """A law, and the event low < x <= high."""

    law: Law
    low: End = None
    high: End = None
    _moments: dict[tuple[int, Fraction], Enclosure] = field(default_factory=dict)

    def moment(self, degree: int, tilt: Fraction = Fraction(0)) -> Enclosure:
        if (degree, tilt) not in self._moments:
            self._moments[degree, tilt] = partial_moment(self.law, degree, self.low, self.high, tilt)
        return self._moments[degree, tilt]

    @cached_property
    def ends(self) -> tuple[fmpq | None, fmpq | None]:
        """Of the part of the law's range that lies in the event."""
        low, high = law_range(self.law)
        if isinstance(self.law, Discrete):
            values = self.law.values
            low = low if self.low is None else values[bisect_right(values, self.low)]
            high = high if self.high is None else values[bisect_right(values, self.high) - 1]
        else:
            low, high = low if self.low is None else self.low, high if self.high is None else self.high
        return None if low is None else to_fmpq(low), None if high is None else to_fmpq(high)

    def divides(self, place: fmpq) -> bool:
        """Whether a cut there leaves probability on both sides."""
        low, high = self.ends
        above = low is None or low < place or (low == place and isinstance(self.law, Discrete))
        return above and (high is None or place < high)

    def halves(self, place: fmpq) -> tuple["Side", "Side"]:
        return _halves(self, to_fraction(place))

    @cached_property
    def spread(self) -> fmpq:
        """The conditional standard deviation, to within a factor of two. Zero if it is lost in rounding."""
        mass = self.moment(0)
        if mass.low <= 0:
            return ZERO
        variance = (self.moment(2) / mass - (self.moment(1) / mass) ** 2).low
        return fmpq(2) ** (magnitude(variance) // 2) if variance > 0 else ZERO

    @cached_property
    def centre(self) -> fmpq:
        """A short number near the conditional mean."""
        return self._near_mean(self.spread / 2**20)

    @cached_property
    def middle(self) -> fmpq:
        """A shorter one, to cut at."""
        return self._near_mean(self.spread / 8)

    def _near_mean(self, radius: fmpq) -> fmpq:
        low, high = self.ends
        if radius:
            mean = self.moment(1).middle / self.moment(0).middle
            room = [abs(mean - end) / 2 for end in (low, high) if end is not None]
            return simplest_near(mean, min([radius, *room]))
        return inside(low, high)


@lru_cache(maxsize=1 << 12)
def _halves(side: Side, place: Fraction) -> tuple[Side, Side]:
    """Neighbouring boxes are cut at the same places, and so share their moments."""
    return Side(side.law, side.low, place), Side(side.law, place, side.high)


@dataclass(frozen=True)
class Box:
    """A side for each of some independent variables."""

    sides: Mapping[int, Side]
    depth: int = 0  # the number of cuts that made it

    def halves(self, cut: Cut) -> list["Box"]:
        return [
            Box({**self.sides, cut.variable: side}, self.depth + 1)
            for side in self.sides[cut.variable].halves(cut.place)
        ]

    def walls(self) -> list[Wall]:
        """What holds almost surely. A continuous variable misses its ends."""
        return [
            Wall((Polynomial.symbol(x) - end) * sign, strict=not isinstance(side.law, Discrete))
            for x, side in self.sides.items()
            for sign, end in zip((ONE, -ONE), side.ends, strict=True)
            if end is not None
        ]

    def mean(self, polynomial: Polynomial, symbols: Symbols) -> Enclosure:
        """E[polynomial; box], for a polynomial in variables, constants and exponentials."""
        total = Enclosure.of(0)
        for monomial, coefficient in polynomial.terms.items():
            summand, degrees, exponent = Enclosure.of(coefficient), Counter(monomial), Polynomial({})
            for term in map(symbols.terms.get, monomial):
                if isinstance(term, Constant):
                    summand *= term.enclosure
                elif isinstance(term, Curve):
                    summand *= Enclosure.of(term.argument.constant).exp()
                    exponent += term.argument
            for x, side in self.sides.items():
                summand *= side.moment(degrees[x], to_fraction(exponent.slope(x)))
            total += summand
        return total


def has_known_mean(symbol: int, symbols: Symbols) -> bool:
    term = symbols.terms.get(symbol)
    return term is None or isinstance(term, Constant) or (isinstance(term, Curve) and term.head == "exp")
