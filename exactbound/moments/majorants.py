"""Corollary 2.2: a bound on a function that lies above the integrand is a bound on the integrand."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import InputError, NoProofFound
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.expression import Expression, node
from exactbound.model.notation import show
from exactbound.moments.inequalities import infimum
from exactbound.moments.layouts import Task
from exactbound.moments.rows import Integrand
from exactbound.moments.solution import Solution
from exactbound.moments.solving import solve
from exactbound.moments.witnesses import value_of
from exactbound.rationals import to_fraction


def solve_by_majorant(task: Task, majorant: Expression, tolerance: fmpq) -> Solution:
    workspace, quantity = task.workspace, task.quantity
    gap = node("-", majorant, quantity.body)
    least = infimum(workspace, gap, tolerance, quantity.condition)
    if least is None or least.value < 0:
        if (
            least
            and least.near
            and (workspace.floor_of_mean(node("-", gap), [(least.near, fmpq(1))]) or 0) <= 0
        ):
            raise NoProofFound(f"no proof found that the majorant {show(majorant)} lies above the integrand")
        near = least.near if least and least.near else {}
        place = ", ".join(f"{workspace.symbols.names[x]} = {value}" for x, value in near.items())
        raise InputError(
            f"majorant: {show(majorant)} lies below the integrand {f'at {place}' if place else 'far out'}"
        )
    solution = solve(replace(task, quantity=Integrand(majorant, quantity.condition)), tolerance)
    if solution.status == "unbounded":
        raise NoProofFound("no proof found: the majorant has no bound, which says nothing of the integrand")
    if solution.bound is None:
        return solution
    uses = (node("*", to_fraction(-y), row.expression) for row, y in solution.multipliers.items() if y)
    margin = node(
        "+", quantity.on_condition(node("-", to_fraction(solution.bound), majorant)), Fraction(0), *uses
    )

    def proof() -> Json:
        outer = solution.proof()
        claims = [expression_to_json(quantity.on_condition(gap)), expression_to_json(margin)]
        proofs = zip(claims, (least.proof, outer["proof"]), strict=True)
        lemmas = [
            {"rule": "lemma", "claim": claim, "strict": False, "proof": steps} for claim, steps in proofs
        ]
        return {**outer, "proof": [*lemmas, {"rule": "sum", "of": [[claim] for claim in claims]}]}

    attained = value_of(task, solution.witness[0]) if solution.witness else None
    notes = (
        ()
        if attained == solution.attained
        else ("The bound is the majorant's, and may not be sharp for the integrand.",)
    )
    witness = solution.witness if attained is not None else ()
    return replace(solution, proof=proof, attained=attained, witness=witness, notes=notes)
