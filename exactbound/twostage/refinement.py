"""Bounds from a partition that is refined where they differ.

Each round fixes a decision, cuts the cells with the largest gaps until the nodes have doubled, and then finds
the next decision. The master never sees single cells. It sees groups of cells that have the same optimal
multipliers, which lose nothing by being merged, and there are far fewer of those.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from math import prod

from flint import fmpq

from exactbound.rationals import to_fmpq, to_fraction
from exactbound.twostage.cells import SIDES, Cell, best_cut, close_in, expected
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.master import MARGIN, Group, Master, Relaxation
from exactbound.twostage.nodes import Node, Space
from exactbound.twostage.policies import Barrier, Plan, Step, Vectors
from exactbound.twostage.recourse import Solution
from exactbound.twostage.rounding import simplest
from exactbound.twostage.standard import Side, activity
from exactbound.twostage.workers import Workers

_EXTENSIVE = 60_000  # nonzeros up to which all scenarios go into the master at once
_CHECKING = 10_000_000  # caps the size of a proof, at about half a minute of checking
_STALLED = 24  # rounds in a row in which the partition hardly grows


class Refinement:
    def __init__(self, space: Space, workers: Workers, gap: Fraction) -> None:
        self.space, self.workers, self.gap = space, workers, to_fmpq(gap)
        standard = space.standard
        self.root = Cell(space.root)
        self.shaping = space.touching(standard.in_costs | standard.in_matrix)
        self.decision: tuple[fmpq, ...] = ()
        self.solved: dict[Side, dict[Node, Solution]] = {side: {} for side in SIDES}
        self.groups: dict[object, Group] = {}
        self.guards: list[Node] = []
        self.reach = ONE  # how far to go along the ray of an unbounded master
        entries = len(Node(space.root).means())
        self.most_nodes = _CHECKING // (
            40 + 6 * entries + (len(standard.rows) + len(standard.variables)) // 2
        )
        self.seconds_per_node = 0.0  # to finish a round and check its proof
        self._first_cuts()

    def _first_cuts(self) -> None:
        """All scenarios if they are few, and otherwise the least that gives every piece an end."""
        space, standard = self.space, self.space.standard
        factors = space.touching(standard.in_rows | standard.in_costs | standard.in_matrix)
        marginals = [space.marginals[f] for f in factors]
        few = all(m.finite for m in marginals) and (
            prod(m.whole.stop for m in marginals) <= min(500, _EXTENSIVE // (standard.size + 1))
        )
        for f, marginal in zip(factors, marginals, strict=True):
            if few or marginal.whole.start is None:
                pieces = marginal.outcomes(marginal.whole) if few else marginal.halves(marginal.whole)
                for cell in list(self.root.leaves()):
                    cell.cut(f, pieces)
        for label, cell in enumerate(self.root.leaves()):
            cell.label = label * few

    def steps(self) -> Iterator[Step]:
        relaxation = self._settle(None)
        yield self._step(relaxation, None)
        stalled, nodes = 0, 0
        while relaxation.status != "infeasible" and nodes < self.most_nodes and stalled < _STALLED:
            cells_before, nodes_before = sum(1 for _ in self.root.leaves()), nodes
            self._protect(relaxation)
            spread = self._refine(abs(relaxation.value))
            start, plan = time.monotonic(), self._plan()
            cells = list(self.root.leaves())
            nodes = sum(len(cell.nodes(self.space, side)) for cell in cells for side in SIDES)
            if len(cells) == cells_before and relaxation.status == "optimal" and self._settled(relaxation):
                yield Step(plan)
                return
            relaxation = self._settle(spread)
            yield self._step(relaxation, plan)
            self.seconds_per_node = (time.monotonic() - start) / nodes
            stalled = stalled + 1 if 10 * nodes < 11 * nodes_before else 0

    def _move(self, decision: Sequence[fmpq]) -> None:
        if tuple(decision) != self.decision:
            self.decision, self.solved = tuple(decision), {side: {} for side in SIDES}

    def _solve(self, cells: Iterable[Cell], side: Side) -> None:
        known = self.solved[side]
        wanted = (node for cell in cells for node, _ in cell.nodes(self.space, side) if node not in known)
        nodes = list(dict.fromkeys(wanted))
        solutions = self.workers.solve(self.space.standard, self.decision, side, nodes)
        known.update(zip(nodes, solutions, strict=True))

    def _total(self, cells: Sequence[Cell], side: Side) -> fmpq | None:
        """This side's bound on the value of the current decision."""
        self._solve(cells, side)
        means = Node(self.space.root).means()
        total = activity(self.space.standard.first_cost, means, [ONE, *self.decision])
        for cell in cells:
            if (value := expected(cell, self.space, side, self.solved)) is None:
                return None
            total += cell.mass * value
        return total

    # The lower bound

    def _key(self, cell: Cell, node: Node) -> object:
        return cell.label, node.tail, *(node.box[f] for f in self.shaping)

    def _regroup(self, cells: Sequence[Cell]) -> None:
        members: dict[object, list[tuple[Node, fmpq]]] = {}
        for cell in cells:
            mass = cell.mass
            for node, weight in cell.nodes(self.space, "dual"):
                members.setdefault(self._key(cell, node), []).append((node, mass * weight))
        self.groups = {}
        for key, nodes in members.items():
            total = sum((weight for _, weight in nodes), ZERO)
            columns = zip(*([weight * mean for mean in node.means()] for node, weight in nodes), strict=True)
            self.groups[key] = Group(nodes[0][0], total, [sum(column, ZERO) / total for column in columns])

    def _relabel(self, cells: Sequence[Cell], relaxation: Relaxation | None) -> int:
        """Part the cells whose own multipliers differ. Given a solved master, first merge where it can."""
        prices = dict(zip(self.groups, relaxation.prices, strict=True)) if relaxation else {}
        labels: dict[object, int] = {}
        for cell in cells:
            nodes = [node for node, _ in cell.nodes(self.space, "dual")]
            inherited = tuple(prices[self._key(cell, node)] for node in nodes) if relaxation else cell.label
            own = tuple(self.solved["dual"][node].vector for node in nodes)
            cell.label = labels.setdefault((inherited, own), len(labels))
        return len(labels)

    def _settle(self, spread: fmpq | None) -> Relaxation:
        """Solve masters until merging cells costs little beside `spread`, the gap within the cells."""
        cells = list(self.root.leaves())
        if self.solved["dual"]:
            self._solve(cells, "dual")
            self._relabel(cells, None)
        for attempt in count():
            self._regroup(cells)
            relaxation = Master(self.space, list(self.groups.values())).solve(self.workers.deadline)
            if relaxation.status == "infeasible":
                break
            self._move(self._candidate(relaxation))
            value = self._total(cells, "dual")
            bounded = value is not None and relaxation.status == "optimal"
            if bounded and spread is not None and 16 * (value - relaxation.value) <= spread:
                break
            labels = [cell.label for cell in cells]
            if self._relabel(cells, None) == len(set(labels)) or (attempt > 8 and not bounded):
                for cell, label in zip(cells, labels, strict=True):
                    cell.label = label
                break
        return relaxation

    def _settled(self, relaxation: Relaxation) -> bool:
        """Whether another master would have the same groups."""
        value = self._total(list(self.root.leaves()), "dual")
        return relaxation.decision != self.decision or value == relaxation.value

    def _candidate(self, relaxation: Relaxation) -> Sequence[fmpq]:
        """The decision to try next. Near a continuous law, long digits in it only slow everything down."""
        decision, standard = relaxation.decision, self.space.standard
        if largest := max(map(abs, relaxation.direction), default=ZERO):
            self.reach *= 16
            return [x + self.reach * d / largest for x, d in zip(decision, relaxation.direction, strict=True)]
        if all(marginal.finite for marginal in self.space.marginals):
            return decision
        scale = max(map(abs, decision), default=ZERO) or ONE
        scale = fmpq(2) ** (scale.p.bit_length() - scale.q.bit_length())
        short = [simplest(to_fraction(x / scale), 1e-14) * scale for x in decision]
        within = all(
            (low is None or low <= x) and (high is None or x <= high)
            for x, (low, high) in zip(short, standard.bounds, strict=True)
        )
        slacks = ((activity(row.fixed, (), [ONE, *short]), row.equation) for row in standard.first_rows)
        return short if within and all(s == 0 or (s > 0 and not eq) for s, eq in slacks) else decision

    def _step(self, relaxation: Relaxation, plan: Plan | None) -> Step:
        if relaxation.status == "unbounded":
            return Step(plan, open_below=True)
        space, vectors = self.space, Vectors()
        prices = dict(zip(self.groups, relaxation.prices, strict=True))

        def leaf(cell: Cell) -> object:
            axes = space.axes(cell.box, "dual")
            return space.tree(cell.box, axes, lambda node: vectors.index(prices[self._key(cell, node)]))

        parts = [
            ((), vectors.index(relaxation.first_prices)),
            (range(len(space.root)), self.root.tree(space, leaf)),
        ]
        value = relaxation.value if relaxation.status == "optimal" else None
        if value is not None:
            self._relabel(list(self.root.leaves()), relaxation)
        return Step(plan, Barrier(value, vectors.policy(parts)))

    # The upper bound

    def _failures(self) -> list[tuple[Cell, Node]]:
        """Some primal nodes without a recourse, each for a different reason."""
        cells = list(self.root.leaves())
        self._solve(cells, "primal")
        found: dict[object, tuple[fmpq, Cell, Node]] = {}
        for cell in cells:
            for node, _ in cell.nodes(self.space, "primal"):
                if (solution := self.solved["primal"][node]).status == "infeasible":
                    violation = sum((s * m for s, m in zip(solution.slopes, node.means(), strict=True)), ZERO)
                    key = solution.vector, node.tail
                    if key not in found or violation > found[key][0]:
                        found[key] = violation, cell, node
        return [(cell, node) for _, cell, node in list(found.values())[:8]]

    def _protect(self, relaxation: Relaxation) -> None:
        """Move to a decision that has a recourse everywhere, and let the next master learn why."""
        if not (failures := self._failures()):
            return
        slopes = [self.solved["primal"][node].slopes for _, node in failures]
        causes, start = failures, self.decision
        master = Master(self.space, list(self.groups.values()))
        for _ in range(16):
            for _, node in failures:
                master.guard(node)
            guarded = master.solve(self.workers.deadline)
            if guarded.status == "infeasible":
                self._move(start)
                break
            self._move(guarded.decision)
            if not (failures := self._failures()):
                break
        for (cell, node), slope in zip(causes, slopes, strict=True):
            if not cell.children:
                close_in(cell, self.space, node, slope)

    def _refine(self, scale: fmpq) -> fmpq | None:
        """Cut cells at the current decision, and return the gap that is left in them, if it is finite."""
        space, cells = self.space, list(self.root.leaves())
        nodes = sum(len(cell.nodes(space, side)) for cell in cells for side in SIDES)
        budget = min(2 * nodes + 16, self.most_nodes)
        gaps: dict[Cell, tuple[bool, fmpq]] = {}  # whether the gap is infinite; the mass if so, else the gap
        stuck: list[tuple[bool, fmpq]] = []
        while True:
            for side in SIDES:
                self._solve(cells, side)
            for cell in cells:
                upper, lower = (expected(cell, space, side, self.solved) for side in SIDES)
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
                if cut := best_cut(cell, space, self.solved):
                    nodes -= sum(len(cell.nodes(space, side)) for side in SIDES)
                    cells += cell.cut(*cut)
                    nodes += sum(len(child.nodes(space, side)) for child in cell.children for side in SIDES)
                else:
                    stuck.append(gap)

    def _hurried(self, nodes: int) -> bool:
        remaining = self.workers.deadline.remaining()
        return remaining is not None and remaining < 1.5 * self.seconds_per_node * nodes

    def _plan(self) -> Plan | None:
        space, vectors, cells = self.space, Vectors(), list(self.root.leaves())
        if (value := self._total(cells, "primal")) is None:
            return None
        solved = self.solved["primal"]
        if space.irrational:
            sizes = [abs(solved[node].value) for cell in cells for node, _ in cell.nodes(space, "primal")]
            point = [ONE, *map(abs, self.decision)]
            fixed = [(j, abs(a), e) for j, a, e in space.standard.first_cost]
            slopes = (
                abs(s) * m
                for one in solved.values()
                for s, m in zip(one.slopes, space.magnitudes, strict=True)
            )
            value += MARGIN * (max(sizes) + max(slopes) + activity(fixed, space.magnitudes, point))

        def leaf(cell: Cell) -> object:
            axes = space.axes(cell.box, "primal")
            return space.tree(cell.box, axes, lambda node: vectors.index(solved[node].vector))

        policy = vectors.policy([(range(len(space.root)), self.root.tree(space, leaf))])
        return Plan(value, self.decision, policy)
