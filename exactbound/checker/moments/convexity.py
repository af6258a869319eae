"""Rules that rest on convexity: Theorem 2.1 of Birge and Wets, and interpolation in a table of values."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import product
from math import prod

from ..errors import InvalidCertificate, require
from ..limits import spend
from ..numbers import rational
from ..reading import Json, choice, fields, items, mapping
from .cells import Cell, Convex
from .curves import line, segment
from .polynomials import Polynomial, length, number
from .syntax import Point


def generators(goal: Polynomial, cell: Cell, step: Json) -> None:
    """Each point of a hull or a box is a mean of its vertices plus a sum of its rays.

    A convex function there is at most the same mean of its values plus the same sum of its recession slopes.
    The negative of the goal is such a function, so it is enough that no value and no slope is positive.
    """
    box = fields(step, "a generators step", "rule", "box")[1]
    excess = -cell.resolve(goal)
    require_convex(excess, cell)
    if box is not None:
        names, points, rays = _box(cell, box)
    elif cell.hull is not None:
        names, (points, rays) = cell.hull
    else:
        raise InvalidCertificate("there is no hull")
    for weight, vectors in ((1, points), (0, rays)):
        for vector in vectors:
            if ceiling(excess, cell, dict(zip(names, vector, strict=True)), weight) > 0:
                place = ", ".join(cell.word(number(x)) for x in vector[:20])
                raise InvalidCertificate(
                    f"the goal is negative at the {'vertex' if weight else 'ray'} ({place})"
                )


def _box(cell: Cell, data: Json) -> tuple[tuple[str, ...], Iterable[Point], list[Point]]:
    names, corners, rays = tuple(mapping(data, "a box")), [], []
    for name in names:
        require(name in cell.scope.names, f"{name!r:.60} in a box is not a variable")
        ends = []
        for sign, end in zip((1, -1), items(data[name], "the range of a variable", 2), strict=True):
            if end is None:
                spend(8 * len(names))
                rays.append(tuple(Fraction(-sign * (other == name)) for other in names))
            else:
                ends.append(rational(end))
                wall = number(Fraction(sign)) * (cell.terms.variable(name) - number(ends[-1]))
                cell.expect(wall, "the cell may reach outside its box")
        corners.append(sorted(set(ends)) or [Fraction(0)])
    spend(prod(map(len, corners)) * len(names))
    return names, product(*corners), rays


def require_convex(polynomial: Polynomial, cell: Cell) -> None:
    """An affine function plus positive multiples of maxima of such sums, and of calls on affine arguments."""
    spend(len(polynomial.terms))
    for monomial, coefficient in polynomial.terms.items():
        if not monomial or (len(monomial) == 1 and cell.terms.table[monomial[0]].head == "variable"):
            continue
        term = cell.terms.table[monomial[0]]
        convex = term.head == "max" or (
            term.head == "call" and all(map(cell.terms.is_affine, term.arguments))
        )
        if len(monomial) > 1 or coefficient < 0 or not convex:
            raise InvalidCertificate(
                f"{cell.word(Polynomial({monomial: coefficient}))} is not shown to be convex"
            )
        if term.head == "max":
            for branch in term.arguments:
                require_convex(branch, cell)


def ceiling(convex: Polynomial, cell: Cell, vector: Mapping[str, Fraction], weight: int) -> Fraction:
    """An upper bound on a convex polynomial at a point (weight 1), or on its slope along a ray (weight 0)."""
    result = convex.constant_term if weight else Fraction(0)
    for monomial, coefficient in convex.terms.items():
        if not monomial:
            continue
        term = cell.terms.table[monomial[0]]
        arguments = tuple(ceiling(argument, cell, vector, weight) for argument in term.arguments)
        if term.head == "variable":
            value = vector.get(term.name)
        elif term.head == "max":
            value = max(arguments)
        elif term.name in cell.recourse:
            value = cell.recourse[term.name].value(arguments, weight)
        else:
            value = _tabulated(cell.convex[term.name], arguments, weight)
        if value is None:
            raise InvalidCertificate(f"{term.name} has no known value at a generator")
        if value:
            summand = value if coefficient == 1 else coefficient * value
            result = result + summand if result else summand
    spend(len(convex.terms) * (4 + ((convex.bits + length(result)) >> 9) ** 2))
    return result


def _tabulated(function: Convex, arguments: Point, weight: int) -> Fraction | None:
    if weight:
        return function.values.get(arguments)
    if not any(arguments):
        return Fraction(0)
    return function.slope(arguments) if function.slope else None


def interpolate(cell: Cell, step: Json) -> None:
    """A convex function of one argument lies below its chord on a segment, and above that line past its end.

    Toward infinity the chord takes the recession slope. The bound from below needs values that are exact.
    """
    _, tree, start, end, side = fields(step, "an interpolation", "rule", "term", "from", "to", "side")
    value, term = cell.term(tree)
    if term.head != "call" or term.name not in cell.convex or len(term.arguments) != 1:
        raise InvalidCertificate(f"{cell.word(value)} is not a tabulated function of one argument")
    function, (argument,) = cell.convex[term.name], term.arguments
    above = choice(side, "the side", "above", "below") == "above"
    require(above or function.slope is None, f"the values of {term.name} are not known from below")
    if above or rational(start) == rational(end):
        a, b, sign = segment(cell, argument, start, end)
    else:
        a, b = rational(start), rational(end)
        sign = 1 if b > a else -1
        segment(cell, argument, end, "inf" if sign > 0 else "-inf")
    height = function.values.get((a,))
    other = _tabulated(function, (Fraction(sign),), 0) if isinstance(b, str) else function.values.get((b,))
    if height is None or other is None:
        raise InvalidCertificate(f"{term.name} is not tabulated at both ends of a segment")
    slope = other * sign if isinstance(b, str) else (other - height) / (b - a or 1)
    gap = line(argument, a, height, slope) - value
    cell.learn(gap if above else -gap)
