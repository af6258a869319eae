"""Capacities that a policy may overfill, at a price.

Soundness. Take the pooled constraints in turn. While one is overfull, one of its columns is positive, because
its capacity is not negative. Move along that column's retreat until the column is zero or the constraint
holds. A retreat harms no condition but the sign of its column, and raises no column of a pooled constraint,
so this ends in a feasible plan. Each unit of overflow costs at most the price. The overflow is convex in the
shares, so by Jensen its expectation is at most that of the leaves, which are chosen independently in each
part. Spreading a load over the grid with its mean kept raises that expectation again, and so does rounding
up.
"""

from collections import defaultdict
from fractions import Fraction
from math import ceil

from ..errors import require
from ..intervals import Interval
from ..limits import spend
from ..reading import Json, fields, index, items
from .policies import ZERO, Forms, Name, evaluate, least
from .program import Program

_UNIT = 1 << 64  # of probability


def pooled_value(policy: Json, pooling: Json, program: Program, forms: Forms) -> Interval:
    """An upper bound on the value of the feasible plan that the retreats make of the policy."""
    numbers, retreats, grid = fields(pooling, "the pooling", "constraints", "retreats", "grid")
    require(index(grid, "the grid", 1 << 20), "the grid must be positive")
    usage: dict[str, dict[int, Fraction]] = {}
    for i in items(numbers, "the pooled constraints"):
        require(index(i, "a pooled constraint", len(program.constraints) + 1), "constraints count from 1")
        name, (form, equation) = f"constraint {i}", program.constraints[i - 1]
        spend(len(form))
        usage[name] = {j: -number for j, number, _ in form if j > program.first_stage}
        packing = all(number < 0 and program.signed(j) for j, number, _ in form if j in usage[name])
        sure = all(entry is None for _, _, entry in form)
        require(packing and sure and not equation, f"{name} is not a sure limit on signed columns")
        require(forms.constants[name] >= 0, f"the capacity of {name} is negative")
    costs = _retreat_costs(retreats, {j for columns in usage.values() for j in columns}, forms)
    evaluation = evaluate(policy, forms, program.factors, usage.keys())
    value = evaluation.averages[0]
    for name, columns in usage.items():
        # A column that is repeated in a row uses more than is recorded, which only lowers the true price.
        price = max([ZERO, *(costs[j] / use for j, use in columns.items())])
        spend(sum(map(len, evaluation.parts)))
        parts = [[(weight, shares.get(name, ZERO)) for weight, shares in part] for part in evaluation.parts]
        value += _overflow(forms.constants[name], parts, grid) * price
    return value


def _retreat_costs(retreats: Json, columns: set[int], forms: Forms) -> dict[int, Fraction]:
    costs = {}
    for retreat in items(retreats, "the retreats"):
        j, data = items(retreat, "a retreat", 2)
        j, vector = index(j, "a coordinate", forms.demands.width), forms.read(data)
        alone = {k: value for k, value in vector.items() if k in columns} == {j: -1}
        require(alone, f"the retreat of coordinate {j} must be -1 there and leave other pooled columns alone")
        sure, dependence = forms.apply(vector)
        worst: dict[Name, Fraction] = defaultdict(Fraction, sure)
        for name, number, entry in dependence:
            sign = 1 if isinstance(name, str) else -1  # a condition is worst when low, the cost when high
            worst[name] = (sign * least(sign * number, forms.overall[entry], name) + worst[name]).low
        costs[j] = worst.pop(0, ZERO)
        worst.pop(f"the sign of coordinate {j}")
        for name, share in worst.items():
            require(share >= 0, f"the retreat of coordinate {j} breaks {name}")
    require(costs.keys() == columns, "each column of a pooled constraint needs a retreat")
    return costs


def _overflow(capacity: Fraction, parts: list[list[tuple[Interval, Fraction]]], grid: int) -> Interval:
    """Bound E[(S − room)⁺], which is E[S] − room + E[(room − S)⁺]. Only S below the room is tabulated."""
    tops = [max(share for _, share in part) for part in parts]
    room = sum(map(Interval.of, tops), Interval.of(capacity)).low
    excess = Interval.of(-room)
    table = [_UNIT] + [0] * (grid - 1)
    for top, part in zip(tops, parts, strict=True):
        chances: dict[int, Interval] = defaultdict(lambda: Interval.of(0))
        for weight, share in part:
            excess += weight * (top - share)
            if room > 0:
                step, rest = divmod((top - share) * grid / room, 1)
                chances[step] += weight * (1 - rest)
                chances[step + 1] += weight * rest
        spend(grid * (1 + len(chances)) // 4)
        sums = [0] * grid
        for step, chance in chances.items():
            if step < grid and (units := ceil(chance.high * _UNIT)):
                sums[step:] = [total + units * p for total, p in zip(sums[step:], table, strict=False)]
        table = [-(-total // _UNIT) for total in sums]
    unused = sum(p * (grid - step) for step, p in enumerate(table))
    return excess + max(room, ZERO) * Fraction(unused, grid * _UNIT)
