"""An SMT-LIB script that is unsatisfiable just if none of its failures can happen."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from exactbound.rationals import to_text

Term = str


def numeral(value: Fraction | int) -> Term:
    top = f"{to_text(abs(value.numerator))}.0"
    size = top if value.denominator == 1 else f"(/ {top} {to_text(value.denominator)}.0)"
    return size if value >= 0 else f"(- {size})"


def apply(head: str, *arguments: Term) -> Term:
    """SMT-LIB wants two arguments or more where mathematics is content with fewer."""
    units = {"+": "0.0", "*": "1.0", "and": "true", "or": "false"}
    if head in units and len(arguments) < 2:
        return arguments[0] if arguments else units[head]
    return f"({head} {' '.join(arguments)})"


@dataclass
class Script:
    _lines: list[str] = field(default_factory=list)
    _failures: list[Term] = field(default_factory=list)
    _trusted: dict[str, None] = field(default_factory=dict)
    _count: int = 0

    def comment(self, words: str) -> None:
        self._lines += ["", *_comment(words)]

    def trust(self, words: str) -> None:
        """List something that the solver does not confirm."""
        self._trusted[words] = None

    def declare(self, stem: str, sort: str = "Real") -> Term:
        name = self._fresh(stem)
        self._lines.append(f"(declare-const {name} {sort})")
        return name

    def define(self, stem: str, term: Term, sort: str = "Real") -> Term:
        name = self._fresh(stem)
        self._lines.append(f"(define-fun {name} () {sort} {term})")
        return name

    def assume(self, *formulas: Term) -> None:
        self._lines.append(f"(assert {apply('and', *formulas)})")

    def rule_out(self, words: str, *formulas: Term) -> None:
        """The proof fails if these can hold together."""
        self.comment(f"It fails if {words}.")
        self._failures.append(self.define("failure", apply("and", *formulas), "Bool"))

    def _fresh(self, stem: str) -> str:
        """Names from a certificate are cut down to letters and digits, so none can change the script."""
        self._count += 1
        plain = "".join(letter for letter in stem if letter.isascii() and letter.isalnum())
        return f"{plain if plain[:1].isalpha() else 'x'}.{self._count}"

    def text(self, preface: Iterable[str]) -> str:
        lines = [line for paragraph in preface for line in _comment(paragraph)]
        lines += [";", "; Taken as given:"]
        lines += [line for words in self._trusted for line in _comment(f"- {words}", "  ")]
        ending = ["", f"(assert {apply('or', *self._failures)})", "(check-sat)", ""]
        return "\n".join([*lines, "", "(set-logic ALL)", *self._lines, *ending])


def _comment(words: str, indent: str = "") -> Iterator[str]:
    plain = "".join(letter if " " <= letter <= "~" else ascii(letter)[1:-1] for letter in words)
    yield from (f"; {line}".rstrip() for line in textwrap.wrap(plain, 108, subsequent_indent=indent) or [""])
