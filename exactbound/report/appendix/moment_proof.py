"""The proof of a moment bound on paper: multipliers, a pointwise inequality, and the reasons for it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from exactbound.certificate import Json
from exactbound.checker.moments.cells import Convex
from exactbound.checker.moments.convexity import ceiling
from exactbound.checker.moments.syntax import Expression, Point, Scope
from exactbound.checker.numbers import rational
from exactbound.report.appendix.law_proof import by_partitions
from exactbound.report.appendix.multipliers import definition
from exactbound.report.appendix.pointwise import nonnegative
from exactbound.report.appendix.recourse import recourse_values
from exactbound.report.replay.argument import Argument, Use, combined, envelope
from exactbound.report.replay.cells import count_leaves
from exactbound.report.replay.expressions import expression
from exactbound.report.theorems.moments import may_be_undefined, notation_of
from exactbound.report.theorems.phrases import LISTED, WIDEST
from exactbound.report.typeset.document import (
    Block,
    Paragraph,
    counted,
    flowed,
    joined,
)
from exactbound.report.typeset.formulas import TooLong

_STEPS = 4  # that come before the main one


def proof(argument: Argument, source: str) -> list[Block]:
    """For a claim that is bounded or infeasible."""
    try:
        return flowed(_Narration(argument, source).blocks())
    except TooLong:
        return [Paragraph(_summary(argument, source))]


def _summary(argument: Argument, source: str) -> str:
    main = argument.proof["bound"]
    steps = sum(step["rule"] != "derive" for step in argument.proof["steps"])
    if main.get("rule") == "partitions":
        method = (
            "It bounds the integrand, box by box, by functions whose means under the laws have closed forms"
        )
    else:
        known = "moments under the laws" if argument.statement.lawful else "the givens"
        cells = count_leaves(main["proof"])
        each = f" on each of {counted(cells, 'cell')}" * (cells > 1)
        method = (
            f"It applies {counted(len(main['uses']), 'multiplier')} to {known}, which reduces the claim to a "
            f"pointwise inequality, and proves that{each}"
        )
    earlier = f", after {counted(steps, 'earlier step')}" * bool(steps)
    return f"The proof is too long to print, and is in {source}. {method}{earlier}."


class _Narration:
    """The steps in order, on a support that each vanishing step may shrink."""

    def __init__(self, argument: Argument, source: str) -> None:
        self._argument, self._source = argument, source
        self._notation = notation = notation_of(argument.statement).abridged()
        self._cell = argument.support()
        self._f, self._g, self._s, self._u = map(notation.fresh, "fgsu")

    def blocks(self) -> Iterator[Block]:
        argument = self._argument
        steps = [step for step in argument.proof["steps"] if step["rule"] != "derive"]
        if len(steps) > _STEPS:
            raise TooLong
        if argument.proof["bound"].get("rule") != "partitions":
            yield from recourse_values(argument, self._notation, self._source)
        for number, step in enumerate(steps, 1):
            told = self._vanish(step) if step["rule"] == "vanish" else self._earlier_bound(step)
            yield from _led(f"Step {number}", told)
        main = self._refutation() if argument.status == "infeasible" else self._main()
        yield from _led(f"Step {len(steps) + 1}", main) if steps else main

    def _tex(self, tree: Expression) -> str:
        return self._notation.tex(tree, WIDEST)

    def _support(self) -> str:
        statement = self._argument.statement
        trees = [statement.quantity, *self._argument.moments]
        partial = may_be_undefined(*trees)
        return "on the support" + ", wherever it is defined" * partial

    def _nonnegative(self, name: str, goal: Expression, pointwise: Json) -> list[Block]:
        return nonnegative(name, goal, self._cell, pointwise, self._notation, self._source)

    def _main(self) -> Iterator[Block]:
        argument = self._argument
        function, level = argument.target()
        if argument.is_conditional:
            yield Paragraph(
                "Multiplied by the probability of the condition, which is positive, the claim compares "
                rf"$\mathbb{{E}}[{self._tex(function)}]$ with $0$."
            )
        yield from self._bound(function, level, argument.direction, argument.proof["bound"])

    def _earlier_bound(self, step: Json) -> Iterator[Block]:
        function, level = self._cell.scope.expression(step["integrand"]), rational(step["at_most"])
        yield Paragraph(f"We show that ${self._tex(('<=', ('E', function), level))}$.")
        yield from self._bound(function, level, 1, step["proof"])

    def _bound(self, function: Expression, level: Fraction, direction: int, data: Json) -> Iterator[Block]:
        """The expectation of the function does not pass the level in the direction."""
        if data["rule"] == "partitions":
            return by_partitions(
                self._argument, function, level, direction, data, self._notation, self._source
            )
        if data["rule"] == "iterate":
            return self._iterate(function, level, direction, data)
        return self._multipliers(function, level, direction, data)

    def _multipliers(
        self, function: Expression, level: Fraction, direction: int, data: Json
    ) -> Iterator[Block]:
        uses, f, g, s = self._argument.uses(data["uses"]), self._f, self._g, self._s
        sign, dual = r"\le" if direction > 0 else r"\ge", envelope(uses, level, direction)
        difference = f"{g} - {f}" if direction > 0 else f"{f} - {g}"
        yield Paragraph(f"Let ${f} = {self._tex(function)}$.")
        yield from self._defined(g, uses, level, direction)
        yield Paragraph(
            rf"Then $\mathbb{{E}}[{g}] {sign} {self._tex(level)}$, so it is enough that "
            f"${s} = {difference}$ is nonnegative {self._support()}."
        )
        goal = ("*", Fraction(direction), ("-", dual, function))
        yield from self._nonnegative(s, goal, data["proof"])

    def _iterate(self, function: Expression, level: Fraction, direction: int, data: Json) -> Iterator[Block]:
        statement, terms, notation = self._argument.statement, self._cell.terms, self._notation
        names, own = statement.groups[data["group"]], rational(data["level"])
        lowered = terms.lower(("+", own, ("*", Fraction(direction), ("-", function, level))))
        h, f, g, s = notation.fresh("H"), self._f, self._g, self._s
        notation, point = notation.naming("*", h), notation.vector(names)
        values = {tuple(map(rational, place)): rational(value) for place, value in data["values"]}
        if len(values) > LISTED or len(names) > LISTED:
            raise TooLong
        known = [f"${notation.tex(('<=', ('call', '*', *p), v))}$" for p, v in values.items()]
        uses = self._argument.uses(data["uses"])
        dual, mean = envelope(uses, own, 1), r"\mathbb{E}"
        yield Paragraph(
            rf"The claim says that ${mean}[{f}] \le {self._tex(own)}$ for the convex function "
            f"${f} = {self._tex(expression(lowered, terms))}$. Let ${notation.tex(('call', '*', *names))}$ "
            f"be the expectation of ${f}$ with ${point}$ held fixed. It is convex, its slopes at infinity "
            f"are at most those of ${f}$, and ${mean}[{f}] = {mean}[{h}]$ by independence."
        )
        if known:
            yield Paragraph(f"By what is shown so far, {joined(known)}.")
        yield from self._defined(g, uses, own, 1)
        yield Paragraph(
            rf"Then ${mean}[{g}] \le {self._tex(own)}$, so it is enough that ${s} = {g} - {h}$ is "
            f"nonnegative {self._support()}. Any slack below is computed from the bounds on ${h}$, "
            "so the true one is no smaller."
        )

        def slope(ray: Point) -> Fraction:
            still = dict.fromkeys(statement.variables, Fraction(0))
            return ceiling(lowered, self._cell, {**still, **dict(zip(names, ray, strict=True))}, 0)

        scope = Scope(statement.scope.names, {**statement.scope.functions, "*": len(names)})
        cell = replace(self._cell, scope=scope, convex={**self._cell.convex, "*": Convex(values, slope)})
        yield from nonnegative(
            s, ("-", dual, ("call", "*", *names)), cell, data["proof"], notation, self._source
        )

    def _vanish(self, step: Json) -> Iterator[Block]:
        uses, u = self._argument.uses(step["uses"]), self._u
        yield from self._defined(u, uses, Fraction(0), 1)
        yield Paragraph(rf"Then $\mathbb{{E}}[{u}] \le 0$. But ${u}$ is nonnegative {self._support()}.")
        yield from self._nonnegative(u, combined(uses, -1), step["proof"])
        yield Paragraph(f"So ${u} = 0$ almost surely, and from here on that is a condition of the support.")
        self._cell.restrict((">=", combined(uses), Fraction(0)))

    def _refutation(self) -> Iterator[Block]:
        data, u = self._argument.proof["bound"], self._u
        uses = self._argument.uses(data["uses"])
        yield from self._defined(u, uses, Fraction(0), 1)
        yield Paragraph(
            rf"A distribution that met the conditions would have $\mathbb{{E}}[{u}] < 0$. "
            f"But ${u}$ is nonnegative {self._support()}."
        )
        yield from self._nonnegative(u, combined(uses, -1), data["proof"])

    def _defined(self, name: str, uses: Sequence[Use], level: Fraction, direction: int) -> Iterator[Block]:
        return definition(name, uses, level, direction, self._argument, self._notation)


def _led(lead: str, blocks: Iterator[Block]) -> Iterator[Block]:
    first = next(blocks)
    assert isinstance(first, Paragraph)
    yield first._replace(lead=lead)
    yield from blocks
