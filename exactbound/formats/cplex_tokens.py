"""The sections and tokens of the CPLEX LP format."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from exactbound.formats.lines import LineError, unsupported

_HEADERS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?",
    "other": r"semi(?:-continuous|s)?|sos[12]?|pwlobj|user\s+cuts|(?:lazy|general)\s+constraints|gencons",
    "bounds": r"bounds?",
    "general": r"generals?|gen|integers?",
    "binary": r"binary|binaries|bin",
    "end": r"end",
}
_HEADER = re.compile(
    r"\s*(?:{})(?=[\s:]|$)".format("|".join(f"(?P<{kind}>{words})" for kind, words in _HEADERS.items())), re.I
)
_AS_A_NAME = re.compile(r"\s*(?:[-+<>=]|:\s*\S|free\b)", re.I)
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>{_DECIMAL}(?:\s*/\s*{_DECIMAL})?)
      | (?P<name>[^\s\-+*^<>=:\[\],./;0-9][^\s\-+*^<>=:]*)(?P<label>\s*:(?!:))?
      | (?P<other>->|::)
      | (?P<sign>[-+])
      | (?P<relation>[<>]=?|=[<>=]?)
      | (?P<mark>\S)
    )""",
    re.X,
)
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "–": "-", "×": "*", "·": "*", "²": "^2"})
_UNSUPPORTED = {
    "[": "a quadratic term",
    "^": "a quadratic term",
    "->": "an indicator constraint",
    "::": "a special ordered set (SOS)",
}
_ADVICE = {",": "; write decimals with a point and no separators", ";": "; statements need no semicolon"}


class Token(NamedTuple):
    kind: str  # number, name, label, sign, relation, times, or end
    text: str
    line: int


@dataclass(frozen=True)
class Section:
    kind: str  # a key of _HEADERS
    header: Token
    tokens: list[Token] = field(default_factory=list)


def sections(text: str, source: str) -> list[Section]:
    """From the objective to End. Backslashes start comments."""
    found: list[Section] = []
    last = 1
    for number, line in enumerate((text if text.isascii() else text.translate(_SPELLINGS)).split("\n"), 1):
        line = line.partition("\\")[0].rstrip()
        if not line:
            continue
        last = number
        if found and found[-1].kind == "end":
            raise LineError(source, number, "there is text after End")
        header = _HEADER.match(line)
        if header and (not found or " " in header[0].strip() or not _AS_A_NAME.match(line, header.end())):
            if header.lastgroup == "other":
                raise unsupported(source, number, f"the section {header[0].strip()}")
            found.append(Section(str(header.lastgroup), Token("name", header[0], number)))
            line = line[header.end() :].lstrip().removeprefix(":")
        if not found or found[0].kind not in ("minimize", "maximize"):
            raise LineError(source, number, "an LP file starts with Minimize or Maximize")
        found[-1].tokens.extend(_token(match, source, number) for match in _TOKEN.finditer(line))
    if not found or found[-1].kind != "end":
        raise LineError(source, last, "the file ends without End, so it may be cut short")
    return found


def _token(match: re.Match[str], source: str, line: int) -> Token:
    kind = str(match.lastgroup)
    text = match["name" if kind == "label" else kind]
    if kind in ("other", "mark"):
        if text == "*":
            return Token("times", text, line)
        if text in _UNSUPPORTED:
            raise unsupported(source, line, _UNSUPPORTED[text])
        raise LineError(source, line, f"unexpected {text!r}{_ADVICE.get(text, '')}")
    return Token(kind, text, line)
