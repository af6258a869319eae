"""Testing a claimed bound: a proof, or a distribution that breaks it."""

import warnings
from dataclasses import replace
from fractions import Fraction

from exactbound.bound import Bound
from exactbound.certificate import Json
from exactbound.deadline import Deadline
from exactbound.decimals import brief, outward
from exactbound.errors import InputError, InputWarning, NoProofFound, Unsupported
from exactbound.formats.expression_text import parse_value
from exactbound.formats.mistakes import at
from exactbound.formats.problem_entries import read_side
from exactbound.formats.scope import Scope
from exactbound.model.constants import enclose
from exactbound.model.expression import Expression
from exactbound.model.notation import show
from exactbound.model.numbers import exact
from exactbound.model.statement import Given, Statement
from exactbound.problem import Problem, from_statement
from exactbound.rationals import to_fraction
from exactbound.testing.admitted import Admitted, Distribution
from exactbound.testing.landmarks import simplest

_TOLERANCES = (Fraction(1, 10**3), Fraction(1, 10**9), Fraction(1, 10**30))
_PATIENCE = 30.0  # seconds to look for a counterexample once the search for a proof has failed


class Refuted(AssertionError):
    """The claim is false. `distribution` breaks it, or is None where the laws themselves do."""

    def __init__(self, message: str, distribution: Distribution | None = None) -> None:
        super().__init__(message)
        self.distribution = distribution


def assert_bound(
    problem: Problem,
    claimed: object,
    *,
    side: str | None = None,
    tol: object = 0,
    time_limit: float | None = None,
) -> Bound:
    """Prove that the quantity is at most (at least) `claimed`, and return the bound that proves it.

    The claim is a number, or a constant as text or SymPy. It is loosened by the relative `tol`, which a claim
    that is both sharp and irrational needs. A false claim raises AssertionError with a distribution that
    breaks it, in the message and as its `distribution`. So does, without one, a claim that stays undecided.
    """
    __tracebackhide__ = True
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, found {problem!r:.60}")
    if side is not None:
        problem = from_statement(problem.statement, read_side(side))
    statement, direction = problem.statement, 1 if problem.side == "upper" else -1
    if statement.decisions:
        raise Unsupported("a claim needs numbers in place of the decisions")
    with at("tol"):
        slack = abs(exact(tol, warn=False))
    constant = _constant(claimed)
    # A proof must reach the tighter end of an irrational claim, and a counterexample must pass the looser.
    tight, loose = sorted(direction * x + slack * abs(x) for x in map(to_fraction, enclose(constant)))
    claim = f"{show(statement.quantity)} {'<=' if direction > 0 else '>='} {show(constant)}"
    deadline = Deadline.after(time_limit)
    for tolerance in _TOLERANCES:
        try:
            bound = problem.bound(tol=tolerance, time_limit=deadline.remaining())
        except NoProofFound as error:
            patience = Deadline.after(_PATIENCE) if time_limit is None else deadline
            _refute(statement, direction, loose, claim, patience, None)
            raise AssertionError(f"{claim} is neither proved nor refuted: {error}") from None
        if bound.status == "infeasible":
            warnings.warn(
                f"{claim} holds only because no distribution meets the givens", InputWarning, stacklevel=2
            )
            return bound
        if bound.value is not None and direction * bound.value <= tight:
            return bound
        broken = bound.attained is not None and direction * bound.attained > loose
        if broken or bound.status == "unbounded":
            witness = bound.certificate.data["proof"]["witness"] if broken else None
            _refute(statement, direction, loose, claim, deadline, witness)
            raise Refuted(f"{claim} is false:\n{bound}", bound.distribution if broken else None)
        if deadline.passed():
            break
    assert bound.value is not None
    attained = "no value" if bound.attained is None else brief(bound.attained, 40)
    raise AssertionError(
        f"{claim} is neither proved nor refuted: the best bound proved is "
        f"{outward(bound.value, bound.side, 32)}, and {attained} is known to be attained. "
        "If the claim is sharp and irrational, pass tol"
    )


def _constant(claimed: object) -> Expression:
    with at("claimed"):
        if not isinstance(claimed, str) and not hasattr(claimed, "free_symbols"):
            return exact(claimed)
        if isinstance(claimed, str):
            return parse_value(claimed, Scope())
        from exactbound.formats.sympy_input import from_sympy

        return from_sympy(claimed)


def _refute(
    statement: Statement, direction: int, level: Fraction, claim: str, deadline: Deadline, witness: Json
) -> None:
    """Raise Refuted if a finite distribution is found that takes the quantity past the level.

    A witness that does so already is only made simpler.
    """
    __tracebackhide__ = True
    if statement.laws and not statement.given:
        return
    beyond = Given(statement.quantity, ">" if direction > 0 else "<", direction * level)
    try:
        admitted = Admitted(replace(statement, given=(*statement.given, beyond)), deadline, witness)
        marginals, _ = simplest(admitted, statement.quantity)
        distribution = admitted.certified(marginals)
    except (InputError, NoProofFound):
        return
    value = admitted.value(statement.quantity, marginals)
    outcome = "breaks it" if value is None else f"has the value {brief(to_fraction(value), 40)}"
    lines = [f"{claim} is false. This distribution meets the givens and {outcome}:"]
    for point, probability in distribution:
        place = ", ".join(f"{name} = {show(x)}" for name, x in zip(statement.variables, point, strict=True))
        lines.append(f"  {place} with probability {show(probability)}")
    raise Refuted("\n".join(lines), distribution)
