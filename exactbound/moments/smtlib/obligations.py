"""What has to hold for a certificate's multipliers to prove its bound.

The pointwise proofs are left out, since finding them again is the SMT solver's job. From them come only the
polynomials that bound exp and log, which the solver does not know.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from exactbound.certificate import Json
from exactbound.checker.moments.integrals import Box, Integrals
from exactbound.checker.moments.statement import read_statement
from exactbound.checker.moments.terms import Terms
from exactbound.checker.numbers import rational
from exactbound.deadline import NEVER
from exactbound.errors import Unsupported
from exactbound.formats.statement_json import expression_from_json, expression_to_json, statement_from_json
from exactbound.model.expression import Expression, Node, names, node, substitute
from exactbound.model.laws import Discrete, law_range
from exactbound.model.notation import show, show_given
from exactbound.model.statement import Given
from exactbound.moments.laws.values import law_values
from exactbound.moments.laws.witnesses import domain_of
from exactbound.moments.pointwise.lowering import affine
from exactbound.moments.pointwise.symbols import Symbols
from exactbound.moments.rows import Integrands
from exactbound.moments.smtlib.script import Script, Term, apply, numeral
from exactbound.moments.smtlib.translation import Translation, has_call, is_algebraic
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fraction

_ZERO, _ONE = Fraction(0), Fraction(1)


def to_smtlib(certificate: Json) -> str:
    """A script for which `unsat` confirms the bound, or the infeasibility. The proof need not be valid."""
    claim = certificate["claim"]
    if claim["status"] == "unbounded":
        raise Unsupported(
            "an unbounded quantity has no multipliers to export; its proof is a family of witnesses"
        )
    return _Export(certificate["statement"], certificate["proof"]).run(claim)


class _Export:
    def __init__(self, data: Json, proof: Json) -> None:
        self._read, self._proof = read_statement(data), proof
        self._terms, self._script = Terms(), Script()
        statement = statement_from_json(data)
        derived = [
            Given(self._read_moment(s["moment"]), "=", None) for s in proof["steps"] if s["rule"] == "derive"
        ]
        self._statement = statement = replace(statement, given=(*statement.given, *derived))
        self._values = law_values(statement)
        workspace = Workspace.of(statement, NEVER)
        self._integrands = Integrands(statement, workspace.symbols, self._values)
        self._script.trust("that expectation is linear and monotone")
        self._script.comment("One point of the support.")
        self._term = Translation(self._script, statement, self._read.convex)
        self._support = self._script.define(
            "support", apply("and", *self._on_support(workspace.events)), "Bool"
        )
        self._bounds: dict[object, list[tuple[Expression, Fraction]]] = {}
        self._moments: dict[int, Term] = {}
        if derived and not self._read.lawful:
            self._script.rule_out("a given is derived from laws that are not known to hold")

    def _read_moment(self, data: Json) -> Expression:
        self._read.scope.moment(data)
        return expression_from_json(data)

    def _expression(self, data: Json) -> Expression:
        self._read.scope.expression(data)
        return expression_from_json(data)

    def _on_support(self, events: list[Node]) -> Iterator[Term]:
        yield from map(self._term, events)
        if hull := self._statement.hull:
            weights = [self._script.declare("weight") for _ in (*hull.points, *hull.rays)]
            yield from (apply(">=", weight, "0.0") for weight in weights)
            yield apply("=", apply("+", *weights[: len(hull.points)]), "1.0")
            for name, axis in zip(
                self._statement.variables, zip(*hull.points, *hull.rays, strict=True), strict=True
            ):
                summands = (apply("*", numeral(x), weight) for x, weight in zip(axis, weights, strict=True))
                yield apply("=", self._term(name), apply("+", *summands))

    def run(self, claim: Json) -> str:
        statement, script = self._statement, self._script
        decision = {
            name: rational(claim["decision"][name]) for name in statement.decisions if claim["decision"]
        }
        self._quantity = self._integrands.of(substitute(statement.quantity, decision))
        for event in statement.feasible if decision else ():
            script.rule_out(
                f"the decision breaks {show(event)}", self._term(node("not", substitute(event, decision)))
            )
        for step in self._proof["steps"]:
            self._step(step)
        if claim["status"] == "infeasible":
            conclusion = "no distribution meets the conditions below"
            function, strict = self._uses(self._proof["bound"]["uses"])
            script.rule_out("no use has a positive expectation", "false" if strict else "true")
            self._nonnegative(node("-", function), "the uses are positive somewhere")
        else:
            bound, upper = rational(claim["bound"]), claim["side"] == "upper"
            conclusion = (
                f"{show(substitute(statement.quantity, decision))} {'<=' if upper else '>='} {show(bound)}"
            )
            margin = node("-", bound, self._quantity.body) if upper else node("-", self._quantity.body, bound)
            self._expectation(self._quantity.on_condition(margin), self._proof["bound"])
        self._hints(self._proof)
        return script.text(
            [
                f"The answer unsat confirms that {conclusion}.",
                "The answer sat gives a point at which the certificate's multipliers do not prove that.",
                "",
                *(f"  support: {show(event)}" for event in statement.support),
                *(f"  given: {show_given(given)}" for given in statement.given[: len(self._read.given)]),
                "",
                "Each given yields uses: functions whose expectation is nonnegative. The bound follows if it "
                "exceeds the integrand by at least their weighted sum at every point. "
                "Sharpness is not tested.",
            ]
        )

    def _step(self, step: Json) -> None:
        if step["rule"] == "vanish":
            function, _ = self._uses(step["uses"])
            self._nonnegative(node("-", function), "a function that should vanish is positive somewhere")
            self._script.comment(
                "It is at most zero, with a mean of at least zero, so it is zero almost surely."
            )
            narrower = apply("and", self._support, self._term(node(">=", function, _ZERO)))
            self._support = self._script.define("support", narrower, "Bool")
        elif step["rule"] == "bound":
            integrand, level = self._expression(step["integrand"]), rational(step["at_most"])
            self._expectation(node("-", level, integrand), step["proof"])
            self._bounds.setdefault(self._shape(integrand), []).append((integrand, level))

    def _lowered(self, tree: Expression) -> Json:
        return self._terms.lower(self._read.scope.expression(expression_to_json(tree)))

    def _shape(self, tree: Expression) -> object:
        """Alike for integrands that differ by a number. It only chooses which two the solver compares."""
        return frozenset(term for term in self._lowered(tree).key if term[0])

    def _nonnegative(self, goal: Expression, words: str, *facts: Term) -> None:
        defined = map(self._term, domain_of(goal))
        self._script.rule_out(words, self._support, *facts, *defined, self._term(node("<", goal, _ZERO)))

    def _expectation(self, goal: Expression, proof: Json) -> None:
        if proof["rule"] == "iterate":
            self._iterate(goal, proof)
        elif proof["rule"] == "partitions":
            self._partitions(goal, proof["parts"])
        else:
            function, _ = self._uses(proof["uses"])
            self._nonnegative(node("-", goal, function), f"{show(goal)} is less than the uses somewhere")

    def _uses(self, uses: Json) -> tuple[Expression, bool]:
        """Their sum, and whether its expectation is positive."""
        summands, positive = [], False
        for use in uses:
            weight, factors = rational(use["weight"]), [self._factor(factor) for factor in use["of"]]
            self._script.rule_out("a weight is not positive", apply("<=", numeral(weight), "0.0"))
            if factors[1:]:
                self._script.trust(
                    "that the expectation of a product of independent factors is the product of theirs"
                )
                groups = self._statement.independent or (self._statement.variables,)
                if any(sum(not names(tree).isdisjoint(group) for tree, _ in factors) > 1 for group in groups):
                    self._script.rule_out("the factors of a use are not independent")
            positive |= all(strict for _, strict in factors)
            summands.append(node("*", weight, *(tree for tree, _ in factors)))
        return node("+", _ZERO, *summands), positive

    def _factor(self, factor: Json) -> tuple[Expression, bool]:
        position = factor["condition" if "condition" in factor else "given"]
        if position is None:
            return self._quantity.on_condition(_ONE), True
        given = self._statement.given[position]
        integrand = self._integrands.of(given.moments)
        if "condition" in factor:
            return integrand.on_condition(_ONE), True
        value, above = rational(factor["value"]), factor["relation"] == ">="
        self._script.rule_out(
            f"{show_given(given)} does not make its moments {'>=' if above else '<='} {show(value)}",
            apply("<" if above else ">", self._moment(position), numeral(value)),
        )
        excess = node("-", integrand.body, value) if above else node("-", value, integrand.body)
        return integrand.on_condition(excess), given.relation in ("<", ">")

    def _moment(self, position: int) -> Term:
        if position not in self._moments:
            given = self._statement.given[position]
            if given.value is None:
                self._script.trust("the values of moments under the laws")
                value = self._term.enclosed("Under the laws.", *map(to_fraction, self._values[position]))
            else:
                value = self._term(given.value)
            self._script.comment(show_given(given))
            self._moments[position] = self._script.declare("moment")
            self._script.assume(apply(given.relation, self._moments[position], value))
        return self._moments[position]

    def _iterate(self, goal: Expression, proof: Json) -> None:
        """H is the mean of f over the other groups. Earlier bounds give its values, and f its slopes."""
        script, level = self._script, rational(proof["level"])
        group = (self._statement.independent or (self._statement.variables,))[proof["group"]]
        f = node("-", level, goal)
        script.trust("independence, by which a mean may be taken over one group of variables at a time")
        script.trust("that an iterated integrand is convex, being a sum of maxima and recourse functions")
        table = {tuple(map(rational, point)): rational(value) for point, value in proof["values"]}
        for point, value in table.items():
            section = substitute(f, dict(zip(group, point, strict=True)))
            earlier = self._bounds.get(self._shape(section), [(section, value + 1)])
            integrand, at_most = min(earlier, key=lambda pair: pair[1] - self._lowered(pair[0]).constant_term)
            excess = node("-", node("-", integrand, at_most), node("-", section, value))
            self._nonnegative(excess, f"no earlier bound shows that E[{show(section)}] <= {show(value)}")
        rays = [tuple(sign * _ONE * (x == y) for x in group) for y in group for sign in (1, -1)]
        slopes = {
            ray: self._term(self._term.recession(f, dict(zip(group, ray, strict=True)))) for ray in rays
        }
        mean = script.declare("H")
        facts = self._term.convex(mean, list(map(self._term, group)), table, slopes, exact=False)
        room = self._term(node("-", level, self._uses(proof["uses"])[0]))
        words = f"the mean of {show(f)} with {', '.join(group)} fixed exceeds {show(level)} less the uses"
        script.rule_out(words, self._support, *facts, apply(">", mean, room))

    def _partitions(self, goal: Expression, parts: Json) -> None:
        self._script.trust("the means of polynomials on boxes under the laws, with independence as stated")
        if not self._read.lawful:
            self._script.rule_out("the laws are used, though they are not known to hold")
        rest, means = goal, []
        integrals = Integrals(self._read.laws, self._read.groups, self._terms)
        for part in parts:
            weight, integrand = rational(part["weight"]), self._expression(part["integrand"])
            self._script.rule_out("a weight is not positive", apply("<=", numeral(weight), "0.0"))
            for minorant, box in self._cells(
                part["cells"], dict.fromkeys(sorted(names(integrand)), (None, None))
            ):
                self._nonnegative(
                    node("-", integrand, minorant), "a minorant is too high on its box", *self._in(box)
                )
                means.append(
                    apply("*", numeral(weight), numeral(integrals.mean(self._lowered(minorant), box).low))
                )
            rest = node("-", rest, node("*", weight, integrand))
        constant = self._lowered(rest).constant_term
        self._nonnegative(node("-", rest, constant), "the parts do not add up to the quantity")
        self._script.rule_out(
            "the means fall short", apply("<", apply("+", numeral(constant), *means), "0.0")
        )

    def _cells(self, tree: Json, box: Box) -> Iterator[tuple[Expression, Box]]:
        if "cut" not in tree:
            yield self._expression(tree["below"]), box
            return
        name, place = tree["cut"], rational(tree["at"])
        low, high = box[name]
        if (low is not None and place <= low) or (high is not None and high <= place):
            self._script.rule_out("a cut lies outside its box")
        yield from self._cells(tree["left"], {**box, name: (low, place)})
        yield from self._cells(tree["right"], {**box, name: (place, high)})

    def _in(self, box: Box) -> Iterator[Term]:
        """A continuous law gives no probability to the ends of a box, or to the ends of its own range."""
        for name, (low, high) in box.items():
            law, x = self._statement.laws[name], self._term(name)
            if low is not None:
                yield apply(">", x, numeral(low))
            if high is not None:
                yield apply("<=", x, numeral(high))
            if not isinstance(law, Discrete):
                yield from (
                    apply("distinct", x, numeral(end)) for end in (high, *law_range(law)) if end is not None
                )

    def _hints(self, proof: Json) -> None:
        steps = list(_steps(proof))
        for step in {str(step): step for step in steps if step["rule"] in ("taylor", "chord")}.values():
            self._envelope(step)
        for step in {str(step): step for step in steps if step["rule"] == "outpace"}.values():
            self._comparison(step)
        finite = [self._expression(step["exceeds"]) for step in steps if step["rule"] == "infinite"]
        sizes = [self._term(tree) for tree in finite if not has_call(tree)]
        for infinite, value in self._term.infinite if sizes else ():
            self._script.comment("Where it is infinite, a recourse function exceeds whatever is finite.")
            self._script.assume(
                apply("=>", infinite, apply("and", *(apply(">", value, size) for size in sizes)))
            )

    def _envelope(self, step: Json) -> None:
        term = self._expression(step["term"])
        if not isinstance(term, Node) or is_algebraic(term):
            return
        distance, length = _segment(step, term.arguments[0])
        if step["rule"] == "chord":
            first, last = map(rational, step["values"])
            coefficients = [first, (last - first) / (length or 1)]
            power = term.arguments[-1]
            above = term.head == "exp" or (isinstance(power, Fraction) and not 0 < power < 1)
        else:
            coefficients, above = list(map(rational, step["coefficients"])), step["side"] == "above"
        polynomial = node(
            "+", *(node("*", c, node("^", distance, Fraction(k))) for k, c in enumerate(coefficients))
        )
        inside = [node(">=", distance, _ZERO), *([] if length is None else [node("<=", distance, length)])]
        fact = self._term(
            node("or", node("not", node("and", *inside)), node("<=" if above else ">=", term, polynomial))
        )
        self._script.trust("the chords and Taylor polynomials of exp, log and powers that are asserted below")
        self._script.comment(f"Taken as given: a bound on {show(term)} from {step['from']} to {step['to']}.")
        self._script.assume(fact)

    def _comparison(self, step: Json) -> None:
        curves = [self._expression(step[key]) for key in ("term", "rival")]
        term, rival = (curve for curve in curves if isinstance(curve, Node))
        distance, length = _segment(step, rival.arguments[0])
        inside = [node(">=", distance, _ZERO), *([] if length is None else [node("<", distance, length)])]
        slower, faster = (self._rising(curve, distance) for curve in (term, rival))
        ceiling = node("+", node("*", rational(step["factor"]), faster), rational(step["offset"]))
        self._script.trust("the comparisons of two curves that are asserted below")
        self._script.comment(f"Taken as given: a bound on {show(term)} by {show(rival)}.")
        self._script.assume(
            self._term(node("or", node("not", node("and", *inside)), node("<=", slower, ceiling)))
        )

    def _rising(self, curve: Node, distance: Expression) -> Expression:
        """The curve or its negative, whichever rises with the distance."""
        symbols = Symbols(self._statement.variables)
        argument, path = affine(symbols, curve.arguments[0]), affine(symbols, distance)
        if not argument or not path or not path.symbols:
            raise Unsupported(f"cannot export a comparison of {show(curve)}, whose argument is not affine")
        together = argument.slope(path.symbols[0]) * path.slope(path.symbols[0]) > 0
        power = curve.arguments[-1]
        return node("-", curve) if together == (isinstance(power, Fraction) and power < 0) else curve


def _segment(step: Json, argument: Expression) -> tuple[Expression, Fraction | None]:
    """The distance of the argument along a step's segment, and the length of that if it is finite."""
    start, far = rational(step["from"]), step["to"] in ("inf", "-inf")
    end = start + (1 if step["to"] == "inf" else -1) if far else rational(step["to"])
    distance = node("-", argument, start) if end >= start else node("-", start, argument)
    return distance, None if far else abs(end - start)


def _steps(data: Json) -> Iterator[Json]:
    waiting = [data]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict) and isinstance(item.get("rule"), str):
            yield item
        if isinstance(item, dict):
            waiting += [
                value for key, value in reversed(item.items()) if key not in ("of", "witness", "optimality")
            ]
        elif isinstance(item, list):
            waiting += [entry for entry in reversed(item) if not isinstance(entry, str)]
