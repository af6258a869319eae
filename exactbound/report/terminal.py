"""Plain text for terminals: users' text made harmless, and aligned tables."""

import unicodedata
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """One line in which control characters, line ends and direction marks are shown, not obeyed."""
    if text.isprintable():
        return text
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def shortened(text: str, width: int) -> str:
    """The text, without its middle if it is longer than the width."""
    if len(text) <= width:
        return text
    tail = (width - 3) // 3
    return f"{text[: width - 3 - tail]} … {text[len(text) - tail :]}"


def table(rows: Iterable[Sequence[str]], indent: str = "  ") -> list[str]:
    """Lines with the cells aligned to the left. All rows have the same length."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    padded = (
        (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in cells
    )
    return [(indent + "   ".join(row)).rstrip() for row in padded]


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(sign) else 2 if unicodedata.east_asian_width(sign) in "WF" else 1
        for sign in text
    )
