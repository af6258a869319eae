"""A recourse function, learnt one basis at a time. A basis that fits is reused, so few are solved for."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import Unsupported
from exactbound.lp.simplex import Outcome, Simplex
from exactbound.moments.pointwise.flats import Flat
from exactbound.moments.pointwise.polynomial import ZERO, Polynomial
from exactbound.moments.pointwise.symbols import Symbols


class Basis(NamedTuple):
    """In the positions of the arguments: the function is `plane` where each condition is nonnegative."""

    position: int
    plane: Polynomial
    conditions: Sequence[Polynomial]


class Barrier(NamedTuple):
    """The program is infeasible where the plane is positive."""

    position: int
    plane: Polynomial


class RecourseFunction:
    def __init__(
        self,
        name: str,
        symbols: Symbols,
        arity: int,
        cost: Polynomial,
        rows: Sequence[tuple[Polynomial, bool]],
    ) -> None:
        """The symbols are the arguments and then the unknowns. A row is nonnegative, or zero if marked."""
        self._name, self._symbols, self._cost, self._rows = name, symbols, cost, rows
        self._unknowns = range(arity, len(symbols.names))
        self._program = Simplex([(ZERO, None)] * len(rows))
        for y in self._unknowns:
            entries = {k: a for k, (row, _) in enumerate(rows) if (a := row.slope(y))}
            self._program.add_column(cost.slope(y), entries, None, None)
        self._bases: list[Basis] = []  # the last one used comes first
        self._barriers: list[Barrier] = []
        self.proof: dict[str, list[Json]] = {"bases": [], "farkas": []}

    def piece(self, arguments: Sequence[fmpq], *, ray: bool = False) -> Basis | Barrier:
        """What gives the value at a point, or the recession slope along a ray."""
        point = dict(enumerate(arguments))
        at = Polynomial.along if ray else Polynomial.at
        for k, basis in enumerate(self._bases):
            if all(at(condition, point) >= 0 for condition in basis.conditions):
                self._bases.insert(0, self._bases.pop(k))
                return basis
        for barrier in self._barriers:
            if at(barrier.plane, point) > 0:
                return barrier
        point |= dict.fromkeys(self._unknowns, ZERO)
        for k, (row, equality) in enumerate(self._rows):
            needed = -at(row, point)
            self._program.set_row_bounds(k, needed, needed if equality else None)
        outcome = self._program.solve()
        if outcome.status == "unbounded":
            raise Unsupported(f"the recourse function {self._name} is -∞: its program has no least value")
        return self._new_basis(outcome) if outcome.status == "optimal" else self._new_barrier(outcome.farkas)

    def value(self, arguments: Sequence[fmpq], *, ray: bool = False) -> fmpq | None:
        """None where it is infinite."""
        piece, point = self.piece(arguments, ray=ray), dict(enumerate(arguments))
        return (
            None if isinstance(piece, Barrier) else piece.plane.along(point) if ray else piece.plane.at(point)
        )

    def _new_basis(self, outcome: Outcome) -> Basis:
        slack, basic = set(outcome.basic_rows), {self._unknowns[j] for j in outcome.basic_columns}
        tight = [row for k, (row, _) in enumerate(self._rows) if k not in slack]
        flat = Flat(self._unknowns, tight + [Polynomial.symbol(y) for y in self._unknowns if y not in basic])
        slacks = [
            flat.reduce(row * fmpq(sign)) for row, equality in self._rows for sign in (1, -1)[: 1 + equality]
        ]
        conditions = [condition for condition in dict.fromkeys(slacks) if condition.degree]
        self._bases.insert(0, Basis(len(self._bases), flat.reduce(self._cost), conditions))
        policy = [self._symbols.json(flat.images[y]) for y in self._unknowns]
        self.proof["bases"].append({"policy": policy, "duals": list(map(str, outcome.duals))})
        return self._bases[0]

    def _new_barrier(self, farkas: Sequence[fmpq]) -> Barrier:
        plane = -Polynomial.combination(zip(farkas, (row for row, _ in self._rows), strict=True))
        self._barriers.append(Barrier(len(self._barriers), plane))
        self.proof["farkas"].append(list(map(str, farkas)))
        return self._barriers[-1]
