"""The parts of a document, whatever it is written in.

A plain string is our own prose, with TeX between dollar signs and file names between backticks.
Whatever a user wrote is wrapped in `Verbatim`, and is never read as markup.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

BREAK = "\\allowbreak "
"""Marks a place in a formula where a line may end."""


class Verbatim(NamedTuple):
    text: str
    typewriter: bool = False


class Formula(NamedTuple):
    tex: str


class Reference(NamedTuple):
    """The number of the theorem with this key."""

    key: str


Span = str | Verbatim | Formula | Reference
Text = Span | list[Span]


class Heading(NamedTuple):
    text: Text
    level: int


class Paragraph(NamedTuple):
    text: Text
    lead: str = ""  # a heading that runs into the text


class Display(NamedTuple):
    tex: str


class Listing(NamedTuple):
    """Indented lines, each after a label that may be empty."""

    lines: Sequence[tuple[str, Text]]


class Table(NamedTuple):
    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    alignment: str  # "l" or "r" for each column


class Command(NamedTuple):
    line: str


class Figure(NamedTuple):
    file: str
    caption: Text


class Theorem(NamedTuple):
    key: str
    file: str  # that holds its proof
    blocks: Sequence["Block"]


class Proof(NamedTuple):
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Display | Listing | Table | Command | Figure | Theorem | Proof


def spans(text: Text) -> Iterator[Span]:
    """The text in parts, among which a string holds words alone."""
    for span in text if isinstance(text, list) else [text]:
        if not isinstance(span, str):
            yield span
            continue
        for part in filter(None, re.split(r"(\$[^$]*\$|`[^`]*`)", span)):
            if part[0] == "$":
                yield Formula(part[1:-1])
            else:
                yield Verbatim(part[1:-1], typewriter=True) if part[0] == "`" else part


def flowed(blocks: Iterable[Block]) -> list[Block]:
    """The blocks, with each paragraph of prose that has no heading run on from the one before."""
    result: list[Block] = []
    for block in blocks:
        match result[-1:], block:
            case [Paragraph(str() as before, lead)], Paragraph(str() as text, ""):
                result[-1] = Paragraph(f"{before} {text}".lstrip(), lead)
            case _:
                result.append(block)
    return result


def width(tex: str) -> int:
    """About how many digits wide a formula is."""
    tex = re.sub(r"\\d?frac\{([^{}]*)\}\{([^{}]*)\}", lambda parts: max(parts.groups(), key=len), tex)
    tex = re.sub(r"\\(?:allowbreak|math[a-z]+|text[a-z]*)\b", "", tex)
    tex = re.sub(r"\\(?:le|ge|ne|times|ldots|max|min|exp|log)\b|[-+=<>]", "...", tex)
    return len(re.sub(r"[{}^_ ]", "", re.sub(r"\\[a-zA-Z]+|\\.", ".", tex)))


def counted(count: int, noun: str, plural: str = "") -> str:
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    number = words[count] if count < len(words) else f"{count:,}"
    return f"{number} {noun if count == 1 else plural or noun + 's'}"


def joined(words: Iterable[str]) -> str:
    *rest, last = words
    return f"{', '.join(rest)} and {last}" if rest else last
