"""Each side as one sparse table of terms, so that one search serves both. It minimizes.

Its rows are the conditions, then the objective, then the first-stage rows, which hold on average. Its columns
are the head, which starts with the constant 1 and does not depend on ξ, and then the variables, which do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.nodes import Space
from exactbound.twostage.standard import Bound, Side, Standard

Numbers = NDArray[Any]
"""Floats, or objects that are exact rationals."""
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
_Term = tuple[int, int, fmpq, int | None]


@dataclass(frozen=True)
class Tableau:
    side: Side
    conditions: int
    equations: Mask  # for each row
    head: list[tuple[Bound, Bound]]
    free: Mask  # for each variable
    rows: Indices
    columns: Indices
    numbers: Numbers
    floats: Numbers
    entries: Indices  # −1 where a term has no entry


def tableau(space: Space, side: Side) -> Tableau:
    return _primal(space.standard) if side == "primal" else _dual(space.eased)


def _primal(standard: Standard) -> Tableau:
    head, objective = [(ONE, ONE), *standard.bounds], len(standard.rows)
    terms: list[_Term] = [(objective, *term) for term in standard.first_cost]
    terms += [(objective, len(head) + k, a, entry) for k, a, entry in standard.costs]
    for i, row in [*enumerate(standard.rows), *enumerate(standard.first_rows, objective + 1)]:
        terms += [(i, *term) for term in row.fixed]
        terms += [(i, len(head) + k, a, entry) for k, a, entry in row.recourse]
    equations = [
        *(row.equation for row in standard.rows),
        False,
        *(row.equation for row in standard.first_rows),
    ]
    return _tableau("primal", objective, equations, head, [v.free for v in standard.variables], terms)


def _dual(standard: Standard) -> Tableau:
    """The head holds multipliers of the first-stage rows and bounds. The objective is minus the dual's."""
    objective = len(standard.variables)
    head: list[tuple[Bound, Bound]] = [(ONE, ONE)]
    terms: list[_Term] = [(k, 0, a, entry) for k, a, entry in standard.costs]
    terms += [(objective + j, 0, -a, entry) for j, a, entry in standard.first_cost]
    for row in standard.first_rows:
        terms += [(objective + j, len(head), a, entry) for j, a, entry in row.fixed]
        head.append((None if row.equation else ZERO, None))
    for j, ends in enumerate(standard.bounds, 1):
        for sign, end in zip((ONE, -ONE), ends, strict=True):
            if end is not None:
                terms += [(objective + j, len(head), sign, None), (objective, len(head), -sign * end, None)]
                head.append((ZERO, None))
    for column, row in enumerate(standard.rows, len(head)):
        terms += [(objective + j, column, a, entry) for j, a, entry in row.fixed]
        terms += [(k, column, -a, entry) for k, a, entry in row.recourse]
    equations = [*(variable.free for variable in standard.variables), False, *[True] * len(standard.bounds)]
    return _tableau("dual", objective, equations, head, [row.equation for row in standard.rows], terms)


def _tableau(
    side: Side,
    conditions: int,
    equations: list[bool],
    head: list[tuple[Bound, Bound]],
    free: list[bool],
    terms: Sequence[_Term],
) -> Tableau:
    terms = [term for term in terms if term[2]]
    numbers = exact_array([term[2] for term in terms])
    return Tableau(
        side,
        conditions,
        np.array(equations, bool),
        head,
        np.array(free, bool),
        np.array([term[0] for term in terms], np.intp),
        np.array([term[1] for term in terms], np.intp),
        numbers,
        numbers.astype(float),
        np.array([-1 if term[3] is None else term[3] for term in terms], np.intp),
    )


def exact_array(numbers: Sequence[Any]) -> Numbers:
    return np.fromiter(numbers, object, len(numbers))
