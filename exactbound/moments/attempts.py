"""One layout, solved: its bound and witness, or its proof that there is no bound or no distribution."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from flint import fmpq

from exactbound.deadline import Deadline, OutOfTime
from exactbound.errors import NoProofFound
from exactbound.moments.boundary import inner_column, is_ruled_out, maximize, refutation, vanish
from exactbound.moments.families import find_family, standing
from exactbound.moments.layouts import MASS, Layout
from exactbound.moments.master import Master
from exactbound.moments.pieces import Column, Piece
from exactbound.moments.pointwise.polynomial import ZERO
from exactbound.moments.refinement import Refinement
from exactbound.moments.rows import uses_of
from exactbound.moments.solution import Basic, Solution
from exactbound.moments.witnesses import Weighted, WitnessSearch, is_true

_MOST_PROBES = 40
_GRACE = 2.0  # seconds for a witness after the search is stopped


class Shrunk(Exception):
    """The support has shrunk, so the layout is out of date."""


def _is_exact(refinement: Refinement) -> bool:
    """Whether the bound is the optimum of the problem itself, and not of one with enclosures in it."""
    if refinement.best is None or not refinement.is_exact:
        return False
    pairs = zip(refinement.master.layout.task.rows, refinement.best.multipliers, strict=True)
    rational = all(factor.rational for row, multiplier in pairs if multiplier for factor in row.factors)
    return rational and all(piece.is_plain and not piece.cell.loose for piece in refinement.master.pieces)


class Attempt:
    def __init__(self, layout: Layout, tolerance: fmpq, with_witness: bool) -> None:
        self._layout, self._task = layout, layout.task
        self._tolerance, self._with_witness = tolerance, with_witness
        self._master = Master(layout).seed()
        self._deadline = layout.task.workspace.deadline

    def run(self) -> Solution:
        if explosion := self._explosion():
            return explosion
        refinement = Refinement(self._master, self._tolerance)
        try:
            refinement.run()
        except (OutOfTime, KeyboardInterrupt):
            if refinement.bound is None:
                raise
            self._deadline = Deadline.after(_GRACE)
            return replace(self._bounded(refinement, self._witness(refinement)), was_interrupted=True)
        if refinement.status == "infeasible":
            return self._infeasible(refinement)
        if refinement.status == "unbounded":
            return self._unbounded(refinement)
        if refinement.bound is None:
            self._shrink(_inner_columns(self._master.pieces))
            raise NoProofFound(
                "no proof found: no multipliers of the givens lie above the integrand everywhere"
            )
        if not _is_exact(refinement):
            refinement.shorten()
        search = self._witness(refinement)
        solution = self._bounded(refinement, search)
        if search is None or solution.is_sharp(self._tolerance) or refinement.value is None:
            return solution
        try:
            if search.stuck and (contradiction := self._strictly_infeasible()):
                return contradiction
            doubtful = _doubtful(search, search.used)
            self._shrink(
                doubtful if doubtful and refinement.is_closed else _inner_columns(self._master.pieces)
            )
        except (OutOfTime, KeyboardInterrupt):
            return replace(solution, was_interrupted=True)
        return self._bounded(refinement, self._witness(refinement)) if doubtful or search.stuck else solution

    def _witness(self, refinement: Refinement) -> WitnessSearch | None:
        if not self._with_witness or refinement.outcome is None or refinement.bound is None:
            return None
        search = WitnessSearch(self._master, refinement.outcome.values, self._deadline)
        reachable = min(refinement.bound - refinement.allowed * 7 / 8, refinement.value or ZERO)
        try:
            search.run(reachable if refinement.is_closed else reachable - refinement.allowed, self._tolerance)
        except (OutOfTime, KeyboardInterrupt):
            self._deadline = Deadline.after(0)
        return search

    def _bounded(self, refinement: Refinement, search: WitnessSearch | None) -> Solution:
        dual, outcome, rows = refinement.best, refinement.outcome, self._task.rows
        assert dual is not None
        attained, atoms = search.best if search and search.best else (None, None)
        basic = (
            [(self._master.columns[k], outcome.values[k]) for k in outcome.basic_columns] if outcome else []
        )
        return Solution(
            "bounded",
            dual.bound,
            lambda: {"rule": "multipliers", "uses": uses_of(rows, dual.multipliers), "proof": dual.proof()},
            is_exact=_is_exact(refinement),
            attained=attained,
            witness=[atoms] if atoms else [],
            multipliers=dict(zip(rows, dual.multipliers, strict=True)),
            basis=[Basic(c.generator, c.piece.cell.path, weight) for c, weight in basic if c.piece],
            notes=self._layout.notes,
        )

    def _shrink(self, points: Iterable[Column]) -> None:
        """Start again if one of the points can have no mass."""
        for column in islice(points, _MOST_PROBES if self._layout.whole and self._task.rows else 0):
            if is_ruled_out(probe := maximize(self._master, column)) and probe.best:
                vanish(probe.best)
                raise Shrunk

    def _strictly_infeasible(self) -> Solution | None:
        for position, row in enumerate(self._task.rows, 1):
            if (
                row.strict
                and is_ruled_out(refinement := maximize(self._master, position))
                and refinement.best
            ):
                return Solution("infeasible", proof=partial(refutation, refinement.best))
        return None

    def _infeasible(self, refinement: Refinement) -> Solution:
        assert refinement.best is not None
        if all(piece.is_barred or not piece.infinity for piece in self._layout.pieces):
            return Solution("infeasible", proof=partial(refutation, refinement.best))
        plain = maximize(self._master, MASS)
        if plain.status != "infeasible" or plain.best is None:
            raise NoProofFound(
                "no proof found: the quantity is infinite under every distribution that meets the givens, "
                "because a recourse program is infeasible. The bound on the other side proves that"
            )
        return Solution("infeasible", proof=partial(refutation, plain.best))

    def _explosion(self) -> Solution | None:
        """The integrand is +∞ on some pieces. Either one of them can have mass, or the support shrinks."""
        for piece in self._layout.pieces:
            column = inner_column(piece) if piece.infinity > 0 and not piece.is_barred else None
            if column is None:
                continue
            probe = maximize(self._master, column)
            if probe.status == "infeasible" and probe.best:
                return Solution("infeasible", proof=partial(refutation, probe.best))
            if is_ruled_out(probe) and probe.best:
                vanish(probe.best)
                raise Shrunk
            if probe.outcome is not None:
                steps = probe.outcome.ray or [ZERO] * len(probe.outcome.values)
                values = [value + step for value, step in zip(probe.outcome.values, steps, strict=True)]
                search = WitnessSearch(probe.master, values, self._deadline)
                search.run(ZERO, self._tolerance)
                if search.best:
                    note = "A recourse program is infeasible on a part of the support that can have mass."
                    return Solution("unbounded", family=[standing(search.best[1])], notes=(note,))
            raise NoProofFound("no proof found: a recourse program is infeasible on part of the support")
        return None

    def _unbounded(self, refinement: Refinement) -> Solution:
        master, outcome = self._master, refinement.outcome
        assert outcome is not None
        ray = [(column, step) for column, step in zip(master.columns, outcome.ray, strict=False) if step]
        search = WitnessSearch(master, outcome.values, self._deadline)
        self._shrink(_doubtful(search, ray + search.used))
        if self._layout.whole and self._layout.sharp and self._with_witness:
            if contradiction := self._strictly_infeasible():
                return contradiction
            for column in islice(_inner_columns(master.pieces), _MOST_PROBES):
                master.add(column)
            true = search.true_master()
            for share in (fmpq(1, 8), fmpq(1, 1024), fmpq(1, 2**40)):
                if family := find_family(self._task, ray, true.columns):
                    return Solution("unbounded", family=[family])
                for column in search.substitutes([(column, ZERO) for column in master.columns], share):
                    true.add(column)
        raise NoProofFound(
            "no proof found: a relaxation of the problem is unbounded, "
            "but no distributions were found to show that the problem is"
        )


def _inner_columns(pieces: Iterable[Piece]) -> Iterator[Column]:
    return filter(None, (inner_column(piece) for piece in dict.fromkeys(pieces) if not piece.cell.loose))


def _doubtful(search: WitnessSearch, weighted: Weighted) -> list[Column]:
    """Points that need mass if the columns that are not true are to be approached."""
    pieces = (column.piece for column, _ in weighted if column.piece and not is_true(column))
    return [*_inner_columns(pieces), *search.substitutes(weighted, fmpq(1, 2))]
