"""What shows a moment bound to be sharp: the distribution, its basis, and the optimality of a decision."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod

from exactbound.checker import InvalidCertificate
from exactbound.checker.intervals import Interval
from exactbound.checker.moments import series
from exactbound.checker.moments.evaluation import evaluate
from exactbound.checker.moments.expectations import on
from exactbound.checker.moments.integrands import CERTAIN
from exactbound.checker.moments.syntax import Expression, Scope, substitute
from exactbound.checker.numbers import rational
from exactbound.report.appendix.pointwise import nonnegative
from exactbound.report.appendix.rank import are_independent
from exactbound.report.replay.argument import Argument, Atom, joint
from exactbound.report.replay.expressions import expression
from exactbound.report.theorems.moments import label, notation_of
from exactbound.report.theorems.phrases import LISTED, WIDEST, either, linear
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Display, Paragraph, Table, Text, counted, joined
from exactbound.report.typeset.formulas import Notation, TooLong, enclosed

_SPOKEN = 4
_ATOMS = 20
_COLUMNS = 7


def family(argument: Argument, source: str) -> list[Block]:
    """The proof that a quantity is unbounded."""
    statement, groups = argument.statement, argument.proof["witness"]["groups"]
    notation = notation_of(statement).abridged()
    t, limit = notation.fresh("t"), r"+\infty" if argument.direction > 0 else r"-\infty"
    already = f", or is ${limit}$ already" * bool(statement.recourse)
    ending = (
        f"meets the conditions, in the sense of the theorem, for all large ${t}$. "
        f"Under it the quantity tends to ${limit}$ as ${t}$ grows{already}."
    )
    moving, terms = Notation({"t": t}).abridged(), argument.terms

    def entry(data: object) -> str:
        tree = expression(terms.lower(Scope(("t",)).expression(data)), terms)
        return f"${moving.tex(tree, WIDEST // 3)}$"

    try:
        if sum(map(len, groups)) > _ATOMS // 2 or max(map(len, statement.groups)) > _COLUMNS:
            raise TooLong
        tables = [
            Table(
                ["Weight", *(f"${notation.tex(x)}$" for x in names)],
                [list(map(entry, row)) for row in rows],
                "l" * (1 + len(names)),
            )
            for names, rows in zip(statement.groups, groups, strict=True)
        ]
    except TooLong:
        return [
            Paragraph(
                f"A finite distribution that depends on a number ${t}$ is stored in {source}. It {ending}"
            )
        ]
    independent = ", independently for each table" * (len(groups) > 1)
    opening = f"Give the points below probabilities in proportion to their weights{independent}."
    return [Paragraph(opening), *tables, Paragraph(f"This distribution {ending}")]


def sharpness(argument: Argument, inexact: bool, source: str) -> Iterator[Block]:
    yield from distribution(argument, source)
    marginals, notation = argument.marginals(), notation_of(argument.statement).abridged()
    if marginals and len(marginals) == 1 and len(argument.statement.variables) <= _COLUMNS:
        yield from _basis(argument, marginals[0], inexact, notation)
    if argument.best_possible is not None:
        yield from _optimality(argument, marginals, notation, source)


def distribution(argument: Argument, source: str) -> Iterator[Block]:
    if argument.attained is None:
        return
    lead = "Worst-case distribution" if argument.attained == argument.bound else "The witness"
    statement, notation = argument.statement, notation_of(argument.statement).abridged()
    if "groups" not in argument.proof["witness"]:
        yield Paragraph(_coupling(argument, notation, source), lead)
        return
    marginals, count = argument.marginals(), sum(map(len, argument.proof["witness"]["groups"]))
    if (
        marginals is None
        or count > _ATOMS
        or len(marginals) > 4
        or max(map(len, statement.groups)) > _COLUMNS
    ):
        size = counted(count, "atom")
        if len(statement.groups) > 1:
            size = f"{len(statement.groups):,} independent marginals with {size} in all"
        yield Paragraph(f"It has {size}, and is stored in {source}.", lead)
    elif sentences := _in_words(marginals, notation):
        independent = "The marginals are independent. " * (len(marginals) > 1)
        yield Paragraph(f"{independent}{sentences}", lead)
    else:
        product = "It is the product of these marginal distributions."
        yield Paragraph(product if len(marginals) > 1 else f"It has {counted(count, 'atom')}.", lead)
        yield from (_atoms(atoms, notation) for atoms in marginals)


def _coupling(argument: Argument, notation: Notation, source: str) -> str:
    """A witness in which the variables have their laws, and some are functions of others."""
    statement, images = argument.statement, argument.proof["witness"]["images"]
    free = [x for x in statement.variables if x not in images]
    ties = (
        "and",
        *(("=", x, linear([(rational(a), y)], rational(b))) for x, (y, a, b) in images.items()),
    )
    words = "Let the variables be independent, each with its law"
    if images:
        tied = either(
            lambda: f"${notation.tex(ties, WIDEST)}$", f"some variables follow others, as in {source}"
        )
        rest = "let the rest be independent, each with its law"
        if len(free) == 1:
            rest = f"let ${notation.tex(free[0])}$ have its law"
        words = f"Let {tied}{f', and {rest}' * bool(free)}"
    elif len(free) == 1:
        words = f"Let ${notation.tex(free[0])}$ have its law"
    lawless = ", or zero if it has none" * any(x not in statement.laws for x in free)
    return f"{words}{lawless}. The quantity is then bounded from the other side, in {source}."


def _in_words(marginals: Sequence[Sequence[Atom]], notation: Notation) -> str:
    """A few short atoms need no table."""
    sentences = []
    for atoms in marginals:
        numbers = [number for point, probability in atoms for number in (probability, *point.values())]
        if len(atoms) > _SPOKEN or len(numbers) > 4 * _SPOKEN or not all(map(numerals.compact, numbers)):
            return ""
        subject, points = (
            notation.vector(list(atoms[0][0])),
            [notation.vector([*p.values()]) for p, _ in atoms],
        )
        masses = joined(f"${notation.tex(probability)}$" for _, probability in atoms)
        spread = f"take the values {joined(f'${p}$' for p in points)} with probabilities {masses}"
        sentences.append(f"Let ${subject}$ {spread if len(atoms) > 1 else f'equal ${points[0]}$'}.")
    return " ".join(sentences)


def _atoms(atoms: Sequence[Atom], notation: Notation) -> Table:
    """A few atoms stand side by side, and more of them in rows."""
    names = list(atoms[0][0])
    header: list[Text] = [*(f"${notation.tex(x)}$" for x in names), "Probability"]
    rows: list[list[Text]] = [
        [*(f"${_coordinate(point[x])}$" for x in names), f"${numerals.abridged(p)}$"] for point, p in atoms
    ]
    if len(atoms) > 5 or len(names) >= len(atoms) + 2:
        return Table(header, rows, "r" * len(header))
    lines: list[list[Text]] = [[title, *entries] for title, *entries in zip(header, *rows, strict=True)]
    return Table(["Atom", *map(str, range(1, len(atoms) + 1))], lines, "l" + "r" * len(atoms))


def _coordinate(number: Fraction) -> str:
    """An atom just past a boundary is shown with its offset, since its first digits would hide that."""
    simple = number.limit_denominator(1000)
    if numerals.compact(number) or not 0 < abs(number - simple) < abs(simple) / 10**6 < 1:
        return numerals.abridged(number)
    offset = numerals.truncated(abs(number - simple), 2)
    return f"{numerals.exact(simple)} {'+' if number > simple else '-'} {offset}"


def _basis(argument: Argument, atoms: Sequence[Atom], inexact: bool, notation: Notation) -> Iterator[Block]:
    """The atoms as columns of the linear program in the masses, if they are a basic optimal solution of it.

    They are if they attain the bound and are independent on the rows that bind. An equation binds, and by
    complementary slackness so does a given with a multiplier.
    """
    statement, main = argument.statement, argument.proof["bound"]
    if argument.attained != argument.bound or argument.is_conditional or main["rule"] != "multipliers":
        return
    if not 0 < len(statement.given) <= LISTED or len(atoms) > _COLUMNS:
        return
    priced = {factor.given for use in argument.uses(main["uses"]) for factor in use.factors}
    rows: list[tuple[str, Expression, bool]] = [("Mass", Fraction(1), True)]
    for k, (given, value) in enumerate(zip(statement.given, argument.values, strict=True)):
        body, condition = argument.givens[k]
        if condition is not CERTAIN and isinstance(value, Interval):
            return
        function = body if condition is CERTAIN else on(condition, ("-", body, value))
        rows.append((label(k), function, given.relation == "=" or k in priced))
    rows.append(("Objective", argument.quantity.body, False))
    cell = argument.support()
    try:
        matrix = [[evaluate(function, point, cell) for point, _ in atoms] for _, function, _ in rows]
        lines: list[list[Text]] = [
            [tag, f"${notation.tex(function, WIDEST // 4)}$", *(f"${_entry(x)}$" for x in entries)]
            for (tag, function, _), entries in zip(rows, matrix, strict=True)
        ]
    except (InvalidCertificate, TooLong):
        return
    rational_rows = [[x for x in entries if isinstance(x, Fraction)] for entries in matrix]
    binding = [
        row for row, (*_, binds) in zip(rational_rows, rows, strict=True) if binds and len(row) == len(atoms)
    ]
    if not are_independent(list(zip(*binding, strict=True))):
        return
    yield Paragraph(
        "These columns, one for each atom, are basic in an optimal solution"
        f"{', up to the enclosures of the irrational givens' * inexact}.",
        "Optimal basis",
    )
    yield Table(
        ["Row", "Function", *(f"Atom {k}" for k in range(1, len(atoms) + 1))], lines, "ll" + "r" * len(atoms)
    )


def _entry(value: series.Value) -> str:
    return _coordinate(value) if isinstance(value, Fraction) else enclosed(series.limit_of(value))


def _optimality(
    argument: Argument, marginals: Sequence[Sequence[Atom]] | None, notation: Notation, source: str
) -> Iterator[Block]:
    lead, (body, condition), best = "The decision", argument.undecided, argument.best_possible
    opening = "This distribution meets the same conditions whatever the decision."
    s, totals = notation.fresh("s"), argument.proof["witness"]["groups"]
    try:
        if marginals is None or prod(map(len, marginals)) > _COLUMNS or condition is not CERTAIN:
            raise TooLong
        if any(
            sum(argument.terms.lower(Scope().expression(row[0])).constant_term for row in rows) != 1
            for rows in totals
        ):
            raise TooLong  # the stored proof is then about a multiple of this function
        mean = ("+", *(("*", p, substitute(body, point)) for point, p in joint(marginals)))
        goal = ("-", mean, best) if argument.direction > 0 else ("-", best, mean)
        shown = notation.tex(expression(argument.terms.lower(goal), argument.terms), WIDEST)
    except TooLong:
        yield Paragraph(
            f"{opening} The quantity under it is bounded over all feasible decisions in {source}.", lead
        )
        return
    assert best is not None
    past = "exceeds" if argument.direction > 0 else "falls short of"
    yield Paragraph(f"{opening} Under it, the quantity {past} ${notation.tex(best)}$ by", lead)
    yield Display(f"{s} = {shown},")
    yield Paragraph("and this is nonnegative on the feasible set.")
    yield from nonnegative(s, goal, argument.feasible(), argument.proof["optimality"], notation, source)
