"""Quadratics in several variables: their curvature, and the least value of a convex one."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactbound.moments.pointwise.floors import Floor, Generator
from exactbound.moments.pointwise.linear_algebra import dot, null_space, solve
from exactbound.moments.pointwise.polyhedron import Polyhedron, moved
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.steps import Summand, by_sum, times
from exactbound.moments.pointwise.symbols import Symbols

Squares = list[tuple[fmpq, Polynomial]]


def complete_squares(quadratic: Polynomial, variables: Sequence[int]) -> Squares | Vector:
    """The part of degree two as a positive sum of squares, or a direction along which it is negative."""
    form = Polynomial({m: c for m, c in quadratic.terms.items() if len(m) == 2})
    squares: Squares = []
    pivots: list[int] = []
    while form:
        diagonal = {m[0]: c for m, c in form.terms.items() if m[0] == m[1]}
        if not diagonal or min(diagonal.values()) < 0:
            direction = dict.fromkeys(variables, ZERO)
            if diagonal:
                direction[min(diagonal, key=diagonal.__getitem__)] = ONE
            else:
                (x, y), c = min(form.terms.items())
                direction[x], direction[y] = ONE, -ONE if c > 0 else ONE
            for x, (_, base) in reversed(list(zip(pivots, squares, strict=True))):
                direction[x] = -base.at(direction)
            return direction
        x = min(diagonal)
        base = form.derivative(x) * (1 / (2 * diagonal[x]))
        pivots.append(x)
        squares.append((diagonal[x], base))
        form -= base * base * diagonal[x]
    return squares


def floor_of_convex(
    symbols: Symbols, quadratic: Polynomial, squares: Squares, polyhedron: Polyhedron
) -> Floor:
    """An active-set method with Bland's rule. Its end is the identity of Karush, Kuhn and Tucker."""
    variables, walls = polyhedron.variables, [wall.slack for wall in polyhedron.walls]
    gradient = [quadratic.derivative(x) for x in variables]
    hessian = [list(map(partial.slope, variables)) for partial in gradient]
    normals = [list(map(wall.slope, variables)) for wall in walls]
    point, size = polyhedron.interior, len(variables)
    active: list[int] = []
    while True:
        system = [[*row, *(normals[k][j] for k in active)] for j, row in enumerate(hessian)]
        system += [[*normals[k], *[ZERO] * len(active)] for k in active]
        right = [-partial.at(point) for partial in gradient] + [ZERO] * len(active)
        solution = solve(system, right)
        reach = [] if solution is None else [(ONE, -1)]
        if solution is None:  # a direction with no curvature descends
            flat = next(vector for vector in null_space(system, len(system)) if dot(vector, right))
            solution = flat if dot(flat, right) > 0 else [-x for x in flat]
        step = dict(zip(variables, solution, strict=False))
        reach += [(-w.at(point) / speed, k) for k, w in enumerate(walls) if (speed := w.along(step)) < 0]
        if not reach:
            return Floor(None, [Generator(point, step)])
        distance, blocking = min(reach)
        point = moved(point, step, distance)
        if blocking >= 0:
            active.append(blocking)
        elif pulling := [k for k, force in zip(active, solution[size:], strict=True) if force > 0]:
            active.remove(min(pulling))
        else:
            break
    summands = [Summand(weight, [(base - base.at(point), 2)]) for weight, base in squares]
    summands += [times(-force, walls[k]) for k, force in zip(active, solution[size:], strict=True)]
    value, lows = quadratic.at(point), [point]
    if not value:  # an exact dual touches here, and a worst case may need more of where it does
        level = null_space([*hessian, [partial.at(point) for partial in gradient]], size)
        lows += [
            end for way in level for end in _either_side(point, dict(zip(variables, way, strict=True)), walls)
        ]
    return Floor(value, list(map(Generator, lows)), lambda: by_sum(symbols, summands))


def _either_side(point: Vector, way: Vector, walls: Sequence[Polynomial]) -> Iterator[Vector]:
    unit = (max(map(abs, point.values())) or ONE) / max(map(abs, way.values()))
    for step in (way, {x: -speed for x, speed in way.items()}):
        room = [-wall.at(point) / speed for wall in walls if (speed := wall.along(step)) < 0]
        yield from (moved(point, step, min([unit * reach, *room])) for reach in (1, 8))
