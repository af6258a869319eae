"""Means of polynomials times exponentials over a polyhedron, under independent laws, in closed form."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import perm

from flint import fmpq

from exactbound.errors import Unsupported
from exactbound.model.enclosure import Enclosure
from exactbound.model.laws import End, Exponential, Law, Normal, Uniform
from exactbound.model.partial_moments import partial_moment
from exactbound.moments.pointwise.partition import Allowance
from exactbound.moments.pointwise.polynomial import ONE, Polynomial
from exactbound.rationals import to_fmpq, to_fraction

_WHOLE: tuple[End, End] = (None, None)


@dataclass(frozen=True)
class Domain:
    """Each variable is in its side, low < x <= high, and each wall is nonnegative.

    Walls are on continuous variables, so whether they are strict does not matter.
    """

    laws: Mapping[int, Law]
    sides: Mapping[int, tuple[End, End]]
    walls: Sequence[Polynomial] = ()

    def cut(self, walls: Sequence[Polynomial]) -> "Domain | None":
        """None if it is plain that no mass is left."""
        sides, slanted = dict(self.sides), list(self.walls)
        for wall in walls:
            if len(wall.symbols) == 1:
                (x,) = wall.symbols
                root, (low, high) = to_fraction(-wall.constant / wall.slope(x)), sides.get(x, _WHOLE)
                if wall.slope(x) > 0:
                    low = root if low is None else max(low, root)
                else:
                    high = root if high is None else min(high, root)
                sides[x] = low, high
            elif wall.symbols:
                slanted.append(wall)
            elif wall.constant < 0:
                return None
        if any(partial_moment(self.laws[x], 0, *ends).exact == 0 for x, ends in sides.items()):
            return None
        return Domain(self.laws, sides, slanted)


def integrate(
    factor: Polynomial, exponent: Polynomial, domain: Domain | None, allowance: Allowance
) -> Enclosure:
    """E[factor·exp(exponent); domain], for an affine exponent."""
    allowance.spend(0)
    total = Enclosure.of(0)
    if domain is None or not factor:
        return total
    if domain.walls:
        walled = sorted({x for wall in domain.walls for x in wall.symbols})
        x = next((x for x in walled if not isinstance(domain.laws[x], Normal)), None)
        steps = [_turned(factor, exponent, domain)] if x is None else _without(x, factor, exponent, domain)
        return sum((integrate(*step, allowance) for step in steps), total)
    for monomial, coefficient in factor.terms.items():
        mean = Enclosure.of(exponent.constant).exp() * coefficient
        for x in {*monomial, *exponent.symbols, *domain.sides}:
            ends, tilt = domain.sides.get(x, _WHOLE), to_fraction(exponent.slope(x))
            mean *= partial_moment(domain.laws[x], monomial.count(x), *ends, tilt)
        total += mean
    return total


Step = tuple[Polynomial, Polynomial, Domain | None]


def _without(x: int, factor: Polynomial, exponent: Polynomial, domain: Domain) -> Iterator[Step]:
    """Integrate x out, separately where each pair of a lower and an upper limit are the nearest."""
    law, (low, high), variable = domain.laws[x], domain.sides.get(x, _WHOLE), Polynomial.symbol(x)
    if isinstance(law, Uniform):
        first, width, rate = law.low, law.high - law.low, exponent.slope(x)
        high = law.high if high is None else min(high, law.high)
    else:
        assert isinstance(law, Exponential)
        first, width, rate = Fraction(0), law.mean, exponent.slope(x) - 1 / to_fmpq(law.mean)
    lows = [Polynomial.of(to_fmpq(first if low is None else max(first, low)))]
    highs = [] if high is None else [Polynomial.of(to_fmpq(high))]
    for wall in (wall for wall in domain.walls if wall.slope(x)):
        (lows if wall.slope(x) > 0 else highs).append(variable - wall * (1 / wall.slope(x)))
    lows, highs = list(dict.fromkeys(lows)), list(dict.fromkeys(highs))
    if not highs and rate >= 0:
        raise Unsupported("an exponential moment of a law is infinite")
    primitive = _primitive(factor, x, rate) * (1 / to_fmpq(width))
    exponent += variable * (rate - exponent.slope(x))
    sides = {y: side for y, side in domain.sides.items() if y != x}
    rest = Domain(domain.laws, sides, [wall for wall in domain.walls if not wall.slope(x)])
    stops: Sequence[Polynomial | None] = highs
    for start, stop in product(lows, stops or [None]):
        nearest = [start - other for other in lows]
        nearest += [] if stop is None else [stop - start, *(other - stop for other in highs)]
        part = rest.cut(nearest) if stop != start else None
        for end, sign in ((start, -ONE), (stop, ONE)):
            if end is not None:
                yield primitive.substitute({x: end}) * sign, exponent.substitute({x: end}), part


def _primitive(factor: Polynomial, x: int, rate: fmpq) -> Polynomial:
    """The polynomial p for which p·exp(rate·x) has the derivative factor·exp(rate·x) in x."""
    summands = []
    for monomial, coefficient in factor.terms.items():
        degree, others = monomial.count(x), Polynomial({tuple(y for y in monomial if y != x): coefficient})
        powers = {degree + 1: ONE / (degree + 1)}
        if rate:
            powers = {degree - j: (-1) ** j * perm(degree, j) / rate ** (j + 1) for j in range(degree + 1)}
        summands += [(weight, others * Polynomial.symbol(x) ** power) for power, weight in powers.items()]
    return Polynomial.combination(summands)


def _turned(factor: Polynomial, exponent: Polynomial, domain: Domain) -> Step:
    """Of two normal variables in a wall, x becomes their sum u there, and y its residual given u."""
    wall = domain.walls[0]
    x, y, *_ = wall.symbols
    first, second = domain.laws[x], domain.laws[y]
    if (
        not isinstance(first, Normal)
        or not isinstance(second, Normal)
        or {x, y} & {z for z, side in domain.sides.items() if side != _WHOLE}
    ):
        raise Unsupported("normal variables between walls that cross have no known mean")
    a, b = to_fraction(wall.slope(x)), to_fraction(wall.slope(y))
    total = Normal(a * first.mean + b * second.mean, a * a * first.variance + b * b * second.variance)
    pull = b * second.variance / total.variance
    residual = Normal(second.mean - pull * total.mean, second.variance - pull**2 * total.variance)
    u, r = Polynomial.symbol(x), Polynomial.symbol(y)
    old = r + u * to_fmpq(pull)
    images = {y: old, x: (u - old * to_fmpq(b)) * (1 / to_fmpq(a))}
    turned = replace(domain, laws={**domain.laws, x: total, y: residual}, walls=())
    walls = [wall.substitute(images) for wall in domain.walls]
    return factor.substitute(images), exponent.substitute(images), turned.cut(walls)
