"""Where a search ended, by variable, before it is laid out by row and column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, overload

from flint import fmpq

from exactbound.lp.system import ZERO, Vector

Status = Literal["optimal", "infeasible", "unbounded"]


@dataclass(frozen=True)
class LongVector:
    """Some entries as they are, and the others as numerators over one long denominator."""

    numerators: Vector
    denominator: fmpq
    plain: Vector = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    """`prices` are optimal duals or a Farkas vector, as the status has it."""

    status: Status
    values: Vector | LongVector
    prices: Vector | LongVector = field(default_factory=dict)
    reduced_costs: Vector | LongVector = field(default_factory=dict)
    ray: Vector | LongVector = field(default_factory=dict)


class Quotients(Sequence[fmpq]):
    """A long vector's entries, put in lowest terms only when asked for: a gcd can take milliseconds."""

    def __init__(self, vector: LongVector, length: int) -> None:
        self.plain = [vector.plain.get(k, ZERO) for k in range(length)]
        self.numerators = {k: top for k, top in vector.numerators.items() if 0 <= k < length}
        self.denominator = vector.denominator

    def __len__(self) -> int:
        return len(self.plain)

    @overload
    def __getitem__(self, place: int) -> fmpq: ...
    @overload
    def __getitem__(self, place: slice) -> list[fmpq]: ...
    def __getitem__(self, place: int | slice) -> fmpq | list[fmpq]:
        places = range(len(self))[place]
        if isinstance(places, range):
            return [self[k] for k in places]
        if places in self.numerators:
            self.plain[places] = self.numerators.pop(places) / self.denominator
        return self.plain[places]

    def __iter__(self) -> Iterator[fmpq]:
        return map(self.__getitem__, range(len(self)))


def laid_out(vector: Vector | LongVector, length: int) -> Sequence[fmpq]:
    """The entries from 0 up to the length."""
    if isinstance(vector, LongVector):
        return Quotients(vector, length)
    known = vector.get
    return [known(k, ZERO) for k in range(length)]


def dot(costs: Mapping[int, fmpq], vector: Vector | LongVector) -> fmpq:
    if isinstance(vector, LongVector):
        plain = {k: value for k, value in vector.plain.items() if k not in vector.numerators}
        return dot(costs, plain) + dot(costs, vector.numerators) / vector.denominator
    known = vector.get
    return sum((cost * value for k, cost in costs.items() if (value := known(k))), ZERO)
