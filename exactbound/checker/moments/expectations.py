"""Proofs that an expectation is nonnegative under every admitted distribution."""

from dataclasses import replace
from fractions import Fraction

from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..numbers import rational
from ..reading import Json, choice, fields, index, items, mapping
from . import laws, series
from .cells import Cell, Convex
from .convexity import ceiling, require_convex
from .evaluation import evaluate
from .integrands import CERTAIN, Integrands
from .pointwise import prove
from .polynomials import ZERO, Polynomial, number
from .statement import Statement
from .syntax import Expression, Point, Scope, guarded, mentioned, operations, point, substitute


class Knowledge:
    """What holds for every admitted distribution: its support, its givens, and the bounds proved so far."""

    def __init__(self, statement: Statement, cell: Cell, quantity: Expression) -> None:
        self.statement, self.cell = statement, cell
        self.integrands = integrands = Integrands(statement, cell.terms)
        self.quantity = integrands.of(quantity)
        self.givens = [integrands.of(given.moments) for given in statement.given]
        self.values = [self._enclose(given.value) for given in statement.given]
        self._group = {name: k for k, group in enumerate(statement.groups) for name in group}
        self._ceilings: dict[Polynomial, Fraction] = {ZERO: Fraction(0)}

    def _enclose(self, constant: Expression | Interval) -> Interval:
        """A value is evaluated as it is written, so that one such as 0·log(0) is refused."""
        if isinstance(constant, Interval):
            return constant
        terms, value = self.cell.terms, series.limit_of(evaluate(constant, {}, self.cell))
        return terms.enclosure(terms.lower(constant)) or value  # the first is sharper where terms cancel

    def learn(self, step: Json) -> None:
        rules = {"vanish": self._vanish, "bound": self._bound, "derive": self._derive}
        rules[choice(mapping(step, "a step").get("rule"), "a step about expectations", *rules)](step)

    def _derive(self, step: Json) -> None:
        given = laws.derive(self.statement, step)
        self.statement.given.append(given)
        self.givens.append(self.integrands.of(given.moments))
        self.values.append(self._enclose(given.value))

    def _vanish(self, step: Json) -> None:
        """A function that is at most zero, and whose expectation is at least zero, is zero almost surely.

        At an infeasible recourse it must be zero for large M, and not merely tend to zero as -1/M does. That
        holds if it is piecewise polynomial in M.
        """
        _, uses, proof = fields(step, "a vanishing step", "rule", "uses", "proof")
        function, _ = self._uses(uses)
        for part in operations(function) if self.cell.recourse else ():
            curved = part[0] in ("exp", "erf") or (part[0] == "call" and part[1] in self.cell.convex)
            calls = (
                inner[1] for inner in operations(part if curved else guarded(part)) if inner[0] == "call"
            )
            require(
                self.cell.recourse.keys().isdisjoint(calls), "a curve of a recourse may only tend to zero"
            )
        prove(-self.cell.terms.lower(function), self.cell, proof)
        self.cell.restrict((">=", function, Fraction(0)))

    def _bound(self, step: Json) -> None:
        """An upper bound on an expectation is kept for the steps that iterate."""
        _, tree, at_most, proof = fields(step, "a bound", "rule", "integrand", "at_most", "proof")
        integrand, level = self.cell.scope.expression(tree), rational(at_most)
        self.prove_nonnegative(("-", level, integrand), proof)
        lowered = self.cell.terms.lower(integrand)
        varying, level = lowered - number(lowered.constant_term), level - lowered.constant_term
        self._ceilings[varying] = min(level, self._ceilings.get(varying, level))

    def prove_nonnegative(self, goal: Expression, proof: Json) -> None:
        """Weak duality: a function that lies above the uses has at least their expectation."""
        rules = ("multipliers", "iterate", "partitions")
        rule = choice(mapping(proof, "a proof").get("rule"), "a rule for expectations", *rules)
        if rule == "iterate":
            self._iterate(goal, proof)
        elif rule == "partitions":
            laws.prove_by_partition(goal, self.statement, self.cell, proof)
        else:
            _, uses, pointwise = fields(proof, "a proof by multipliers", "rule", "uses", "proof")
            prove(self.cell.terms.lower(("-", goal, self._uses(uses)[0])), self.cell, pointwise)

    def refute(self, proof: Json) -> None:
        """No distribution gives a positive expectation to a function that is nowhere positive."""
        uses, pointwise = fields(proof, "a refutation", "uses", "proof")
        function, positive = self._uses(uses)
        require(positive, "a refutation needs a use whose expectation is positive")
        prove(-self.cell.terms.lower(function), self.cell, pointwise)

    def _iterate(self, goal: Expression, proof: Json) -> None:
        """Section 5 of Birge and Wets: fix one group, and integrate over the others.

        If f, the level less the goal, is convex, so is H(p), the expectation of f with the group fixed at p.
        The recession slopes of f bound those of H, and earlier bounds give its values. By independence,
        E[f] = E[H], so it is enough to bound a convex function of the group alone. The proof calls it "*".
        """
        keys = ("rule", "group", "level", "values", "uses", "proof")
        _, group, text, table, uses, pointwise = fields(proof, "an iteration", *keys)
        names = self.statement.groups[index(group, "a group", len(self.statement.groups))]
        terms, level = self.cell.terms, rational(text)
        f = terms.lower(("-", level, goal))
        require_convex(f, self.cell)
        values = {}
        for place, value in (items(pair, "a point and its value", 2) for pair in items(table, "the values")):
            fixed = point(place, len(names))
            section = terms.lower(substitute(("-", level, goal), dict(zip(names, fixed, strict=True))))
            values[fixed] = rational(value)
            known = self._ceilings.get(section - number(section.constant_term))
            if known is None or known + section.constant_term > values[fixed]:
                raise InvalidCertificate(
                    f"no earlier step bounds the mean of {self.cell.word(section)} by {value:.60}"
                )

        def slope(ray: Point) -> Fraction:
            still = dict.fromkeys(self.statement.variables, Fraction(0))
            return ceiling(f, self.cell, still | dict(zip(names, ray, strict=True)), 0)

        scope = Scope(self.cell.scope.names, {**self.cell.scope.functions, "*": len(names)})
        cell = replace(self.cell, scope=scope, convex={**self.cell.convex, "*": Convex(values, slope)})
        prove(terms.lower(("-", level, ("+", ("call", "*", *names), self._uses(uses)[0]))), cell, pointwise)

    def _uses(self, data: Json) -> tuple[Expression, bool]:
        """A function whose expectation is finite and nonnegative, and whether that is positive.

        It is a sum of weights times products of factors with such expectations. The factors of a product
        belong to different groups, so its expectation is the product of theirs.
        """
        summands, positive = [], False
        for use in items(data, "the uses"):
            text, factors = fields(use, "a use", "weight", "of")
            weight = rational(text)
            require(weight > 0, f"the weight {text:.60} of a use is not positive")
            read = [self._factor(factor) for factor in items(factors, "the factors of a use")]
            if len(read) > 1:
                groups = [k for tree, _ in read for k in {self._group[name] for name in mentioned(tree)}]
                require(len(set(groups)) == len(groups), "the factors of a use are not independent")
            positive |= all(strict for _, strict in read)
            summands.append(("*", weight, *(tree for tree, _ in read)))
        return ("+", Fraction(0), *summands), positive

    def _factor(self, data: Json) -> tuple[Expression, bool]:
        """A given, weakened to a rational value. Or the indicator of a condition, which has positive mass."""
        if "condition" in mapping(data, "a factor"):
            (position,) = fields(data, "a factor", "condition")
            if position is None:
                return self.quantity.condition, True
            return self.givens[index(position, "a given", len(self.givens))].condition, True
        position, side, text = fields(data, "a factor", "given", "relation", "value")
        relation = self.statement.given[index(position, "a given", len(self.givens))].relation
        (body, condition), true, value = self.givens[position], self.values[position], rational(text)
        if choice(side, "the relation of a factor", ">=", "<=") == ">=":
            follows, excess = relation in (">", ">=", "=") and value <= true.low, ("-", body, value)
        else:
            follows, excess = relation in ("<", "<=", "=") and value >= true.high, ("-", value, body)
        require(follows, f"given {position} does not say that its moments are {side} {text:.60}")
        return on(condition, excess), relation in ("<", ">")


def on(condition: Expression, body: Expression) -> Expression:
    return body if condition is CERTAIN else ("if", condition, body, Fraction(0))
