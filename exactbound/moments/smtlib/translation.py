"""Expressions as SMT-LIB terms. What arithmetic cannot express becomes an unknown with facts about it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from exactbound.errors import Unsupported
from exactbound.model.constants import enclose
from exactbound.model.expression import RELATIONS, Expression, Node, names, node, substitute, walk
from exactbound.model.notation import show
from exactbound.model.statement import Point, Recourse, Statement
from exactbound.moments.smtlib.script import Script, Term, apply, numeral
from exactbound.rationals import to_fraction

Table = Mapping[Point, Fraction]

_ZERO, _ONE = Fraction(0), Fraction(1)
_ALGEBRAIC = 4  # up to this size of its parts, a fractional exponent is defined by an equation


class Translation:
    def __init__(self, script: Script, statement: Statement, tables: Mapping[str, Table]) -> None:
        self._script, self._tables, self.programs = script, tables, dict(statement.recourse)
        self._terms: dict[Expression, Term] = {}
        self._unknown: dict[tuple[str, Fraction], list[tuple[Term, Term]]] = {}
        self.infinite: list[
            tuple[Term, Term]
        ] = []  # each call of a recourse: whether it is +∞, and its value
        for name in statement.variables:
            whole = name in statement.integers
            symbol = script.declare(name, "Int" if whole else "Real")
            self._terms[name] = apply("to_real", symbol) if whole else symbol

    def __call__(self, tree: Expression) -> Term:
        if isinstance(tree, Fraction):
            return numeral(tree)
        if tree not in self._terms:
            if not isinstance(tree, Node):
                raise Unsupported(f"{tree!r:.60} is not a variable")
            self._terms[tree] = self._node(tree)
        return self._terms[tree]

    def _node(self, tree: Node) -> Term:
        head, parts = tree.head, tree.arguments
        if head in (*RELATIONS, "and", "or", "not", "+", "-", "*", "/", "if"):
            return apply("ite" if head == "if" else head, *map(self, parts))
        if head == "call":
            return self._call(str(parts[0]), list(map(self, parts[1:])), show(tree))
        if head in ("max", "min", "abs"):
            best, *others = (
                self._named(p) for p in ((parts[0], node("-", parts[0])) if head == "abs" else parts)
            )
            for other in others:
                comparison = apply("<=" if head == "min" else ">=", best, other)
                best = self._script.define(head, apply("ite", comparison, best, other))
            return best
        power = parts[1] if head == "^" and isinstance(parts[1], Fraction) else Fraction(1, 2)
        if head == "^" and power.denominator == 1:
            product = apply("*", *[self._named(parts[0])] * abs(power.numerator))
            return product if power >= 0 else apply("/", "1.0", product)
        if not names(tree) and not has_call(tree):
            self._script.trust("the enclosures of irrational constants, which come from Arb")
            return self.enclosed(show(tree), *map(to_fraction, enclose(tree)))
        if is_algebraic(tree):
            return self._root(self(parts[0]), power)
        return self._curve(tree, ("^" if head == "sqrt" else head, power), self(parts[0]))

    def _named(self, tree: Expression) -> Term:
        """A term that is used twice gets a name, so that nesting does not double the text."""
        term = self(tree)
        return self._script.define("part", term) if isinstance(tree, Node) and " " in term else term

    def enclosed(self, words: str, low: Fraction, high: Fraction) -> Term:
        if low == high:
            return numeral(low)
        self._script.comment(words)
        value = self._script.declare("constant")
        self._script.assume(apply("<=", numeral(low), value, numeral(high)))
        return value

    def _root(self, base: Term, power: Fraction) -> Term:
        root = self._script.declare("root")
        equation = apply("=", apply("*", *[root] * power.denominator), base)
        self._script.assume(apply(">=", root, "0.0"), apply("=>", apply(">=", base, "0.0"), equation))
        product = apply("*", *[root] * abs(power.numerator))
        return product if power > 0 else apply("/", "1.0", product)

    def _curve(self, tree: Node, function: tuple[str, Fraction], argument: Term) -> Term:
        self._script.comment(show(tree))
        value = self._script.declare(tree.head)
        for other_argument, other in self._unknown.setdefault(function, []):
            self._script.assume(apply("=>", apply("=", argument, other_argument), apply("=", value, other)))
        self._unknown[function].append((argument, value))
        return value

    def _call(self, name: str, arguments: Sequence[Term], words: str) -> Term:
        script = self._script
        script.comment(words)
        value = script.declare(name)
        if name in self._tables:
            script.trust(f"that {name} is convex and has the values in the statement")
            script.assume(*self.convex(value, arguments, self._tables[name], {}, exact=True))
            return value
        script.trust("that no recourse program is unbounded below")
        program = self.programs[name]
        rows = [(_form(program, row), row.head) for row in program.subject_to]
        signed = [
            [s * a for a in form]
            for form, head in rows
            for s, side in ((1, "<="), (-1, ">="))
            if head != side
        ]
        # The program is infeasible just if the least slack that makes it feasible is positive.
        width = 1 + len(arguments) + len(program.over)
        slack = [*[_ZERO] * width, _ONE]
        least, conditions = self._optimum(slack, [slack, *([*row, _ONE] for row in signed)], arguments)
        script.assume(*conditions)
        infinite = script.define("infeasible", apply(">", least, "0.0"), "Bool")
        least, conditions = self._optimum(_form(program, program.minimize), signed, arguments)
        script.assume(apply("or", infinite, apply("and", apply("=", value, least), *conditions)))
        self.infinite.append((infinite, value))
        return value

    def _optimum(
        self, cost: Sequence[Fraction], rows: Sequence[Sequence[Fraction]], arguments: Sequence[Term]
    ) -> tuple[Term, list[Term]]:
        """The least cost with each row nonnegative: both feasibilities, and complementary slackness."""
        unknowns = [self._script.declare("y") for _ in cost[1 + len(arguments) :]]
        duals, point = [self._script.declare("dual") for _ in rows], ["1.0", *arguments, *unknowns]
        conditions = []
        for dual, row in zip(duals, rows, strict=True):
            slack = self._script.define("slack", _dot(row, point))
            conditions += [apply(">=", slack, "0.0"), apply(">=", dual, "0.0")]
            conditions.append(apply("or", apply("=", slack, "0.0"), apply("=", dual, "0.0")))
        for j in range(1 + len(arguments), len(cost)):
            conditions.append(apply("=", _dot([row[j] for row in rows], duals), numeral(cost[j])))
        return _dot(cost, point), conditions

    def convex(
        self,
        value: Term,
        arguments: Sequence[Term],
        table: Table,
        slopes: Mapping[Point, Term],
        *,
        exact: bool,
    ) -> list[Term]:
        """What convexity says of a value, from upper bounds on the function at points and along rays."""
        if len(arguments) > 1:
            # The value lies on a plane that is below the function, and so below those bounds.
            level, *gradient = (self._script.declare("plane") for _ in range(1 + len(arguments)))
            products = (apply("*", g, x) for g, x in zip(gradient, arguments, strict=True))
            return [
                apply("<=", value, apply("+", level, *products)),
                *(apply("<=", apply("+", level, _dot(p, gradient)), numeral(v)) for p, v in table.items()),
                *(apply("<=", _dot(ray, gradient), slope) for ray, slope in slopes.items()),
            ]
        (x,), known = arguments, sorted((p, v) for (p,), v in table.items())
        facts = [
            apply("=>", apply("=", x, numeral(p)), apply("=" if exact else "<=", value, numeral(v)))
            for p, v in known
        ]
        for (a, first), (b, last) in pairwise(known):
            slope = (last - first) / (b - a)
            line, between = (
                _dot([first - slope * a, slope], ["1.0", x]),
                apply("<=", numeral(a), x, numeral(b)),
            )
            facts.append(
                apply("ite", between, apply("<=", value, line), apply(">=", value, line) if exact else "true")
            )
        for (sign,), slope_term in slopes.items():
            for p, v in known:
                distance = _dot([-sign * p, sign], ["1.0", x])
                line = apply("+", numeral(v), apply("*", slope_term, distance))
                facts.append(apply("=>", apply(">=", distance, "0.0"), apply("<=", value, line)))
        return facts

    def recession(self, tree: Expression, ray: Mapping[str, Expression]) -> Expression:
        """The slope of a piecewise linear function far along a ray: the function without its constants."""
        if not isinstance(tree, Node) or not names(tree):
            return ray.get(tree, _ZERO) if isinstance(tree, str) else _ZERO
        head, parts = tree.head, tree.arguments
        if head == "call" and (program := self.programs.get(str(parts[0]))):
            origin = dict.fromkeys((*program.arguments, *program.over), _ZERO)
            cost, *rows = (
                node("-", e, substitute(e, origin))
                for e in (program.minimize, *map(_gap, program.subject_to))
            )
            cone = tuple(
                node(old.head, row, _ZERO) for old, row in zip(program.subject_to, rows, strict=True)
            )
            self.programs[name := f"{parts[0]} at infinity"] = Recourse(
                program.arguments, program.over, cost, cone
            )
            return node("call", name, *(self.recession(part, ray) for part in parts[1:]))
        if head in ("+", "-", "max", "min", "abs"):
            return Node(head, tuple(self.recession(part, ray) for part in parts))
        if (
            head in ("*", "/")
            and sum(bool(names(part)) for part in parts) == 1
            and (head == "*" or names(parts[0]))
        ):
            return Node(head, tuple(self.recession(part, ray) if names(part) else part for part in parts))
        raise Unsupported(f"the slope of {show(tree)} at infinity cannot be written in SMT-LIB")


def has_call(tree: Expression) -> bool:
    return any(isinstance(part, Node) and part.head == "call" for part in walk(tree))


def is_algebraic(curve: Node) -> bool:
    """Whether the solver is given the curve's definition, and needs no facts about it."""
    power = curve.arguments[-1]
    if curve.head != "^" or not isinstance(power, Fraction):
        return curve.head == "sqrt"
    return power.denominator == 1 or max(abs(power.numerator), power.denominator) <= _ALGEBRAIC


def _gap(tree: Expression) -> Expression:
    return node("-", *tree.arguments) if isinstance(tree, Node) and tree.head in RELATIONS else tree


def _form(program: Recourse, tree: Expression) -> list[Fraction]:
    """The constant of an affine expression or comparison, and then its coefficients."""
    origin = dict.fromkeys((*program.arguments, *program.over), _ZERO)

    def at(point: Mapping[str, Fraction]) -> Fraction:
        return to_fraction(enclose(substitute(_gap(tree), point))[0])

    constant, used = at(origin), names(tree)
    return [constant, *(at(origin | {name: _ONE}) - constant if name in used else _ZERO for name in origin)]


def _dot(coefficients: Sequence[Fraction], terms: Sequence[Term]) -> Term:
    pairs = zip(coefficients, terms, strict=True)
    return apply(
        "+",
        *(x if c == 1 else numeral(c) if x == "1.0" else apply("*", numeral(c), x) for c, x in pairs if c),
    )
