"""The support of a task, as a first cell and the events that each later cell must meet."""

from collections.abc import Mapping

from exactbound.errors import Unsupported
from exactbound.model.expression import Node
from exactbound.moments.layouts import Task
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.hulls import facets
from exactbound.moments.pointwise.lowering import Lowering, walls_of
from exactbound.moments.pointwise.partition import Outside
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import Polynomial
from exactbound.moments.pointwise.steps import lemma


def root_cell(task: Task, *, with_facets: bool = True) -> tuple[Cell, dict[int, Node]]:
    """The polyhedron of the affine events, and the other events by their positions."""
    workspace, symbols, variables = task.workspace, task.workspace.symbols, set(task.variables)
    cell, events = Cell(symbols, Polyhedron(task.variables), workspace.deadline), {}
    walls: list[Wall] = []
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


def inside(lowering: Lowering, events: Mapping[int, Node]) -> Lowering:
    for position, event in events.items():
        if not lowering.holds(event):
            raise Outside(position)
    return lowering


def require_finite_ranges(cell: Cell) -> None:
    for x in cell.symbols.integers.intersection(cell.polyhedron.variables):
        if any(end is None for end in cell.polyhedron.range(Polynomial.symbol(x))):
            raise Unsupported(f"the integer {cell.symbols.names[x]} needs a finite range in the support")
