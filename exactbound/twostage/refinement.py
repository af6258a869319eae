"""Bounds from a partition that is refined where they differ.

Each round fixes a decision, cuts the cells with the largest gaps until the nodes have doubled, and then finds
the next decision.
"""

import time
from collections.abc import Iterator
from fractions import Fraction
from math import inf, prod

from flint import fmpq

from exactbound.rationals import to_fmpq
from exactbound.twostage.aggregation import Aggregation
from exactbound.twostage.cells import SIDES, Cell, best_cut, expected
from exactbound.twostage.corners import climb, close_in
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.master import Master, Relaxation
from exactbound.twostage.nodes import MARGIN, Node, Space
from exactbound.twostage.partition import Partition
from exactbound.twostage.policies import Plan, Step, Vectors
from exactbound.twostage.recourse import Solution
from exactbound.twostage.standard import Side, Term, activity
from exactbound.twostage.workers import Workers

_EXTENSIVE = 60_000  # nonzeros up to which all scenarios go into the master at once
_CHECKING = 10_000_000  # caps the size of a proof, at about half a minute of checking
_STALLED = 24  # rounds in a row in which the partition hardly grows


class Refinement:
    def __init__(self, space: Space, workers: Workers, gap: Fraction) -> None:
        self.space, self.workers, self.gap = space, workers, to_fmpq(gap)
        standard = space.standard
        self.partition = Partition(space, workers)
        self.lower = Aggregation(self.partition)
        entries = len(Node(space.root).means())
        self.most_nodes = _CHECKING // (
            40 + 6 * entries + (len(standard.rows) + len(standard.variables)) // 2
        )
        self.seconds_per_node = 0.0  # to finish a round and check its proof
        marginals = [space.marginals[f] for f in self.space.relevant]
        scenarios = prod(m.whole.stop for m in marginals) if all(m.finite for m in marginals) else inf
        self.exhaustive = scenarios <= min(500, _EXTENSIVE // (standard.size + 1))
        self.sufficient = scenarios <= self.most_nodes // 4  # it can be refined down to single scenarios
        self.relaxation: Relaxation | None = None
        if len(self.space.relevant) <= 2:  # long lists of scenarios, for which there is no other method
            self.most_nodes = max(self.most_nodes, 4 * max(map(space.corners, SIDES)))

    def first_step(self) -> Step:
        """Jensen's bound, or with few scenarios the whole problem."""
        for f in self.space.relevant if self.exhaustive else ():
            marginal = self.space.marginals[f]
            for cell in self.partition.cells():
                cell.cut(f, marginal.outcomes(marginal.whole))
        for label, cell in enumerate(self.partition.cells()):
            cell.label = label
        self._give_ends("dual")
        self.relaxation = self.lower.settle(None)
        return self.lower.step(self.relaxation, None)

    def _give_ends(self, side: Side) -> None:
        """Cut each normal law once, since a whole line has no end to pin."""
        for f in self.space.touching(self.space.curved(side)):
            marginal = self.space.marginals[f]
            for cell in self.partition.cells() if marginal.whole.start is None else ():
                if cell.box[f] is marginal.whole:
                    cell.cut(f, marginal.halves(marginal.whole))

    def worst_corners(self) -> Iterator[Step]:
        """Where corners are too many to list, climb to one that has no recourse, and learn from that."""
        for _ in range(_STALLED):
            cells = self.partition.cells()
            self.partition.solve(cells, "dual")
            node, _ = cells[0].nodes(self.space, "dual")[0]
            found = climb(self.space, self.partition.solved["dual"][node].slopes, self._solve_primal)
            if found is None or not self.relaxation or self.relaxation.status != "optimal":
                return
            corner, slopes = found
            close_in(self.partition.root.holding(corner.box), self.space, corner, slopes)
            self.relaxation = self.lower.settle(None)
            yield self.lower.step(self.relaxation, None)

    def _solve_primal(self, node: Node) -> Solution:
        return self.workers.solve(self.space.standard, self.partition.decision, "primal", [node])[0]

    def steps(self) -> Iterator[Step]:
        if self.relaxation is None:
            yield self.first_step()
        assert self.relaxation is not None
        relaxation = self.relaxation
        self._give_ends("primal")
        self.lower.settled = self.lower.settled and not self.space.irrational
        stalled, nodes, planned = 0, 0, False
        while relaxation.status != "infeasible" and stalled < _STALLED:
            cells_before, nodes_before = len(self.partition.cells()), nodes
            self._protect()
            spread = self._refine(abs(relaxation.value))
            start, plan = time.monotonic(), self._plan()
            cells = self.partition.cells()
            nodes = sum(len(cell.nodes(self.space, side)) for cell in cells for side in SIDES)
            grown = len(cells) > cells_before
            if not grown and relaxation.status == "optimal" and self.lower.settled:
                yield Step(plan)
                return
            if plan and not planned:  # the first one should not wait for a master
                yield Step(plan)
                planned = True
            relaxation = self.lower.settle(spread if grown else None)
            yield self.lower.step(relaxation, plan)
            self.seconds_per_node = (time.monotonic() - start) / nodes
            stalled = (
                stalled + (8 if nodes >= self.most_nodes else 1) if 10 * nodes < 11 * nodes_before else 0
            )

    def _failures(self) -> list[tuple[Cell, Node]]:
        """Some primal nodes without a recourse, each for a different reason."""
        cells = self.partition.cells()
        self.partition.solve(cells, "primal")
        found: dict[object, tuple[fmpq, Cell, Node]] = {}
        for cell in cells:
            for node, _ in cell.nodes(self.space, "primal"):
                if (solution := self.partition.solved["primal"][node]).status == "infeasible":
                    violation = sum((s * m for s, m in zip(solution.slopes, node.means(), strict=True)), ZERO)
                    key = solution.vector, node.tail
                    if key not in found or violation > found[key][0]:
                        found[key] = violation, cell, node
        return [(cell, node) for _, cell, node in list(found.values())[:8]]

    def _protect(self) -> None:
        """Move to a decision that has a recourse everywhere, and let the next master learn why."""
        if not (failures := self._failures()):
            return
        slopes = [self.partition.solved["primal"][node].slopes for _, node in failures]
        self.partition.solve([cell for cell, _ in failures], "dual")
        cuts = [best_cut(cell, self.space, self.partition.solved) for cell, _ in failures]
        causes, start = failures, self.partition.decision
        master = Master(self.space, list(self.lower.groups.values()))
        for _ in range(16):
            for _, node in failures:
                master.guard(node)
            guarded = master.solve(self.workers.deadline)
            if guarded.status == "infeasible":
                self.partition.move(start)
                break
            self.partition.move(guarded.decision)
            if not (failures := self._failures()):
                break
        for (cell, node), slope, cut in zip(causes, slopes, cuts, strict=True):
            if not cell.children:
                close_in(cell, self.space, node, slope)
            if cut and not cell.children:  # the recourse matrix is at fault, and not a corner
                cell.cut(*cut)

    def _refine(self, scale: fmpq) -> fmpq | None:
        """Cut cells at the current decision, and return the gap that is left in them, if it is finite."""
        space, cells = self.space, self.partition.cells()
        nodes = sum(len(cell.nodes(space, side)) for cell in cells for side in SIDES)
        budget = min(2 * nodes + 16, self.most_nodes)
        gaps: dict[Cell, tuple[bool, fmpq]] = {}  # whether the gap is infinite; the mass if so, else the gap
        stuck: list[tuple[bool, fmpq]] = []
        while True:
            for side in SIDES:
                self.partition.solve(cells, side)
            for cell in cells:
                upper, lower = (expected(cell, space, side, self.partition.solved) for side in SIDES)
                if upper is None or lower is None:
                    gaps[cell] = True, cell.mass
                elif upper > lower:
                    gaps[cell] = False, cell.mass * (upper - lower)
            left = [*gaps.values(), *stuck]
            spread = None if any(infinite for infinite, _ in left) else sum((gap for _, gap in left), ZERO)
            enough = spread is not None and 8 * spread <= 7 * self.gap * scale and nodes > budget // 2
            if not gaps or enough or nodes >= budget or self._hurried(nodes):
                return spread
            cells = []
            for cell in sorted(gaps, key=gaps.__getitem__, reverse=True)[: 1 + len(gaps) // 6]:
                gap = gaps.pop(cell)
                if cut := best_cut(cell, space, self.partition.solved):
                    nodes -= sum(len(cell.nodes(space, side)) for side in SIDES)
                    cells += cell.cut(*cut)
                    nodes += sum(len(child.nodes(space, side)) for child in cell.children for side in SIDES)
                else:
                    stuck.append(gap)

    def _hurried(self, nodes: int) -> bool:
        remaining = self.workers.deadline.remaining()
        return remaining is not None and remaining < 1.5 * self.seconds_per_node * nodes

    def _plan(self) -> Plan | None:
        space, vectors, cells = self.space, Vectors(), self.partition.cells()
        if (value := self.partition.total(cells, "primal")) is None:
            return None
        solved = self.partition.solved["primal"]
        if space.irrational:
            sizes = [abs(solved[node].value) for cell in cells for node, _ in cell.nodes(space, "primal")]
            point = [ONE, *map(abs, self.partition.decision)]
            fixed = [Term(j, abs(a), e) for j, a, e in space.standard.first_cost]
            slopes = (
                abs(s) * m
                for one in solved.values()
                for s, m in zip(one.slopes, space.magnitudes, strict=True)
            )
            value += MARGIN * (max(sizes) + max(slopes) + activity(fixed, space.magnitudes, point))

        def leaf(cell: Cell) -> object:
            axes = space.axes(cell.box, "primal")
            return space.tree(cell.box, axes, lambda node: vectors.index(solved[node].vector))

        policy = vectors.policy([(range(len(space.root)), self.partition.root.tree(space, leaf))])
        return Plan(value, self.partition.decision, policy)
