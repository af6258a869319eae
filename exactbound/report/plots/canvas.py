"""The look that all pictures share, and their bytes, which depend on no clock and on no user's settings."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from matplotlib import patheffects, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from exactbound.errors import Unsupported
from exactbound.report.terminal import shortened
from exactbound.report.typeset.formulas import Notation

INK, BLUE, ORANGE, GREY = "#1a1a1a", "#0072b2", "#d55e00", "#8c8c8c"

_STYLE: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "font.size": 11,
    "mathtext.fontset": "stix",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "svg.hashsalt": "exactbound",
}
_UNDATED: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


class Picture(NamedTuple):
    figure: Figure
    caption: str
    is_blank: bool = False  # it shows nothing but the support


class _Displayable(Figure):
    """Jupyter shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dots=120)


@contextmanager
def canvas(height: float = 2.7) -> Iterator[tuple[Figure, Axes]]:
    with style.context(["default", _STYLE]):
        figure = _Displayable(figsize=(4.5, height), layout="constrained")
        axes = figure.add_subplot()
        yield figure, axes
        if labels := axes.get_legend_handles_labels()[1]:
            columns = 2 if len(labels) == 4 else 3
            figure.legend(loc="outside upper center", ncols=columns, columnspacing=1.2, handletextpad=0.5)


def rendered(figure: Figure, format: str, dots: int = 200) -> bytes:
    content = io.BytesIO()
    with style.context(["default", _STYLE]):
        for text in figure.findobj(Text):  # in a PDF they become outlines, so no publisher refuses a font
            text.set_path_effects([patheffects.Normal()] if format == "pdf" else [])
        figure.savefig(content, format=format, dpi=dots, metadata=_UNDATED[format])
    return content.getvalue()


def mark_atoms(axes: Axes, atoms: Sequence[tuple[float, float, float]]) -> None:
    """Each is two coordinates and a probability."""
    if atoms:
        xs, ys, masses = zip(*atoms, strict=True)
        sizes = [14 + 140 * mass for mass in masses]
        axes.scatter(
            xs, ys, sizes, "white", edgecolor=ORANGE, linewidth=1.4, zorder=3, label="atoms", clip_on=False
        )


def axis_label(name: str, notation: Notation) -> str:
    """A name is an identifier, so it holds no dollar sign. What the font may lack is spelled by its code."""
    symbol = notation.tex(name)
    if re.fullmatch(r"\\?[A-Za-z]+(_\{\w+\})?", symbol, re.ASCII):
        return f"${symbol}$"
    return shortened("".join(sign if sign < "\u0180" else ascii(sign)[1:-1] for sign in name), 40)


def real(number: Fraction) -> float:
    if abs(number) > 10**150:
        raise Unsupported("the numbers are too large to draw")
    return float(number)
