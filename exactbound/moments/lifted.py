"""A maximum of affine pieces under convex givens, as one linear program with a block for each piece.

By Jensen's inequality, moving all the mass where one piece is largest to its mean keeps each convex given. So
there is a worst case with one atom for each piece. A block holds that atom's mass, and the mass times each
coordinate and each maximum in the givens. No cell or vertex is listed.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.lp.simplex import Simplex
from exactbound.moments.layouts import Task
from exactbound.moments.pointwise.convex_forms import Call, ConvexForm, convex_form
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.steps import by_cases, by_sum, times
from exactbound.moments.pointwise.symbols import Maximum, Symbols
from exactbound.moments.rows import uses_of
from exactbound.moments.solution import Basic, Solution
from exactbound.moments.supports import root_cell
from exactbound.moments.witnesses import is_admitted, merged

_MOST_ROWS = 60_000


class _Program(NamedTuple):
    """Affine functions of the variables and of the maxima."""

    pieces: list[Polynomial]
    givens: list[Polynomial]
    facts: list[Polynomial]  # the walls, and each maximum less each of its branches
    outer: Polynomial | None  # the integrand's maximum


def solve_lifted(task: Task) -> Solution | None:
    """None if the problem is of another shape, or if its worst case is no distribution."""
    program = _lift(task)
    if program is None or len(program.pieces) * len(program.facts) > _MOST_ROWS:
        return None
    pieces, givens, facts, _ = program
    shared = [(ONE, ONE), *((ZERO, ZERO if row.equality else None) for row in task.rows)]
    simplex = Simplex([*shared, *[(ZERO, None)] * (len(pieces) * len(facts))])
    common, own = _transposed([Polynomial.of(ONE), *givens]), _transposed(facts)
    keys = list(dict.fromkeys([(), *((x,) for x in task.variables), *common, *own]))
    for k, piece in enumerate(pieces):
        first = len(shared) + k * len(facts)
        for key in keys:
            entries = {**common.get(key, {}), **{first + row: a for row, a in own.get(key, {}).items()}}
            simplex.add_column(-piece.terms.get(key, ZERO), entries, None if key else ZERO)
    outcome = simplex.solve(task.workspace.deadline)
    if outcome.status != "optimal":
        return None
    values, duals = list(outcome.values), list(outcome.duals)
    blocks = [values[start : start + len(keys)] for start in range(0, len(values), len(keys))]
    if any(any(block) and not block[0] for block in blocks):
        return None
    atoms = merged(
        [({x: z / b[0] for x, z in zip(task.variables, b[1:], strict=False)}, b[0]) for b in blocks if b[0]]
    )
    is_open = any(row.strict for row in task.rows) or any(e.head in ("<", ">") for e in task.workspace.events)
    if is_open and not is_admitted(task, atoms):
        return None
    return Solution(
        "bounded",
        -outcome.objective,
        partial(_proof, task, program, duals),
        is_exact=all(factor.rational for row in task.rows for factor in row.factors),
        attained=-outcome.objective,
        witness=[atoms],
        multipliers=dict(zip(task.rows, duals[1:], strict=False)),
        basis=[Basic(Generator(point), (), weight) for point, weight in atoms],
    )


def _lift(task: Task) -> _Program | None:
    workspace, symbols = task.workspace, task.workspace.symbols
    if task.quantity.condition is not None or workspace.statement.hull or symbols.integers:
        return None
    integrand = _flat(symbols, convex_form(symbols, workspace.functions, task.quantity.body))
    outer = list(_maxima(symbols, [integrand])) if integrand is not None else []
    if integrand is None or len(outer) > 1:
        return None
    givens = []
    for row in task.rows:
        shortfall = _flat(symbols, convex_form(symbols, workspace.functions, row.expression, -ONE))
        if shortfall is None or (row.equality and not symbols.is_plain(shortfall)):
            return None
        givens.append(-shortfall)
    cell, events = root_cell(task)
    if events or cell.steps:
        return None
    facts = [wall.slack for wall in cell.polyhedron.walls]
    facts += [Polynomial.symbol(s) - branch for s, top in _maxima(symbols, givens) for branch in top.branches]
    if not outer:
        return _Program([integrand], givens, facts, None)
    ((symbol, top),) = outer
    if any(symbol in given.symbols for given in givens):
        return None
    pieces = [integrand.substitute({symbol: branch}) for branch in top.branches]
    return _Program(pieces, givens, facts, Polynomial.symbol(symbol))


def _flat(symbols: Symbols, form: ConvexForm | None) -> Polynomial | None:
    """The form with a symbol for each maximum, if those are of affine functions."""
    if form is None:
        return None
    summands = [(ONE, form.affine)]
    for weight, part in form.parts:
        if isinstance(part, Call) or any(branch.parts for branch in part):
            return None
        branches = tuple(branch.affine for branch in part)
        if not any(branch.degree for branch in branches):
            return None
        summands.append((weight, symbols.of(Maximum(branches))))
    return Polynomial.combination(summands) if form.parts else form.affine


def _maxima(symbols: Symbols, functions: Sequence[Polynomial]) -> Iterator[tuple[int, Maximum]]:
    for symbol in sorted({symbol for function in functions for symbol in function.symbols}):
        if isinstance(term := symbols.terms.get(symbol), Maximum):
            yield symbol, term


def _transposed(rows: Sequence[Polynomial]) -> Mapping[tuple[int, ...], dict[int, fmpq]]:
    columns: dict[tuple[int, ...], dict[int, fmpq]] = {}
    for position, row in enumerate(rows):
        for monomial, coefficient in row.terms.items():
            columns.setdefault(monomial, {})[position] = coefficient
    return columns


def _proof(task: Task, program: _Program, duals: Sequence[fmpq]) -> Json:
    """The duals of a block write the bound, less its piece and the uses, as a sum of facts."""
    symbols, count = task.workspace.symbols, len(program.facts)
    multipliers, rest = duals[1 : 1 + len(task.rows)], duals[1 + len(task.rows) :]
    used = [given for given, multiplier in zip(program.givens, multipliers, strict=True) if multiplier]
    steps = [
        {"rule": "branches", "term": symbols.json(Polynomial.symbol(s))} for s, _ in _maxima(symbols, used)
    ]
    sums = [
        by_sum(symbols, map(times, rest[k * count : (k + 1) * count], program.facts))
        for k in range(len(program.pieces))
    ]
    closing = sums[0]
    for _, top in _maxima(symbols, [program.outer] if program.outer else []):
        term = symbols.json(symbols.of(top))
        cases = ([{"rule": "choose", "term": term, "branch": k}, *proof] for k, proof in enumerate(sums))
        closing = by_cases(symbols, top.branches, cases)
    return {"rule": "multipliers", "uses": uses_of(task.rows, multipliers), "proof": steps + closing}
