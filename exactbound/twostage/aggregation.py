"""The lower bound of a partition, and the next decision.

The master never sees single cells. It sees groups of cells that have the same optimal multipliers, which lose
nothing by being merged, and there are far fewer of those.
"""

from collections.abc import Sequence
from itertools import count

from flint import fmpq

from exactbound.rationals import to_fraction
from exactbound.twostage.cells import Cell
from exactbound.twostage.marginals import ONE, ZERO
from exactbound.twostage.master import Group, Master, Relaxation
from exactbound.twostage.nodes import Node
from exactbound.twostage.partition import Partition
from exactbound.twostage.policies import Barrier, Plan, Step, Vectors
from exactbound.twostage.rounding import simplest
from exactbound.twostage.standard import activity

_CROWDED = 60_000  # nonzeros from which a master is slow


class Aggregation:
    def __init__(self, partition: Partition) -> None:
        self.partition, self.space = partition, partition.space
        self.shaping = self.space.touching(self.space.standard.in_costs | self.space.standard.in_matrix)
        self.groups: dict[object, Group] = {}
        self.reach = ONE  # how far to go along the ray of an unbounded master
        self.settled = False  # another master would have the same groups

    def settle(self, spread: fmpq | None) -> Relaxation:
        """Solve masters until merging cells costs little beside `spread`, the gap within the cells."""
        cells = self.partition.cells()
        if self.partition.solved["dual"]:
            self.partition.solve(cells, "dual")
            self._relabel(cells)
        for attempt in count():
            self._regroup(cells)
            relaxation = Master(self.space, list(self.groups.values())).solve(self.partition.workers.deadline)
            if relaxation.status == "infeasible":
                break
            self.partition.move(self._candidate(relaxation))
            value = self.partition.total(cells, "dual")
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

    def step(self, relaxation: Relaxation, plan: Plan | None) -> Step:
        """The master's bound. The cells are then labelled for the next master."""
        if relaxation.status == "unbounded":
            self._relabel(self.partition.cells())
            return Step(plan, open_below=True)
        space, vectors = self.space, Vectors()
        prices = dict(zip(self.groups, relaxation.prices, strict=True))

        def leaf(cell: Cell) -> object:
            axes = space.axes(cell.box, "dual")
            return space.tree(cell.box, axes, lambda node: vectors.index(prices[self._key(cell, node)]))

        parts = [
            ((), vectors.index(relaxation.first_prices)),
            (range(len(space.root)), self.partition.root.tree(space, leaf)),
        ]
        value = relaxation.value if relaxation.status == "optimal" else None
        if value is not None:
            self._relabel(self.partition.cells(), relaxation)
        return Step(plan, Barrier(value, vectors.policy(parts)))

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
            own = tuple(
                (one.status, one.vector) for one in map(self.partition.solved["dual"].__getitem__, nodes)
            )
            kinds.setdefault(inherited, {}).setdefault(own, []).append(cell)
        crowded = sum(map(len, kinds.values())) * self.space.standard.size > _CROWDED

        def value(alike: list[Cell]) -> fmpq:
            return self.partition.solved["dual"][alike[0].nodes(self.space, "dual")[0][0]].value

        labels: dict[object, int] = {}
        for group, kind in enumerate(kinds.values()):
            for rank, alike in enumerate(sorted(kind.values(), key=value)):
                label = labels.setdefault((group, 2 * rank // len(kind) if crowded else rank), len(labels))
                for cell in alike:
                    cell.label = label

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
