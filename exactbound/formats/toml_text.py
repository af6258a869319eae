"""TOML as people type it, with exact decimals."""

import re
import tomllib
from decimal import Decimal

from exactbound.checker import LimitExceeded
from exactbound.checker.limits import exceeded, within
from exactbound.errors import InputError
from exactbound.formats.mistakes import marked
from exactbound.model.numbers import from_text

# Strings and comments come first, so that nothing inside them is touched.
_PIECE = re.compile(
    r'''(?P<kept>"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|(?<!\\)"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*)'''
    r"|(?P<quoted>[“„‘][^“„”‘’\"\n]*+[”“’\"]|\"[^“”\"\n]*+”)"
    r"|(?P<truth>\b(?i:true|false)\b(?![^\S\n]*[=.]))"
    r"|(?P<space>[^\S\n\t ]|[\u200b\ufeff]|(?m:^```\w*$))"
    r"|(?P<key>(?m:^)[ \t]*+[\w.-]++(?=[ \t]*=))"
)
# tomllib needs time and memory that grow with the square of a dotted key's length.
_DOTTED_KEY = re.compile(r"""(?<![\w-])(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50,}+""")
_PLACE = re.compile(r"(?s)(.*) \(at (?:line (\d+), column (\d+)|end of document)\)")
_ADVICE = (
    (r"^\s*[\w ]+:", "write = after a key"),
    (r"^[^\"']*\d,\d[^\"'\]]*$", "write decimals with a point"),
    (r"\\", "write plain text, not LaTeX"),
    (r"^[^\"']*=[^\"']*[A-Za-z/][^\"']*$", "put names, expressions and fractions in double quotes"),
    (r"^\s*\"", "put a comma between the entries of a list"),
)


def parse_toml(text: str) -> dict[str, object]:
    for key in _DOTTED_KEY.finditer(text) if text.count(".") >= 50 else ():
        within("nesting", key[0].count("."), "the depth of a key")
    try:
        return _load(text)
    except tomllib.TOMLDecodeError:
        text = _PIECE.sub(_mend, text)
    try:
        return _load(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None


def _load(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text + "\n", parse_float=_decimal)
    except RecursionError:
        raise exceeded("nesting", "the depth of the lists") from None
    except (tomllib.TOMLDecodeError, InputError, LimitExceeded):
        raise
    except ValueError:
        raise InputError("a whole number is past Python's limit on digits; put it in quotes") from None


def _decimal(text: str) -> object:
    digits = text.replace("_", "")
    return Decimal(digits) if digits[-1].isalpha() else from_text(digits)


def _mend(piece: re.Match[str]) -> str:
    """Undo what pasting and Python habits do: curly quotes, odd spaces, code fences, True, Greek keys."""
    match piece.lastgroup:
        case "quoted":
            return f'"{piece[0][1:-1]}"'
        case "truth":
            return piece[0].lower()
        case "space":
            return " "
        case "key" if not piece[0].isascii():
            return ".".join(f'"{part}"' for part in piece[0].strip().split("."))
    return piece[0]


def _explain(message: str, text: str) -> str:
    place = _PLACE.fullmatch(message)
    cause = f"not valid TOML: {(place[1] if place else message):.200}"
    if not place or not place[2]:
        return f"{cause}, at the end of the file; is a bracket or a quote left open?"
    line, column = text.split("\n")[int(place[2]) - 1], int(place[3]) - 1
    if "overwrite" in cause or "twice" in cause:
        advice = "; a key may appear only once"
    else:
        advice = next((f"; {advice}" for sign, advice in _ADVICE if re.search(sign, line[:300])), "")
    return marked(f"line {place[2]}: {cause}{advice}", line, column, column + 1)
