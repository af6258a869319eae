"""Independent groups of variables.

A convex integrand gets the iterated bound of the paper's section 5. Any integrand gains from the products of
givens on different groups. The witness is a product, improved one group at a time.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import prod

from flint import fmpq

from exactbound.certificate import Json
from exactbound.deadline import OutOfTime
from exactbound.errors import NoProofFound, Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.expression import Expression, Node, node, substitute, walk
from exactbound.moments.families import standing
from exactbound.moments.layouts import Task
from exactbound.moments.pieces import OBJECTIVE
from exactbound.moments.pointwise.convex_forms import ConvexForm, convex_form
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector
from exactbound.moments.pointwise.symbols import ConvexOracle, Coordinates
from exactbound.moments.rows import Integrand, Row
from exactbound.moments.solution import Solution
from exactbound.moments.solving import solve
from exactbound.moments.witnesses import Distribution, is_admitted, value_of
from exactbound.rationals import to_fraction

_MOST_SECTIONS = 3000
_MOST_PRODUCTS = 120
_MOST_ATOMS = 4096


class _Groups:
    """The task of each group alone."""

    def __init__(self, task: Task) -> None:
        workspace = task.workspace
        self.task, self.workspace = task, workspace
        self.members = [
            [workspace.symbols.position[x] for x in group] for group in workspace.statement.independent
        ]
        self.rows = [
            [
                row
                for row in task.rows
                if (used := workspace.variables_of(row.expression)) and used <= set(members)
            ]
            for members in self.members
        ]

    def of(self, group: int, quantity: Integrand) -> Task:
        return Task(self.workspace, sorted(self.members[group]), self.rows[group], quantity)

    def fix(self, tree: Expression, point: Vector) -> Expression:
        return substitute(
            tree, {self.workspace.symbols.names[x]: to_fraction(value) for x, value in point.items()}
        )

    def form(self, tree: Expression) -> ConvexForm | None:
        return convex_form(self.workspace.symbols, self.workspace.functions, tree)


def solve_independent(task: Task, tolerance: fmpq) -> Solution:
    groups = _Groups(task)
    alone = [solve(groups.of(k, Integrand(Fraction(0))), tolerance) for k in range(len(groups.members))]
    if infeasible := next((solution for solution in alone if solution.status == "infeasible"), None):
        return infeasible
    used = task.workspace.variables_of(task.features[OBJECTIVE])
    only = next((k for k, members in enumerate(groups.members) if used <= set(members)), None)
    if only is not None and _is_split(groups) and all(solution.witness for solution in alone):
        return _beside(solve(groups.of(only, task.quantity), tolerance), only, [s.witness[0] for s in alone])
    shown: Solution | None = None
    best: Solution | None = None
    failure: Exception = NoProofFound("no proof found")
    try:
        for attempt in (*_iterations(groups, tolerance), *_relaxations(groups, tolerance)):
            try:
                found = attempt()
            except OutOfTime:
                raise
            except (Unsupported, NoProofFound) as error:
                found, failure = None, error
            if found and found.status == "infeasible":
                return found
            if found and (best is None or (found.bound or ZERO) < (best.bound or ZERO)):
                best = found
            if shown is None and all(solution.witness for solution in alone):
                shown = _alternate(groups, [solution.witness[0] for solution in alone], tolerance)
            if shown and shown.status == "unbounded":
                return shown
            if best and shown:
                best = replace(best, attained=shown.attained, witness=shown.witness)
                if best.is_sharp(tolerance):
                    return replace(best, multipliers=shown.multipliers or best.multipliers)
            if best and best.was_interrupted:
                break
    except (OutOfTime, KeyboardInterrupt):
        if best is None:
            raise
        return replace(best, was_interrupted=True)
    if best is None:
        raise failure
    return best


def _beside(solution: Solution, group: int, marginals: Sequence[Distribution]) -> Solution:
    """The solution for one group, with the other groups' distributions in its witness or its family."""
    before, after = marginals[:group], marginals[group + 1 :]
    witness = solution.witness and [*before, *solution.witness, *after]
    family = solution.family and [*map(standing, before), *solution.family, *map(standing, after)]
    return replace(solution, witness=witness, family=family)


