"""Names as mathematical symbols. Two names never share one, since that would change a theorem."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from exactbound.report.typeset.document import BREAK
from exactbound.report.typeset.latex_text import GREEK

_SPELLED = {command[1:]: command for command in GREEK.values()}
_RUN = 10  # letters between the places where a long name may be broken


def symbols(names: Iterable[str]) -> dict[str, str]:
    """For each identifier, x1 as x₁ and alpha as α, unless two would then look alike."""
    usual = {name: _usual(name) for name in names}
    uses = Counter([*usual.values(), r"\pi"])
    return {
        name: symbol if symbol and uses[symbol] == 1 else _literal(name) for name, symbol in usual.items()
    }


def _usual(name: str) -> str | None:
    parts = re.fullmatch(r"([^\W\d_]+?)(?:_?([0-9]{1,6})|_([A-Za-z0-9]{1,8}))?", name)
    if not parts:
        return None
    stem, index = parts[1], parts[2] or parts[3]
    if stem in _SPELLED or stem in GREEK:
        stem = _SPELLED.get(stem) or GREEK[stem]
    elif not _is_latin(stem) or len(stem) > _RUN:
        return None
    elif not stem.isascii():
        stem = rf"\text{{{stem}}}"
    elif len(stem) > 1:
        stem = rf"\mathrm{{{stem}}}"
    if index and len(index) > 1 and not index.isdigit():
        index = rf"\mathrm{{{index}}}"
    return f"{stem}_{{{index}}}" if index else stem


def _is_latin(word: str) -> bool:
    """Whether it is made of Latin letters, with accents or without, and so looks like no other word."""
    return unicodedata.is_normalized("NFKC", word) and all(
        unicodedata.name(letter, "").startswith("LATIN") for letter in word
    )


def _literal(name: str) -> str:
    """The name spelled out in typewriter type, which Greek lacks: a name with Greek in it is bracketed."""
    runs = re.findall(rf"[A-Za-z0-9]{{1,{_RUN}}}|.", name)
    spelled = BREAK.join(map(_run, runs))
    return spelled if name.isascii() or not set(name) & set(GREEK) else rf"\langle {spelled}\rangle"


def _run(run: str) -> str:
    if run.isascii():
        return r"\_" if run == "_" else rf"\mathtt{{{run}}}"
    if run in GREEK:
        return f"{GREEK[run]} "
    lookalike = run in "ΑΒΕΖΗΙΚΜΝΟΡΤΧο" or not unicodedata.is_normalized("NFKC", run)
    return rf"\mathtt{{[U{ord(run):04X}]}}" if lookalike or unicodedata.combining(run) else rf"\text{{{run}}}"
