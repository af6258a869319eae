"""A small set of givens that contradict each other."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import NoProofFound, Unsupported
from exactbound.model.expression import Node, names, walk
from exactbound.moments.layouts import Task
from exactbound.moments.rows import Integrand
from exactbound.moments.solving import solve

_MOST_TRIALS = 40


def smallest_conflict(task: Task, proof: Json, tolerance: fmpq) -> tuple[Json, tuple[int, ...]]:
    """Drop each cited given in turn, and keep it out if the rest still conflict. Return the last proof."""
    steps = task.workspace.steps
    plain = replace(task, quantity=Integrand(Fraction(0), task.quantity.condition))
    for suspect in sorted(_cited([proof]))[:_MOST_TRIALS]:
        cited = _cited([proof])
        if suspect in cited:
            rows = [row for row in task.rows if {factor.given for factor in row.factors} <= cited - {suspect}]
            with suppress(Unsupported, NoProofFound):
                solution = solve(replace(plain, rows=rows), tolerance)
                proof = solution.proof() if solution.status == "infeasible" else proof
    givens = task.workspace.statement.given
    conflict = _cited([proof, *(step for step in steps if step["rule"] == "vanish")])
    spreads = (
        part
        for k in conflict
        for part in walk(givens[k].moments)
        if isinstance(part, Node) and part.head in ("Var", "Cov")
    )
    centred = {name for spread in spreads for name in names(spread)}
    for k, given in enumerate(givens):  # a variance is read through its mean
        match given.moments:
            case Node("E", (str() as name,)) if name in centred and given.relation == "=":
                conflict.add(k)
    return proof, tuple(sorted(conflict))


def _cited(proofs: Iterable[Json]) -> set[int]:
    positions = (
        f.get("given", f.get("condition")) for proof in proofs for use in proof["uses"] for f in use["of"]
    )
    return {position for position in positions if position is not None}