def _iterations(groups: _Groups, tolerance: fmpq) -> Iterator[Callable[[], Solution]]:
    body, condition = groups.task.quantity
    if condition is None and groups.form(body) is not None:
        order = list(range(len(groups.members)))
        yield lambda: _Iteration(groups, order, tolerance).bound(body)
        yield lambda: _Iteration(groups, order[::-1], tolerance).bound(body)


class _Iteration:
    """The last group of the order is integrated last. Sections that are the same function share one bound."""

    def __init__(self, groups: _Groups, order: Sequence[int], tolerance: fmpq) -> None:
        self._groups, self._order, self._tolerance = groups, order, tolerance / len(order)
        self._sections: dict[ConvexForm | None, tuple[Expression, Solution]] = {}
        self._written: set[int] = set()

    def bound(self, tree: Expression) -> Solution:
        groups = self._groups
        used = groups.workspace.variables_of(tree)
        *inner, outer = [k for k in self._order if used.intersection(groups.members[k])] or self._order[:1]
        if not inner:
            return _bounded(solve(groups.of(outer, Integrand(tree)), self._tolerance, with_witness=False))
        members, form = groups.members[outer], groups.form(tree)
        assert form is not None

        def section(point: Coordinates) -> tuple[Expression, Solution]:
            fixed = groups.fix(tree, dict(zip(members, point, strict=True)))
            if (key := groups.form(fixed)) not in self._sections:
                if len(self._sections) > _MOST_SECTIONS:
                    raise Unsupported(
                        f"the iterated bound is too large: it has over {_MOST_SECTIONS:,} inner problems"
                    )
                self._sections[key] = fixed, self.bound(fixed)
            return self._sections[key]

        def slope(ray: Coordinates) -> fmpq | None:
            return form.at(
                dict.fromkeys(groups.task.variables, ZERO) | dict(zip(members, ray, strict=True)), ray=True
            )

        oracle = ConvexOracle("*", lambda point: section(point)[1].bound or ZERO, slope)
        call = node("call", "*", *(groups.workspace.symbols.names[x] for x in members))
        task = replace(groups.of(outer, Integrand(call)), workspace=groups.workspace.with_function(oracle))
        solution = _bounded(solve(task, self._tolerance, with_witness=False))

        def proof() -> Json:
            step = {**solution.proof(), "rule": "iterate", "group": outer, "level": str(solution.bound)}
            for point in oracle.cited:
                self._write(*section(point))
            return {
                **step,
                "values": [[list(map(str, point)), str(value)] for point, value in oracle.cited.items()],
            }

        exact = solution.is_exact and all(section(point)[1].is_exact for point in oracle.values)
        return replace(solution, proof=proof, is_exact=exact)

    def _write(self, tree: Expression, solution: Solution) -> None:
        if id(solution) not in self._written:
            self._written.add(id(solution))
            step = {
                "integrand": expression_to_json(tree),
                "at_most": str(solution.bound),
                "proof": solution.proof(),
            }
            self._groups.workspace.steps.append({"rule": "bound", **step})


def _bounded(solution: Solution) -> Solution:
    if solution.bound is None:
        raise NoProofFound("no proof found: the iterated bound is infinite")
    return solution


