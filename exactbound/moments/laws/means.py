"""The mean of a sum, with a partition for each term, so that a term pays only for its own variables."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.certificate import Json
from exactbound.moments.laws.partitions import Partition
from exactbound.moments.laws.sums import Term
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.workspace import Workspace


class Mean:
    def __init__(self, workspace: Workspace, terms: Sequence[Term]) -> None:
        self._parts = [(abs(w), 1 if w > 0 else -1, Partition(workspace, tree)) for w, tree in terms]

    def floor(self, sign: int) -> fmpq | None:
        """A lower bound on the mean times the sign."""
        total = ZERO
        for weight, turn, partition in self._parts:
            if (floor := partition.floor(sign * turn)) is None:
                return None
            total += weight * floor
        return total

    def failure(self, sign: int) -> str | None:
        return next(filter(None, (part.failures.get(sign * turn) for _, turn, part in self._parts)), None)

    @property
    def gap(self) -> fmpq:
        return sum((weight * partition.gap for weight, _, partition in self._parts), ZERO)

    @property
    def widest(self) -> fmpq:
        return max((weight * partition.widest for weight, _, partition in self._parts), default=ZERO)

    @property
    def boxes(self) -> int:
        return sum(partition.boxes for _, _, partition in self._parts)

    def refine(self) -> None:
        max(self._parts, key=lambda part: part[0] * part[2].widest)[2].refine()

    def recount(self) -> None:
        for _, _, partition in self._parts:
            partition.recount()

    def json(self, sign: int, scale: fmpq = ONE) -> list[Json]:
        return [
            partition.json(sign * turn, weight * scale) for weight, turn, partition in self._parts if scale
        ]
