"""Theorems about moment problems. They say what exactbound/checker/moments/theorems.py says."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import dropwhile

from exactbound.certificate import Certificate
from exactbound.checker.limits import start_counting
from exactbound.checker.moments.statement import Given, Program, Statement, is_conditional, read_statement
from exactbound.checker.moments.syntax import Expression, Point, guarded, operations
from exactbound.checker.numbers import rational
from exactbound.report.terminal import shortened
from exactbound.report.theorems.phrases import (
    LISTED,
    OPPOSITE,
    WIDEST,
    either,
    law,
    limited,
    remainder,
    some,
    unprinted,
)
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import (
    BREAK,
    Block,
    Display,
    Listing,
    Paragraph,
    Text,
    Verbatim,
    counted,
    flowed,
    joined,
    width,
)
from exactbound.report.typeset.formulas import COMMA, RELATIONS, Notation, TooLong, chained

# How the checker's closing lines begin, where they are worded anew here.
_CONCLUSIONS = ("Then", "No distribution meets")
_REWORDED = (
    *_CONCLUSIONS,
    "Sharpness is not shown.",
    "One such distribution attains the bound.",
    "Under one such distribution it is",
    "Under that one it is",
    "The witness of this meets the givens on",
)
_KINDS = {"E": "expectation", "P": "probability", "Var": "variance", "Cov": "covariance"}


def notation_of(statement: Statement) -> Notation:
    inner = (name for lp in statement.recourse.values() for name in (*lp.arguments, *lp.over))
    return Notation.of(
        [*statement.variables, *statement.decisions, *statement.recourse, *statement.convex, *inner]
    )


def label(position: int) -> str:
    return f"(G{position + 1})"


def may_be_undefined(*trees: Expression) -> bool:
    """Whether one of them has an operation that lacks a value somewhere."""
    operands = (guarded(part) for tree in trees for part in operations(tree))
    return not all(operand is None or (isinstance(operand, Fraction) and operand > 0) for operand in operands)


def is_enclosed(certificate: Certificate) -> bool:
    """Whether the checker says that the witness meets a given only within an enclosure."""
    return any(" only within " in line for line in certificate.theorem.lines)


def theorem(certificate: Certificate, source: str) -> list[Block]:
    start_counting()
    statement = read_statement(certificate.data["statement"])
    notation = notation_of(statement)
    conclusions = _conclusions(statement, certificate, notation, source)
    return flowed([*_hypotheses(statement, source), *conclusions, *_remarks(certificate)])


def _remarks(certificate: Certificate) -> Iterator[Block]:
    """Whatever else the checker adds to its conclusion, in its own words."""
    closing = dropwhile(lambda line: not line.startswith(_CONCLUSIONS), certificate.theorem.lines)
    if lines := [line for line in closing if not line.startswith(_REWORDED)]:
        yield Paragraph(Verbatim(shortened(" ".join(lines), 4 * WIDEST)))


def question(statement: Statement, side: str, source: str) -> list[Block]:
    """The problem, before anything is proved."""
    notation, kind = notation_of(statement), _KINDS[statement.quantity[0]]
    quantity = either(
        lambda: f"${notation.tex(statement.quantity, WIDEST)}$", f"the {kind} stated in {source}"
    )
    task = f"Bound {quantity} from {'above' if side == 'upper' else 'below'}"
    if statement.decisions:
        every = either(lambda: _every_decision(statement, notation), "every feasible decision")
        task += f", and choose the best bound over {every}"
    return flowed([*_hypotheses(statement, source), Paragraph(f"{task}.")])


def _hypotheses(statement: Statement, source: str) -> list[Block]:
    notation = notation_of(statement)
    blocks: list[Block] = []
    for name, program in list(statement.recourse.items())[:LISTED]:
        blocks += _recourse(name, program, notation, source)
    opening = "".join(_assumption(name, statement, notation, source) for name in statement.convex)
    if len(statement.recourse) > LISTED:
        opening += f"The other recourse functions are defined in {source}. "
    names = statement.variables
    if len(names) == 1:
        opening += f"Let ${notation.tex(names[0])}$ be a random variable"
    elif len(names) <= LISTED:
        opening += f"Let ${notation.listed(names)}$ be random variables"
    else:
        opening += (
            f"Let ${_first_and_last(names, notation)}$ be the {len(names):,} random variables of {source}"
        )
    lines = [
        *(("", text) for text in _conditions(statement, notation, source)),
        *_givens(statement, notation, source),
    ]
    if not lines:
        return [*blocks, Paragraph(f"{opening}.")]
    ends = [","] * (len(lines) - 1) + ["."]
    punctuated: list[tuple[str, Text]] = [
        (tag, text + end) for (tag, text), end in zip(lines, ends, strict=True)
    ]
    return [*blocks, Paragraph(f"{opening} such that"), Listing(punctuated)]


def _first_and_last(names: Sequence[str], notation: Notation) -> str:
    return COMMA.join([notation.listed(names[:2]), r"\dots", notation.tex(names[-1])])


def _recourse(name: str, program: Program, notation: Notation, source: str) -> list[Block]:
    try:
        call = notation.tex(("call", name, *program.arguments), WIDEST // 4)
        cost = notation.tex(program.minimize, WIDEST)
        rows = rf",\ {BREAK}".join(map(notation.tex, program.subject_to))  # in the order of the multipliers
        if width(rows) > WIDEST:
            raise TooLong
    except TooLong:
        size = (
            f"{counted(len(program.over), 'variable')} and {counted(len(program.subject_to), 'constraint')}"
        )
        words = f"the optimal value of the linear program with {size} that defines it in {source}"
        return [Paragraph(rf"Let ${notation.tex(name)}$ be {words}, and $+\infty$ where that is infeasible.")]
    over = f" over ${notation.listed(program.over)}$" if program.over else ""
    if not rows:
        return [Paragraph(f"Let ${call}$ be the least value of ${cost}${over}.")]
    return [
        Paragraph(f"Let ${call}$ be the least value of ${cost}${over} subject to"),
        Display(f"{rows},"),
        Paragraph(r"and $+\infty$ where these constraints cannot be met."),
    ]


def _assumption(name: str, statement: Statement, notation: Notation, source: str) -> str:
    values = statement.convex[name]
    stored = f" and has the values listed in {source}" * bool(values)
    if 0 < len(values) <= LISTED:
        table = ("and", *(("=", ("call", name, *point), value) for point, value in values.items()))
        stored = either(lambda: f", with ${notation.tex(table, WIDEST // 2)}$", stored)
    return f"Assume that ${notation.tex(name)}$ is convex{stored}. "


def _conditions(statement: Statement, notation: Notation, source: str) -> Iterator[str]:
    """All that is asked of a distribution, but for the givens."""
    events = chained(statement.events() if statement.given else statement.support)
    if len(events) > 1:
        events = [("bracket", event) if event[0] in ("and", "or") else event for event in events]
    shown, hidden = some(events, lambda event: notation.tex(event, WIDEST), LISTED)
    if events:
        words = [f"${text}$" for _, text in shown]
        words += [remainder(hidden, bool(shown), "condition", source)] * bool(hidden)
        verb = "" if not hidden else " holds" if len(events) == 1 else " hold"
        yield f"{joined(words)}{verb} almost surely"
    if integers := statement.integers:
        subject = f"${notation.listed(integers)}$"
        if len(integers) > LISTED:
            subject = f"the {len(integers):,} variables that {source} calls integers"
        yield f"{subject} {'takes' if len(integers) == 1 else 'take'} whole values"
    if statement.hull is not None:
        yield either(lambda: _hull(statement, notation), f"their vector lies in the hull stated in {source}")
    if len(groups := statement.groups) > 1:
        if len(statement.variables) <= LISTED:
            yield f"{joined(f'${notation.vector(group)}$' for group in groups)} are independent"
        elif len(groups) == len(statement.variables):
            yield "the variables are independent"
        else:
            yield f"the {len(groups):,} groups of variables stated in {source} are independent"
    if not statement.given:
        yield from _laws(statement, notation, source)
    if may_be_undefined(
        *statement.support, *(given.moments for given in statement.given), statement.quantity
    ):
        yield "each expression here is defined almost surely"
    if is_conditional(statement.quantity):
        event = ("P", statement.quantity[2])
        words_for_it = "the event on which the quantity is conditioned has positive probability"
        yield either(lambda: f"${notation.tex(event, WIDEST)} > 0$", words_for_it)


def _hull(statement: Statement, notation: Notation) -> str:
    assert statement.hull is not None

    def listed(vectors: Sequence[Point]) -> str:
        if len(vectors) * len(statement.variables) > 4 * LISTED:
            raise TooLong
        notation.tex(("+", *(x for vector in vectors for x in vector)), WIDEST)
        return rf"\{{{COMMA.join(map(notation.vector, vectors))}\}}"

    points, rays = statement.hull
    cone = rf" + \mathrm{{cone}}{listed(rays)}" if rays else ""
    return (
        rf"${notation.vector(statement.variables)} \in \mathrm{{conv}}{listed(points)}{cone}$ almost surely"
    )


def _laws(statement: Statement, notation: Notation, source: str) -> list[str]:
    shown, hidden = some(
        list(statement.laws), lambda x: f"${notation.tex(x)}$ is {law(statement.laws[x], notation)}", LISTED
    )
    subject = counted(hidden, "further " * bool(shown) + "variable")
    rest = f"{subject} {'has the law' if hidden == 1 else 'have the laws'} stated in {source}"
    return [*(text for _, text in shown), *[rest] * bool(hidden)]


def _givens(statement: Statement, notation: Notation, source: str) -> Iterator[tuple[str, str]]:
    def write(given: Given) -> str:
        moments = notation.tex(given.moments, WIDEST)
        if given.value is None:
            return f"${moments}$ has its value under the reference laws"
        return f"${moments} {RELATIONS[given.relation]} {notation.tex(given.value, WIDEST)}$"

    shown, hidden = some(statement.given, write, 2 * LISTED)
    yield from ((label(position), text) for position, text in shown)
    if hidden:
        yield "", f"{remainder(hidden, bool(shown), 'given', source)} {'holds' if hidden == 1 else 'hold'}"
    if any(given.value is None for given in statement.given):
        yield "", f"where, under the reference laws, {joined(_laws(statement, notation, source))}"


def _conclusions(
    statement: Statement, certificate: Certificate, notation: Notation, source: str
) -> Iterator[Block]:
    claim, kind = certificate.data["claim"], _KINDS[statement.quantity[0]]
    side = claim["side"]
    if claim["status"] == "infeasible":
        yield Paragraph("No distribution meets these conditions.")
        return
    quantity, defined = either(lambda: notation.tex(statement.quantity, WIDEST), ""), ""
    if not quantity:
        quantity = notation.fresh("V")
        defined = f"Let ${quantity}$ be the {kind} that is stated in {source}. "
    caveat = (
        " meets those givens that involve irrational numbers only within their enclosures, to 40 digits."
        if is_enclosed(certificate)
        else ""
    )
    if claim["status"] == "unbounded":
        shown = caveat and f" The family of distributions that shows this{caveat}"
        yield Paragraph(
            f"{defined}Then ${quantity}$ has no finite {side} bound over these distributions.{shown}"
        )
        return
    chosen = ("and", *(("=", name, rational(x)) for name, x in (claim.get("decision") or {}).items()))
    at = ""
    if statement.decisions:
        at = either(lambda: f"at ${notation.tex(chosen, WIDEST)}$, ", f"at the decision stored in {source}, ")
    bound = rational(claim["bound"])
    certain = kind == "probability" and not statement.recourse
    provisos = f"{at}{f'whenever the {kind} exists, ' * (not certain)}".rstrip()
    yield Paragraph(f"{defined}Then{provisos and f', {provisos}'}")
    yield Display(f"{quantity} {limited(bound, side)}.")
    remarks = [unprinted(bound, "bound", source), *_sharpness(statement, certificate, notation, source)]
    yield Paragraph("".join(remarks).rstrip() + (caveat and f" That distribution{caveat}"))


def _sharpness(
    statement: Statement, certificate: Certificate, notation: Notation, source: str
) -> Iterator[str]:
    claim, kind = certificate.data["claim"], _KINDS[statement.quantity[0]]
    inward = OPPOSITE[claim["side"]]

    def reaches(key: str) -> str:
        words = "at least" if inward == "lower" else "at most"
        value = rational(claim[key])
        return f"the {kind} is {words} ${numerals.compact(value) or numerals.rounded(value, inward, 14)}$"

    if claim["attained"] is None:
        yield "Sharpness is not shown. "
    elif rational(claim["attained"]) == (bound := rational(claim["bound"])):
        yield f"One such distribution attains the {'exact ' * (not numerals.is_decimal(bound))}bound. "
    else:
        yield f"Under one such distribution {reaches('attained')}. "
    if claim.get("best_possible") is not None:
        every = either(lambda: _every_decision(statement, notation), f"every decision that {source} allows")
        proviso = ", where it is defined" * may_be_undefined(statement.quantity, *statement.feasible)
        yield f"Under that one, {reaches('best_possible')} for {every}{proviso}. "


def _every_decision(statement: Statement, notation: Notation) -> str:
    if len(statement.decisions) > LISTED:
        raise TooLong
    feasible: Expression = ("and", *statement.feasible)
    allowed = f" with ${notation.tex(feasible, WIDEST)}$" if statement.feasible else ""
    return f"every ${notation.vector(statement.decisions)}${allowed}"
