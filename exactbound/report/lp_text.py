"""A linear program's solution, for a terminal."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from exactbound.decimals import brief, rounded_down, rounded_up
from exactbound.lp.program import Column, Row
from exactbound.lp.solution import Solution
from exactbound.report.terminal import shortened, table

_LISTED = 40  # the most rows or columns for which a vector is printed
_SHOWN = 20


def describe(solution: Solution) -> list[str]:
    program = solution.program
    lines = [shortened(line, 200) for line in solution.certificate.theorem.lines]
    if (objective := solution.objective) is not None and objective.denominator != 1:
        low, high = rounded_down(objective, 15), rounded_up(objective, 15)
        lines.append(f"That is {low}." if low == high else f"That is between {low} and {high}.")
    if len(program.columns) <= _LISTED:
        lines += _nonzeros(
            "Optimal point" if objective is not None else "Feasible point", program.columns, solution.x
        )
        lines += _nonzeros("Ray", program.columns, solution.ray)
    if len(program.rows) <= _LISTED:
        lines += _nonzeros("Duals", program.rows, solution.duals)
    if solution.status == "infeasible":
        items: list[Row | Column] = [*program.columns, *program.rows]
        if crossed := [item for item in items if _is_crossed(item)]:
            lines.append(f"The lower bound of {shortened(crossed[0].name, 60)} is above its upper bound.")
        else:
            lines += _nonzeros("Rows in conflict, with their multipliers", program.rows, solution.farkas)
    return lines


def _is_crossed(item: Row | Column) -> bool:
    return item.lower is not None and item.upper is not None and item.lower > item.upper


def _nonzeros(title: str, items: Sequence[Row | Column], values: Sequence[Fraction] | None) -> list[str]:
    if not values:
        return []
    pairs = [(item.name, value) for item, value in zip(items, values, strict=True) if value]
    if not pairs:
        return ["", f"{title}: all zero"]
    rows = table((shortened(name, 40), brief(value, 30)) for name, value in islice(pairs, _SHOWN))
    more = [f"  and {len(pairs) - _SHOWN:,} more"] * (len(pairs) > _SHOWN)
    return ["", f"{title}{' (zeros left out)' * (len(pairs) < len(items))}:", *rows, *more]
