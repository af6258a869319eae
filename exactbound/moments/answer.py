"""What the search returns."""

from dataclasses import dataclass
from fractions import Fraction

from exactbound.certificate import Certificate
from exactbound.model.expression import Expression
from exactbound.model.statement import Point


@dataclass(frozen=True)
class BasicColumn:
    """A column of the optimal basis: an atom or a direction at infinity, in one cell."""

    kind: str  # "atom" or "direction"
    variables: tuple[str, ...]
    coordinates: Point
    cell: tuple[Expression, ...]  # the conditions that set its cell apart within the support
    weight: Fraction


@dataclass(frozen=True)
class Answer:
    """A checked certificate, whose claim holds the numbers, and what the search learnt on the way."""

    certificate: Certificate
    distribution: tuple[tuple[Point, Fraction], ...] | None = None  # atoms with their probabilities
    multipliers: tuple[Fraction, ...] = ()  # for each given, the change in the bound per unit of its value
    basis: tuple[BasicColumn, ...] = ()
    conflict: tuple[int, ...] = ()  # the positions of givens that no distribution meets together
    notes: tuple[str, ...] = ()  # sentences for the user, such as why the tolerance was not reached
