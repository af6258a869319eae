"""Policies as certificates write them, and the two halves of a bracket that they prove."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq

from exactbound.certificate import Json
from exactbound.rationals import to_text
from exactbound.twostage.marginals import ZERO
from exactbound.twostage.standard import Constraint, Standard

Vector = tuple[tuple[int, str], ...]


@dataclass(frozen=True)
class Plan:
    """A decision with a primal policy. Its expected cost is at most `value`."""

    value: fmpq
    decision: tuple[fmpq, ...]
    policy: Json
    pooling: Json = None


@dataclass(frozen=True)
class Barrier:
    """A dual policy. No plan costs less than `value`, and if that is None there is no plan."""

    value: fmpq | None
    policy: Json


@dataclass(frozen=True)
class Step:
    """What a search found since its last step."""

    plan: Plan | None = None
    barrier: Barrier | None = None
    open_below: bool = False  # a relaxation was unbounded


class Vectors:
    """The table of a policy, in which a vector that recurs is stored once."""

    def __init__(self) -> None:
        self._indices: dict[Vector, int] = {}

    def index(self, vector: Vector) -> int:
        return self._indices.setdefault(vector, len(self._indices))

    def policy(self, parts: Iterable[tuple[Sequence[int], Json]], events: Iterable[Json] = ()) -> Json:
        listed = [[list(factors), tree] for factors, tree in parts]
        extra = list(events)
        return {"vectors": [list(map(list, v)) for v in self._indices], "parts": listed, "events": extra}


def primal_vector(standard: Standard, amounts: Iterable[tuple[int, fmpq]]) -> Vector:
    variables = standard.variables
    return _vector((variables[k].coordinate, variables[k].sign * amount) for k, amount in amounts if amount)


def dual_vector(rows: Iterable[Constraint], prices: Iterable[fmpq]) -> Vector:
    return _vector((row.number, row.sign * price) for row, price in zip(rows, prices, strict=False) if price)


def _vector(pairs: Iterable[tuple[int, fmpq]]) -> Vector:
    totals: dict[int, fmpq] = {}
    for coordinate, value in pairs:
        totals[coordinate] = totals.get(coordinate, ZERO) + value
    return tuple((coordinate, to_text(value)) for coordinate, value in totals.items() if value)
