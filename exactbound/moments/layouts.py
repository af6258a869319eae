"""Ways to lay a moment problem out as pieces.

A whole layout partitions the support. A separated one partitions it only by the terms that join variables.
In each such region the features are sums over blocks of variables, and each block has its own small partition.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from exactbound.errors import Unsupported
from exactbound.model.expression import Expression, Node, names
from exactbound.moments.pieces import OBJECTIVE, GeneratedPiece, Piece, count_vertices
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.convex_forms import convex_form
from exactbound.moments.pointwise.hulls import facets
from exactbound.moments.pointwise.lowering import Lowering, walls_of
from exactbound.moments.pointwise.partition import Allowance, Outside, TooLarge, Tree, partition
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, Monomial, Polynomial
from exactbound.moments.pointwise.steps import lemma
from exactbound.moments.pointwise.symbols import Deferred
from exactbound.moments.rows import Integrand, Row
from exactbound.moments.workspace import Workspace

MASS = 0
"""The row that gives the quantity's condition a mass of one. The rows of the givens follow it."""


@dataclass(frozen=True)
class Task:
    """Bound the quantity from above, over the distributions of some of the variables that meet the rows."""

    workspace: Workspace
    variables: Sequence[int]
    rows: Sequence[Row]
    quantity: Integrand

    @cached_property
    def features(self) -> dict[int, Expression]:
        """The integrand comes last, so that its kinks split cells that the givens have already made."""
        mass, integrand = map(self.quantity.on_condition, (Fraction(1), self.quantity.body))
        return {MASS: mass, **{k: row.expression for k, row in enumerate(self.rows, 1)}, OBJECTIVE: integrand}


@dataclass(eq=False)
class Block:
    tree: Tree[Piece]
    features: Mapping[int, Polynomial] = field(default_factory=dict)  # before its partition resolves them

    @cached_property
    def pieces(self) -> list[Piece]:
        return list(self.tree.leaves())


@dataclass(eq=False)
class Region:
    """Its mass is a column with these entries. Each joint wall holds on average, by a row of its own."""

    entries: dict[int, fmpq]
    blocks: list[Block]
    joint: dict[int, Wall]


@dataclass(eq=False)
class Layout:
    task: Task
    equalities: list[bool]  # for each row of the master program
    whole: Block | None = None
    regions: Tree[Region] | None = None
    sharp: bool = True  # whether its optimum is the problem's

    @cached_property
    def pieces(self) -> list[Piece]:
        if self.whole:
            return self.whole.pieces
        return [piece for region in self.every_region for block in region.blocks for piece in block.pieces]

    @cached_property
    def is_separable(self) -> bool:
        """Whether the support and the givens ask nothing of how the blocks are coupled."""
        if not any(region.joint for region in self.every_region):
            return True
        workspace = self.task.workspace
        trees = (*workspace.events, *(row.expression for row in self.task.rows))
        return workspace.statement.hull is None and all(len(names(tree)) <= 1 for tree in trees)

    @cached_property
    def every_region(self) -> list[Region]:
        return list(self.regions.leaves()) if self.regions else []


def _layout(task: Task) -> Layout:
    return Layout(task, [True, *(row.equality for row in task.rows)])


def _support(task: Task, *, with_facets: bool = True) -> tuple[Cell, dict[int, Node]]:
    """The polyhedron of the affine events, and the other events by their positions."""
    workspace, symbols, variables = task.workspace, task.workspace.symbols, set(task.variables)
    cell, walls, events = Cell(symbols, Polyhedron(task.variables), workspace.deadline), [], {}
    everything = len(variables) == len(symbols.names)
    for position, event in enumerate(workspace.events):
        if everything or workspace.variables_of(event) <= variables:
            if (found := walls_of(symbols, event)) is None:
                events[position] = event
            walls += found or ()
    if with_facets and workspace.statement.hull is not None:
        kept = [facet for facet in facets(workspace.statement.hull) if variables.issuperset(facet.symbols)]
        cell.steps += [lemma(symbols, facet, [{"rule": "generators", "box": None}]) for facet in kept]
        walls += map(Wall, kept)
    cell.confine(walls)
    return cell, events


