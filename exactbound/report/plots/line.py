"""One variable: the integrand, the certificate's function beyond it, and the atoms where the two touch."""

import math
from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from exactbound.checker.moments.integrals import Box
from exactbound.checker.moments.syntax import Expression
from exactbound.report.plots.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Picture,
    axis_label,
    canvas,
    mark_atoms,
    real,
)
from exactbound.report.plots.curves import Curve, Run
from exactbound.report.plots.scene import Scene
from exactbound.report.replay import partitions
from exactbound.report.replay.argument import Argument, combined, envelope
from exactbound.report.theorems.moments import notation_of

_STEPS = 200


def draw(argument: Argument, scene: Scene) -> Picture:
    (x,), notation = argument.statement.variables, notation_of(argument.statement)
    f, g, u = map(notation.fresh, "fgu")
    (low, high), whole = scene.window[x], x in argument.statement.integers
    grid = sorted({*(low + (high - low) * k / _STEPS for k in range(_STEPS + 1)), *scene.landmarks[x]})
    if whole := whole and high - low <= _STEPS:
        grid = list(map(Fraction, range(math.floor(low), math.ceil(high) + 1)))
    if argument.status == "infeasible":
        function, dual = combined(argument.uses(argument.proof["bound"]["uses"]), -1), None
        name, caption, cell = f"${u}$", f"the function ${u}$, which is nowhere negative", argument.remaining()
    else:
        function = argument.quantity.body if argument.bound is None else argument.target()[0]
        dual, name, cell = _dual(argument), f"integrand ${f}$", argument.support()
        side = "above" if argument.direction > 0 else "below"
        caption = f"the integrand ${f}$" + f", and the certificate's function {side} it" * (dual is not None)
    caption += " wherever a distribution can have mass." if argument.is_shrunk else "."
    with canvas() as (figure, axes):
        axes.set_xlim(real(low), real(high))
        curve = Curve(argument, function, cell)
        heights = _trace(axes, curve, grid, whole, name, INK, "-")
        others = []
        if dual is not None:
            known = f" ${g}$" * (argument.proof["bound"]["rule"] == "multipliers")
            others = _trace(
                axes,
                Curve(argument, dual, argument.remaining()),
                grid,
                whole,
                f"certificate{known}",
                BLUE,
                "--",
            )
        marked = _atoms(axes, argument, scene, curve)
        axes.set_ylim(*_limits(heights, others, marked))
        axes.set_xlabel(axis_label(x, notation))
        if whole:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if marked:
        caption += " Circles grow with the mass of the atoms."
    if not all(scene.shows(point) for point, _ in scene.atoms):
        caption += " A triangle points to an atom far outside the picture."
    return Picture(figure, caption)


def _dual(argument: Argument) -> Expression | None:
    """The function beyond the integrand whose mean the proof computes."""
    main = argument.proof["bound"]
    if argument.bound is None or main["rule"] == "iterate":
        return None
    function, level = argument.target()
    if main["rule"] == "multipliers":
        return envelope(argument.uses(main["uses"]), level, argument.direction)
    found = partitions.parts(main, argument.statement.scope, argument.direction)
    changes = (("*", part.weight, ("-", _piecewise(part.pieces), part.function)) for part in found)
    return ("+", function, *changes)


def _piecewise(pieces: Sequence[tuple[Box, Expression]]) -> Expression:
    """The pieces are in order from left to right."""
    if len(pieces) == 1:
        return pieces[0][1]
    left, right = pieces[: len(pieces) // 2], pieces[len(pieces) // 2 :]
    ((name, (_, end)),) = left[-1][0].items()
    return ("if", ("<=", name, end), _piecewise(left), _piecewise(right))


def _trace(
    axes: Axes, curve: Curve, grid: Sequence[Fraction], whole: bool, label: str, colour: str, dashes: str
) -> list[float]:
    """Draw a function, and return its heights."""
    runs: list[Run] = (
        [[(float(x), y)] for x in grid if (y := curve.at(x)) is not None] if whole else curve.runs(grid)
    )
    lone = [run[0] for run in runs if len(run) == 1]
    broken = [point for run in runs if len(run) > 1 for point in (*run, (math.nan, math.nan))]
    if broken:
        axes.plot(*zip(*broken, strict=True), color=colour, linestyle=dashes, label=label)
    if lone:
        marker, legend = "." if dashes == "-" else "+", None if broken else label
        axes.plot(
            *zip(*lone, strict=True), color=colour, linestyle="", marker=marker, markersize=7, label=legend
        )
    return [y for run in runs for _, y in run]


def _atoms(axes: Axes, argument: Argument, scene: Scene, curve: Curve) -> list[float]:
    (x,) = argument.statement.variables
    shown = [
        (real(point[x]), height, float(probability))
        for point, probability in scene.atoms
        if scene.shows(point) and (height := curve.at(point[x])) is not None
    ]
    for place, *_ in shown:
        axes.axvline(place, color=GREY, linewidth=0.5, linestyle=":", zorder=0)
    mark_atoms(axes, shown)
    for right in sorted(
        {point[x] > scene.window[x][1] for point, _ in scene.atoms if not scene.shows(point)}
    ):
        axes.plot(
            [int(right)],
            [0],
            marker="<>"[right],
            color=ORANGE,
            transform=axes.transAxes,
            clip_on=False,
            zorder=4,
        )
    return [height for _, height, _ in shown]


def _limits(
    heights: Sequence[float], others: Sequence[float], marked: Sequence[float]
) -> tuple[float, float]:
    """All of the integrand but the tip of a pole, and as much of the other function as leaves it legible."""
    ordered = sorted(heights or others or [0.0])
    cut = len(ordered) // 20
    low, high = ordered[cut], ordered[-1 - cut]
    reach = (high - low) / 2 or math.inf
    low, high = min([max(ordered[0], low - reach), *marked]), max([min(ordered[-1], high + reach), *marked])
    reach = (high - low) * 0.6 or math.inf
    low, high = max(min([low, *others]), low - reach), min(max([high, *others]), high + reach)
    margin = max((high - low) / 14, abs(high) / 10**9) if high > low else max(abs(high), 1) / 2
    return low - margin, high + margin
