"""Two stages: the bracket as it closes."""

import math
from collections.abc import Sequence
from fractions import Fraction

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactbound.report.plots.canvas import BLUE, ORANGE, canvas, real


def draw(history: Sequence[tuple[float, Fraction | None, Fraction | None]]) -> Figure:
    """Against the count of brackets rather than the clock, so that the same run gives the same picture."""
    _, lows, highs = zip(*history, strict=True) if history else ((), (), ())
    lower, upper = ([math.nan if end is None else real(end) for end in ends] for ends in (lows, highs))
    steps = range(1, len(history) + 1)
    with canvas() as (figure, axes):
        axes.fill_between(steps, lower, upper, step="post", color="#ececec", linewidth=0)
        for ends, colour, marker, label in (
            (upper, ORANGE, "v", "upper bound"),
            (lower, BLUE, "^", "lower bound"),
        ):
            axes.step(steps, ends, where="post", color=colour, marker=marker, markersize=4, label=label)
        if all(map(math.isnan, [*lower, *upper])):
            axes.text(0.5, 0.5, "no finite bound", transform=axes.transAxes, ha="center")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.set(xlabel="brackets proved", ylabel="optimal value")
    return figure
