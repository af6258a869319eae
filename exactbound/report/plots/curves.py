"""A function of one variable as runs of points, broken wherever it may jump or is undefined."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from exactbound.checker import InvalidCertificate
from exactbound.checker.limits import start_counting
from exactbound.checker.moments import series
from exactbound.checker.moments.cells import Cell
from exactbound.checker.moments.evaluation import evaluate, holds
from exactbound.checker.moments.statement import Program
from exactbound.checker.moments.syntax import RELATIONS, Expression, parts, substitute
from exactbound.checker.moments.terms import Terms
from exactbound.lp.program import Column, LinearProgram, Row
from exactbound.report.replay.argument import Argument

Run = list[tuple[float, float]]

_HALVINGS = 12  # of the step in which a jump lies
_HIGHEST = 10**150


class Curve:
    """It is defined on the cell alone."""

    def __init__(self, argument: Argument, function: Expression, cell: Cell) -> None:
        self._statement, self._function, self._cell = argument.statement, function, cell
        self._switches = [
            part for part in parts(function) if isinstance(part, tuple) and part[0] in RELATIONS
        ]

    def at(self, x: Fraction) -> float | None:
        return self._sample(x)[0]

    def runs(self, grid: Sequence[Fraction]) -> list[Run]:
        runs: list[Run] = [[]]
        samples = [(x, *self._sample(x)) for x in grid]
        for before, (x, value, branch) in zip([samples[0], *samples], samples, strict=False):
            if branch != before[2]:
                runs[-1] += self._edge(before[0], x)
                runs.append(self._edge(x, before[0]))
            if value is not None:
                runs[-1].append((float(x), value))
        return [sorted(set(run)) for run in runs if run]

    def _edge(self, inside: Fraction, outside: Fraction) -> Run:
        """The last point toward `outside` that is on the branch of `inside`."""
        value, branch = self._sample(inside)
        if value is None:
            return []
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            height, other = self._sample(middle)
            if other == branch and height is not None:
                inside, value = middle, height
            else:
                outside = middle
        return [(float(inside), value)]

    def _sample(self, x: Fraction) -> tuple[float | None, tuple[bool, ...] | None]:
        """The value, and how each comparison in the function comes out."""
        start_counting()
        point, cell = {self._statement.variables[0]: x}, self._cell
        with suppress(InvalidCertificate):
            if _in_hull(x, cell) and all(holds(event, point, cell) for event in cell.events):
                value = series.limit_of(evaluate(self._solved(self._function, point), point, cell)).low
                if abs(value) < _HIGHEST:
                    return float(value), tuple(self._holds(event, point) for event in self._switches)
        return None, None

    def _holds(self, event: Expression, point: Mapping[str, Fraction]) -> bool:
        with suppress(InvalidCertificate):  # in a branch that is not taken
            return holds(self._solved(event, point), point, self._cell)
        return False

    def _solved(self, tree: Expression, point: Mapping[str, Fraction]) -> Expression:
        """The tree with the value of each recourse call for which the certificate has no basis."""
        if not isinstance(tree, tuple) or not self._statement.recourse:
            return tree
        tree = (tree[0], *(self._solved(part, point) for part in tree[1:]))
        if tree[0] != "call" or tree[1] not in self._statement.recourse:
            return tree
        with suppress(InvalidCertificate):
            evaluate(tree, point, self._cell)
            return tree
        arguments = [series.limit_of(evaluate(part, point, self._cell)).low for part in tree[2:]]
        value = _optimum(self._statement.recourse[tree[1]], arguments)
        return tree if value is None else value


def _in_hull(x: Fraction, cell: Cell) -> bool:
    if cell.hull is None:
        return True
    points, rays = cell.hull[1]
    return all(
        any(sign * (p - x) >= 0 for (p,) in points) or any(sign * r > 0 for (r,) in rays) for sign in (1, -1)
    )


def _optimum(program: Program, arguments: Sequence[Fraction]) -> Fraction | None:
    terms, fixed = Terms(), dict(zip(program.arguments, arguments, strict=True))
    for name in program.over:  # so that each symbol is a position
        terms.variable(name)
    cost = terms.lower(substitute(program.minimize, fixed))
    forms = [(r, terms.lower(substitute(("-", a, b), fixed))) for r, a, b in program.subject_to]
    rows = tuple(
        Row(str(i), None if r == "<=" else -form.constant_term, None if r == ">=" else -form.constant_term)
        for i, (r, form) in enumerate(forms)
    )
    columns = tuple(
        Column(
            str(j),
            cost.terms.get((j,), Fraction(0)),
            {i: form.terms[(j,)] for i, (_, form) in enumerate(forms) if (j,) in form.terms},
            None,
            None,
        )
        for j in range(len(program.over))
    )
    return LinearProgram(rows, columns, constant=cost.constant_term).solve().objective
