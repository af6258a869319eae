"""Cells on which conditions are decided. A condition that is not yet decided forks its cell."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from exactbound.deadline import Deadline
from exactbound.errors import InputError
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.branching import whole
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, Polynomial
from exactbound.moments.pointwise.recourse import Barrier, Basis
from exactbound.moments.pointwise.signs import (
    crossings,
    infinity_of,
    outgrow,
    prove_nonnegative,
    prove_positive,
)
from exactbound.moments.pointwise.steps import Proof, by_emptiness, lemma, times
from exactbound.moments.pointwise.symbols import Symbols

NOTHING = Polynomial({})


class Fork(Exception):
    """The cell must be split by which of the rivals is the first that is largest."""

    def __init__(self, *rivals: Polynomial) -> None:
        self.rivals = rivals


@dataclass
class Cell:
    symbols: Symbols
    polyhedron: Polyhedron
    deadline: Deadline
    lenient: bool = False  # whether any condition may be loose
    steps: Proof = field(default_factory=list)  # since the last fork
    path: tuple[Wall, ...] = ()  # the conditions of the forks that led here
    loose: tuple[Wall, ...] = ()  # those of them that the polyhedron does not express
    truths: dict[Polynomial, bool] = field(default_factory=dict)  # whether each is nonnegative
    branches: dict[Hashable, int] = field(default_factory=dict)  # of maxima, by their rivals and as written
    bases: dict[Hashable, Basis | Barrier] = field(default_factory=dict)  # of calls, by name and arguments
    # By identity, as hashing a tree is slow. The tree is kept too, so that its identity is not reused.
    lowered: dict[tuple[int, bool], tuple[Polynomial, object]] = field(default_factory=dict)

    def child(self, walls: Sequence[Wall]) -> "Cell":
        cell = Cell(
            self.symbols, self.polyhedron, self.deadline, self.lenient, [], (*self.path, *walls), self.loose
        )
        cell.truths, cell.lowered = self.truths.copy(), self.lowered.copy()
        cell.branches, cell.bases = self.branches.copy(), self.bases.copy()
        cell.confine(walls)
        return cell

    def confine(self, walls: Sequence[Wall]) -> None:
        """Add walls that the checker knows as facts."""
        affine = []
        for wall in walls:
            self._record(wall)
            if self.symbols.is_affine(wall.slack):
                rounded, steps = whole(self.symbols, wall)
                affine.append(rounded)
                self.steps += steps
            else:
                self.loose += (wall,)
        self.polyhedron = self.polyhedron.cut(affine)

    def _record(self, wall: Wall) -> None:
        slack = wall.slack.normalized()
        self.truths[slack] = True
        if wall.strict:
            self.truths[-slack] = False

    def known(self, condition: Polynomial) -> bool | None:
        return self.truths.get(condition.normalized()) if condition.degree else condition.constant >= 0

    def implies(self, wall: Wall) -> bool:
        """Whether an affine fact holds on the whole cell. If so, the checker comes to know it."""
        if (known := self.known(-wall.slack if wall.strict else wall.slack)) is not None:
            return known != wall.strict
        return self._proved(wall, self.polyhedron.derive(self.symbols, wall))

    def _proved(self, wall: Wall, steps: Proof | None) -> bool:
        if steps is not None:
            self.steps += steps
            self._record(wall)
        return steps is not None

    def holds(self, condition: Polynomial) -> bool:
        """Whether the condition is nonnegative on the cell, or negative. Where it is neither, this forks."""
        if (known := self.known(condition)) is not None:
            return known
        symbols = self.symbols
        if symbols.is_affine(condition):
            if self.implies(Wall(condition)) or self.implies(Wall(-condition, strict=True)):
                return self.holds(condition)
            raise Fork(condition, NOTHING)
        if sign := infinity_of(symbols, condition):
            claim = condition * (ONE * sign)
            steps, summands = outgrow(symbols, claim)
            reason = by_emptiness(symbols, [*summands, times(ONE, -claim)])
            self._proved(Wall(claim, strict=True), [*steps, lemma(symbols, claim, reason, strict=True)])
            return sign > 0
        if symbols.variables_of(condition.symbols):
            return self._holds_curved(condition)
        for sign in (1, -1):
            value = symbols.floor_at(condition * (ONE * sign), {})
            if value is not None and value > 0:
                return sign > 0
        raise InputError(f"{symbols.show(condition)} is too close to zero to tell its sign")

    def _holds_curved(self, condition: Polynomial) -> bool:
        symbols, polyhedron, reduced = self.symbols, self.polyhedron, condition
        if symbols.is_plain(condition) and (equalities := polyhedron.equalities()):
            reduced = Flat(polyhedron.variables, equalities).reduce(condition)
        found, positive = crossings(symbols, reduced), []
        if found is None and self.lenient:
            raise Fork(condition, NOTHING)
        for function, low, high, multiplicity in found or ():
            above, below = self.holds(function - low), self.holds(-function + high)
            if above and below and low != high:
                raise Fork(condition, NOTHING)  # a sliver around an irrational root goes both ways
            if above != below and multiplicity:
                positive.append((function - low if above else -function + low, multiplicity))
        if self._proved(Wall(condition), prove_nonnegative(symbols, condition, polyhedron, self.deadline)):
            return True
        if self._proved(
            Wall(-condition, True), prove_positive(symbols, -condition, polyhedron, positive, self.deadline)
        ):
            return False
        for x in map(
            Polynomial.symbol, sorted(symbols.integers.intersection(symbols.variables_of(reduced.symbols)))
        ):
            first, last = polyhedron.range(x)
            if first is not None and last is not None and first != last:
                raise Fork(x - ((first + last) / 2).ceil() * ONE, NOTHING)
        if self.lenient:
            raise Fork(condition, NOTHING)
        raise TooHard(f"cannot tell where {symbols.show(condition)} changes sign")

    def largest(self, rivals: Sequence[Polynomial]) -> int:
        """The position of a rival that the checker knows to be at least each other."""
        for k, rival in enumerate(rivals):
            if all(self.known(rival - other) for other in rivals if other is not rival):
                return k
        if all(map(self.symbols.is_affine, rivals)):
            corner = self.polyhedron.least(NOTHING).point
            values = [rival.at(corner) for rival in rivals]
            highest = max(values)
            for k, rival in enumerate(rivals):
                if values[k] == highest and all(self.implies(Wall(rival - other)) for other in rivals):
                    return k
        else:
            for k, rival in enumerate(rivals):
                if all(self.holds(rival - other) for other in rivals):
                    return k
        raise Fork(*rivals)
