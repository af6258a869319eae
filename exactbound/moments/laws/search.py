"""A problem whose only knowledge is its laws."""

from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.errors import InputError, NoProofFound, Unsupported
from exactbound.model.expression import Expression, names
from exactbound.model.laws import Discrete
from exactbound.model.notation import show
from exactbound.model.statement import Statement
from exactbound.moments.answer import Answer
from exactbound.moments.certification import certificate_of
from exactbound.moments.laws.couplings import Search, bound_over_couplings
from exactbound.moments.laws.sums import terms_of
from exactbound.moments.laws.witnesses import Coupling
from exactbound.moments.rows import Integrand, Integrands
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fmpq


def bound_under_laws(
    statement: Statement, side: str, tolerance: Fraction, deadline: Deadline, search: Search
) -> Answer:
    """By partitions if the laws determine the quantity. If not, `search` gets their moments as givens."""
    for name in statement.integers:
        law = statement.laws.get(name)
        if law and not (isinstance(law, Discrete) and all(x.denominator == 1 for x in law.values)):
            raise InputError(f"integers: {name} has a law under which it is not whole")
    workspace = Workspace.of(statement, deadline)
    workspace.symbols.integers = frozenset()  # a discrete law already says where its values lie
    integrand = Integrands(statement, workspace.symbols).of(statement.quantity)
    terms = [integrand.on_condition(tree) for _, tree in terms_of(integrand.body)]
    if statement.decisions or not all(_is_determined(statement, term) for term in terms):
        return bound_over_couplings(workspace, side, tolerance, search)
    try:
        answer = _by_partitions(workspace, integrand, side, to_fmpq(tolerance))
    except KeyboardInterrupt:
        raise NoProofFound("interrupted before a proof was found") from None
    if answer is None:
        return bound_over_couplings(workspace, side, tolerance, search)
    if answer.certificate.data["claim"]["attained"] is None and (statement.support or statement.hull):
        # The support may contradict the laws, and then the bound is about nothing.
        with suppress(NoProofFound, Unsupported):
            other = bound_over_couplings(workspace, side, Fraction(1), search)
            return other if other.certificate.data["claim"]["status"] == "infeasible" else answer
    return answer


def _is_determined(statement: Statement, tree: Expression) -> bool:
    used, groups = names(tree), statement.independent or (statement.variables,)
    return used <= statement.laws.keys() and all(len(used.intersection(group)) <= 1 for group in groups)


def _by_partitions(workspace: Workspace, integrand: Integrand, side: str, tolerance: fmpq) -> Answer | None:
    """None if the condition is not shown to have any probability."""
    direction, laws = 1 if side == "upper" else -1, Coupling(workspace, integrand, {})
    admitted, quantity = laws.admitted(), laws.quantity()
    if failure := quantity.failure(direction):
        raise NoProofFound(
            f"no proof found: {show(workspace.statement.quantity)} may have no {side} bound under the laws, "
            f"because on a part of their range {failure}"
        )
    shortfall = quantity.refine(direction, tolerance)
    bound = quantity.rounded(direction, tolerance)
    if bound is None:
        return None
    proof = {"rule": "partitions", "parts": quantity.parts(direction, bound)}
    witness = None if admitted is None else laws.witness(admitted, quantity, direction, tolerance)
    claim = {
        "status": "bounded",
        "side": side,
        "bound": str(direction * bound),
        "attained": witness and str(witness.attained),
    }
    notes = [f"The tolerance was not reached: {shortfall}."] if shortfall else []
    return Answer(certificate_of(workspace, claim, proof, witness and witness.json), notes=tuple(notes))
