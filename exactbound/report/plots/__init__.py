"""Pictures of results. matplotlib is an extra, and is imported only when one is drawn."""

import os
from collections.abc import Sequence
from fractions import Fraction
from importlib.util import find_spec
from typing import TYPE_CHECKING

from exactbound.certificate import Certificate
from exactbound.errors import InputError, Unsupported
from exactbound.files import PathLike, write_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("pdf", "png", "svg")
MISSING = "pictures need matplotlib, the extra 'plot': pip install matplotlib"


def is_available() -> bool:
    return find_spec("matplotlib") is not None


def require_drawable(file: PathLike | None, variables: int = 1) -> None:
    """Refuse a picture that cannot be drawn, so that no search is wasted on it."""
    if not is_available():
        raise ModuleNotFoundError(MISSING, name="matplotlib")
    if file is not None and _format(file) not in FORMATS:
        raise InputError(f"{os.fspath(file)}: the name of a picture must end in .pdf, .png or .svg")
    if variables > 2:
        raise Unsupported(f"a picture shows one or two variables, and this problem has {variables}")


def plot_bound(certificate: Certificate, file: PathLike | None) -> "Figure":
    require_drawable(file, len(certificate.data["statement"]["variables"]))
    from exactbound.report.plots.moments import draw

    return _saved(draw(certificate).figure, file)


def plot_history(
    history: Sequence[tuple[float, Fraction | None, Fraction | None]], file: PathLike | None
) -> "Figure":
    require_drawable(file)
    from exactbound.report.plots.closing import draw

    return _saved(draw(history), file)


def _saved(figure: "Figure", file: PathLike | None) -> "Figure":
    from exactbound.report.plots.canvas import rendered

    if file is not None:
        write_bytes(file, rendered(figure, _format(file)))
    return figure


def _format(file: PathLike) -> str:
    return os.path.splitext(file)[1][1:].lower()
