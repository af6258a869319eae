"""Givens as rows: functions whose expectation is zero, or at least zero."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import InputError
from exactbound.model.constants import enclose
from exactbound.model.expression import Expression, Node, node
from exactbound.model.notation import show
from exactbound.model.statement import Statement
from exactbound.moments.pointwise.lowering import affine
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.rationals import to_fraction

Enclosures = Mapping[int, tuple[fmpq, fmpq]]
"""For the position of each given that takes its value from the laws, bounds on that value."""


class Integrand(NamedTuple):
    """The moment E[body | condition]."""

    body: Expression
    condition: Expression | None = None

    def on_condition(self, tree: Expression) -> Expression:
        return tree if self.condition is None else node("if", self.condition, tree, Fraction(0))


@dataclass(frozen=True)
class Factor:
    """A given against a rational value, from below (sign 1) or above. With none, its condition's mass."""

    given: int
    integrand: Integrand
    value: fmpq | None
    sign: int = 1
    equality: bool = False
    strict: bool = False
    rational: bool = True

    @cached_property
    def expression(self) -> Expression:
        if self.value is None:
            return self.integrand.on_condition(Fraction(1))
        sides = (self.integrand.body, to_fraction(self.value))
        return self.integrand.on_condition(node("-", *sides[:: self.sign]))

    def json(self, turned: bool) -> Json:
        if self.value is None:
            return {"condition": self.given}
        return {
            "given": self.given,
            "relation": ">=" if (self.sign > 0) != turned else "<=",
            "value": str(self.value),
        }


@dataclass(frozen=True)
class Row:
    """A product of factors on independent groups. Most rows have one."""

    factors: tuple[Factor, ...]

    @cached_property
    def expression(self) -> Expression:
        trees = [factor.expression for factor in self.factors]
        return node("*", *trees) if trees[1:] else trees[0]

    @property
    def equality(self) -> bool:
        return any(factor.equality for factor in self.factors)

    @property
    def strict(self) -> bool:
        return all(factor.strict for factor in self.factors)

    def use(self, multiplier: fmpq) -> Json:
        """A negative multiplier turns an equality around."""
        turned = next(factor for factor in self.factors if factor.equality) if multiplier < 0 else None
        return {
            "weight": str(abs(multiplier)),
            "of": [factor.json(factor is turned) for factor in self.factors],
        }


class Integrands:
    def __init__(
        self, statement: Statement, symbols: Symbols, values: Enclosures = MappingProxyType({})
    ) -> None:
        self._symbols = symbols
        self._means: dict[Expression, Expression] = {}
        for position, given in enumerate(statement.given):
            match given.moments:
                case Node("E", (f,)) if given.relation == "=" and given.value is not None:
                    self._means.setdefault(f, given.value)
                case Node("E", (f,)) if position in values and values[position][0] == values[position][1]:
                    self._means.setdefault(f, to_fraction(values[position][0]))

    def of(self, moments: Expression) -> Integrand:
        match moments:
            case Node("E" | "P", (_, condition)):
                return Integrand(self._body(moments), condition)
        return Integrand(self._body(moments))

    def _body(self, moments: Expression) -> Expression:
        match moments:
            case Node("E", (body, *_)):
                return body
            case Node("P", (event, *_)):
                return node("if", event, Fraction(1), Fraction(0))
            case Node("Var", (f,)):
                return node("^", self._centred(f, moments), Fraction(2))
            case Node("Cov", (f, g)):
                return node("*", self._centred(f, moments), self._centred(g, moments))
            case Node(head, parts):
                return Node(head, tuple(map(self._body, parts)))
        return moments

    def _centred(self, f: Expression, moment: Node) -> Expression:
        if f in self._means:
            return node("-", f, self._means[f])
        linear = affine(self._symbols, f)
        slopes = {} if linear is None else {self._symbols.names[x]: linear.slope(x) for x in linear.symbols}
        missing = [f] if linear is None else [name for name in slopes if name not in self._means]
        if linear is None or missing:
            raise InputError(f"{show(moment)} needs the mean fixed by a given E[{show(missing[0])}] = …")
        means = (node("*", to_fraction(slope), self._means[name]) for name, slope in slopes.items())
        return node("-", f, node("+", to_fraction(linear.constant), *means))


def rows_of(statement: Statement, integrands: Integrands, values: Enclosures) -> list[Row]:
    factors: list[Factor] = []
    conditions = set()
    for position, given in enumerate(statement.given):
        integrand = integrands.of(given.moments)
        low, high = values[position] if given.value is None else enclose(given.value)
        factors += _factors(position, integrand, given.relation, low, high)
        if integrand.condition is not None and integrand.condition not in conditions:
            conditions.add(integrand.condition)
            factors.append(Factor(position, integrand, None, strict=True))
    return [Row((factor,)) for factor in factors]


def _factors(position: int, integrand: Integrand, relation: str, low: fmpq, high: fmpq) -> Iterator[Factor]:
    if relation == "=" and low == high:
        yield Factor(position, integrand, low, equality=True)
        return
    for sign, value, other in ((1, low, "<"), (-1, high, ">")):
        if other not in relation:
            yield Factor(position, integrand, value, sign, strict="=" not in relation, rational=low == high)


def uses_of(rows: Sequence[Row], multipliers: Sequence[fmpq]) -> list[Json]:
    return [row.use(multiplier) for row, multiplier in zip(rows, multipliers, strict=True) if multiplier]
