"""What a picture of a moment bound shows, and the window in which it shows that."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import isqrt, prod
from typing import NamedTuple

from exactbound.checker.laws import Discrete, Exponential, Law, Normal
from exactbound.checker.moments.polynomials import Polynomial
from exactbound.checker.moments.syntax import RELATIONS, Expression, parts
from exactbound.checker.moments.terms import Terms
from exactbound.report.replay import partitions
from exactbound.report.replay.argument import Argument, Atom, envelope, joint
from exactbound.report.replay.cells import Generator, count_leaves, generators, leaves, slack

_MOST = 3000  # cells, or atoms
_FEW = 8  # cells, whose sides the window takes in
_LIGHT = Fraction(1, 10**4)  # an atom with less probability does not widen the window

Wall = tuple[Mapping[str, Fraction], Fraction]
"""Coefficients and a constant, whose sum is not negative."""


class Region(NamedTuple):
    walls: Sequence[Wall]
    directions: Sequence[Generator] = ()  # rays along which the pointwise inequality is tight


class Scene(NamedTuple):
    support: Sequence[Wall]
    regions: Sequence[Region]
    atoms: Sequence[Atom]
    landmarks: Mapping[str, Sequence[Fraction]]  # for each variable, values at which something happens
    window: Mapping[str, tuple[Fraction, Fraction]]

    def shows(self, point: Mapping[str, Fraction]) -> bool:
        return all(low <= point[x] <= high for x, (low, high) in self.window.items())


def scene_of(argument: Argument) -> Scene:
    statement, terms = argument.statement, argument.terms
    marginals = argument.marginals()
    atoms = joint(marginals) if marginals and prod(map(len, marginals)) <= _MOST else []
    support = _walls(argument.support().facts, terms)
    kinks = _walls(
        _switches([argument.quantity.body, argument.quantity.condition, *argument.moments], terms), terms
    )
    regions = list(_regions(argument))
    if len(regions) <= _FEW:
        kinks += [wall for region in regions for wall in region.walls]
    landmarks, window = {}, {}
    for position, x in enumerate(statement.variables):
        lows, highs = (
            [-c / a[x] for a, c in support if set(a) == {x} and a[x] * sign > 0] for sign in (1, -1)
        )
        marks = [*lows, *highs, *(-c / a[x] for a, c in kinks if set(a) == {x})]
        marks += [point[x] for point, probability in atoms if probability >= _LIGHT]
        marks += [point[position] for point in statement.hull.points] if statement.hull else []
        marks += _bulk(statement.laws[x]) if x in statement.laws else []
        marks += [point[0] for table in statement.convex.values() for point in table if len(point) == 1]
        low, high = max(lows, default=None), min(highs, default=None)
        if statement.hull:
            corners, rays = ([vector[position] for vector in vectors] for vectors in statement.hull)
            low = low if any(ray < 0 for ray in rays) else min(corners)
            high = high if any(ray > 0 for ray in rays) else max(corners)
        inside = [m for m in marks if (low is None or low <= m) and (high is None or m <= high)]
        landmarks[x], window[x] = sorted(set(inside)), _window(inside or marks or [Fraction(0)], low, high)
    return Scene(support, regions, atoms, landmarks, window)


def _window(
    marks: Sequence[Fraction], low: Fraction | None, high: Fraction | None
) -> tuple[Fraction, Fraction]:
    """There is more room on a side where the support goes on."""
    first, last = min(marks), max(marks)
    span = last - first or abs(first) or Fraction(2)
    if first == last:
        return first - span / (3 if low != first or high == last else 25), last + span / 3
    return first - span / (3 if low is None else 25), last + span / (3 if high is None else 25)


def _bulk(law: Law) -> list[Fraction]:
    if isinstance(law, Normal):
        deviation = Fraction(
            isqrt(law.variance.numerator * law.variance.denominator), law.variance.denominator
        )
        return [law.mean - 2 * deviation, law.mean + 2 * deviation]
    if isinstance(law, Exponential):
        return [3 * law.mean]
    return list(law.values) if isinstance(law, Discrete) else []


def _switches(trees: Iterable[Expression], terms: Terms) -> Iterator[Polynomial]:
    """Functions at whose zeros a comparison or a maximum changes its branch."""
    for part in (part for tree in trees for part in parts(tree) if isinstance(part, tuple)):
        if part[0] == "abs":
            yield terms.lower(part[1])
        elif part[0] in (*RELATIONS, "max", "min"):
            yield from (terms.lower(("-", a, b)) for a, b in pairwise(part[1:]))


def _walls(facts: Iterable[Polynomial], terms: Terms) -> list[Wall]:
    return [
        ({terms.table[m[0]].name: c for m, c in fact.terms.items() if m}, fact.constant_term)
        for fact in facts
        if fact.degree == 1 and terms.is_affine(fact)
    ]


def _regions(argument: Argument) -> Iterator[Region]:
    """The cells of the main proof. A curved side of a cell is left out."""
    main, terms, cell = argument.proof["bound"], argument.terms, argument.remaining()
    if main is None:
        return
    if main.get("rule") == "partitions":
        found = partitions.parts(main, argument.statement.scope, argument.direction)
        for box, _ in max((part.pieces for part in found), key=len, default=[])[:_MOST]:
            events = partitions.conditions(box)
            yield Region(
                [
                    ({x: Fraction(sign)}, -sign * end)
                    for r, x, end in events
                    for sign in [1 if r == ">" else -1]
                ]
            )
        return
    if main.get("rule") == "iterate" or count_leaves(main["proof"]) > _MOST:
        return
    goal = None
    if argument.bound is not None:
        function, level = argument.target()
        dual = envelope(argument.uses(main["uses"]), level, argument.direction)
        goal = terms.lower(("*", Fraction(argument.direction), ("-", dual, function)))
    for leaf in leaves(cell, main["proof"]):
        if not leaf.is_empty:
            tight = []
            if goal is not None and leaf.step["rule"] == "generators":
                tight = [ray for ray in generators(leaf) if ray.is_ray and not slack(goal, leaf, ray)]
            yield Region(_walls((fact for fact, _ in leaf.conditions), terms), tight)
