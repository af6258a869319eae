"""The decision with the best worst case, by Kelley's cutting planes.

The worst case at each trial decision is a distribution, under which the quantity is a function of the
decision that lies below the worst case everywhere. The next trial is least for the largest of those
functions. A mixture of the distributions is admitted too, and the least value under it shows how much better
a decision could do.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, product

from flint import fmpq

from exactbound.deadline import NEVER, OutOfTime
from exactbound.errors import InputError, NoProofFound, Unsupported
from exactbound.model.expression import Expression, Node, node, substitute
from exactbound.moments.independence import joint
from exactbound.moments.inequalities import Infimum, infimum
from exactbound.moments.layouts import Task
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector
from exactbound.moments.pointwise.rounding import simplest_near
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.moments.rows import Factor, Integrand, Row
from exactbound.moments.solution import Solution
from exactbound.moments.solving import solve
from exactbound.moments.witnesses import Distribution, merged, value_of
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fraction

_MOST_TRIALS = 200
_MOST_WIDENINGS = 50


@dataclass(frozen=True)
class Decided:
    solution: Solution
    decision: Vector
    best_possible: Infimum | None = None


@dataclass(frozen=True, eq=False)
class _Cut:
    witness: Sequence[Distribution]
    mass: fmpq  # of the quantity's condition
    value: Expression  # the quantity under the witness, in the decisions


class Decider:
    def __init__(
        self, task: Task, tolerance: fmpq, worst_case: Callable[[dict[str, Expression], fmpq], Solution]
    ) -> None:
        self._task, self._tolerance, self._worst_case = task, tolerance, worst_case
        self._names = task.workspace.statement.decisions
        self._feasible = list(task.workspace.statement.feasible)
        self._tried: list[Vector] = []
        self._cuts: list[_Cut] = []
        self._mixture: list[tuple[_Cut, fmpq]] = []
        self._best: Decided | None = None

    def _space(self, events: Sequence[Node], *extra: str) -> Workspace:
        """A workspace whose variables are the decisions."""
        workspace = self._task.workspace
        statement = replace(workspace.statement, hull=None)
        return Workspace(
            statement, workspace.deadline, Symbols((*self._names, *extra)), workspace.functions, list(events)
        )

    def _values(self, decision: Vector) -> dict[str, Expression]:
        return {name: to_fraction(decision[k]) for k, name in enumerate(self._names)}

    def run(self) -> Decided:
        start = infimum(self._space(self._feasible), Fraction(0), self._tolerance)
        if start is None or start.near is None:
            raise InputError("feasible: no decision meets these conditions")
        try:
            self._descend(start.near)
        except (OutOfTime, KeyboardInterrupt):
            if self._best is None:
                raise
            self._best = replace(self._best, solution=replace(self._best.solution, was_interrupted=True))
        if self._best is None:
            raise NoProofFound("no proof found: the worst case is unbounded at each decision that was tried")
        with suppress(Unsupported, NoProofFound):
            return self._with_optimality(self._best)
        return self._best

    def _descend(self, start: Vector) -> None:
        trial, radius, tried, widenings, encores = start, ZERO, self._tried, 0, 0
        for _ in range(_MOST_TRIALS):
            tried.append(trial)
            solution = self._worst_case(self._values(trial), self._tolerance / 4)
            if solution.status == "infeasible":
                self._best = Decided(solution, trial)
                return
            if solution.bound is None:
                trial = self._elsewhere(start, len(tried))
                if len(tried) > 24:
                    return
                continue
            if self._best is None or solution.bound < (self._best.solution.bound or ZERO):
                self._best = Decided(solution, trial)
            if not solution.witness or solution.was_interrupted:
                return
            start = start if radius else trial
            self._cuts.append(self._cut(solution.witness))
            radius = radius or self._first_radius(start, solution.witness)
            level, trial, confined = self._lowest(start, radius)
            upper = self._best.solution.bound or ZERO
            gap = upper - level
            closed = gap <= self._tolerance * abs(upper) / 2
            if confined and (closed or 2 * max(abs(trial[k] - start[k]) for k in start) > radius):
                radius, widenings = radius * 4, widenings + 1
                if widenings > _MOST_WIDENINGS:
                    if closed:
                        return
                    raise NoProofFound(
                        "no proof found: ever larger decisions keep doing better, so none may be best; "
                        "limits on them in `feasible` would work"
                    )
            elif closed or trial in tried:
                # A rational optimum is likely the simplest decision that the cuts do not rule out.
                trial, encores = self._simple(trial, upper), encores + 1
                if not gap or trial in tried or encores > 2:
                    return
                continue
            simple = self._simple(trial, level + gap / 8)
            trial = trial if simple in tried else simple

    def _first_radius(self, start: Vector, witness: Sequence[Distribution]) -> fmpq:
        """Past each finite end of the feasible set, and on the scale of the variables."""
        coordinates = (abs(x) for atoms in witness for point, _ in atoms for x in point.values())
        reaches = (2 * abs(end[k] - start[k]) for end in self._ends(()) for k in start)
        return max(min(filter(None, coordinates), default=ONE), *map(abs, start.values()), *reaches)

    def _elsewhere(self, start: Vector, attempt: int) -> Vector:
        """A feasible decision ever farther from the start, for when the worst case there is unbounded."""
        reach = Fraction(-4) ** (attempt - 1)
        distances = (
            node("abs", node("-", name, to_fraction(start[k]) + reach)) for k, name in enumerate(self._names)
        )
        nearest = infimum(self._space(self._feasible), node("+", *distances), self._tolerance)
        return nearest.near if nearest and nearest.near else start

    def _cut(self, witness: Sequence[Distribution]) -> _Cut:
        workspace, (body, condition) = self._task.workspace, self._task.quantity
        atoms = [
            atom for atom in joint(witness) if condition is None or workspace.at(atom[0]).holds(condition)
        ]
        mass = sum((weight for _, weight in atoms), ZERO)
        summands = (
            node(
                "*",
                to_fraction(weight / mass),
                substitute(body, {workspace.symbols.names[x]: to_fraction(v) for x, v in point.items()}),
            )
            for point, weight in atoms
        )
        return _Cut(witness, mass, node("+", *summands))

    def _lowest(self, centre: Vector, radius: fmpq) -> tuple[fmpq, Vector, bool]:
        """The least of the largest cut within a box, where it is met, and whether the box matters to it."""
        box = [
            node(relation, name, to_fraction(centre[k] + sign * radius))
            for k, name in enumerate(self._names)
            for relation, sign in ((">=", -1), ("<=", 1))
        ]
        level = "_".join(["level", *self._names])  # a variable for the largest cut, named like no other
        space = self._space([*self._feasible, *box], level)
        rows = [
            Row((Factor(k, Integrand(node("-", level, cut.value)), ZERO),))
            for k, cut in enumerate(self._cuts)
        ]
        task = Task(space, range(len(space.symbols.names)), rows, Integrand(node("-", level)))
        solution = solve(task, self._tolerance / 8)
        if solution.bound is None:
            raise NoProofFound("no proof found: the quantity has no least value over the feasible decisions")
        weighted = list(zip(self._cuts, solution.multipliers.values(), strict=True))
        self._mixture = [(cut, weight) for cut, weight in weighted if weight]
        self._cuts = [
            cut for k, (cut, weight) in enumerate(weighted) if weight or k >= len(rows) - 4 * len(self._names)
        ]
        atoms = [(point, weight) for (point, ray, _), _, weight in solution.basis if ray is None and weight]
        mean = {k: sum((point.get(k, ZERO) * weight for point, weight in atoms), ZERO) for k in centre}
        # The mean is best if the quantity is convex in the decisions. If not, the atoms and the ends may be.
        others = [{k: point[k] for k in centre} for witness in solution.witness for point, _ in witness]
        fresh = (trial for trial in chain([mean], others, self._ends(box)) if trial not in self._tried)
        confined = any(
            abs(point[k] - centre[k]) == radius for point, _ in atoms for k in centre if k in point
        )
        is_settled = self._best is not None and self._best.solution.bound == -solution.bound
        trial = None if is_settled else next(filter(self._is_feasible, fresh), None)
        return -solution.bound, trial or self._tried[-1], confined

    def _ends(self, box: Sequence[Node]) -> Iterator[Vector]:
        for name, sign in product(self._names, (1, -1)):
            end = infimum(
                self._space([*self._feasible, *box]), node("*", Fraction(sign), name), self._tolerance
            )
            yield from [end.near] if end and end.near else ()

    def _is_feasible(self, decision: Vector) -> bool:
        return all(map(self._space(()).at(decision).holds, self._feasible))

    def _simple(self, decision: Vector, ceiling: fmpq) -> Vector:
        """A decision with short numbers, at which no cut passes the ceiling."""
        space = self._space(())
        for bits in range(4, 200, 4):
            guess = {k: simplest_near(value, abs(value) / 2**bits) for k, value in decision.items()}
            if guess == decision:
                break
            values = (space.floor_of_mean(cut.value, [(guess, ONE)]) for cut in self._cuts)
            if self._is_feasible(guess) and all(value is not None and value <= ceiling for value in values):
                return guess
        return decision

    def _with_optimality(self, best: Decided) -> Decided:
        if not best.solution.witness:
            return best
        witness = best.solution.witness
        if len(witness) == 1 and self._mixture:  # a mixture of products is no product
            atoms = [
                (point, w * share / cut.mass) for cut, share in self._mixture for point, w in cut.witness[0]
            ]
            total = sum((weight for _, weight in atoms), ZERO)
            witness = [merged([(point, weight / total) for point, weight in atoms])]
        space = replace(self._space(self._feasible), deadline=NEVER)
        cut = self._cut(witness)
        least = infimum(space, node("*", to_fraction(cut.mass), cut.value), self._tolerance / 8)
        body = substitute(self._task.quantity.body, self._values(best.decision))
        attained = value_of(
            replace(self._task, quantity=self._task.quantity._replace(body=body)), joint(witness)
        )
        if least is None or attained is None:
            return best
        solution = replace(best.solution, attained=attained, witness=witness)
        return Decided(solution, best.decision, least._replace(value=least.value / cut.mass))
