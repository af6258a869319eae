"""Pointwise inequalities by themselves, as moment problems with no givens."""

from typing import NamedTuple

from flint import fmpq

from exactbound.model.expression import Expression, node
from exactbound.moments.layouts import Task
from exactbound.moments.pointwise.polynomial import Vector
from exactbound.moments.pointwise.steps import Proof
from exactbound.moments.rows import Integrand
from exactbound.moments.solving import solve
from exactbound.moments.workspace import Workspace


class Infimum(NamedTuple):
    """The proof serves for any goal that is the function less a number that is at most `value`."""

    value: fmpq
    proof: Proof
    near: Vector | None  # a point where the function is about that low


def infimum(
    workspace: Workspace, function: Expression, tolerance: fmpq, condition: Expression | None = None
) -> Infimum | None:
    """A lower bound on the function over the support, where the condition holds. None if there is none."""
    task = Task(workspace, range(len(workspace.symbols.names)), (), Integrand(node("-", function), condition))
    solution = solve(task, tolerance)
    if solution.bound is None:
        return None
    return Infimum(
        -solution.bound, solution.proof()["proof"], solution.witness[0][0][0] if solution.witness else None
    )
