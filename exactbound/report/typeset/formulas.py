"""The checker's expressions as TeX that pdflatex, GitHub and Jupyter all read.

Three more heads serve for display: ("indicator", event), ("between", a, "<", x, "<=", b), and
("bracket", summand), which keeps a sum in brackets.
No delimiter is stretched, because TeX breaks no line between stretched delimiters.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from exactbound.checker.intervals import Interval
from exactbound.checker.moments.syntax import Expression
from exactbound.checker.numbers import written
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import BREAK, width
from exactbound.report.typeset.names import symbols

COMMA = f",{BREAK}"
RELATIONS = {"<": "<", "<=": r"\le", "=": "=", ">=": r"\ge", ">": ">"}
_OPPOSITES = {"<": r"\ge", "<=": ">", "=": r"\ne", ">=": "<", ">": r"\le"}
_MIRRORS = {"<=": ">=", ">=": "<="}
_LINK, _COMPARISON, _SUM, _QUOTIENT, _PRODUCT, _POWER, _ATOM = range(7)
_ZERO = Fraction(0)
_UNBROKEN = 18  # the width of what may stand in a fraction, a root or an exponent
_NEAR = 20  # events among which the other half of an equation is looked for
_LONGEST = 6000  # characters of TeX


class TooLong(Exception):
    """What was to be printed is more than a reader would follow, and is left to the certificate."""


@dataclass(frozen=True)
class Notation:
    """A symbol for each name, and a way to write numbers."""

    symbols: Mapping[str, str]
    numeral: Callable[[Fraction], str] = numerals.exact

    @staticmethod
    def of(names: Iterable[str]) -> "Notation":
        return Notation(symbols(names))

    def abridged(self) -> "Notation":
        return replace(self, numeral=numerals.abridged)

    def naming(self, name: str, symbol: str) -> "Notation":
        return replace(self, symbols={**self.symbols, name: symbol})

    def fresh(self, letter: str) -> str:
        """The letter, with an accent if a name has taken it."""
        taken = {symbol.partition("_")[0] for symbol in self.symbols.values()}
        return rf"\hat{{{letter}}}" if letter in taken else letter

    def tex(self, tree: Expression, most: int | None = None) -> str:
        """Raises TooLong if it is more than `most` digits wide."""
        text = self._text(tree)[0]
        if most is not None and width(text) > most:
            raise TooLong
        return text

    def vector(self, entries: Sequence[Expression]) -> str:
        """A single entry stands without brackets."""
        return self.tex(entries[0]) if len(entries) == 1 else f"({self.listed(entries)})"

    def listed(self, entries: Iterable[Expression]) -> str:
        return _unbroken(COMMA.join(map(self.tex, entries)))

    def _at(self, tree: Expression, level: int) -> str:
        text, binding = self._text(tree)
        return text if binding >= level else f"({text})"

    def _text(self, tree: Expression) -> tuple[str, int]:
        if isinstance(tree, str):
            return self.symbols[tree], _ATOM
        if isinstance(tree, Fraction):
            text = self.numeral(tree)
            plain = re.fullmatch(r"[0-9.]+", text)
            return text, _SUM if tree < 0 else _ATOM if plain else _QUOTIENT if "/" in text else _PRODUCT
        if not isinstance(tree, tuple):
            raise TooLong  # an enclosure, which has no short exact form
        text, binding = self._arithmetic(tree) or self._event(tree) or self._function(tree)
        if len(text) > _LONGEST:
            raise TooLong
        return text, binding

    def _arithmetic(self, tree: Expression) -> tuple[str, int] | None:
        match tree:
            case ("+" | "*" | "max" | "min" | "and" | "or", only):
                return self._text(only)
            case ("+", *summands):
                if 0 in summands:
                    return self._text(("+", *([summand for summand in summands if summand != 0] or [_ZERO])))
                first, *rest = (self._at(summand, _SUM) for summand in summands)
                return first + "".join(f" - {s[1:]}" if s[0] == "-" else f" + {s}" for s in rest), _SUM
            case ("-", ("-", a)):
                return self._text(a)
            case ("-", a):
                return "-" + self._at(a, _QUOTIENT), _SUM
            case ("-", a, Fraction() as b):
                return self._text(("+", a, -b))
            case ("-", a, b):
                return f"{self._at(a, _SUM)} - {self._at(b, _QUOTIENT)}", _SUM
            case ("*", Fraction() as first, *rest) if first < 0 or first == 1:
                return self._text(("*", *rest) if first == 1 else ("-", ("*", -first, *rest)))
            case ("*", *factors):
                return self._product(factors), _PRODUCT
            case ("/", a, b):
                top, bottom = self.tex(a), self.tex(b)
                if _is_small(top) and _is_small(bottom):
                    return rf"\frac{{{top}}}{{{bottom}}}", _PRODUCT
                return f"{self._at(a, _PRODUCT)}/{BREAK}{self._at(b, _POWER)}", _QUOTIENT
            case ("^", base, power):
                if len(written(power)) > _UNBROKEN:
                    raise TooLong
                return f"{self._at(base, _ATOM)}^{{{written(power)}}}", _POWER
            case ("bracket", summand):
                return self._at(summand, _QUOTIENT), _QUOTIENT
            case ("if", event, a, b):
                branches = [(a, event), (b, ("not", event))]
                kept = [("*", value, ("indicator", where)) for value, where in branches if value != 0]
                return self._text(("+", *kept) if kept else _ZERO)
        return None

    def _product(self, factors: Sequence[Expression]) -> str:
        texts = [self._at(factor, _PRODUCT) for factor in factors]
        result = texts[0]
        for before, after in pairwise(texts):
            if re.match(r"[0-9]|\\frac", after):
                result += r" \cdot "
            elif re.fullmatch(r"[0-9.]+|\\frac[{}0-9]+", before) and not after.startswith(
                (r"\math", r"\text")
            ):
                pass
            elif before.endswith(")") and after.startswith("("):
                result += BREAK
            else:
                result += r"\," + BREAK * (len(texts) > 2 and width(result) > _UNBROKEN // 2)
            result += after
        return result

    def _event(self, tree: Expression) -> tuple[str, int] | None:
        match tree:
            case (relation, a, b) if relation in RELATIONS:
                return f"{self.tex(a)} {RELATIONS[relation]} {self.tex(b)}", _COMPARISON
            case ("between", low, first, middle, second, high):
                return f"{self.tex((first, low, middle))} {RELATIONS[second]} {self.tex(high)}", _COMPARISON
            case ("not", (relation, a, b)) if relation in RELATIONS:
                return f"{self.tex(a)} {_OPPOSITES[relation]} {self.tex(b)}", _COMPARISON
            case ("not", event):
                return rf"\text{{not }}({self.tex(event)})", _COMPARISON
            case ("and", *events):
                return rf",\ {BREAK}".join(self._at(e, _COMPARISON) for e in chained(events)), _LINK
            case ("or", *events):
                return rf"\text{{ or }}{BREAK}".join(self._at(e, _COMPARISON) for e in events), _LINK
            case ("indicator", event):
                return rf"\mathbf{{1}}\{{{self.tex(event)}\}}", _POWER
        return None

    def _function(self, tree: Expression) -> tuple[str, int]:
        head, *arguments = tree
        if head == "call":
            return f"{self.symbols[arguments[0]]}({self.listed(arguments[1:])})", _ATOM
        inner = _unbroken((r" \mid " if head in ("E", "P") else COMMA).join(map(self.tex, arguments)))
        match head:
            case "pi":
                return r"\pi", _ATOM
            case "E" | "P":
                return rf"\mathbb{{{head}}}[{inner}]", _ATOM
            case "Var" | "Cov":
                return rf"\mathrm{{{head}}}[{inner}]", _ATOM
            case "max" | "min":
                return rf"\{head}\{{{inner}\}}", _ATOM
            case "abs":
                return rf"\lvert {inner}\rvert", _ATOM
            case "sqrt":
                return rf"\sqrt{{{inner}}}" if _is_small(inner) else f"({inner})^{{1/2}}", _POWER
            case "exp" if _is_small(inner):
                return rf"\mathrm{{e}}^{{{inner}}}", _POWER
        return rf"\mathrm{{{head}}}({inner})", _POWER


def enclosed(number: Interval) -> str:
    """The first digits of a number that is known by an enclosure. Raises TooLong if that leaves them open."""
    if (text := numerals.abridged(number.low)) != numerals.abridged(number.high):
        raise TooLong
    return text


def _unbroken(text: str) -> str:
    return text.replace(BREAK, " ") if width(text) <= _UNBROKEN else text


def _is_small(text: str) -> bool:
    return width(text) <= _UNBROKEN and r"\frac" not in text


def chained(events: Iterable[Expression]) -> list[Expression]:
    """The events, with a lower and an upper bound by numbers on one expression joined as a ≤ x ≤ b."""
    result: list[Expression] = []
    waiting: dict[tuple[Expression, bool], tuple[int, str, Fraction]] = {}
    for event in events:
        if (limit := _limit(event)) is None:
            if event[0] in _MIRRORS and (mirror := (_MIRRORS[event[0]], *event[1:])) in result[-_NEAR:]:
                result[result.index(mirror)] = ("=", *event[1:])
            else:
                result.append(event)
            continue
        subject, above, sign, end = limit
        if other := waiting.pop((subject, not above), None):
            place, other_sign, other_end = other
            low, high = ((other_end, other_sign), (sign, end)) if above else ((end, sign), other[1:])
            result[place] = ("between", *low, subject, *high)
            if low[0] == high[1] and low[1] == high[0] == "<=":
                result[place] = ("=", subject, end)
        else:
            waiting[subject, above] = len(result), sign, end
            result.append(event)
    return result


def _limit(event: Expression) -> tuple[Expression, bool, str, Fraction] | None:
    """What is bounded, whether from above, "<" or "<=", and the number."""
    if event[0] not in ("<", "<=", ">=", ">"):
        return None
    small, large = event[1:] if event[0][0] == "<" else event[:0:-1]
    if isinstance(small, Fraction) == isinstance(large, Fraction):
        return None
    sign = "<" + event[0][1:]
    return (small, True, sign, large) if isinstance(large, Fraction) else (large, False, sign, small)
