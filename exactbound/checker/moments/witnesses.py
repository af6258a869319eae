"""Witnesses: finite distributions that are admitted, or families of them in a parameter t."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod

from ..errors import require
from ..intervals import Interval
from ..limits import spend
from ..reading import Json, fields, items
from . import series
from .cells import Cell
from .evaluation import SIGNS, evaluate, holds
from .integrands import CERTAIN, Integrand
from .series import Value, charged, sign
from .statement import Statement
from .syntax import Expression, Scope, mentioned

Atom = tuple[Mapping[str, Value], Value]
_CLOSE = Fraction(1, 10**40)


class Witness:
    """The product of one finite distribution for each group, so the groups are independent."""

    def __init__(self, statement: Statement, cell: Cell, data: Json, *, family: bool) -> None:
        self._cell, self._scope = cell, Scope(("t",) if family else ())
        self._group = {name: k for k, group in enumerate(statement.groups) for name in group}
        self._position = {name: j for group in statement.groups for j, name in enumerate(group)}
        self._marginals: dict[frozenset[str], list[list[Atom]]] = {}
        self._numbers: dict[str, Value] = {}
        groups, hull = fields(data, "a witness", "groups", "hull")
        tables = items(groups, "the groups of a witness", len(statement.groups))
        self._tables = [
            self._table(atoms, len(group)) for atoms, group in zip(tables, statement.groups, strict=True)
        ]
        for position, event in enumerate(statement.events()):
            inside = all(holds(event, point, cell) for point, _ in self.atoms(event))
            require(inside, f"an atom of the witness breaks event {position} of the support")
        for name in statement.integers:
            values = (point[name] for point, _ in self.atoms(name))
            whole = all(isinstance(x, Fraction) and x.denominator == 1 for x in values)
            require(whole, f"{name} is not whole in the witness")
        self._check_hull(statement, items(hull, "the hull weights of a witness"))

    def _values(self, data: Json, length: int) -> list[Value]:
        values = []
        for entry in items(data, "a row of a witness", length):
            value = self._numbers.get(entry) if isinstance(entry, str) else None
            if value is None:
                value = evaluate(self._scope.expression(entry), {"t": series.T}, self._cell)
                exact = all(c.exact is not None for _, c in series.terms_of(value))
                require(exact, "the numbers of a witness must be exact")
                if isinstance(entry, str):
                    self._numbers[entry] = value
            values.append(value)
        return values

    def _table(self, data: Json, length: int) -> list[list[Value]]:
        """Rows of a weight and the coordinates. Probabilities are in proportion to the weights."""
        rows = [self._values(row, 1 + length) for row in items(data, "the atoms of a group")]
        require(all(sign(row[0]) > 0 for row in rows), "a weight of the witness is not positive")
        require(rows, "a group of the witness has no atom")
        return rows

    def _check_hull(self, statement: Statement, data: list[Json]) -> None:
        if statement.hull is None:
            require(not data, "there is no hull")
            return
        points, rays = statement.hull
        members = set()
        for row in data:
            weights = self._values(row, len(points) + len(rays))
            spend(4 * len(weights) * len(statement.variables))
            convex = all(sign(w) >= 0 for w in weights) and _sum(weights[: len(points)]) == 1
            require(
                convex, "the weights of a point of the hull must be nonnegative, and sum to one on the points"
            )
            axes = zip(*points, *rays, strict=True)
            members.add(tuple(_sum(w * x for w, x in zip(weights, axis, strict=True)) for axis in axes))
        for point, _ in self.atoms(("+", *statement.variables)):
            require(
                tuple(point[x] for x in statement.variables) in members,
                "an atom is not shown to be in the hull",
            )

    def atoms(self, tree: Expression) -> Iterable[Atom]:
        """The marginal distribution of the variables that the expression uses."""
        names = frozenset(mentioned(tree) & self._group.keys())
        if names not in self._marginals:
            groups = sorted({self._group[name] for name in names})
            self._marginals[names] = [
                list(self._marginal(k, [x for x in names if self._group[x] == k])) for k in groups
            ]
        factors = self._marginals[names]
        spend(prod(map(len, factors)) * (len(names) + 4 * len(factors)))
        return factors[0] if len(factors) == 1 else map(_join, product(*factors))

    def _marginal(self, group: int, names: Sequence[str]) -> Iterator[Atom]:
        spend(len(self._tables[group]) * (32 + len(names)))
        merged: dict[tuple[int, ...], list[list[Value]]] = {}
        for row in self._tables[group]:  # a number that is written alike is one object
            merged.setdefault(tuple(id(row[1 + self._position[x]]) for x in names), []).append(row)
        for rows in merged.values():
            yield {x: rows[0][1 + self._position[x]] for x in names}, _sum(row[0] for row in rows)

    def integral(self, integrand: Integrand, infinite: int = 0) -> tuple[Value, Value]:
        """E[body; condition] and P[condition], both times the same positive number.

        Where a recourse is infeasible the body must be finite, unless it is infinite with the sign allowed.
        """
        total: Value = Fraction(0)
        mass: Value = Fraction(0)
        for point, weight in self.atoms(("+", *integrand)):
            if integrand.condition is CERTAIN or holds(integrand.condition, point, self._cell):
                value = evaluate(integrand.body, point, self._cell)
                if not isinstance(value, Fraction) and any(order[0] for order, _ in value.terms):
                    allowed = series.order_of(value)[0] > 0 and sign(value) == infinite
                    require(allowed, "a moment is not finite")
                total, mass = charged(total + weight * value), charged(mass + weight)
        require(mass != 0, "the witness gives a condition no probability")
        return total, mass

    def meets_exactly(self, integrand: Integrand, relation: str, value: Interval) -> bool:
        """False where a given with an irrational side is met only to 40 digits of its value.

        The room depends on the statement alone, so no witness can widen it. A value of zero gets 40 decimals.
        """
        total, mass = self.integral(integrand)
        excess = total - series.constant(value) * mass
        if series.sign_if_known(excess) in SIGNS[relation]:
            return True
        irrational = any(c.exact is None for _, c in series.terms_of(excess))
        require(irrational and relation not in ("<", ">"), "the witness does not meet a given")
        size = max(value.low, -value.high)
        room = _CLOSE * (size if size > 0 else 1) * mass
        close = series.sign_if_known(room - excess) == series.sign_if_known(room + excess) == 1
        require(close, "the witness does not meet an irrational given to 40 digits")
        return False

    def excess(self, integrand: Integrand, level: Fraction, direction: int) -> tuple[Value, Value]:
        """The sum and the mass whose ratio is how far the moment lies past the level, in the direction."""
        total, mass = self.integral(integrand, direction)
        return (total - level * mass) * Fraction(direction), mass


def _join(parts: Sequence[Atom]) -> Atom:
    weight: Value = Fraction(1)
    for _, factor in parts:
        weight = charged(factor * weight)
    return {name: x for point, _ in parts for name, x in point.items()}, weight


def _sum(values: Iterable[Value]) -> Value:
    return reduce(lambda a, b: charged(a + b), values)
