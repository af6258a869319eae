"""Theorem 3.1's partition, derived from the events and kinks of a statement."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell, Fork
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import Polynomial
from exactbound.moments.pointwise.steps import Proof, by_cases, by_emptiness

Leaf = TypeVar("Leaf")
_DEEPEST = 200


class Outside(Exception):
    """An event of the support is false on the cell."""

    def __init__(self, event: int) -> None:
        self.event = event


class TooLarge(TooHard):
    """This way of splitting the problem has more parts than it was allowed."""


@dataclass
class Allowance:
    """How many more cells may be made."""

    cells: int

    def __post_init__(self) -> None:
        self._granted = self.cells

    def spend(self, depth: int) -> None:
        self.cells -= 1
        if self.cells < 0 or depth > _DEEPEST:
            raise TooLarge(
                f"the problem is too large: its events and kinks cut the support into more than "
                f"{self._granted:,} cells, or more than {_DEEPEST} deep. Fewer of them would work, and so "
                "would a maximum of affine pieces with givens on one variable each"
            )


@dataclass
class Tree(Generic[Leaf]):
    cell: Cell
    leaf: Leaf | None = None
    rivals: Sequence[Polynomial] = ()
    children: Sequence["Tree[Leaf]"] = ()

    def leaves(self) -> Iterator[Leaf]:
        if self.leaf is not None:
            yield self.leaf
        for child in self.children:
            yield from child.leaves()

    def proof(self, close: Callable[[Leaf], Proof]) -> Proof:
        if self.children:
            cases = [child.proof(close) for child in self.children]
            return self.cell.steps + by_cases(self.cell.symbols, self.rivals, cases)
        return self.cell.steps if self.leaf is None else self.cell.steps + close(self.leaf)


def partition(cell: Cell, settle: Callable[[Cell], Leaf], allowance: Allowance, depth: int = 0) -> Tree[Leaf]:
    """Split the cell until `settle` forks no more. The steps of a part with no point end in their reason."""
    cell.deadline.check()
    if reason := cell.polyhedron.contradiction:
        cell.steps += by_emptiness(cell.symbols, reason)
        return Tree(cell)
    try:
        leaf = settle(cell)
    except Outside as outside:
        cell.steps.append({"rule": "outside", "event": outside.event})
        return Tree(cell)
    except Fork as fork:
        rivals = fork.rivals
    else:
        allowance.spend(depth)
        return Tree(cell, leaf)
    cases = [
        [Wall(rival - other, strict=j < k) for j, other in enumerate(rivals) if j != k]
        for k, rival in enumerate(rivals)
    ]
    return Tree(
        cell, None, rivals, [partition(cell.child(walls), settle, allowance, depth + 1) for walls in cases]
    )
