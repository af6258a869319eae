"""Polyhedra, open on some sides, that give a reason for each of their answers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactbound.lp.simplex import Outcome, Simplex
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.rounding import simplest_between
from exactbound.moments.pointwise.steps import Proof, Summand, by_emptiness, by_sum, lemma, times
from exactbound.moments.pointwise.symbols import Symbols

End = fmpq | None
"""An end of a range. None is infinite."""


class Wall(NamedTuple):
    """The fact that a polynomial is nonnegative, or positive."""

    slack: Polynomial
    strict: bool = False

    def admits(self, point: Vector) -> bool:
        value = self.slack.at(point)
        return value > 0 if self.strict else value >= 0


class Least(NamedTuple):
    """The infimum of an affine function, which is that plus the summands. Or a ray on which it has none."""

    value: End
    point: Vector
    summands: Sequence[Summand] = ()
    ray: Vector | None = None


class Polyhedron:
    """Walls on one variable are kept as its bounds, so that a box needs no linear program."""

    def __init__(
        self,
        variables: Sequence[int],
        bounds: Mapping[tuple[int, int], Wall] | None = None,
        slanted: Mapping[Polynomial, Wall] | None = None,
    ) -> None:
        self.variables = variables
        self._bounds = bounds or {}  # by variable and sign, which is 1 for a lower bound
        self._slanted = slanted or {}

    def cut(self, walls: Iterable[Wall]) -> "Polyhedron":
        bounds, slanted = dict(self._bounds), dict(self._slanted)
        for slack, strict in walls:
            wall, symbols = Wall(slack.normalized(), strict), slack.symbols
            if len(symbols) == 1:
                side = symbols[0], 1 if slack.slope(symbols[0]) > 0 else -1
                old = bounds.get(side)
                if old is None or (wall.slack.constant, not strict) < (old.slack.constant, not old.strict):
                    bounds[side] = wall
            elif (symbols or not wall.admits({})) and (strict or wall.slack not in slanted):
                slanted[wall.slack] = wall
        return Polyhedron(self.variables, bounds, slanted)

    def closure(self) -> "Polyhedron":
        return Polyhedron(self.variables).cut(Wall(wall.slack) for wall in self.walls)

    def fixed(self, values: Vector) -> "Polyhedron":
        offsets = [Polynomial.symbol(x) - value for x, value in values.items()]
        return self.cut(Wall(side) for offset in offsets for side in (offset, -offset))

    @cached_property
    def walls(self) -> list[Wall]:
        return [*self._bounds.values(), *self._slanted.values()]

    @property
    def is_box(self) -> bool:
        return not self._slanted

    def bounds(self, variable: int) -> tuple[End, End]:
        low, high = self._bounds.get((variable, 1)), self._bounds.get((variable, -1))
        return low and -low.slack.constant, high and high.slack.constant

    def equalities(self) -> list[Polynomial]:
        """The slacks of opposite walls that meet, one for each pair."""
        slacks = {wall.slack for wall in self.walls}
        return [s for s, _ in self.walls if s.symbols and s.terms[max(s.terms)] > 0 and -s in slacks]

    def contains(self, point: Vector) -> bool:
        return all(wall.admits(point) for wall in self.walls)

    def least(self, function: Polynomial) -> Least:
        """On the closure, which must not be empty."""
        if self.is_box:
            return self._least_on_box(function)
        for column, variable in enumerate(self.variables):
            self._program.set_cost(column, function.slope(variable))
        outcome = self._program.solve()
        point = dict(zip(self.variables, outcome.values, strict=True))
        if outcome.status == "unbounded":
            return Least(None, point, ray=dict(zip(self.variables, outcome.ray, strict=True)))
        return Least(function.at(point), point, self._explain(function, outcome.duals))

    def range(self, function: Polynomial) -> tuple[End, End]:
        high = self.least(-function).value
        return self.least(function).value, high and -high

    def _least_on_box(self, function: Polynomial) -> Least:
        point, summands = dict(self._corner), []
        for monomial, slope in function.terms.items():
            if monomial:
                (variable,), sign = monomial, 1 if slope > 0 else -1
                wall = self._bounds.get((variable, sign))
                if wall is None:
                    return Least(None, point, ray={x: fmpq(-sign * (x == variable)) for x in self.variables})
                point[variable] = -sign * wall.slack.constant
                summands.append(times(abs(slope), wall.slack))
        return Least(function.at(point), point, summands)

    @cached_property
    def _corner(self) -> Vector:
        return {x: next((end for end in self.bounds(x) if end is not None), ZERO) for x in self.variables}

    def _explain(self, function: Polynomial, duals: Sequence[fmpq]) -> list[Summand]:
        used = [(dual, slack) for dual, slack in zip(duals, self._slanted, strict=True) if dual]
        rest = self._least_on_box(function - Polynomial.combination(used))
        return [*(times(dual, slack) for dual, slack in used), *rest.summands]

    @cached_property
    def _program(self) -> Simplex:
        program = Simplex([(-slack.constant, None) for slack in self._slanted])
        for variable in self.variables:
            entries = {row: a for row, slack in enumerate(self._slanted) if (a := slack.slope(variable))}
            program.add_column(ZERO, entries, *self.bounds(variable))
        return program

    @cached_property
    def contradiction(self) -> list[Summand] | None:
        """Why there is no point, if there is none."""
        for (variable, sign), low in self._bounds.items():
            if sign > 0 and (high := self._bounds.get((variable, -1))):
                width = low.slack.constant + high.slack.constant
                if width < 0 or (not width and (low.strict or high.strict)):
                    return [times(ONE, low.slack), times(ONE, high.slack)]
        if self.is_box:
            return None
        outcome: Outcome = self._program.solve()
        if outcome.status == "infeasible":
            return self._explain(Polynomial({}), outcome.farkas)
        point = dict(zip(self.variables, outcome.values, strict=True))
        for wall in self.walls:
            if not wall.admits(point) and (most := self.least(-wall.slack)).value == 0:
                return [times(ONE, wall.slack), *most.summands]
        return None

    @cached_property
    def interior(self) -> Vector:
        """A point of the relative interior."""
        if self.is_box:
            return {x: inside(*self.bounds(x)) for x in self.variables}
        points = [self.least(Polynomial({})).point]
        for slack, _ in self.walls:
            if not any(slack.at(point) for point in points):
                _, point, _, ray = self.least(-slack)
                reach = max(ONE, *map(abs, point.values()))
                points.append(
                    point if ray is None else moved(point, ray, reach / max(map(abs, ray.values())))
                )
        return {x: sum((point[x] for point in points), ZERO) / len(points) for x in self.variables}

    def derive(self, symbols: Symbols, fact: Wall) -> Proof | None:
        """The steps that make an affine fact known, if it holds."""
        slack, strict = fact
        if not slack.symbols:
            return [] if fact.admits({}) else None
        value, _, summands, _ = self.least(slack)
        if value is None or value < 0:
            return None
        if not value and len(summands) == 1 and (not strict or Wall(slack.normalized(), True) in self.walls):
            return []
        if not strict:
            return [lemma(symbols, slack, by_sum(symbols, summands))]
        reason = [times(ONE, -slack), *summands] if value else self.cut([Wall(-slack)]).contradiction
        return reason and [lemma(symbols, slack, by_emptiness(symbols, reason), strict=True)]

    def implied(self, symbols: Symbols, *slacks: Polynomial) -> Proof:
        """The same for facts that are sure to hold."""
        return [step for slack in slacks for step in self.derive(symbols, Wall(slack)) or ()]


def inside(low: End, high: End) -> fmpq:
    """A simple number well inside a range."""
    if low is None:
        return ZERO if high is None else -inside(-high, None)
    if high is None:
        return ZERO if low < 0 else 2 * low or ONE
    return simplest_between((2 * low + high) / 3, (low + 2 * high) / 3)


def moved(point: Vector, direction: Vector, distance: fmpq) -> Vector:
    return {x: value + distance * direction[x] for x, value in point.items()}


def toward(point: Vector, target: Vector, share: fmpq) -> Vector:
    return {x: value + share * (target[x] - value) for x, value in point.items()}
