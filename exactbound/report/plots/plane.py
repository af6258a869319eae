"""Two variables: the support cut into the proof's cells, the atoms, and the directions at infinity."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from exactbound.checker.moments.statement import Hull
from exactbound.checker.moments.syntax import RELATIONS
from exactbound.report.plots.canvas import BLUE, GREY, ORANGE, Picture, axis_label, canvas, mark_atoms, real
from exactbound.report.plots.scene import Scene, Wall
from exactbound.report.replay.argument import Argument
from exactbound.report.theorems.moments import notation_of

Corner = tuple[Fraction, Fraction]

_SHADES = ("#e3eef6", "#f6efdf", "#e4f1e8", "#f1e7f0", "#ececec")
_ARROW = 0.12  # of the window
_HULL_SIZE = 60  # generators of a hull whose sides are found by trying all pairs


def draw(argument: Argument, scene: Scene) -> Picture:
    statement, notation = argument.statement, notation_of(argument.statement)
    names = statement.variables
    (left, right), (bottom, top) = (scene.window[x] for x in names)
    sides = [*scene.support, *(_hull_sides(statement.hull, names) if statement.hull else ())]
    support = _clipped([(left, bottom), (right, bottom), (right, top), (left, top)], sides, names)
    cells = [(_clipped(support, region.walls, names), region) for region in scene.regions]
    polygons = list(dict.fromkeys(tuple(polygon) for polygon, _ in cells if len(set(polygon)) > 2))
    cut = ", cut into the cells of the proof" * (len(polygons) > 1)
    caption = f"{'the support' if _is_polygon(argument) else 'a region that holds the support'}{cut}."
    with canvas(3.3) as (figure, axes):
        outlines = [
            [(real(a), real(b)) for a, b in polygon] for polygon in polygons or [tuple(support)] if polygon
        ]
        axes.add_collection(
            PolyCollection(
                outlines, facecolors=_SHADES, edgecolors=GREY, linewidths=0.7 if len(outlines) < 50 else 0.3
            )
        )
        axes.set(xlim=(real(left), real(right)), ylim=(real(bottom), real(top)))
        axes.set(xlabel=axis_label(names[0], notation), ylabel=axis_label(names[1], notation))
        rays = [
            (_centre(polygon), dict(zip(ray.names, ray.vector, strict=True)))
            for polygon, region in cells
            for ray in region.directions
            if polygon
        ]
        if _arrows(axes, scene, rays, BLUE, "tight directions"):
            caption += (
                " Along a blue arrow, the slack of the pointwise inequality has slope zero at infinity."
            )
        near = [
            (real(p[names[0]]), real(p[names[1]]), float(mass)) for p, mass in scene.atoms if scene.shows(p)
        ]
        mark_atoms(axes, near)
        caption += " Circles grow with the mass of the atoms." * bool(near)
        far = [_departure(point, scene) for point, _ in scene.atoms if not scene.shows(point)]
        if _arrows(axes, scene, far, ORANGE, "far atoms"):
            caption += " An orange arrow points to an atom far outside the picture."
    return Picture(figure, caption, is_blank=len(polygons) <= 1 and not scene.atoms)


def _is_polygon(argument: Argument) -> bool:
    """Whether the picture shows the support as it is, up to its boundary."""
    statement, terms = argument.statement, argument.terms
    linear = all(
        e[0] in RELATIONS and terms.is_affine(terms.lower(("-", *e[1:]))) for e in statement.events()
    )
    small = statement.hull is None or sum(map(len, statement.hull)) <= _HULL_SIZE
    return linear and small and not statement.integers


def _hull_sides(hull: Hull, names: Sequence[str]) -> Iterator[Wall]:
    """A side is parallel to a ray or to the difference of two points. A flat hull ends across those."""
    points, rays = hull
    if len(points) + len(rays) <= _HULL_SIZE:
        along = {*rays, *((p[0] - q[0], p[1] - q[1]) for p, q in combinations(points, 2))}
    else:
        along = {*rays, *((Fraction(a), Fraction(b)) for a in range(-12, 13) for b in range(13))}
    for a, b in sorted({*along, (Fraction(1), Fraction(0))}):
        for normal in ((b, -a), (-b, a), (a, b), (-a, -b)):
            if all(normal[0] * r[0] + normal[1] * r[1] >= 0 for r in rays):
                least = min(normal[0] * p[0] + normal[1] * p[1] for p in points)
                yield dict(zip(names, normal, strict=True)), -least


def _clipped(polygon: Sequence[Corner], walls: Iterable[Wall], names: Sequence[str]) -> list[Corner]:
    corners = list(polygon)
    for coefficients, constant in walls:
        a, b = (coefficients.get(x, Fraction(0)) for x in names)
        levels = [a * x + b * y + constant for x, y in corners]
        kept = []
        for k, (here, level) in enumerate(zip(corners, levels, strict=True)):
            there, other = corners[k - 1], levels[k - 1]
            if level * other < 0:
                share = level / (level - other)
                kept.append((here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])))
            if level >= 0:
                kept.append(here)
        corners = kept
    return corners


def _centre(polygon: Sequence[Corner]) -> Corner:
    x, y = (sum(axis, Fraction(0)) / len(polygon) for axis in zip(*polygon, strict=True))
    return x, y


def _departure(point: Mapping[str, Fraction], scene: Scene) -> tuple[Corner, Mapping[str, Fraction]]:
    """A place near the edge of the window on the way to a far point, and the direction of that way."""
    start = {
        x: point[x] if low <= point[x] <= high else min(max(Fraction(0), low), high)
        for x, (low, high) in scene.window.items()
    }
    way = {x: point[x] - start[x] for x in start}
    share = min(
        ((high - (high - low) / 6 if way[x] > 0 else low + (high - low) / 6) - start[x]) / way[x]
        for x, (low, high) in scene.window.items()
        if way[x]
    )
    first, second = (start[x] + share * way[x] for x in start)
    return (first, second), way


def _arrows(
    axes: Axes, scene: Scene, arrows: Sequence[tuple[Corner, Mapping[str, Fraction]]], colour: str, label: str
) -> bool:
    """Draw arrows of one length from their tails, and say whether there were any."""
    drawn = False
    for tail, direction in arrows:
        spans = [high - low for low, high in scene.window.values()]
        steps = [direction.get(x, 0) / span for x, span in zip(scene.window, spans, strict=True)]
        if longest := max(map(abs, steps)):
            unit = [float(step / longest) for step in steps]
            shift = [real(span) * _ARROW * u / math.hypot(*unit) for span, u in zip(spans, unit, strict=True)]
            start, end = ((real(tail[0]) + k * shift[0], real(tail[1]) + k * shift[1]) for k in (0, 1))
            axes.annotate(
                "",
                end,
                start,
                arrowprops={"arrowstyle": "-|>", "color": colour, "linewidth": 1.2, "shrinkA": 0},
            )
            drawn = True
    if drawn:
        axes.plot([], [], color=colour, marker=">", markersize=5, label=label)
    return drawn
