"""A checked certificate of kind "moments", read into the functions that its proof speaks about."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from exactbound.certificate import Certificate, Json
from exactbound.checker.limits import start_counting
from exactbound.checker.moments.cells import Cell, Convex
from exactbound.checker.moments.expectations import on
from exactbound.checker.moments.integrands import CERTAIN, Integrand, Integrands, indicator
from exactbound.checker.moments.laws import with_values
from exactbound.checker.moments.recourse import Recourse
from exactbound.checker.moments.statement import read_statement
from exactbound.checker.moments.syntax import Expression, Scope, substitute
from exactbound.checker.moments.terms import Terms
from exactbound.checker.numbers import rational

Atom = tuple[Mapping[str, Fraction], Fraction]
"""A point, and its probability."""


class Factor(NamedTuple):
    """A given's function less its value, or the indicator of a condition."""

    function: Expression
    given: int | None = None
    relation: str = ""
    value: Fraction = Fraction(0)


class Use(NamedTuple):
    """The multiplier times the factors has an expectation that is not negative."""

    multiplier: Fraction
    factors: Sequence[Factor]


class Argument:
    def __init__(self, certificate: Certificate) -> None:
        start_counting()
        claim, self.proof = certificate.data["claim"], certificate.data["proof"]
        self.statement = statement = read_statement(certificate.data["statement"])
        self.status: str = claim["status"]
        self.direction = 1 if claim["side"] == "upper" else -1
        self.bound, self.attained, self.best_possible = (
            None if claim.get(key) is None else rational(claim[key])
            for key in ("bound", "attained", "best_possible")
        )
        self.decision = {name: rational(value) for name, value in (claim.get("decision") or {}).items()}
        self.terms = Terms()
        tables = self.proof["recourse"]
        self.recourse = {name: Recourse(lp, tables[name]) for name, lp in statement.recourse.items()}
        valued = with_values(statement)
        integrands = Integrands(valued, self.terms)
        self.undecided: Integrand = integrands.of(statement.quantity)
        self.quantity: Integrand = integrands.of(substitute(statement.quantity, self.decision))
        derived = [statement.scope.moment(s["moment"]) for s in self.proof["steps"] if s["rule"] == "derive"]
        self.moments = [*(given.moments for given in statement.given), *derived]
        """Those of the givens, and then those that the proof derives from the laws."""
        self.values = [given.value for given in valued.given]
        self.givens = list(map(integrands.of, self.moments))

    @property
    def is_shrunk(self) -> bool:
        """Whether the main proof speaks of only a part of the support."""
        return any(step["rule"] == "vanish" for step in self.proof["steps"])

    @property
    def is_conditional(self) -> bool:
        return self.quantity.condition is not CERTAIN

    def support(self) -> Cell:
        statement = self.statement
        cell = self._cell(statement.scope, statement.events())
        cell.integers = frozenset(statement.integers)
        cell.hull = None if statement.hull is None else (statement.variables, statement.hull)
        return cell

    def remaining(self) -> Cell:
        """What the vanishing steps leave of the support."""
        cell = self.support()
        for step in self.proof["steps"]:
            if step["rule"] == "vanish":
                cell.restrict((">=", combined(self.uses(step["uses"])), Fraction(0)))
        return cell

    def feasible(self) -> Cell:
        """The cell of the decisions."""
        statement = self.statement
        return self._cell(Scope(statement.decisions, statement.scope.functions), statement.feasible)

    def _cell(self, scope: Scope, events: Iterable[Expression]) -> Cell:
        convex = {name: Convex(values) for name, values in self.statement.convex.items()}
        cell = Cell(self.terms, scope, self.recourse, convex)
        for event in events:
            cell.restrict(event)
        return cell

    def target(self) -> tuple[Expression, Fraction]:
        """A function and a level, such that the bound says that its expectation does not pass the level."""
        assert self.bound is not None
        body, condition = self.quantity
        if self.is_conditional:
            return on(condition, ("-", body, self.bound)), Fraction(0)
        return body, self.bound

    def uses(self, data: Json) -> list[Use]:
        uses = []
        for use in data:
            factors = list(map(self._factor, use["of"]))
            sign = prod(-1 if factor.relation == "<=" else 1 for factor in factors)
            uses.append(Use(sign * rational(use["weight"]), factors))
        return uses

    def _factor(self, data: Json) -> Factor:
        if "condition" in data:
            moment = self.quantity if data["condition"] is None else self.givens[data["condition"]]
            return Factor(Fraction(1) if moment.condition is CERTAIN else indicator(moment.condition))
        (body, condition), value = self.givens[data["given"]], rational(data["value"])
        return Factor(on(condition, ("-", body, value)), data["given"], data["relation"], value)

    def marginals(self) -> list[list[Atom]] | None:
        """For each independent group, the atoms of a witness that is finite and has rational entries."""
        witness = self.proof["witness"]
        if self.attained is None or "groups" not in witness:
            return None
        marginals: list[list[Atom]] = []
        for names, rows in zip(self.statement.groups, witness["groups"], strict=True):
            table = [[self.terms.lower(Scope().expression(entry)).number for entry in row] for row in rows]
            exact = [[entry for entry in row if entry is not None] for row in table]
            if exact != table:
                return None
            total = sum(row[0] for row in exact)
            exact.sort(key=lambda row: row[1:])
            marginals.append([(dict(zip(names, row[1:], strict=True)), row[0] / total) for row in exact])
        return marginals


def combined(uses: Iterable[Use], sign: int = 1) -> Expression:
    summands = (("*", sign * use.multiplier, *(factor.function for factor in use.factors)) for use in uses)
    return ("+", Fraction(0), *summands)


def envelope(uses: Iterable[Use], level: Fraction, direction: int) -> Expression:
    """The function whose expectation the givens keep from passing the level in the direction."""
    return ("+", level, *combined(uses, -direction)[2:])


def joint(marginals: Sequence[Sequence[Atom]]) -> list[Atom]:
    return [
        (
            {name: x for point, _ in parts for name, x in point.items()},
            prod((p for _, p in parts), start=Fraction(1)),
        )
        for parts in product(*marginals)
    ]