def _inside(lowering: Lowering, events: Mapping[int, Node]) -> Lowering:
    for position, event in events.items():
        if not lowering.holds(event):
            raise Outside(position)
    return lowering


def _require_finite_ranges(cell: Cell) -> None:
    for x in cell.symbols.integers.intersection(cell.polyhedron.variables):
        if any(end is None for end in cell.polyhedron.range(Polynomial.symbol(x))):
            raise Unsupported(f"the integer {cell.symbols.names[x]} needs a finite range in the support")


def _whole(task: Task, root: Cell, settle: Callable[[Cell], Piece], cells: int) -> Layout:
    layout = _layout(task)
    layout.whole = Block(partition(root, settle, Allowance(cells)))
    return layout


def by_cells(task: Task, cells: int) -> Layout:
    root, events = _support(task)

    def settle(cell: Cell) -> Piece:
        lowering = _inside(Lowering(cell, task.workspace.functions), events)
        _require_finite_ranges(cell)
        return Piece(cell, {key: lowering.value(tree) for key, tree in task.features.items()})

    return _whole(task, root, settle, cells)


def by_generators(task: Task, vertices: int, *, enclosing: bool = False) -> Layout:
    """With `enclosing`, Corollary 2.2: upper ends are dropped from a box until it has few enough vertices."""
    workspace = task.workspace
    form = convex_form(workspace.symbols, workspace.functions, task.features[OBJECTIVE])
    hull = workspace.statement.hull
    if form is None or (hull and len(task.variables) < len(workspace.symbols.names)):
        raise TooHard("the integrand is not seen to be convex")
    root, events = _support(task, with_facets=False)
    if enclosing:
        spare = task.variables[vertices.bit_length() - 1 :]
        droppable = {x for x in spare if root.polyhedron.bounds(x)[0] is not None}
        walls = [w for w in root.polyhedron.walls if len(w.slack.symbols) == 1]
        root.polyhedron = Polyhedron(task.variables).cut(
            w for w in walls if not any(w.slack.slope(x) < 0 for x in droppable)
        )
    left = [vertices]

    def settle(cell: Cell) -> Piece:
        lowering = _inside(Lowering(cell, workspace.functions), events)
        features = {key: lowering.value(tree) for key, tree in task.features.items() if key != OBJECTIVE}
        left[0] -= count_vertices(cell.polyhedron)
        if left[0] < 0:
            raise TooLarge(f"the problem is too large: its cells have more than {vertices:,} vertices")
        return GeneratedPiece(cell, features, form, hull)

    if count_vertices(root.polyhedron) > vertices:
        raise TooLarge(f"the problem is too large: its support has more than {vertices:,} vertices")
    layout = _whole(task, root, settle, vertices)
    layout.sharp = not enclosing
    return layout


def by_regions(task: Task, regions: int, cells: int, *, deferring: bool = True) -> Layout:
    workspace, layout, allowance = task.workspace, _layout(task), Allowance(cells)
    root, events = _support(task)
    root.lenient, layout.sharp = True, False
    local = {
        k: used
        for k, event in events.items()
        if deferring and len(used := workspace.variables_of(event)) == 1
    }
    joint = {k: event for k, event in events.items() if k not in local}

    def settle(cell: Cell) -> tuple[Cell, dict[int, Polynomial]]:
        lowering = _inside(Lowering(cell, workspace.functions, deferring), joint)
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
        else:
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
        lowering = _inside(Lowering(cell, task.workspace.functions), events)
        _require_finite_ranges(cell)
        images = {symbol: lowering.value(tree) for symbol, tree in deferred.items()}
        piece = Piece(cell, {key: f.substitute(images) if images else f for key, f in features.items()})
        if piece.infinity:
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
