"""Certificates for linear programs. docs/certificates/lp.md specifies them."""

from collections.abc import Iterable
from fractions import Fraction
from operator import mul

from .errors import InvalidCertificate, require
from .limits import spend
from .linear_numbers import Ratio, Ratios, Scaled, blocks, common, vector
from .linear_statement import Interval, Program, read_program, wording
from .numbers import written
from .reading import Json, choice, fields
from .theorem import Theorem


def verify_lp(statement: Json, claim: Json, proof: Json) -> Theorem:
    ratios = Ratios()
    program = read_program(statement, ratios)
    height, width = len(program.rows), len(program.columns)
    status, objective = fields(claim, "the claim", "status", "objective")
    if choice(status, "the status", "optimal", "infeasible", "unbounded") == "optimal":
        point, duals = fields(proof, "the proof of optimality", "point", "duals")
        (value,) = ratios.read([objective])
        _optimal(
            program,
            value,
            vector(point, "the point", width, ratios),
            vector(duals, "the duals", height, ratios),
        )
        objective = written(Fraction(*value))
        conclusion = f"Its {'minimum' if program.sign == 1 else 'maximum'} is exactly {objective}."
    elif objective is not None:
        raise InvalidCertificate(f"an {status} program has no objective value")
    elif status == "infeasible":
        (farkas,) = fields(proof, "the proof of infeasibility", "farkas")
        _infeasible(program, vector(farkas, "the Farkas vector", height, ratios))
        conclusion = "It has no feasible point."
    else:
        point, ray = fields(proof, "the proof of unboundedness", "point", "ray")
        _unbounded(program, vector(point, "the point", width, ratios), vector(ray, "the ray", width, ratios))
        conclusion = (
            f"It is feasible, and its objective is unbounded {'below' if program.sign == 1 else 'above'}."
        )
    return Theorem("lp", {"status": status, "objective": objective}, (*wording(program), conclusion))


def _optimal(program: Program, value: Ratio, point: Scaled, duals: Scaled) -> None:
    """The point is feasible and has the value, so the optimum is no worse. By weak duality every feasible x
    has sign·(c·x) at least the dual value, and that gives the value too, so the optimum is no better.
    """
    sign, (constant, scale) = program.sign, program.constant
    attained = _feasible_cost(program, point, "the point")
    require(
        _is_zero([attained, (constant, scale), (-value[0], value[1])]),
        "the point's objective is not the claim",
    )
    top, bottom = _dual_value(program, ([sign * y for y in duals[0]], duals[1]), sign)
    require(
        _is_zero([(sign * top, bottom), (constant, scale), (-value[0], value[1])]),
        "the bound that the duals prove is not the claim",
    )


def _infeasible(program: Program, farkas: Scaled) -> None:
    """An empty interval admits no point. Otherwise a feasible x would make 0·x at least the dual value."""
    for lower, upper in [*program.rows.values(), *program.variables.values()]:
        if lower and upper:
            spend(blocks(lower[0]) * blocks(upper[1]) + blocks(upper[0]) * blocks(lower[1]))
            if lower[0] * upper[1] > upper[0] * lower[1]:
                return
    require(_dual_value(program, farkas, 0)[0] > 0, "the Farkas vector leads to no contradiction")


def _unbounded(program: Program, point: Scaled, ray: Scaled) -> None:
    """The ray moves no row or column toward a bound, so point + t·ray is feasible for every t >= 0, and its
    objective improves in proportion to t.
    """
    _feasible_cost(program, point, "the point")
    slope, _ = _feasible_cost(program, ray, "the ray", homogeneous=True)
    require(program.sign * slope < 0, "the ray does not improve the objective")


def _is_zero(terms: list[Ratio]) -> bool:
    return sum(common(terms)[0]) == 0


def _feasible_cost(program: Program, x: Scaled, what: str, homogeneous: bool = False) -> Ratio:
    """c·x, once x is seen to meet every bound, or every bound replaced by zero."""
    used = [(column, top) for column, top in zip(program.columns, x[0], strict=True) if top]
    weights, scale = common([(top, column[2]) for column, top in used])
    _spend_on_products(program, [*weights, scale * x[1]])
    activities = [0] * (len(program.rows) + 1)
    for ((places, entries, _), _), weight in zip(used, weights, strict=True):
        for i, entry in zip(places, entries, strict=True):
            activities[i] += entry * weight
    cost = activities.pop()
    for kind, intervals, (levels, bottom) in (
        ("column", program.variables, x),
        ("row", program.rows, (activities, scale * x[1])),
    ):
        factor = 0 if homogeneous else bottom
        for level, (name, (lower, upper)) in zip(levels, intervals.items(), strict=True):
            if lower and level * lower[1] < lower[0] * factor:
                raise InvalidCertificate(f"{what} breaks the lower bound of the {kind} {name!r:.60}")
            if upper and level * upper[1] > upper[0] * factor:
                raise InvalidCertificate(f"{what} breaks the upper bound of the {kind} {name!r:.60}")
    return cost, scale * x[1]


def _dual_value(program: Program, y: Scaled, weight: int) -> Ratio:
    """A lower bound on weight·(c·x) for every feasible x.

    weight·(c·x) = y·(Ax) + (weight·c - yA)·x, and each term is least at the bound that its sign selects.
    """
    prices, bottom = y
    _spend_on_products(program, [*prices, bottom])
    price = [*prices, -weight * bottom].__getitem__
    reduced = (
        (-sum(map(mul, entries, map(price, places))), scale) for places, entries, scale in program.columns
    )
    floors = _floors("row", program.rows, ((top, 1) for top in prices))
    tops, scale = common(floors + _floors("column", program.variables, reduced))
    return sum(tops), scale * bottom


def _floors(kind: str, intervals: dict[str, Interval], slopes: Iterable[Ratio]) -> list[Ratio]:
    floors = []
    for (name, interval), (top, bottom) in zip(intervals.items(), slopes, strict=True):
        if top:
            bound = interval[top < 0]
            if bound is None:
                side = "an upper" if top < 0 else "a lower"
                raise InvalidCertificate(f"the multipliers need {side} bound on the {kind} {name!r:.60}")
            if bound[0]:
                floors.append((top * bound[0], bottom * bound[1]))
    return floors


def _spend_on_products(program: Program, numbers: list[int]) -> None:
    """Each number of the program may meet the longest of these."""
    spend(program.size * (1 + max(map(int.bit_length, numbers)) // 512))
