"""A cell: a part of the support, with what is known at each of its points."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from ..errors import InvalidCertificate
from ..limits import spend
from ..reading import Json
from .polynomials import ONE, ZERO, Polynomial, compose, number
from .recourse import Recourse
from .statement import Hull
from .syntax import RELATIONS, Expression, Point, Scope
from .terms import Term, Terms
from .wording import word_polynomial


class Convex(NamedTuple):
    """A convex function, with its values at some points. With `slope`, they are only upper bounds."""

    values: Mapping[Point, Fraction]
    slope: Callable[[Point], Fraction] | None = None  # an upper bound on its recession function


@dataclass
class Cell:
    terms: Terms
    scope: Scope
    recourse: Mapping[str, Recourse]
    convex: Mapping[str, Convex]
    integers: frozenset[str] = frozenset()
    hull: tuple[tuple[str, ...], Hull] | None = None
    events: list[Expression] = field(default_factory=list)  # each holds on the cell
    facts: dict[Polynomial, bool] = field(default_factory=dict)  # each is ≥ 0, and > 0 if marked True
    choices: dict[int, Polynomial] = field(default_factory=dict)  # each term equals its polynomial

    def copy(self) -> "Cell":
        spend(len(self.facts) >> 5)
        return replace(self, facts=self.facts.copy(), choices=self.choices.copy())

    def restrict(self, event: Expression) -> None:
        """Add an event to the support. An affine comparison is a fact as well."""
        self.events.append(event)
        if event[0] in RELATIONS and self.terms.is_affine(gap := self.terms.lower(("-", *event[1:]))):
            if "<" not in event[0]:
                self.learn(gap, strict=event[0] == ">")
            if ">" not in event[0]:
                self.learn(-gap, strict=event[0] == "<")

    def learn(self, fact: Polynomial, strict: bool = False) -> None:
        fact = fact.normalized()
        self.facts[fact] = strict or self.facts.get(fact, False)

    def knows(self, fact: Polynomial, strict: bool = False) -> bool:
        known = self.facts.get(fact.normalized())
        if known or (known is not None and not strict):
            return True
        value = self.terms.enclosure(fact)
        return value is not None and (value.low > 0 if strict else value.low >= 0)

    def expect(self, fact: Polynomial, what: str, strict: bool = False) -> None:
        if not self.knows(fact, strict):
            relation = ">" if strict else ">="
            raise InvalidCertificate(f"{what}: it is not known that {self.word(fact)} {relation} 0")

    def word(self, polynomial: Polynomial) -> str:
        return word_polynomial(polynomial, self.terms)

    def read(self, data: Json) -> Polynomial:
        return self.resolve(self.terms.lower(self.scope.expression(data)))

    def term(self, data: Json) -> tuple[Polynomial, Term]:
        lowered = self.read(data)
        position = self.terms.single(lowered)
        if lowered.terms[(position,)] < 0:
            raise InvalidCertificate(f"expected one term, found {self.word(lowered)}")
        return lowered, self.terms.table[position]

    def resolve(self, polynomial: Polynomial, seen: dict[int, Polynomial] | None = None) -> Polynomial:
        """A polynomial that is equal on the cell, with each choice and each decided condition put in."""
        seen = {} if seen is None else seen
        table = self.terms.table
        images = {s: self._resolve(s, seen) for s in polynomial.symbols if table[s].head != "variable"}
        return compose(polynomial, images) if images else polynomial

    def _resolve(self, position: int, seen: dict[int, Polynomial]) -> Polynomial:
        if position not in seen:
            if position in self.choices:
                seen[position] = self.resolve(self.choices[position], seen)
            else:
                term = self.terms.table[position]
                spend(len(term.arguments))
                seen[position] = self._simplify(
                    term._replace(arguments=tuple(self.resolve(part, seen) for part in term.arguments))
                )
        return seen[position]

    def _simplify(self, term: Term) -> Polynomial:
        if term.head == "step" and self.knows(term.arguments[0]):
            return ONE
        if term.head == "step" and self.knows(-term.arguments[0], strict=True):
            return ZERO
        if (
            term.head == "^"
            and term.exponent.denominator == 1
            and self.knows(-term.arguments[0], strict=True)
        ):
            sign = number(Fraction(-1 if term.exponent % 2 else 1))
            return sign * self.terms.make(term._replace(arguments=(-term.arguments[0],)))
        return self.terms.make(term)
