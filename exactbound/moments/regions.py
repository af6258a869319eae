"""Layouts that keep variables apart.

The support is partitioned only by the terms that join variables. In each such region the features are sums
over blocks of variables, and each block has a small partition of its own.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from flint import fmpq

from exactbound.model.expression import Node
from exactbound.moments.layouts import MASS, Block, Layout, Region, Task
from exactbound.moments.pieces import OBJECTIVE, Piece
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.lowering import Lowering
from exactbound.moments.pointwise.partition import Allowance, Tree, partition
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, Monomial, Polynomial
from exactbound.moments.pointwise.symbols import Deferred
from exactbound.moments.supports import inside, require_finite_ranges, root_cell


def by_regions(task: Task, regions: int, cells: int, *, deferring: bool = True) -> Layout:
    workspace, layout, allowance = task.workspace, Layout.of(task), Allowance(cells)
    root, events = root_cell(task)
    root.lenient, layout.sharp = True, False
    local = {
        k: used
        for k, event in events.items()
        if deferring and len(used := workspace.variables_of(event)) == 1
    }
    joint = {k: event for k, event in events.items() if k not in local}

    def settle(cell: Cell) -> tuple[Cell, dict[int, Polynomial]]:
        lowering = inside(Lowering(cell, workspace.functions, deferring), joint)
        if task.quantity.condition is not None and not lowering.holds(task.quantity.condition):
            return cell, {key: lowering.value(tree) for key, tree in task.features.items() if key > MASS}
        trees = {**task.features, MASS: Fraction(1), OBJECTIVE: task.quantity.body}
        return cell, {key: lowering.value(tree) for key, tree in trees.items()}

    def separate(tree: Tree[tuple[Cell, dict[int, Polynomial]]]) -> Tree[Region]:
        own = {k: (events[k], min(used)) for k, used in local.items()}
        region = tree.leaf and _region(layout, *tree.leaf, own, allowance)
        return Tree(tree.cell, region, tree.rivals, list(map(separate, tree.children)))

    layout.regions = separate(partition(root, settle, Allowance(regions)))
    return layout


def _region(
    layout: Layout,
    cell: Cell,
    features: dict[int, Polynomial],
    events: Mapping[int, tuple[Node, int]],
    allowance: Allowance,
) -> Region:
    symbols, variables = cell.symbols, layout.task.variables
    terms = {m for f in (*features.values(), *(wall.slack for wall in cell.loose)) for m in f.terms}
    home = _components(variables, (symbols.variables_of(monomial) for monomial in terms))

    def homes(polynomial: Polynomial) -> set[int]:
        return {home[x] for x in symbols.variables_of(polynomial.symbols)}

    walls: dict[int, list[Wall]] = {first: [] for first in home.values()}
    joint = {}
    for wall in cell.polyhedron.walls:
        if len(found := homes(wall.slack)) == 1:
            walls[found.pop()].append(wall)
        elif not layout.is_envelope:
            joint[_new_row(layout, equality=False)] = wall
    joint |= {_new_row(layout, equality=False): wall for wall in cell.loose}
    region = Region({}, [], joint)
    shares: dict[int, dict[int, dict[Monomial, fmpq]]] = {first: {} for first in walls}
    for key, feature in (*features.items(), *((row, wall.slack) for row, wall in joint.items())):
        for monomial, coefficient in feature.terms.items():
            if monomial:
                first = home[(symbols.variables_of(monomial) or variables)[0]]
                shares[first].setdefault(key, {})[monomial] = coefficient
            else:
                region.entries[key] = coefficient
    members: dict[int, list[int]] = {first: [] for first in walls}
    for x in variables:
        members[home[x]].append(x)
    for first, block_walls in walls.items():
        region.entries[row := _new_row(layout, equality=True)] = -ONE
        own = {row: Polynomial.of(ONE)} | {key: Polynomial(share) for key, share in shares[first].items()}
        root = Cell(symbols, Polyhedron(members[first]).cut(block_walls), cell.deadline)
        root.branches, root.bases = cell.branches.copy(), cell.bases.copy()
        local = {k: event for k, (event, x) in events.items() if home[x] == first}
        region.blocks.append(Block(partition(root, _resolver(layout.task, own, local), allowance), own))
    return region


def _resolver(
    task: Task, features: Mapping[int, Polynomial], events: Mapping[int, Node]
) -> Callable[[Cell], Piece]:
    terms = task.workspace.symbols.terms
    deferred = {
        s: term.expression
        for f in features.values()
        for s in f.symbols
        if isinstance(term := terms.get(s), Deferred)
    }

    def settle(cell: Cell) -> Piece:
        lowering = inside(Lowering(cell, task.workspace.functions), events)
        require_finite_ranges(cell)
        images = {symbol: lowering.value(tree) for symbol, tree in deferred.items()}
        piece = Piece(cell, {key: f.substitute(images) if images else f for key, f in features.items()})
        if piece.infinity or piece.is_barred:
            raise TooHard(
                "the integrand is infinite on part of the support; a support on which it is finite would work"
            )
        return piece

    return settle


def _new_row(layout: Layout, *, equality: bool) -> int:
    layout.equalities.append(equality)
    return len(layout.equalities) - 1


def _components(variables: Sequence[int], groups: Iterable[Sequence[int]]) -> dict[int, int]:
    """For each variable, the least one that a chain of groups joins it to."""
    component = {x: {x} for x in variables}
    for group in groups:
        if len(group) > 1:
            joined = set().union(*(component[x] for x in group))
            component |= dict.fromkeys(joined, joined)
    return {x: min(component[x]) for x in variables}
