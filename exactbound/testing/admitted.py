"""Finite distributions that meet the givens, found by linear programs over candidate atoms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.checker import LimitExceeded
from exactbound.deadline import NEVER, Deadline
from exactbound.errors import InputError, NoProofFound, Unsupported
from exactbound.lp.simplex import Simplex
from exactbound.model.constants import enclose
from exactbound.model.expression import Expression, Node, node
from exactbound.model.laws import Discrete
from exactbound.model.statement import Given, Point, Statement
from exactbound.moments.certification import certificate_of
from exactbound.moments.laws.values import law_values
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Vector
from exactbound.moments.pointwise.rounding import simplest_between
from exactbound.moments.rows import Integrands
from exactbound.moments.search import find_bound
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fmpq, to_fraction

Distribution = tuple[tuple[Point, Fraction], ...]
Atom = tuple[fmpq, ...]
Marginal = Mapping[Atom, fmpq]
Marginals = tuple[Marginal, ...]
"""A finite distribution for each independent group."""

_MOST_ATOMS = 100_000


class _Constraint(NamedTuple):
    """The mean of the function stands in this relation to zero."""

    function: Expression
    relation: str


class Admitted:
    """The distributions that a statement admits, with one of them, `anchor`, to start from."""

    def __init__(self, statement: Statement, deadline: Deadline = NEVER, witness: Json = None) -> None:
        self.statement = _existence(statement)
        self.workspace = Workspace.of(self.statement, NEVER)
        groups = statement.independent or (statement.variables,)
        self.groups = [[self.workspace.symbols.position[name] for name in group] for group in groups]
        self._values = law_values(self.statement)
        self._integrands = Integrands(self.statement, self.workspace.symbols, self._values)
        self._constraints = list(self._read_givens())
        self.anchor = marginals_of(witness or _any_witness(self.statement, deadline))

    def _read_givens(self) -> Iterator[_Constraint]:
        values, integrands = self._values, self._integrands
        for position, given in enumerate(self.statement.given):
            integrand = integrands.of(given.moments)
            low, high = map(to_fraction, values[position] if given.value is None else enclose(given.value))
            if given.relation != "=":
                sides = (integrand.body, high) if ">" in given.relation else (low, integrand.body)
                yield _Constraint(integrand.on_condition(node("-", *sides)), given.relation.replace("<", ">"))
            elif low == high:
                yield _Constraint(integrand.on_condition(node("-", integrand.body, low)), "=")
            else:
                yield _Constraint(integrand.on_condition(node("-", integrand.body, low)), ">=")
                yield _Constraint(integrand.on_condition(node("-", high, integrand.body)), ">=")
        for moments in (self.statement.quantity, *(given.moments for given in self.statement.given)):
            if (integrand := integrands.of(moments)).condition is not None:
                yield _Constraint(integrand.on_condition(Fraction(1)), ">")

    def mean(self, function: Expression, marginals: Marginals) -> fmpq | None:
        """From below, if it is irrational. None if it is infinite, undefined or absurdly large."""
        try:
            return self.workspace.floor_of_mean(function, self._atoms(marginals, function))
        except (InputError, LimitExceeded):
            return None

    def value(self, moment: Node, marginals: Marginals) -> fmpq | None:
        integrand = self._integrands.of(moment)
        total, mass = (self.mean(integrand.on_condition(f), marginals) for f in (integrand.body, Fraction(1)))
        return None if total is None or not mass else total / mass

    def _atoms(self, marginals: Marginals, tree: Expression | None = None) -> list[tuple[Vector, fmpq]]:
        """The joint distribution of the groups that an expression uses, or of all."""
        used = None if tree is None else self.workspace.variables_of(tree)
        kept = [k for k, group in enumerate(self.groups) if used is None or not used.isdisjoint(group)]
        if prod(len(marginals[k]) for k in kept) > _MOST_ATOMS:
            raise Unsupported(f"a product of these independent groups has more than {_MOST_ATOMS:,} atoms")
        variables = [x for k in kept for x in self.groups[k]]
        return [
            (
                dict(zip(variables, (x for atom, _ in parts for x in atom), strict=True)),
                prod((w for _, w in parts), start=ONE),
            )
            for parts in product(*(marginals[k].items() for k in kept))
        ]

    def on_support(self, marginals: Marginals) -> bool:
        workspace = self.workspace
        try:
            events = all(
                workspace.at(p).holds(e) for e in workspace.events for p, _ in self._atoms(marginals, e)
            )
        except (InputError, LimitExceeded):
            return False
        in_hull = self.statement.hull is None or all(self._hull_weights(p) for p, _ in self._atoms(marginals))
        return events and in_hull

    def _hull_weights(self, point: Vector) -> Sequence[fmpq]:
        hull = self.statement.hull
        assert hull is not None
        program = Simplex([(point[x], point[x]) for x in range(len(point))] + [(ONE, ONE)])
        for vector in [*((*p, Fraction(1)) for p in hull.points), *hull.rays]:
            program.add_column(ZERO, {row: to_fmpq(x) for row, x in enumerate(vector) if x})
        outcome = program.solve()
        return outcome.values if outcome.status == "optimal" else ()

    def cheapest(self, marginals: Marginals, group: int, costs: Marginal, margin: fmpq = ONE) -> Marginal:
        """The least costly marginal of one group on these atoms, given the others. It is an extreme one.

        A strict given keeps at least `margin` of half its present slack. If these atoms cannot meet the
        givens, the result is the present marginal.
        """
        members = set(self.groups[group])
        constraints = [c for c in self._constraints if self.workspace.variables_of(c.function) & members]
        program = Simplex([(ONE, ONE)])
        for function, relation in constraints:
            slack = (self.mean(function, marginals) or ZERO) * margin if relation == ">" else ZERO
            program.add_row({}, simplest_between(slack / 2, slack), ZERO if relation == "=" else None)
        atoms = []
        for atom, cost in costs.items():
            alone = with_marginal(marginals, group, {atom: ONE})
            if atom in marginals[group] or self.on_support(alone):
                column = [ONE, *(self.mean(function, alone) for function, _ in constraints)]
                if None not in column:
                    atoms.append(atom)
                    program.add_column(cost, {row: entry for row, entry in enumerate(column) if entry})
        outcome = program.solve()
        if outcome.status != "optimal":
            return marginals[group]
        return {atom: weight for atom, weight in zip(atoms, outcome.values, strict=True) if weight}

    def certified(self, marginals: Marginals) -> Distribution:
        """The joint distribution, once the checker has accepted it as a witness."""
        atoms = self._atoms(marginals)
        for function, _ in self._constraints:  # this records the bases and values that the checker needs
            self.mean(function, marginals)
        self.on_support(marginals)
        witness: Json = {
            "groups": [
                [list(map(str, (w, *atom))) for atom, w in marginal.items()] for marginal in marginals
            ],
            "hull": [list(map(str, self._hull_weights(point))) for point, _ in atoms if self.statement.hull],
        }
        trivial = {"rule": "multipliers", "uses": [], "proof": [{"rule": "sum", "of": []}]}
        claim = {"status": "bounded", "side": "upper", "bound": "0", "attained": "0"}
        certificate_of(self.workspace, claim, trivial, witness)
        return tuple(
            sorted((tuple(to_fraction(p[x]) for x in range(len(p))), to_fraction(w)) for p, w in atoms)
        )


def with_marginal(marginals: Marginals, group: int, marginal: Marginal) -> Marginals:
    return (*marginals[:group], marginal, *marginals[group + 1 :])


def _existence(statement: Statement) -> Statement:
    """A statement that admits the same distributions, and whose quantity is zero."""
    given = statement.given
    for name, law in statement.laws.items() if not given else ():
        if not isinstance(law, Discrete):
            raise Unsupported(f"no finite distribution has the law of {name}; state its moments as givens")
        events = (node("P", node("=", name, value)) for value in law.values)
        given += tuple(Given(event, "=", weight) for event, weight in zip(events, law.weights, strict=True))
    quantity: Node = statement.quantity
    zero = node("E", Fraction(0), *(quantity.arguments[1:] if quantity.head in ("E", "P") else ()))
    return replace(statement, quantity=zero, given=given, majorant=None, decisions=(), feasible=())


def _any_witness(statement: Statement, deadline: Deadline) -> Json:
    data = find_bound(statement, "upper", Fraction(1), deadline).certificate.data
    if data["claim"]["status"] == "infeasible":
        raise InputError("no distribution meets the givens")
    if data["proof"]["witness"] is None:
        raise NoProofFound("no finite distribution with rational atoms was found that meets the givens")
    return data["proof"]["witness"]


def marginals_of(witness: Json) -> Marginals:
    return tuple(map(_marginal, witness["groups"]))


def _marginal(rows: Json) -> Marginal:
    table = [[fmpq(entry) for entry in row] for row in rows]
    mass, marginal = sum(row[0] for row in table), dict[Atom, fmpq]()
    for weight, *atom in table:
        marginal[tuple(atom)] = marginal.get(tuple(atom), ZERO) + weight / mass
    return marginal
