"""The CPLEX LP format. docs/lp.md lists the conventions."""

import re
from fractions import Fraction

from exactbound.formats.cplex_tokens import Section, Token, sections
from exactbound.formats.lines import ZERO, LineError, Numbers, integer_refusal, unsupported, warn
from exactbound.lp.program import Column, LinearProgram, Row

Side = tuple[str, Token]  # "<", ">" or "=", and the signed number or infinity on its right

_ONE = Fraction(1)
_INFINITIES = ("inf", "infinity", "∞")
_MIRROR = {"<": ">", ">": "<", "=": "="}


def parse_lp(text: str, source: str, *, relax: bool = False) -> LinearProgram:
    reader = _Reader(source)
    parts = sections(text, source)
    for part in parts:
        reader.section(part, first=part is parts[0])
    if reader.integers and not relax:
        column, line = next(iter(reader.integers.items()))
        raise integer_refusal(source, line, column)
    return reader.program(maximize=parts[0].kind == "maximize")


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.numbers = Numbers(source)
        self.tokens: list[Token] = []
        self.place = 0
        self.costs: dict[str, Fraction] = {}
        self.constant = ZERO
        self.rows: list[Row] = []
        self.labels: set[str] = set()
        self.columns: dict[str, dict[int, Fraction]] = {}
        self.lower: dict[str, Fraction | None] = {}
        self.upper: dict[str, Fraction | None] = {}
        self.negative: dict[str, int] = {}
        self.integers: dict[str, int] = {}
        self.binaries: set[str] = set()

    def section(self, part: Section, first: bool) -> None:
        line = part.tokens[-1].line if part.tokens else part.header.line
        self.tokens, self.place = [*part.tokens, *[Token("end", "", line)] * 3], 0
        word = part.header.text.lstrip()
        if word != part.header.text and word in self.columns:
            cause = f"{word!r} is both a variable and a section; rename it, or do not indent the section"
            raise LineError(self.source, part.header.line, cause)
        if first:
            self.take("label")
            self.costs, self.constant = self.sum()
            self.expect("end", "+, - or Subject To")
        while self.peek().kind != "end":
            if part.kind == "constraints":
                self.constraint()
            elif part.kind == "bounds":
                self.bound()
            elif part.kind in ("general", "binary"):
                name = self.variable()
                self.integers.setdefault(name, part.header.line)
                self.binaries.update([name] * (part.kind == "binary"))
            else:
                raise self.error("the end of the file" if part.kind == "end" else "only one objective")

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.place + ahead]

    def take(self, kind: str) -> Token | None:
        token = self.tokens[self.place]
        if token.kind != kind:
            return None
        self.place += 1
        return token

    def expect(self, kind: str, what: str) -> Token:
        if (token := self.peek()).kind != kind:
            raise self.error(what)
        self.place += kind != "end"
        return token

    def error(self, expected: str) -> LineError:
        token = self.peek()
        found = f"{token.text!r:.60}" if token.text else "the end of the section"
        return LineError(self.source, token.line, f"expected {expected}, found {found}")

    def variable(self) -> str:
        """The format lets names hold brackets and slashes, so arithmetic would pass for a name."""
        name = self.peek().text
        if name not in self.columns:
            if name.count("(") != name.count(")") or name.endswith(";") or name.lower() in _INFINITIES:
                raise self.error("a variable (the format has no parentheses and no semicolons)")
            if re.search(r"/[0-9.]+$", name):
                warn(self.source, self.peek().line, f"{name!r:.60} is read as a name, not as a quotient")
        self.columns.setdefault(self.expect("name", "a variable").text, {})
        return name

    def is_negative(self) -> bool:
        negative = False
        while sign := self.take("sign"):
            negative ^= sign.text == "-"
        return negative

    def sum(self) -> tuple[dict[str, Fraction], Fraction]:
        terms: dict[str, Fraction] = {}
        constant = ZERO
        more = self.peek().kind in ("sign", "number", "name")
        while more:
            sign = "-" * self.is_negative()
            number = self.take("number")
            factor = self.numbers.read(sign + (number.text if number else "1"), (number or self.peek()).line)
            if not number or self.take("times") or self.peek().kind == "name":
                name = self.variable()
                terms[name] = terms[name] + factor if name in terms else factor
                if self.peek().kind == "times" and self.peek(1).kind == "name":
                    raise unsupported(self.source, self.peek().line, "a quadratic term")
            else:
                constant += factor
            more = self.peek().kind == "sign"
        return terms, constant

    def limit(self) -> Token:
        sign = "-" * self.is_negative()
        token = self.expect("name" if self.peek().text.lower() in _INFINITIES else "number", "a number")
        return token._replace(text=sign + token.text)

    def relation(self) -> str:
        return self.expect("relation", "+, -, <=, >= or =").text.strip("=") or "="

    def left_side(self) -> list[Side]:
        """What `3 <=` says about the expression after it, if the statement starts that way."""
        ahead = 0
        while self.peek(ahead).kind == "sign":
            ahead += 1
        token = self.peek(ahead)
        if (token.kind == "number" or token.text.lower() in _INFINITIES) and self.peek(
            ahead + 1
        ).kind == "relation":
            limit = self.limit()
            return [(_MIRROR[self.relation()], limit)]
        return []

    def sides(self, left: list[Side]) -> dict[bool, Fraction | None]:
        """The bounds of a statement, by whether each is an upper one."""
        if not left or self.peek().kind == "relation":
            left.append((self.relation(), self.limit()))
        bounds: dict[bool, Fraction | None] = {}
        for relation, token in left:
            for upper in {"<": [True], ">": [False], "=": [False, True]}[relation]:
                if upper in bounds:
                    raise LineError(self.source, token.line, "the two relations must point the same way")
                bounds[upper] = self.numbers.bound(token.text, token.line, upper)
        return bounds

    def constraint(self) -> None:
        name = ""
        if label := self.take("label"):
            if (name := label.text) in self.labels:
                raise LineError(self.source, label.line, f"the row {name!r:.60} is declared twice")
            self.labels.add(name)
        left = self.left_side()
        terms, constant = self.sum()
        bounds = self.sides(left)
        # In `x >= 2 y`, the y would otherwise start the next constraint.
        if self.peek().line == self.peek(-1).line and self.peek().kind not in ("label", "end"):
            raise self.error("a new line after the right-hand side, which is one number")
        for variable, factor in terms.items():
            if factor:
                self.columns[variable][len(self.rows)] = factor
        lower, upper = (side if side is None else side - constant for side in map(bounds.get, (False, True)))
        self.rows.append(Row(name, lower, upper))

    def bound(self) -> None:
        left, line = self.left_side(), self.peek().line
        name = self.variable()
        if not left and self.peek().text.lower() == "free":
            self.place += 1
            self.lower[name] = self.upper[name] = None
            return
        for upper, value in self.sides(left).items():
            (self.upper if upper else self.lower)[name] = value
            if upper and value is not None and value < 0:
                self.negative[name] = line

    def program(self, maximize: bool) -> LinearProgram:
        for name, line in self.negative.items():
            if name not in self.lower:
                warn(
                    self.source,
                    line,
                    f"{name!r:.60} has a negative upper bound, and its lower one is still 0",
                )
        for name in self.binaries:
            lower, upper = self.lower.get(name), self.upper.get(name)
            self.lower[name] = ZERO if lower is None else max(lower, ZERO)
            self.upper[name] = _ONE if upper is None else min(upper, _ONE)
        rows = tuple(
            row if row.name else row._replace(name=self.unused(f"c{i}")) for i, row in enumerate(self.rows, 1)
        )
        columns = tuple(
            Column(
                name, self.costs.get(name, ZERO), entries, self.lower.get(name, ZERO), self.upper.get(name)
            )
            for name, entries in self.columns.items()
        )
        return LinearProgram(rows, columns, maximize, self.constant, relaxed=bool(self.integers))

    def unused(self, name: str) -> str:
        while name in self.labels:
            name += "_"
        return name
