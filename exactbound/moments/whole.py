"""Layouts that partition the whole support, as in Theorem 3.1."""

from collections.abc import Callable

from exactbound.moments.generated import GeneratedPiece, NotGenerated, count_vertices
from exactbound.moments.layouts import Block, Layout, Task
from exactbound.moments.pieces import OBJECTIVE, Piece
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.convex_forms import convex_form
from exactbound.moments.pointwise.lowering import Lowering
from exactbound.moments.pointwise.partition import Allowance, partition
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.supports import inside, require_finite_ranges, root_cell


def _whole(task: Task, root: Cell, settle: Callable[[Cell], Piece], cells: int) -> Layout:
    layout = Layout.of(task)
    layout.whole = Block(partition(root, settle, Allowance(cells)))
    return layout


def by_cells(task: Task, cells: int) -> Layout:
    root, events = root_cell(task)

    def settle(cell: Cell) -> Piece:
        lowering = inside(Lowering(cell, task.workspace.functions), events)
        require_finite_ranges(cell)
        return Piece(cell, {key: lowering.value(tree) for key, tree in task.features.items()})

    return _whole(task, root, settle, cells)


def by_generators(task: Task, vertices: int, *, enclosing: bool = False) -> Layout:
    """With `enclosing`, Corollary 2.2: upper ends are dropped from a box until it has few enough vertices."""
    workspace = task.workspace
    form = convex_form(workspace.symbols, workspace.functions, task.features[OBJECTIVE])
    hull = workspace.statement.hull
    if form is None or (hull and len(task.variables) < len(workspace.symbols.names)):
        raise NotGenerated("the integrand is not seen to be convex")
    root, events = root_cell(task, with_facets=False)
    if enclosing:
        spare = task.variables[vertices.bit_length() - 1 :]
        droppable = {x for x in spare if root.polyhedron.bounds(x)[0] is not None}
        walls = [w for w in root.polyhedron.walls if len(w.slack.symbols) == 1]
        root.polyhedron = Polyhedron(task.variables).cut(
            w for w in walls if not any(w.slack.slope(x) < 0 for x in droppable)
        )
    left = [vertices]

    def settle(cell: Cell) -> Piece:
        lowering = inside(Lowering(cell, workspace.functions), events)
        features = {key: lowering.value(tree) for key, tree in task.features.items() if key != OBJECTIVE}
        left[0] -= count_vertices(cell.polyhedron)
        if left[0] < 0:
            raise NotGenerated(f"the problem is too large: its cells have more than {vertices:,} vertices")
        return GeneratedPiece(cell, features, form, hull)

    if count_vertices(root.polyhedron) > vertices:
        raise NotGenerated(f"the problem is too large: its support has more than {vertices:,} vertices")
    layout = _whole(task, root, settle, vertices)
    if enclosing:
        layout.sharp = False
        layout.notes = ("The problem is too large to solve exactly, so the bound is for a larger support.",)
    return layout
