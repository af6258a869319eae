"""Means under the laws, of functions that are polynomials times exponentials between linear walls."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import product

from ..enclosures import exp
from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..laws import (
    Discrete,
    End,
    Exponential,
    Law,
    Normal,
    Uniform,
    clipped,
    density,
    partial_moment,
    positions,
)
from ..limits import spend
from .integrands import indicator
from .polynomials import ONE, ZERO, Monomial, Polynomial, compose, number, symbol
from .syntax import MOMENTS, Expression
from .terms import Term, Terms
from .wording import word_polynomial

Box = Mapping[str, tuple[End, End]]
"""The event that low < x <= high for each variable that is listed."""

Walls = Sequence[Polynomial]
"""The event that each is nonnegative. They are affine in continuous variables, so ties do not count."""

EVERYWHERE: tuple[End, End] = (None, None)
_NOTHING = Interval.of(0)


class Integrals:
    """Each result holds for every distribution with these marginals in which the groups are independent."""

    def __init__(self, laws: Mapping[str, Law], groups: Sequence[Iterable[str]], terms: Terms) -> None:
        self._laws, self._groups, self._terms = laws, groups, terms
        self._group = {name: k for k, group in enumerate(groups) for name in group}
        self._partial = cache(lambda name, *rest: partial_moment(self.law(name), *rest))
        spend(len(self._group))

    def law(self, name: str) -> Law:
        require(name in self._laws, f"{name:.60} has no law")
        return self._laws[name]

    def value(self, moments: Expression) -> Interval:
        """Of a linear form in moments."""
        if isinstance(moments, Fraction):
            return Interval.of(moments)
        head, *parts = moments
        if head in ("Var", "Cov"):
            f, g = parts[0], parts[-1]
            return self.value(("-", ("E", ("*", f, g)), ("*", ("E", f), ("E", g))))
        if head in MOMENTS:
            body = indicator(parts[0]) if head == "P" else parts[0]
            if parts[1:]:
                return self.value(("E", ("*", indicator(parts[1]), body))) / self.value(("P", parts[1]))
            return self.mean(self._terms.lower(body), {})
        first, *others = map(self.value, parts)
        if head == "-":
            return first - others[0] if others else -first
        for other in others:
            first = first + other if head == "+" else first * (other if head == "*" else 1 / other)
        return first

    def mean(self, polynomial: Polynomial, box: Box, walls: Walls = ()) -> Interval:
        """E[polynomial; box and walls]. A wall on one variable becomes a side of the box."""
        box, slanted = dict(box), []
        spend(10 * (len(box) + len(walls)))
        for wall in walls:
            if len(wall.symbols) > 1:
                slanted.append(wall)
            elif wall.degree:
                (x,) = wall.symbols
                name, root = self._name(x), -wall.constant_term / wall.terms[(x,)]
                low, high = box.get(name, EVERYWHERE)
                if wall.terms[(x,)] > 0:
                    box[name] = root if low is None else max(low, root), high
                else:
                    box[name] = low, root if high is None else min(high, root)
            elif wall.constant_term < 0:
                return _NOTHING
        if any(self._partial(name, 0, *ends).exact == 0 for name, ends in box.items()):
            return _NOTHING
        return sum((c * self._monomial(m, box, slanted) for m, c in polynomial.terms.items()), _NOTHING)

    def _name(self, x: int) -> str:
        return self._terms.table[x].name

    def _monomial(self, monomial: Monomial, box: Box, walls: Walls) -> Interval:
        """A product of functions of independent variables has the product of their means."""
        terms, result, whole = self._terms, Interval.of(1), Polynomial({monomial: Fraction(1)})
        degrees, tilts = Counter[str](), dict[str, Fraction]()
        for s in monomial:
            term = terms.table[s]
            if term.head == "variable":
                degrees[term.name] += 1
            elif (constant := terms.enclosure(symbol(s))) is not None:
                result *= constant
            elif term.head == "exp" and terms.is_affine(exponent := term.arguments[0]):
                result *= exp(Interval.of(exponent.constant_term))
                for x in exponent.symbols:
                    tilts[self._name(x)] = tilts.get(self._name(x), 0) + exponent.terms[(x,)]
            else:
                return self._by_cases(whole, s, box, walls)
        walled = sorted({x for wall in walls for x in wall.symbols})
        names = sorted({*box, *degrees, *tilts, *map(self._name, walled)})
        laws = {name: self.law(name) for name in names}
        apart = len({self._group[name] for name in names}) == len(names)
        require(apart, f"the laws give no joint moment of {', '.join(names):.60}, which are not independent")
        for x in walled:
            if isinstance(law := laws[self._name(x)], Exponential | Uniform):
                return self._eliminate(monomial, x, law, tilts.get(self._name(x), Fraction(0)), box, walls)
        if walls:
            return self._rotate(whole, box, walls)
        for name in names:
            ends, tilt = box.get(name, EVERYWHERE), tilts.get(name, Fraction(0))
            result *= self._partial(name, degrees[name], *ends, tilt)
        return result

    def _by_cases(self, whole: Polynomial, position: int, box: Box, walls: Walls) -> Interval:
        """Take each value of a discrete variable in an innermost term, or else each branch of that term."""
        terms, term = self._terms, self._terms.table[position]
        for s in sorted({s for argument in term.arguments for s in argument.symbols}):
            if terms.table[s].head not in ("variable", "exp") and terms.enclosure(symbol(s)) is None:
                return self._by_cases(whole, s, box, walls)
        for x in self._variables(position):
            if isinstance(law := self.law(name := self._name(x)), Discrete):
                total = _NOTHING
                for i in positions(law, *box.get(name, EVERYWHERE)):
                    fixed = self._replace(whole, {x: number(law.values[i])})
                    total += self.mean(
                        fixed, {**box, name: (law.values[i - 1] if i else None, law.values[i])}, walls
                    )
                return total
        if term.head not in ("step", "max") or not all(map(terms.is_affine, term.arguments)):
            raise InvalidCertificate(f"{word_polynomial(symbol(position), terms)} has no known mean")
        lines = (
            {line: line for line in term.arguments}
            if term.head == "max"
            else {term.arguments[0]: ONE, ZERO: ZERO}
        )
        cases = (
            self.mean(
                self._replace(whole, {position: image}), box, [*walls, *(line - other for other in lines)]
            )
            for line, image in lines.items()
        )
        return sum(cases, _NOTHING)

    def _eliminate(
        self, monomial: Monomial, x: int, law: Exponential | Uniform, tilt: Fraction, box: Box, walls: Walls
    ) -> Interval:
        """Integrate over x, from whichever of its lower limits is largest to whichever upper one is least.

        The integrand keeps one sign in x. By Tonelli's theorem it has a mean if the terms left have theirs.
        """
        name, degree, (rate, width) = self._name(x), monomial.count(x), density(law)
        start, stop = ends = clipped(law, *box.get(name, EVERYWHERE))
        if degree % 2 and start and stop and start < 0 < stop:
            halves = ({**box, name: half} for half in ((start, Fraction(0)), (Fraction(0), stop)))
            return sum((self._eliminate(monomial, x, law, tilt, half, walls) for half in halves), _NOTHING)
        lows, highs = ({} if end is None else {number(end): None} for end in ends)
        for wall in walls:
            if slope := wall.terms.get((x,)):
                (lows if slope > 0 else highs)[symbol(x) - number(1 / slope) * wall] = None
        require(highs or rate + tilt < 0, "an exponential moment of a law is infinite")
        rest = self._replace(Polynomial({tuple(s for s in monomial if s != x): 1 / width}), {x: ZERO})
        smaller, total = {other: side for other, side in box.items() if other != name}, _NOTHING
        for low, high in product(lows, highs or [None]):
            inner = [*(wall for wall in walls if x not in wall.symbols), *(low - other for other in lows)]
            rise = -self._antiderivative(degree, rate + tilt, low)
            if high is not None:
                inner += [high - low, *(other - high for other in highs)]
                rise += self._antiderivative(degree, rate + tilt, high)
            total += self.mean(rest * rise, smaller, inner)
        return total

    def _antiderivative(self, degree: int, rate: Fraction, t: Polynomial) -> Polynomial:
        """Of t^degree·exp(rate·t), by parts."""
        power, factor = ONE, ZERO
        for k in range(degree + 1):
            factor, power = (
                (power - number(Fraction(k)) * factor) * number(1 / (rate or Fraction(1))),
                power * t,
            )
        if not rate:
            return power * number(Fraction(1, degree + 1))
        return factor * self._terms.make(Term("exp", (number(rate) * t,)))

    def _rotate(self, whole: Polynomial, box: Box, walls: Walls) -> Interval:
        """For normal x and y of variances v and w, a·x + b·y and b·w·x - a·v·y are normal and independent.

        They take the places of x and y, which leaves the first wall with one variable fewer.
        """
        x, y, *_ = sorted(walls[0].symbols)
        names = self._name(x), self._name(y)
        first, second = map(self.law, names)
        free = all(box.get(name, EVERYWHERE) == EVERYWHERE for name in names)
        if not (free and isinstance(first, Normal) and isinstance(second, Normal)):
            raise InvalidCertificate("normal variables between walls that cross have no known mean")
        a, b, v, w = walls[0].terms[(x,)], walls[0].terms[(y,)], first.variance, second.variance
        spread = a * a * v + b * b * w
        along = Normal(a * first.mean + b * second.mean, spread)
        across = Normal(b * w * first.mean - a * v * second.mean, v * w * spread)
        images = {
            x: Polynomial({(x,): a * v / spread, (y,): b / spread}),
            y: Polynomial({(x,): b * w / spread, (y,): -a / spread}),
        }
        turned = Integrals({**self._laws, names[0]: along, names[1]: across}, self._groups, self._terms)
        return turned.mean(self._replace(whole, images), box, [compose(wall, images) for wall in walls])

    def _variables(self, position: int) -> list[int]:
        term = self._terms.table[position]
        spend(len(term.arguments))
        inner = {x for argument in term.arguments for s in argument.symbols for x in self._variables(s)}
        return [position] if term.head == "variable" else sorted(inner)

    def _replace(self, polynomial: Polynomial, images: dict[int, Polynomial]) -> Polynomial:
        """Put the images in, within terms as well. The images of those terms are added as they are found."""
        for s in polynomial.symbols:
            term = self._terms.table[s]
            if s not in images and term.arguments:
                arguments = tuple(self._replace(argument, images) for argument in term.arguments)
                images[s] = self._terms.make(term._replace(arguments=arguments))
        return compose(polynomial, images)
