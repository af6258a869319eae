"""A pointwise proof on paper: the cells with their identities, and the generators with their slacks."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from exactbound.certificate import Json
from exactbound.checker.moments.cells import Cell
from exactbound.checker.moments.polynomials import Polynomial, product, total
from exactbound.checker.moments.syntax import Expression
from exactbound.checker.numbers import rational
from exactbound.report.replay.cells import Generator, Leaf, count_leaves, generators, leaves, slack
from exactbound.report.replay.expressions import expression, inequality, tightest
from exactbound.report.typeset.document import Block, Paragraph, Table, Text, counted
from exactbound.report.typeset.formulas import Notation, TooLong

_CELLS = 16
_GENERATORS = 32
_AXES = 8
_WIDEST = 240  # digits in one entry of a table
_REASONS = {
    "taylor": "Taylor",
    "chord": "chord",
    "interpolate": "convexity",
    "round": "integrality",
    "infinite": "infeasible recourse",
    "outpace": "growth",
    "branches": "maximum",
}


def nonnegative(
    name: str, goal: Expression, cell: Cell, proof: Json, notation: Notation, source: str
) -> list[Block]:
    """Why the function with this name is nonnegative on the cell, or where to find that."""
    count = count_leaves(proof)
    try:
        if count > _CELLS:
            raise TooLong
        return list(_on_paper(name, cell.terms.lower(goal), list(leaves(cell, proof)), notation))
    except TooLong:
        cells = f", on each of {counted(count, 'cell')}," if count > 1 else ""
        return [Paragraph(f"The proof of this{cells} is too long to print. It is in {source}.")]


def _on_paper(name: str, goal: Polynomial, found: Sequence[Leaf], notation: Notation) -> Iterator[Block]:
    filled = [leaf for leaf in found if not leaf.is_empty]
    if not filled:
        yield Paragraph("That holds because no point meets the conditions.")
        return
    sums, slides, hulls = (
        [leaf for leaf in filled if leaf.step["rule"] == rule] for rule in ("sum", "slide", "generators")
    )
    if len(sums) + len(slides) + len(hulls) < len(filled):
        raise TooLong
    if len(filled) > 1:
        empty = ", besides some that are empty" * (len(found) > len(filled))
        yield Paragraph(f"We distinguish {counted(len(filled), 'cell')}{empty}.")
    each = "On each" if len(filled) in (len(sums), len(slides), len(hulls)) else "On the following"
    each = each if len(filled) > 1 else "There"
    if sums:
        yield from _identities(name, goal, sums, notation, each, alone=len(filled) == 1)
    if hulls:
        yield Paragraph(
            f"{each}, ${name}$ agrees with a concave function that has no negative slack at a generator."
        )
        yield _generators(name, goal, hulls, notation)
    if slides:
        yield Paragraph(
            f"{each}, ${name}$ agrees with a polynomial that is concave along some direction, so it is "
            "enough to bound that on the faces which the direction crosses. The certificate does so."
        )
        rows: list[list[Text]] = [
            [_cell(leaf, notation), _formula(goal, leaf, notation), counted(len(leaf.step["faces"]), "face")]
            for leaf in slides
        ]
        yield Table(["Cell", f"${name}$", "Bounded on"], rows, "lll")


def _cell(leaf: Leaf, notation: Notation) -> str:
    events = [inequality(fact, leaf.cell.terms) for fact in tightest(leaf.conditions)]
    return f"${notation.tex(('and', *events), _WIDEST)}$" if events else "everywhere"


def _formula(goal: Polynomial, leaf: Leaf, notation: Notation) -> str:
    return f"${notation.tex(expression(leaf.cell.resolve(goal), leaf.cell.terms), _WIDEST)}$"


def _identities(
    name: str, goal: Polynomial, found: Sequence[Leaf], notation: Notation, where: str, alone: bool
) -> Iterator[Block]:
    rows = []
    for leaf in found:
        terms, facts = identity(goal, leaf)
        stated = (notation.tex(inequality((fact, False), leaf.cell.terms), _WIDEST) for fact in facts)
        rules = (_REASONS.get(rule, "see the certificate") for rule in facts.values())
        reasons = [f"${fact}$ ({rule})" for fact, rule in zip(stated, rules, strict=True)]
        rows.append([_cell(leaf, notation), notation.tex(terms, _WIDEST), "; ".join(reasons)])
    if alone:
        ((_, tex, used),) = rows
        remark = ", in which no term is negative" * (tex != "0")
        yield Paragraph(f"Indeed ${name} = {tex}${remark}{used and f', since {used}'}.")
        return
    yield Paragraph(f"{where}, ${name}$ is a sum of nonnegative terms.")
    columns = 3 if any(row[2] for row in rows) else 2
    cells = [(cell, f"${tex}$", used)[:columns] for cell, tex, used in rows]
    yield Table(("Cell", f"${name}$", "Using")[:columns], cells, "l" * columns)


def identity(goal: Polynomial, leaf: Leaf) -> tuple[Expression, dict[Polynomial, str]]:
    """The goal on the leaf as its sum of products, and the facts in it that take more than linear algebra."""
    cell, summands, factors_used = leaf.cell, [], []
    for summand in leaf.step["of"]:
        coefficient, factors = Fraction(1), []
        for tree in summand:
            powered = isinstance(tree, list) and tree[0] == "^" and tree[2].isdecimal()
            base, power = (
                (cell.read(tree[1]), rational(tree[2])) if powered else (cell.read(tree), Fraction(1))
            )
            factors_used.append(base)
            if base.number is not None:
                coefficient *= base.number ** int(power)
            else:
                shown = expression(base, cell.terms)
                factors.append(shown if power == 1 else ("^", shown, power))
        if coefficient:
            summands.append(("*", coefficient, *factors))
    rest = cell.resolve(goal) - total(product(map(cell.read, summand)) for summand in leaf.step["of"])
    if not cell.knows(rest):
        raise TooLong
    if rest.terms:
        summands.append(expression(rest, cell.terms))
    if len(summands) > 1:
        summands = [("bracket", summand) for summand in summands]
    derived = {fact.normalized(): leaf.reasons.get(fact.normalized()) for fact in (*factors_used, rest)}
    facts = {
        fact: rule
        for fact, rule in derived.items()
        if rule and fact.number is None and not (rule == "lemma" and cell.terms.is_affine(fact))
    }
    return ("+", Fraction(0), *summands), facts


def _generators(name: str, goal: Polynomial, found: Sequence[Leaf], notation: Notation) -> Table:
    listed = [list(islice(generators(leaf), _GENERATORS + 1)) for leaf in found]
    axes = {generator.names for own in listed for generator in own}
    if sum(map(len, listed)) > _GENERATORS or max(map(len, axes)) > _AXES:
        raise TooLong
    shared = next(iter(axes)) if len(axes) == 1 else ()
    rows = []
    for leaf, own in zip(found, listed, strict=True):
        lead = (_cell(leaf, notation), _formula(goal, leaf, notation))
        for generator in own:
            place = _generator(generator, notation, named=not shared)
            rows.append((*lead, place, f"${notation.tex(slack(goal, leaf, generator))}$"))
            lead = ("", "")
    header = (
        "Cell",
        f"${name}$",
        f"Generator ${notation.vector(shared)}$" if shared else "Generator",
        "Slack",
    )
    start = int(len(found) == 1 and rows[0][0] == "everywhere")
    return Table(header[start:], [row[start:] for row in rows], "lllr"[start:])


def _generator(generator: Generator, notation: Notation, named: bool) -> str:
    if not generator.names:
        return "any point"
    names = f"{notation.vector(generator.names)} = " * named
    return f"{'ray' if generator.is_ray else 'vertex'} ${names}{notation.vector(generator.vector)}$"
