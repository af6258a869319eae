"""From text to tokens, with one spelling for each of the signs that people type or paste."""

import re
import unicodedata
from typing import NamedTuple

from exactbound.checker.limits import within
from exactbound.errors import InputError
from exactbound.formats.mistakes import marked


class Token(NamedTuple):
    kind: str  # "number", "name", "superscript", "end", or a sign or keyword in its plain spelling
    text: str
    start: int
    end: int


KEYWORDS = ("and", "or", "not")

_SPELLINGS = {
    "-": "− – — ‐ ‑ ‒",
    "*": "× · ⋅ ∗ ∙",
    "/": "÷ ∕ ⁄",
    "^": "** ˆ",
    "<=": "≤ ⩽ ≦ =<",
    ">=": "≥ ⩾ ≧",
    "=": "==",
    "!=": "≠ <>",
    "|": "∣",
    "and": "& && ∧",
    "or": "∨",
    "not": "¬",
}
_SIGNS = {sign: sign for sign in [*"+<>()[]{},√", *_SPELLINGS]} | {
    spelling: sign for sign, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_ADVICE = {
    "=>": "write >=",
    "%": "write 5% as 0.05",
    "∈": "write a range as 0 <= x <= 1",
    "∞": "leave out a bound that is infinite",
    "\\": "write plain text, not LaTeX",
    ";": "separate with commas, and write decimals with a point",
    "!": "write 'not' for a negation, and multiply a factorial out",
    "~": "write 'not' for a negation, and give a distribution under laws",
    ".": "write a function by its bare name, such as exp(x)",
}
_DEPTHS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)
_SHALLOW = 20
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_VULGAR = "¼-¾⅐-⅞"
_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_TOKEN = re.compile(
    rf"(?P<number>(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+−]?[0-9]+)?|[{_VULGAR}])"
    rf"|(?P<superscript>⁻?[{_RAISED}]+|⁺)"
    rf"|(?P<name>[^\W\d{_RAISED}{_VULGAR}ˆ](?:[^\W{_RAISED}{_VULGAR}ˆ]|[\u0300-\u036f])*+)"
    r"|(?P<sign>\*\*|[<>=!]=|=[<>]|<>|&&|[^\s\u200b\u2060\ufeff])"
)


def normal(name: str) -> str:
    """One spelling of a name, as in Python: x₁ is x1, and the micro sign is the Greek letter."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name)


def tokenize(text: str) -> list[Token]:
    """The tokens, and then one of kind "end". A sign with no meaning has the kind "unknown"."""
    tokens, depth = [], 0
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), normal(match[0])
        if kind == "sign":
            kind, word = _SIGNS.get(match[0]) or _SIGNS.get(word, "unknown"), match[0]
            depth += _DEPTHS.get(kind, 0)
            if depth > _SHALLOW:  # so that a long run of brackets is refused without reading it all
                within("nesting", depth, "the depth of the expression")
        elif kind == "name":
            kind = word.lower() if word.lower() in KEYWORDS else kind
        else:
            word = word.replace("_", "").replace("−", "-").replace("⁄", "/")
        tokens.append(Token(kind, word, *match.span()))
    tokens.append(Token("end", "", len(text), len(text)))
    return tokens


def unknown_sign(token: Token, text: str) -> InputError:
    advice = f"; {_ADVICE[token.text]}" if token.text in _ADVICE else ""
    return InputError(marked(f"unexpected {token.text!r}{advice}", text, token.start, token.end))
