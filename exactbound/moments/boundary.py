"""Givens on the boundary of what is possible, which leave no mass inside some cells."""

from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Json
from exactbound.model.expression import node
from exactbound.moments.master import Dual, Master
from exactbound.moments.pieces import Column, Piece
from exactbound.moments.pointwise.branching import minimize
from exactbound.moments.pointwise.floors import Generator
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.refinement import Refinement
from exactbound.moments.rows import uses_of
from exactbound.rationals import to_fraction

_TOLERANCE = fmpq(1, 10**12)


def inner_column(piece: Piece) -> Column | None:
    """A point well inside the piece, if it has one with whole integers."""
    if not piece.integers:
        return piece.column(Generator(piece.polyhedron.interior))
    lows = minimize(piece.symbols, Polynomial.of(-ONE), piece.polyhedron, ZERO, piece.cell.deadline).lows
    if not lows:
        return None
    return piece.column(
        Generator(piece.polyhedron.fixed({x: lows[0].point[x] for x in piece.integers}).interior)
    )


def maximize(master: Master, aim: int | Column) -> Refinement:
    """Learn whether a row can hold strictly, or a point can have mass. New columns go to `master` too."""
    other = Master(master.layout, aim if isinstance(aim, int) else None).seed()
    for column in master.columns:
        if column.piece is not None:
            other.add(column)
    if isinstance(aim, Column):
        other.probe = Column(aim.entries, aim.piece, aim.generator)
        other.add(other.probe, ONE)
    refinement = Refinement(other, _TOLERANCE)
    refinement.run(sign_only=True)
    usable = set(master.pieces)
    for column in other.columns:
        if column.piece in usable:
            master.add(column)
    return refinement


def is_ruled_out(refinement: Refinement) -> bool:
    return refinement.status == "open" and refinement.bound is not None and refinement.bound <= 0


def vanish(dual: Dual) -> None:
    """Shrink the support to where the dual's function is zero."""
    task = dual.layout.task
    task.workspace.steps.append({"rule": "vanish", **refutation(dual)})
    pairs = zip(dual.multipliers, task.rows, strict=True)
    function = node("+", Fraction(0), *(node("*", to_fraction(y), row.expression) for y, row in pairs if y))
    task.workspace.events.append(node(">=", function, Fraction(0)))


def refutation(dual: Dual) -> dict[str, Json]:
    """Uses whose sum is nowhere positive, from a dual whose bound on zero is not positive."""
    task = dual.layout.task
    uses = uses_of(task.rows, dual.multipliers)
    if dual.bound:
        mass = [] if task.quantity.condition is None else [{"condition": None}]
        uses.append({"weight": str(-dual.bound), "of": mass})
    return {"uses": uses, "proof": dual.proof()}
