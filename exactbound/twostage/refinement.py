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
from exactbound.twostage.cells import SIDES, Cell, best_cut, expected
from exactbound.twostage.corners import climb, close_in
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.master import Group, Master, Relaxation
from exactbound.twostage.nodes import MARGIN, Node, Space
from exactbound.twostage.policies import Barrier, Plan, Step, Vectors
from exactbound.twostage.recourse import Solution
from exactbound.twostage.rounding import simplest
from exactbound.twostage.standard import Side, Term, activity
from exactbound.twostage.workers import Workers

_EXTENSIVE = 60_000  # nonzeros up to which all scenarios go into the master at once
_CROWDED = 60_000  # nonzeros from which a master is slow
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
        marginals = [space.marginals[f] for f in self.space.relevant]
        self.exhaustive = all(m.finite for m in marginals) and (
            prod(m.whole.stop for m in marginals) <= min(500, _EXTENSIVE // (standard.size + 1))
        )
        self.relaxation: Relaxation | None = None
        self.settled = False  # another master would have the same groups
        if len(self.space.relevant) <= 2:  # long lists of scenarios, for which there is no other method
            self.most_nodes = max(self.most_nodes, 4 * max(map(space.corners, SIDES)))

    def first_step(self) -> Step:
        """Jensen's bound, or with few scenarios the whole problem."""
        for f in self.space.relevant if self.exhaustive else ():
            marginal = self.space.marginals[f]
            for cell in list(self.root.leaves()):
                cell.cut(f, marginal.outcomes(marginal.whole))
        for label, cell in enumerate(self.root.leaves()):
            cell.label = label
        self._give_ends("dual")
        self.relaxation = self._settle(None)
        return self._step(self.relaxation, None)

    def _give_ends(self, side: Side) -> None:
        """Cut each normal law once, since a whole line has no end to pin."""
        for f in self.space.touching(self.space.curved(side)):
            marginal = self.space.marginals[f]
            for cell in list(self.root.leaves()) if marginal.whole.start is None else ():
                if cell.box[f] is marginal.whole:
                    cell.cut(f, marginal.halves(marginal.whole))

    def worst_corners(self) -> Iterator[Step]:
        """Where corners are too many to list, climb to one that has no recourse, and learn from that."""
        for _ in range(_STALLED):
            cells = list(self.root.leaves())
            self._solve(cells, "dual")
            node, _ = cells[0].nodes(self.space, "dual")[0]
            found = climb(self.space, self.solved["dual"][node].slopes, self._solve_primal)
            if found is None or not self.relaxation or self.relaxation.status != "optimal":
                return
            corner, slopes = found
            close_in(self.root.holding(corner.box), self.space, corner, slopes)
            self.relaxation = self._settle(None)
            yield self._step(self.relaxation, None)

    def _solve_primal(self, node: Node) -> Solution:
        return self.workers.solve(self.space.standard, self.decision, "primal", [node])[0]

    def steps(self) -> Iterator[Step]:
        if self.relaxation is None:
            yield self.first_step()
        assert self.relaxation is not None
        relaxation = self.relaxation
        self._give_ends("primal")
        self.settled = self.settled and not self.space.irrational
        stalled, nodes, planned = 0, 0, False
        while relaxation.status != "infeasible" and stalled < _STALLED:
            cells_before, nodes_before = sum(1 for _ in self.root.leaves()), nodes
            self._protect()
            spread = self._refine(abs(relaxation.value))
            start, plan = time.monotonic(), self._plan()
            cells = list(self.root.leaves())
            nodes = sum(len(cell.nodes(self.space, side)) for cell in cells for side in SIDES)
            grown = len(cells) > cells_before
            if not grown and relaxation.status == "optimal" and self.settled:
                yield Step(plan)
                return
            if plan and not planned:  # the first one should not wait for a master
                yield Step(plan)
                planned = True
            relaxation = self._settle(spread if grown else None)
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

    def _relabel(self, cells: Sequence[Cell], relaxation: Relaxation | None = None) -> None:
        """Part the cells whose own multipliers differ. Given a solved master, first merge where it can.

        If the master would grow too fast, each group is only halved, by the values of its cells.
        """
        prices = dict(zip(self.groups, relaxation.prices, strict=True)) if relaxation else {}
        kinds: dict[object, dict[object, list[Cell]]] = {}
        for cell in cells:
            nodes = [node for node, _ in cell.nodes(self.space, "dual")]
            inherited = tuple(prices[self._key(cell, node)] for node in nodes) if relaxation else cell.label
            own = tuple((one.status, one.vector) for one in map(self.solved["dual"].__getitem__, nodes))
            kinds.setdefault(inherited, {}).setdefault(own, []).append(cell)
        crowded = sum(map(len, kinds.values())) * self.space.standard.size > _CROWDED

        def value(alike: list[Cell]) -> fmpq:
            return self.solved["dual"][alike[0].nodes(self.space, "dual")[0][0]].value

        labels: dict[object, int] = {}
        for group, kind in enumerate(kinds.values()):
            for rank, alike in enumerate(sorted(kind.values(), key=value)):
                label = labels.setdefault((group, 2 * rank // len(kind) if crowded else rank), len(labels))
                for cell in alike:
                    cell.label = label

    def _settle(self, spread: fmpq | None) -> Relaxation:
        """Solve masters until merging cells costs little beside `spread`, the gap within the cells."""
        cells = list(self.root.leaves())
        if self.solved["dual"]:
            self._solve(cells, "dual")
            self._relabel(cells)
        for attempt in count():
            self._regroup(cells)
            relaxation = Master(self.space, list(self.groups.values())).solve(self.workers.deadline)
            if relaxation.status == "infeasible":
                break
            self._move(self._candidate(relaxation))
            value = self._total(cells, "dual")
            loss = value - relaxation.value if value is not None and relaxation.status == "optimal" else None
            labels = [cell.label for cell in cells]
            self._relabel(cells)
            self.settled = loss == 0 or len({cell.label for cell in cells}) == len(set(labels))
            slight = loss is not None and spread is not None and 16 * loss <= spread
            slow = len(self.groups) * self.space.standard.size > _CROWDED or (attempt > 8 and loss is None)
            if self.settled or slight or slow:
                for cell, label in zip(cells, labels, strict=True):
                    cell.label = label  # the labels of the master just solved
                break
        return relaxation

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
        """The master's bound. The cells are then labelled for the next master."""
        if relaxation.status == "unbounded":
            self._relabel(list(self.root.leaves()))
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

    def _protect(self) -> None:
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

        policy = vectors.policy([(range(len(space.root)), self.root.tree(space, leaf))])
        return Plan(value, self.decision, policy)