def _relaxations(groups: _Groups, tolerance: fmpq) -> Iterator[Callable[[], Solution]]:
    """Independence weakened to products of givens: all of them if they are few, or else pairs, or none."""

    def products(size: int) -> list[Row]:
        choices = (rows for chosen in combinations(groups.rows, size) for rows in product(*chosen))
        return [Row(tuple(factor for row in rows for factor in row.factors)) for rows in choices]

    def attempt() -> Solution:
        counts = [len(rows) for rows in groups.rows]
        options: list[list[Row]] = []
        if len(counts) > 2 and prod(1 + count for count in counts) <= _MOST_PRODUCTS:
            options.append([row for size in range(2, len(counts) + 1) for row in products(size)])
        if sum(counts) ** 2 - sum(count**2 for count in counts) <= 2 * _MOST_PRODUCTS:
            pairs = products(2)
            options += [pairs, [row for row in pairs if all(_is_linear(f.expression) for f in row.factors)]]
        for rows in dict.fromkeys(map(tuple, filter(None, options))):
            with suppress(Unsupported):
                return relaxed(rows)
        return relaxed(())

    def relaxed(rows: Sequence[Row]) -> Solution:
        solution = solve(replace(groups.task, rows=[*groups.task.rows, *rows]), tolerance, with_witness=False)
        return replace(solution, attained=None, witness=())

    yield attempt


def _is_linear(tree: Expression) -> bool:
    return not any(isinstance(part, Node) and part.head in ("^", "exp", "log", "sqrt") for part in walk(tree))


def joint(marginals: Sequence[Distribution]) -> Distribution:
    return [
        (
            {x: value for point, _ in atoms for x, value in point.items()},
            prod((w for _, w in atoms), start=ONE),
        )
        for atoms in product(*marginals)
    ]


def _alternate(groups: _Groups, marginals: list[Distribution], tolerance: fmpq) -> Solution:
    """The best distribution of each group against the others, in turn, until none gains."""
    task, shown = groups.task, Solution("bounded")
    multipliers: dict[Row, fmpq] = {}
    for _ in range(4):
        for k in range(len(marginals)):
            others = marginals[:k] + marginals[k + 1 :]
            if prod(map(len, others)) > _MOST_ATOMS:
                return shown
            try:
                solution = solve(
                    groups.of(k, _averaged(groups, joint(others), groups.members[k])), tolerance / 4
                )
            except OutOfTime:
                raise
            except (Unsupported, NoProofFound):
                continue
            if solution.status == "unbounded" and _is_split(groups):
                return _beside(solution, k, marginals)
            marginals[k] = solution.witness[0] if solution.witness else marginals[k]
            multipliers |= solution.multipliers
        if prod(map(len, marginals)) > 2 * _MOST_ATOMS:
            return shown
        atoms, before = joint(marginals), shown.attained
        value = value_of(task, atoms)
        if (
            value is None
            or (before is not None and value <= before)
            or not (_is_split(groups) or is_admitted(task, atoms))
        ):
            break
        shown = Solution("bounded", attained=value, witness=list(marginals), multipliers=dict(multipliers))
        if before is not None and value - before <= tolerance * abs(value) / 4:
            break
    return shown


def _is_split(groups: _Groups) -> bool:
    """Whether each given and each event of the support belongs to one group."""
    workspace, sets = groups.workspace, list(map(set, groups.members))
    events = all(
        any(workspace.variables_of(event) <= members for members in sets) for event in workspace.events
    )
    return events and not workspace.statement.hull and sum(map(len, groups.rows)) == len(groups.task.rows)


def _averaged(groups: _Groups, others: Distribution, members: Sequence[int]) -> Integrand:
    """The quantity as a function of one group. A condition that involves others stays only as a weight."""
    quantity = groups.task.quantity
    own = quantity.condition is not None and groups.workspace.variables_of(quantity.condition) <= set(members)
    tree = quantity.body if own else quantity.on_condition(quantity.body)
    sections: dict[object, tuple[Expression, fmpq]] = {}
    for point, weight in others:
        fixed = groups.fix(tree, point)
        key = groups.form(fixed) or fixed
        sections[key] = fixed, weight + sections.get(key, (fixed, ZERO))[1]
    body = node("+", *(node("*", to_fraction(weight), fixed) for fixed, weight in sections.values()))
    return Integrand(body, quantity.condition if own else None)
