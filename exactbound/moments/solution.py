"""What solving one task gives. Every task asks for an upper bound."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.moments.families import MovingAtom
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.rows import Row
from exactbound.moments.witnesses import Distribution


class Basic(NamedTuple):
    """A column of the optimal basis."""

    generator: Generator
    cell: Sequence[Wall]
    weight: fmpq


@dataclass(frozen=True)
class Solution:
    status: str
    bound: fmpq | None = None
    proof: Callable[[], Json] = lambda: None  # of the bound or of infeasibility, written when asked for
    is_exact: bool = False  # whether the bound is the optimum itself, and not to be rounded
    attained: fmpq | None = None
    witness: Sequence[Distribution] = ()  # one for each group
    family: Sequence[Sequence[MovingAtom]] = ()  # likewise, if unbounded
    multipliers: Mapping[Row, fmpq] = field(default_factory=dict)
    basis: Sequence[Basic] = ()
    notes: tuple[str, ...] = ()
    was_interrupted: bool = False

    def is_sharp(self, tolerance: fmpq) -> bool:
        if self.bound is None or self.attained is None:
            return self.status != "bounded"
        return self.bound - self.attained <= tolerance * (abs(self.bound) or 1)

    def joined(self, other: "Solution | None") -> "Solution":
        """The better bound with the better witness."""
        if other is None or self.bound is None or other.bound is None:
            return self if other is None or self.bound is None else other
        proved = self if self.bound <= other.bound else other
        shown = (
            other
            if self.attained is None or (other.attained is not None and other.attained > self.attained)
            else self
        )
        interrupted = self.was_interrupted or other.was_interrupted
        return replace(proved, attained=shown.attained, witness=shown.witness, was_interrupted=interrupted)
