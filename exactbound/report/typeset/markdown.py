"""Documents as Markdown, for GitHub or for Jupyter. The two differ only in how a formula is delimited."""

import re
from collections.abc import Iterable, Sequence

from exactbound.report.terminal import printable
from exactbound.report.typeset import document as parts
from exactbound.report.typeset.document import BREAK, Block, Text, spans

_MARKUP = re.compile(r"[`*_\[\]{}#|~!@]|:(?=/|\w+:)|(?<=www)\.", re.IGNORECASE)
# MathJax looks for its delimiters in the finished page, but pairs none across elements.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>&#36;</span>", "\\": "<span>&#92;</span>"}


def escaped(text: str) -> str:
    """Text that is neither Markdown nor HTML nor mathematics, wherever in a line it stands."""
    pieces = re.split(r"([&<>$\\])", printable(text))
    return "".join(_ENTITIES.get(piece) or _MARKUP.sub(r"\\\g<0>", piece) for piece in pieces)


def for_github(blocks: Sequence[Block]) -> str:
    """GitHub reads Markdown's own escapes inside a formula, unless the formula is marked as code."""
    return _Writer(blocks, "$`{}`$", "```math\n{}\n```").blocks(blocks) + "\n"


def for_jupyter(blocks: Sequence[Block]) -> str:
    return _Writer(blocks, "${}$", "$${}$$").blocks(blocks)


class _Writer:
    def __init__(self, blocks: Sequence[Block], inline: str, display: str) -> None:
        keys = (block.key for block in blocks if isinstance(block, parts.Theorem))
        self._numbers = {key: number for number, key in enumerate(keys, 1)}
        self._inline, self._display = inline, display

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "\n\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block:
            case parts.Heading(text, level):
                return f"{'#' * level} {self._text(text)}"
            case parts.Paragraph(text, lead):
                return f"*{lead}.* " * bool(lead) + self._text(text)
            case parts.Display(tex):
                return self._display.format(_formula(tex))
            case parts.Listing(lines):
                return "\n".join(f"- {label} ".rstrip() + f" {self._text(text)}" for label, text in lines)
            case parts.Table(header, rows, alignment):
                rule = "|" + "|".join("--:" if side == "r" else "---" for side in alignment) + "|"
                return "\n".join([self._row(header), rule, *map(self._row, rows)])
            case parts.Command(line):
                return f"```sh\n{line}\n```"
            case parts.Figure(file, caption):
                return f"![A picture of the proof]({file})\n\n*Figure.* {self._text(caption)}"
            case parts.Theorem(key, file, blocks):
                return f"**Theorem {self._numbers[key]}** (`{file}`). {self.blocks(blocks)}"
            case parts.Proof(blocks):
                space = " " if isinstance(blocks[-1], parts.Paragraph) else "\n\n"
                return f"*Proof.* {self.blocks(blocks)}{space}∎"

    def _row(self, cells: Sequence[Text]) -> str:
        return f"| {' | '.join(map(self._text, cells))} |"

    def _text(self, text: Text) -> str:
        return "".join(map(self._span, spans(text)))

    def _span(self, span: parts.Span) -> str:
        match span:
            case parts.Formula(tex):
                return self._inline.format(_formula(tex))
            case parts.Verbatim(text, typewriter):
                return f"`{text}`" if typewriter and re.fullmatch(r"[\w./-]+", text) else escaped(text)
            case parts.Reference(key):
                return str(self._numbers[key])
        return escaped(span)


def _formula(tex: str) -> str:
    return re.sub(" +", " ", tex.replace(BREAK, " ")).strip()
