"""A task, and its layout as pieces: in one partition, or in regions with a partition for each block."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from exactbound.model.expression import Expression, names
from exactbound.moments.pieces import OBJECTIVE, Piece
from exactbound.moments.pointwise.convex_forms import convex_form
from exactbound.moments.pointwise.partition import Tree
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import Polynomial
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
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(task: Task) -> "Layout":
        return Layout(task, [True, *(row.equality for row in task.rows)])

    @cached_property
    def pieces(self) -> list[Piece]:
        return list(self.blocks)

    @cached_property
    def blocks(self) -> dict[Piece, Block]:
        every = [self.whole] if self.whole else [b for region in self.every_region for b in region.blocks]
        return {piece: block for block in every for piece in block.pieces}

    @cached_property
    def is_separable(self) -> bool:
        """Whether the support and the givens ask nothing of how the blocks are coupled."""
        workspace = self.task.workspace
        trees = (*workspace.events, *(row.expression for row in self.task.rows))
        return workspace.statement.hull is None and all(len(names(tree)) <= 1 for tree in trees)

    @cached_property
    def is_envelope(self) -> bool:
        """Whether the integrand is the largest of the regions' own, so that their walls need not be kept."""
        workspace = self.task.workspace
        convex = convex_form(workspace.symbols, workspace.functions, self.task.features[OBJECTIVE])
        return convex is not None and self.is_separable

    @cached_property
    def every_region(self) -> list[Region]:
        return list(self.regions.leaves()) if self.regions else []
