"""From a statement to a checked answer."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.errors import InputError, NoProofFound
from exactbound.model.expression import Expression, node, substitute
from exactbound.model.statement import Statement
from exactbound.moments.answer import Answer
from exactbound.moments.certification import certified
from exactbound.moments.decisions import Decided, Decider
from exactbound.moments.independence import solve_independent
from exactbound.moments.laws.search import bound_under_laws
from exactbound.moments.laws.values import law_values
from exactbound.moments.layouts import Task
from exactbound.moments.majorants import solve_by_majorant
from exactbound.moments.rows import Integrands, rows_of
from exactbound.moments.solution import Solution
from exactbound.moments.solving import solve
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fmpq

_FINEST = fmpq(1, 10**100)


def find_bound(statement: Statement, side: str, tolerance: Fraction, deadline: Deadline) -> Answer:
    """At the deadline, or on Ctrl-C, the answer is the best bound proved so far."""
    if statement.majorant is not None and side == "lower":
        raise InputError("majorant: a function above the integrand gives no lower bound; leave it out")
    if statement.laws and not statement.given:
        return bound_under_laws(statement, side, tolerance, deadline, _from_givens)
    return _from_givens(Workspace.of(statement, deadline), side, tolerance)


def _from_givens(workspace: Workspace, side: str, tolerance: Fraction) -> Answer:
    statement, relative = workspace.statement, max(to_fmpq(tolerance), _FINEST)
    values = law_values(statement)
    integrands = Integrands(statement, workspace.symbols, values)
    quantity = integrands.of(statement.quantity)
    if side == "lower":
        quantity = quantity._replace(body=node("-", quantity.body))
    task = Task(workspace, range(len(statement.variables)), rows_of(statement, integrands, values), quantity)

    def worst_case(decision: Mapping[str, Expression], tolerance: fmpq) -> Solution:
        decided = (
            replace(task, quantity=quantity._replace(body=substitute(quantity.body, decision)))
            if decision
            else task
        )
        if statement.majorant is not None:
            solution = solve_by_majorant(decided, substitute(statement.majorant, decision), tolerance)
            return (
                replace(solution, attained=None, witness=()) if len(statement.independent) > 1 else solution
            )
        return (solve_independent if len(statement.independent) > 1 else solve)(decided, tolerance)

    try:
        result = (
            Decider(task, relative, worst_case).run()
            if statement.decisions
            else Decided(worst_case({}, relative), {})
        )
    except KeyboardInterrupt:
        raise NoProofFound("interrupted before a proof was found") from None
    return certified(task, side, result, relative)
