"""The master program over atoms and directions, and the pricing that turns its duals into proved bounds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from exactbound.lp.simplex import Outcome, Simplex
from exactbound.moments.layouts import MASS, Block, Layout, Region
from exactbound.moments.pieces import OBJECTIVE, Column, Piece
from exactbound.moments.pointwise.floors import Floor, Generator, lowest
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.rounding import simplest_near
from exactbound.moments.pointwise.steps import Proof, Summand, by_sum, lemma, times
from exactbound.moments.violations import violated


class Master:
    """Maximize one feature over nonnegative weights on columns, subject to the rows."""

    def __init__(self, layout: Layout, aim: int | None = OBJECTIVE) -> None:
        self.layout, self.aim = layout, aim
        bounds = [(ZERO, ZERO if equality else None) for equality in layout.equalities]
        self.program = Simplex([(ONE, ONE), *bounds[1:]])
        self.columns: list[Column] = []
        self.gains: list[fmpq] = []
        self.probe: Column | None = None  # one more column, whose weight is the aim
        self._seen: set[tuple[int, str]] = set()
        # Where the integrand is infinite, no distribution that matters to its bound has mass.
        self.pieces = [p for p in layout.pieces if not p.is_barred and (aim != OBJECTIVE or not p.infinity)]
        self._barred = [piece for piece in layout.pieces if piece.is_barred]

    @cached_property
    def is_linear(self) -> bool:
        return all(piece.is_affine for piece in self.pieces)

    def solve(self) -> Outcome:
        return self.program.solve(self.layout.task.workspace.deadline)

    def restore_costs(self) -> None:
        for k, gain in enumerate(self.gains):
            self.program.set_cost(k, -gain)

    def retire(self, positions: list[int]) -> None:
        """Hold these columns at zero from now on, and empty the list."""
        while positions:
            self.program.set_bounds(positions.pop(), ZERO, ZERO)

    def seed(self) -> "Master":
        for region in self.layout.every_region:
            self.add(Column(region.entries))
        for piece in self.pieces:
            self.extend(piece, piece.seeds())
        return self

    def extend(self, piece: Piece, generators: Iterable[Generator]) -> None:
        for column in filter(None, map(piece.column, generators)):
            self.add(column)

    def add(self, column: Column, gain: fmpq | None = None) -> None:
        """A piece's column is added only once, unless it comes with a gain of its own."""
        if column.piece is not None and gain is None:
            key = (
                id(column.piece),
                str((sorted(column.generator.point.items()), column.generator[1:], column.order)),
            )
            if key in self._seen:
                return
            self._seen.add(key)
        if gain is None:
            gain = ZERO if self.aim is None else column.entries.get(self.aim, ZERO)
        self.columns.append(column)
        self.gains.append(gain)
        self.program.add_column(
            -gain, {row: entry for row, entry in column.entries.items() if row != OBJECTIVE}
        )

    def weights(self, duals: Sequence[fmpq], *, aiming: bool = True) -> dict[int, fmpq]:
        """The weight of each feature in the function that a proof shows to be nonnegative."""
        weights = {OBJECTIVE: ZERO} | {row: -dual for row, dual in enumerate(duals)}
        if aiming and self.aim is not None:
            weights[self.aim] -= 1
        return weights

    def scales(self) -> list[fmpq]:
        """A typical size for each row."""
        sizes: list[list[fmpq]] = [[] for _ in self.layout.equalities]
        for column in self.columns:
            for row, entry in column.entries.items():
                if row != OBJECTIVE and column.generator.ray is None:
                    sizes[row].append(abs(entry))
        return [sorted(found)[len(found) // 2] if found else ONE for found in sizes]

    def roundings(self, weights: Vector, precisions: Sequence[int], size: fmpq = ZERO) -> Iterator[Vector]:
        """The simplest weights within so many bits, each measured against the largest term or the size."""
        scales = self.scales() if precisions else []
        largest = max([size, *(abs(weights[row]) * scale for row, scale in enumerate(scales))])
        for bits in precisions:
            radii = {row: largest / scale / 2**bits for row, scale in enumerate(scales) if row != MASS}
            yield {**weights, **{row: simplest_near(weights[row], radius) for row, radius in radii.items()}}

    def price(self, weights: Vector, slack: fmpq) -> "Dual":
        pieces = self.layout.pieces if weights[OBJECTIVE] else [*self.pieces, *self._barred]
        return Dual(
            self.layout, weights, {piece: piece.floor(weights, slack) for piece in pieces}, self.probe
        )

    def absorb(self, dual: "Dual") -> None:
        """Add the columns that show the dual to fail or to touch."""
        for piece, floor in dual.floors.items():
            if floor.lows and (floor.value is None or floor.value < 0 or not piece.is_affine):
                for column in violated(piece, dual.weights, floor, self.layout.equalities):
                    self.add(column)


@dataclass(frozen=True)
class Dual:
    """Weights on the features, and how far their sum falls below zero on each piece."""

    layout: Layout
    weights: Vector
    floors: Mapping[Piece, Floor]
    probe: Column | None = None

    @cached_property
    def bound(self) -> fmpq | None:
        """Raising the weight of the mass repairs a shortfall, but only where the condition holds."""
        if self.layout.whole:
            units = [(floor.value, MASS in piece.features) for piece, floor in self.floors.items()]
        else:
            units = [(self._total(region), MASS in region.entries) for region in self.layout.every_region]
        if self.probe is not None:
            units.append((self.probe.price(self.weights) - 1, MASS in self.probe.entries))
        unrepaired = lowest(value for value, massive in units if not massive)
        least = lowest(value for value, massive in units if massive)
        return None if least is None or unrepaired is None or unrepaired < 0 else self.weights[MASS] - least

    @property
    def multipliers(self) -> list[fmpq]:
        return [-self.weights[row] for row in range(1, 1 + len(self.layout.task.rows))]

    def _level(self, block: Block) -> fmpq | None:
        return lowest(self.floors[piece].value for piece in block.pieces)

    def _total(self, region: Region) -> fmpq | None:
        levels = [level for block in region.blocks if (level := self._level(block)) is not None]
        return (
            sum(levels, Column(region.entries).price(self.weights))
            if len(levels) == len(region.blocks)
            else None
        )

    def proof(self) -> Proof:
        """That the bound times the mass, less the integrand and the uses, is nowhere negative."""
        if self.layout.regions:
            return self.layout.regions.proof(self._close_region)
        assert self.layout.whole
        return self.layout.whole.tree.proof(self._close_piece)

    def _close_piece(self, piece: Piece) -> Proof:
        return self.floors[piece].proof()

    def _close_region(self, region: Region) -> Proof:
        symbols, steps = self.layout.task.workspace.symbols, []
        summands: list[Summand] = [
            times(-self.weights[row], wall.slack) for row, wall in region.joint.items()
        ]
        for block in region.blocks:
            claim = Polynomial.combination((self.weights[key], f) for key, f in block.features.items())
            claim -= self._level(block) or ZERO
            if claim.degree or claim.constant < 0:
                steps.append(lemma(symbols, claim, block.tree.proof(self._close_piece)))
                summands.append(times(ONE, claim))
        return steps + by_sum(symbols, summands)
