"""From a solution to its certificate, and to the numbers that explain it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Certificate, Json, certify
from exactbound.errors import InputError, NoProofFound
from exactbound.formats.statement_json import expression_to_json, statement_to_json
from exactbound.model.expression import Expression, node
from exactbound.model.statement import Point
from exactbound.moments.answer import Answer, BasicColumn
from exactbound.moments.conflicts import smallest_conflict
from exactbound.moments.decisions import Decided
from exactbound.moments.families import MovingAtom, standing
from exactbound.moments.independence import joint
from exactbound.moments.layouts import Task
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import ZERO
from exactbound.moments.pointwise.recourse import RecourseFunction
from exactbound.moments.pointwise.rounding import decimal_above, height
from exactbound.moments.pointwise.symbols import ConvexOracle, Symbols
from exactbound.moments.solution import Solution
from exactbound.moments.witnesses import Distribution
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fraction

_SHORT = 64  # bits of a number that is printed as it is


def certified(task: Task, side: str, result: Decided, tolerance: fmpq) -> Answer:
    """A bound stands without its witness, so a witness that the checker rejects is dropped."""
    try:
        return _answer(task, side, result, tolerance)
    except NoProofFound as rejection:
        solution = result.solution
        if not solution.witness:
            raise
        notes = (*solution.notes, f"A witness was found and dropped, because {rejection}.")
        bare = replace(solution, attained=None, witness=(), notes=notes)
        return _answer(task, side, Decided(bare, result.decision), tolerance)


def _answer(task: Task, side: str, result: Decided, tolerance: fmpq) -> Answer:
    workspace, solution, sign = task.workspace, result.solution, 1 if side == "upper" else -1
    statement, proof, conflict = workspace.statement, solution.proof(), tuple[int, ...]()
    if solution.status == "infeasible":
        proof, conflict = smallest_conflict(task, proof, tolerance)
    bound, attained, least = solution.bound, solution.attained, result.best_possible

    def shown(number: fmpq | None, outward: int) -> str | None:
        """A long number that is not the exact optimum is rounded, well within the tolerance."""
        if number is not None and height(number) > _SHORT and not (solution.is_exact and number == bound):
            number = outward * decimal_above(outward * number, tolerance * abs(number) / 64)
        return None if number is None else str(sign * number)

    claim: dict[str, Json] = {
        "status": solution.status,
        "side": side,
        "bound": shown(bound, 1),
        "attained": shown(attained, -1),
    }
    if statement.decisions:
        chosen = {name: str(result.decision[k]) for k, name in enumerate(statement.decisions)}
        claim |= {
            "decision": None if bound is None else chosen,
            "best_possible": shown(least and least.value, -1),
        }
    family = solution.family or [standing(atoms) for atoms in solution.witness]
    witness = _witness(task, family) if family else None
    certificate = certificate_of(workspace, claim, proof, witness, least and least.proof)
    atoms = joint(solution.witness) if solution.witness else []
    distribution = [
        (tuple(to_fraction(point[x]) for x in task.variables), to_fraction(w)) for point, w in atoms
    ]
    prices = [] if bound is None else _prices(task, solution, atoms)
    return Answer(
        certificate,
        tuple(distribution) or None,
        tuple(to_fraction(sign * price) for price in prices),
        tuple(_basis(workspace.symbols, solution)),
        conflict,
        tuple(_notes(result, tolerance)),
    )


def certificate_of(
    workspace: Workspace, claim: Json, bound: Json, witness: Json, optimality: Json = None
) -> Certificate:
    """Join the proofs to the steps, bases and values that they rely on, and have the checker accept them."""
    functions = workspace.functions.items()
    parts = {
        "recourse": {
            name: function.proof for name, function in functions if isinstance(function, RecourseFunction)
        },
        "steps": workspace.steps,
        "bound": bound,
        "witness": witness,
        "optimality": optimality,
    }
    tables = {name: _table(function) for name, function in functions if isinstance(function, ConvexOracle)}
    return certify(statement_to_json(workspace.statement, tables), claim, parts)


def _witness(task: Task, family: Sequence[Sequence[MovingAtom]]) -> Json:
    workspace, statement = task.workspace, task.workspace.statement
    groups = [
        [workspace.symbols.position[x] for x in names]
        for names in statement.independent or [statement.variables]
    ]
    tables = [
        [
            [expression_to_json(atom.weight), *(expression_to_json(atom.coordinate(x)) for x in group)]
            for atom in atoms
        ]
        for group, atoms in zip(groups, family, strict=True)
    ]
    if statement.recourse or statement.convex:
        _evaluate_everywhere(task, family)
    if statement.hull is None:
        return {"groups": tables, "hull": []}
    atoms = family[0] if len(family) == 1 else standing(_points(family))
    weights = [found for atom in atoms if (found := atom.hull_weights(task)) is not None]
    if len(weights) < len(atoms):
        raise NoProofFound("no proof found: the distributions that were found leave the hull")
    return {"groups": tables, "hull": [list(map(expression_to_json, row)) for row in weights]}


def _points(family: Sequence[Sequence[MovingAtom]]) -> Distribution:
    return joint([[(atom.point, ZERO) for atom in atoms] for atoms in family])


def _evaluate_everywhere(task: Task, family: Sequence[Sequence[MovingAtom]]) -> None:
    """The checker finds the value of a call only among the bases and values that the proof holds."""
    workspace = task.workspace
    trees = [
        *(row.expression for row in task.rows),
        *([] if workspace.statement.decisions else task.features.values()),
    ]
    for point, _ in _points([[atom for atom in atoms if not atom.inner] for atoms in family]):
        lowering = workspace.at(point)
        for event in workspace.events:
            lowering.holds(event)
        for tree in trees:
            lowering.value(tree)


def _table(oracle: ConvexOracle) -> dict[Point, Fraction]:
    """The values that the theorem assumes. Were they not convex, it would be a theorem about nothing."""
    line = sorted((point[0], value) for point, value in oracle.cited.items() if len(point) == 1)
    for (a, first), (b, middle), (c, last) in zip(line, line[1:], line[2:], strict=False):
        if (c - a) * middle > (c - b) * first + (b - a) * last:
            raise InputError(
                f"{oracle.name} is declared convex, but at {b} it lies above its chord from {a} to {c}. "
                "If that is rounding error, return exact numbers or ask for a coarser tolerance"
            )
    return {tuple(map(to_fraction, point)): to_fraction(value) for point, value in oracle.cited.items()}


def _prices(task: Task, solution: Solution, atoms: Distribution) -> list[fmpq]:
    """The derivative of the bound in the value of each given. Conditions are weighed under the witness."""
    workspace = task.workspace

    def mass(condition: Expression | None) -> fmpq | int:
        if condition is None or not atoms:
            return 1
        return sum((weight for point, weight in atoms if workspace.at(point).holds(condition)), ZERO)

    prices, whole = [ZERO] * len(workspace.statement.given), mass(task.quantity.condition)
    for row, multiplier in solution.multipliers.items():
        if multiplier and len(row.factors) == 1 and (factor := row.factors[0]).value is not None:
            prices[factor.given] -= factor.sign * multiplier * mass(factor.integrand.condition) / whole
    return prices


def _basis(symbols: Symbols, solution: Solution) -> Iterator[BasicColumn]:
    for (point, ray, pole), cell, weight in solution.basis:
        vector = point if ray is None or pole else ray
        yield BasicColumn(
            "atom" if ray is None else "direction",
            tuple(symbols.names[x] for x in sorted(vector)),
            tuple(to_fraction(vector[x]) for x in sorted(vector)),
            tuple(_condition(symbols, wall) for wall in cell),
            to_fraction(weight),
        )


def _condition(symbols: Symbols, wall: Wall) -> Expression:
    varying = wall.slack - wall.slack.constant
    scale = varying.terms[min(varying.terms)] if varying else fmpq(1)
    relation = (">" if scale > 0 else "<") + ("" if wall.strict else "=")
    return node(
        relation, symbols.expression(varying * (1 / scale)), to_fraction(-wall.slack.constant / scale)
    )


def _notes(result: Decided, tolerance: fmpq) -> Iterator[str]:
    solution = result.solution
    yield from solution.notes
    if solution.was_interrupted:
        yield "The search was stopped early. This is the best bound that it had proved."
    elif solution.attained is not None and not solution.is_sharp(tolerance) and not solution.notes:
        yield "The bound is proved, but may not be sharp: no witness was found within the tolerance of it."
