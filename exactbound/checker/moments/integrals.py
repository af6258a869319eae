"""Means under the laws, of functions that are polynomials times exponentials on each cell of a grid."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

from ..enclosures import exp
from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..laws import Discrete, End, Law, partial_moment, positions
from ..limits import spend
from .integrands import indicator
from .polynomials import ONE, ZERO, Monomial, Polynomial, compose, number, symbol
from .syntax import MOMENTS, Expression
from .terms import Terms
from .wording import word_polynomial

Range = tuple[End, End]
Box = Mapping[str, Range]
"""The event that low < x <= high for each variable that is listed."""

EVERYWHERE: Range = (None, None)


class Integrals:
    """Each result holds for every distribution with these marginals in which the groups are independent."""

    def __init__(self, laws: Mapping[str, Law], groups: Iterable[Iterable[str]], terms: Terms) -> None:
        self.laws, self._terms = laws, terms
        self._group = {name: k for k, group in enumerate(groups) for name in group}
        self._partial = cache(lambda name, *rest: partial_moment(laws[name], *rest))

    def law(self, name: object) -> Law:
        if not isinstance(name, str) or name not in self.laws:
            raise InvalidCertificate(f"{name!r:.60} has no law")
        return self.laws[name]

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
        result, *others = map(self.value, parts)
        for x in others:
            result = (
                result * x
                if head == "*"
                else result / x
                if head == "/"
                else result + (-x if head == "-" else x)
            )
        return -result if head == "-" and not others else result

    def mean(self, polynomial: Polynomial, box: Box) -> Interval:
        """E[polynomial; box]."""
        return sum((c * self._monomial(m, box) for m, c in polynomial.terms.items()), Interval.of(0))

    def _monomial(self, monomial: Monomial, box: Box) -> Interval:
        """A product of functions of independent variables has the product of their expectations."""
        terms, result = self._terms, Interval.of(1)
        degrees, tilts = Counter[str](), dict.fromkeys(box, Fraction(0))
        for s in monomial:
            term = terms.table[s]
            if term.head == "variable":
                degrees[term.name] += 1
            elif (constant := terms.enclosure(symbol(s))) is not None:
                result *= constant
            elif term.head == "exp" and terms.is_affine(term.arguments[0]):
                result *= exp(Interval.of(term.arguments[0].constant_term))
                for x in term.arguments[0].symbols:
                    name = terms.table[x].name
                    tilts[name] = tilts.get(name, 0) + term.arguments[0].terms[(x,)]
            else:
                return self._piecewise(Polynomial({monomial: Fraction(1)}), s, box)
        names = sorted({*degrees, *tilts})
        for name in names:
            self.law(name)
            result *= self._partial(
                name, degrees[name], *box.get(name, EVERYWHERE), tilts.get(name, Fraction(0))
            )
        apart = len({self._group[name] for name in names}) == len(names)
        require(apart, f"the laws give no joint moment of {', '.join(names):.60}, which are not independent")
        return result

    def _piecewise(self, polynomial: Polynomial, position: int, box: Box) -> Interval:
        """Cut along one variable, so that an innermost term is almost surely a polynomial on each part."""
        table = self._terms.table
        inner = sorted({s for argument in table[position].arguments for s in argument.symbols})
        for s in inner:
            if (
                table[s].head != "variable"
                and self._terms.enclosure(symbol(s)) is None
                and table[s].head != "exp"
            ):
                return self._piecewise(polynomial, s, box)
        variables = self._variables(position)
        x = next((x for x in variables if isinstance(self.law(table[x].name), Discrete)), None)
        name = table[variables[0] if x is None else x].name if variables else ""
        law, (low, high) = self.laws.get(name), box.get(name, EVERYWHERE)
        if x is not None and isinstance(law, Discrete):
            ends = [None, *law.values]
            parts = [((ends[i], ends[i + 1]), {x: number(law.values[i])}) for i in positions(law, low, high)]
        elif (
            table[position].head in ("step", "max")
            and len(inner) == 1
            and all(map(self._terms.is_affine, table[position].arguments))
        ):
            parts = [
                (ends, {position: image}) for ends, image in self._branches(position, inner[0], low, high)
            ]
        else:
            raise InvalidCertificate(f"{word_polynomial(symbol(position), self._terms)} has no known mean")
        means = (self.mean(self._replace(polynomial, images), {**box, name: ends}) for ends, images in parts)
        return sum(means, Interval.of(0))

    def _variables(self, position: int) -> list[int]:
        term = self._terms.table[position]
        spend(len(term.arguments))
        inner = {x for argument in term.arguments for s in argument.symbols for x in self._variables(s)}
        return [position] if term.head == "variable" else sorted(inner)

    def _branches(self, position: int, x: int, low: End, high: End) -> Iterator[tuple[Range, Polynomial]]:
        """Between crossings of its lines, a step or a maximum follows the line that wins at any one point."""
        term = self._terms.table[position]
        lines = [*term.arguments, ZERO] if term.head == "step" else term.arguments
        spend(len(lines) ** 3)
        gaps = [a - b for a, b in combinations(lines, 2)]
        roots = {-gap.constant_term / gap.terms[(x,)] for gap in gaps if gap.degree}
        inside = sorted(r for r in roots if (low is None or low < r) and (high is None or r < high))
        for a, b in pairwise([low, *inside, high]):
            place = (b or 0) - 1 if a is None else a + 1 if b is None else (a + b) / 2
            best = max(lines, key=lambda line: line.constant_term + place * line.terms.get((x,), 0))
            yield (a, b), best if term.head == "max" else ONE if best is lines[0] else ZERO

    def _replace(self, polynomial: Polynomial, images: dict[int, Polynomial]) -> Polynomial:
        """Put the images in, within terms as well. The images of those terms are added as they are found."""
        for s in polynomial.symbols:
            term = self._terms.table[s]
            if s not in images and term.arguments:
                arguments = tuple(self._replace(argument, images) for argument in term.arguments)
                images[s] = self._terms.make(term._replace(arguments=arguments))
        return compose(polynomial, images)
