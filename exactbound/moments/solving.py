"""One task, solved in the cheapest layout that settles it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from exactbound.deadline import OutOfTime
from exactbound.errors import NoProofFound
from exactbound.model.expression import Node, names, walk
from exactbound.moments.attempts import Attempt, Shrunk
from exactbound.moments.generated import NotGenerated
from exactbound.moments.layouts import Layout, Task
from exactbound.moments.lifted import solve_lifted
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.partition import TooLarge
from exactbound.moments.regions import by_regions
from exactbound.moments.solution import Solution
from exactbound.moments.whole import by_cells, by_generators

_MOST_SHRINKINGS = 30
_FEW = 3  # variables, up to which cells are always tried first
_MANY = 8  # variables, past which one program over whole points is slow


def solve(task: Task, tolerance: fmpq, *, with_witness: bool = True) -> Solution:
    if len(task.variables) > _FEW and (lifted := solve_lifted(task)):
        return lifted
    for _ in range(_MOST_SHRINKINGS):
        try:
            return _try_layouts(task, tolerance, with_witness)
        except Shrunk:
            continue
    raise NoProofFound("the givens lie on the boundary of what is possible, and the support would not settle")


def _layouts(task: Task, failures: Sequence[Exception]) -> Iterator[Callable[[], Layout]]:
    """Few generators give the paper's own program. Many variables, or kinked ones, are best kept apart."""
    bent = {
        used.pop()
        for tree in (task.features.values() if _FEW < len(task.variables) <= _MANY else ())
        for part in walk(tree)
        if isinstance(part, Node) and part.head in ("max", "min", "abs", "if", "^", "exp", "log", "sqrt")
        if len(used := names(part)) == 1
    }
    apart, many = partial(by_regions, task, 300, 40_000), len(task.variables) > _MANY

    def cells_may_fit() -> bool:
        return not (many and failures and isinstance(failures[0], TooLarge))

    if many or len(bent) > _FEW:
        yield apart
    yield partial(by_generators, task, 256)
    if cells_may_fit():
        yield partial(by_cells, task, 300)
    yield partial(by_generators, task, 2**14)
    if not many and len(bent) <= _FEW and len(task.variables) > 1:
        yield apart
    if not many:
        yield partial(by_cells, task, 2000)
    if cells_may_fit():
        yield partial(by_regions, task, 300, 2000, deferring=False)
    yield partial(by_generators, task, 2**10, enclosing=True)


def _try_layouts(task: Task, tolerance: fmpq, with_witness: bool) -> Solution:
    best: Solution | None = None
    failures: list[TooHard | NoProofFound] = []
    for build in _layouts(task, failures):
        layout = None
        try:
            layout = build()
            best = Attempt(layout, tolerance, with_witness).run().joined(best)
        except (OutOfTime, KeyboardInterrupt):
            if best is None:
                raise
            return replace(best, was_interrupted=True)
        except (TooHard, NoProofFound) as failure:
            failures.append(failure)
            if isinstance(failure, NoProofFound) and layout and layout.sharp:
                break
            continue
        enough = best.is_sharp(tolerance) or best.was_interrupted or not with_witness
        if (
            layout.sharp
            or enough
            or len(task.variables) > _MANY * (2 if all(p.is_affine for p in layout.pieces) else 1)
        ):
            break
    if best is None:
        kinds = (NoProofFound, TooHard, TooLarge, NotGenerated)  # from the most telling
        raise min(failures, key=lambda failure: kinds.index(type(failure)))
    return best
