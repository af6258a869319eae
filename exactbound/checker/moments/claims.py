"""From a certificate of kind "moments" to its theorem."""

from fractions import Fraction

from ..errors import require
from ..numbers import rational
from ..reading import Json, choice, fields, items, mapping
from ..theorem import Theorem
from . import laws, series
from .cells import Cell, Convex
from .evaluation import holds
from .expectations import Knowledge, on
from .pointwise import prove
from .recourse import Recourse
from .statement import Statement, read_statement
from .syntax import MOMENTS, Scope, operations, substitute
from .terms import Terms
from .theorems import Claim, word_theorem
from .witnesses import Witness


def verify_moments(statement_data: Json, claim_data: Json, proof: Json) -> Theorem:
    statement = read_statement(statement_data)
    claim = _read_claim(claim_data, statement)
    tables, steps, bound, witness, optimality = fields(
        proof, "the proof", "recourse", "steps", "bound", "witness", "optimality"
    )
    cell = _support(statement, tables)
    for event in statement.feasible if claim.decision else ():
        require(holds(event, claim.decision, cell), "the decision is not feasible")
    known = Knowledge(laws.with_values(statement), cell, substitute(statement.quantity, claim.decision))
    for step in items(steps, "the steps"):
        known.learn(step)
    if claim.bound is not None:
        margin = ("*", Fraction(claim.direction), ("-", claim.bound, known.quantity.body))
        known.prove_nonnegative(on(known.quantity.condition, margin), bound)
    elif claim.status == "infeasible":
        known.refute(bound)
    else:
        require(bound is None, "an unbounded quantity has no proof of a bound")
    inexact = []
    if claim.attained is not None and "images" in mapping(witness, "a witness"):
        require(claim.best_possible is None and optimality is None, "best_possible needs a finite witness")
        body, condition = known.quantity
        excess = on(condition, ("*", Fraction(claim.direction), ("-", body, claim.attained)))
        laws.check_coupling(statement, cell, condition, excess, witness)
    elif claim.status == "unbounded" or claim.attained is not None:
        inexact = _check_witness(known, claim, witness, optimality)
    else:
        require(witness is None and optimality is None, "the claim makes no use of the witness")
    return word_theorem(statement, claim, claim_data, inexact)


def _read_claim(data: Json, statement: Statement) -> Claim:
    deciding = ("decision", "best_possible") if statement.decisions else ()
    status, side, bound, attained, *rest = fields(
        data, "the claim", "status", "side", "bound", "attained", *deciding
    )
    decision, best = rest or (None, None)
    choice(status, "the status", "bounded", "infeasible", *(() if deciding else ("unbounded",)))
    direction = 1 if choice(side, "the side", "upper", "lower") == "upper" else -1
    if status != "bounded":
        require([bound, attained, decision, best] == [None] * 4, f"a claim that is {status} has no numbers")
        return Claim(status, direction, None, None, {}, None)
    values = fields(decision, "the decision", *statement.decisions) if deciding else []
    require(best is None or attained is not None, "best_possible needs a witness")
    attained, best = (None if number is None else rational(number) for number in (attained, best))
    require(attained is None or direction * (rational(bound) - attained) >= 0, "attained lies past the bound")
    chosen = dict(zip(statement.decisions, map(rational, values), strict=True))
    return Claim(status, direction, rational(bound), attained, chosen, best)


def _support(statement: Statement, tables: Json) -> Cell:
    proofs = fields(tables, "the proofs of the recourse functions", *statement.recourse)
    recourse = {
        name: Recourse(statement.recourse[name], p)
        for name, p in zip(statement.recourse, proofs, strict=True)
    }
    convex = {name: Convex(values) for name, values in statement.convex.items()}
    hull = None if statement.hull is None else (statement.variables, statement.hull)
    cell = Cell(Terms(), statement.scope, recourse, convex, frozenset(statement.integers), hull)
    for event in statement.events():
        cell.restrict(event)
    return cell


def _check_witness(known: Knowledge, claim: Claim, data: Json, optimality: Json) -> list[int]:
    """Check what the witness shows, and return the givens that it meets only within their enclosures."""
    statement, inexact = known.statement, []
    witness = Witness(statement, known.cell, data, family=claim.attained is None)
    for event, probability in laws.marginals(statement) if statement.lawful else ():
        require(witness.meets_exactly(event, "=", probability), "the witness does not have the laws")
    for position, given in enumerate([] if statement.lawful else statement.given):
        if statement.recourse and given.moments[0] not in MOMENTS:  # infinite moments must not cancel
            for moment in (part for part in operations(given.moments) if part[0] in MOMENTS):
                witness.integral(known.integrands.of(moment))
        if not witness.meets_exactly(known.givens[position], given.relation, known.values[position]):
            inexact.append(position)
    excess, mass = witness.excess(known.quantity, claim.attained or Fraction(0), claim.direction)
    if claim.attained is None:
        grows = series.sign(excess) > 0 and series.order_of(excess) > series.order_of(mass)
        require(grows, "the quantity stays bounded along the family of witnesses")
    else:
        require(series.sign(excess) >= 0, "the witness does not attain what is claimed")
    if claim.best_possible is None:
        require(optimality is None, "the claim makes no use of the proof of optimality")
    else:
        _check_optimality(known, witness, claim, optimality)
    return inexact


def _check_optimality(known: Knowledge, witness: Witness, claim: Claim, proof: Json) -> None:
    """The witness is admitted whatever the decision, so no decision has a bound past its value there."""
    statement, terms = known.statement, known.cell.terms
    body, condition = known.integrands.of(statement.quantity)
    margins = []
    for point, weight in witness.atoms(("+", body, condition)):
        margin = on(condition, ("-", body, claim.best_possible))
        margins.append(("*", weight * Fraction(claim.direction), substitute(margin, point)))
    cell = Cell(
        terms, Scope(statement.decisions, statement.scope.functions), known.cell.recourse, known.cell.convex
    )
    for event in statement.feasible:
        cell.restrict(event)
    prove(terms.lower(("+", *margins)), cell, proof)
