"""A linear program's certificate in VIPR 1.0, the format of Cheung, Gleixner and Steffy (2017)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from flint import fmpq

from exactbound import checker
from exactbound.certificate import Json
from exactbound.checker.numbers import rational
from exactbound.errors import Unsupported
from exactbound.rationals import to_fmpq


@dataclass(frozen=True)
class _Range:
    """lower <= terms <= upper, and the multiple of it that the proof takes."""

    name: str
    terms: Mapping[int, fmpq]
    lower: fmpq | None
    upper: fmpq | None
    multiplier: fmpq

    def constraints(self, sign: int) -> list[tuple[str, fmpq]]:
        """VIPR has no ranges, so each side is a constraint. Lower sides take multipliers of this sign."""
        terms, direction = _sparse(self.terms), sign * self.multiplier
        if self.lower is not None and self.lower == self.upper:
            return [(f"{self.name} E {self.lower} {terms}", self.multiplier)]
        sides = (("lower G", self.lower, direction > 0), ("upper L", self.upper, direction < 0))
        return [
            (f"{self.name}_{side} {bound} {terms}", self.multiplier if used else fmpq(0))
            for side, bound, used in sides
            if bound is not None
        ]


def to_vipr(certificate: Json) -> str:
    """The text for viprchk. An objective constant becomes the cost of one more variable, fixed at 1."""
    theorem = checker.verify(certificate)
    if theorem.kind != "lp" or theorem.claim["status"] == "unbounded":
        raise Unsupported("VIPR can state only that a linear program has an optimal value or is infeasible")
    statement, proof, objective = certificate["statement"], certificate["proof"], theorem.claim["objective"]
    columns, constant = statement["columns"], statement["constant"]
    point = _vector(proof["point"]) if objective else []
    if rational(constant):
        columns, point = [*columns, ["constant", constant, "1", "1", {}]], [*point, fmpq(1)]
    costs = {j: _number(column[1]) for j, column in enumerate(columns)}
    multipliers = _vector(proof["duals" if objective else "farkas"])
    bounds, rows = _ranges(statement["rows"], columns, costs if objective else {}, multipliers)
    maximize = statement["sense"] == "maximize"
    sign = -1 if maximize and objective else 1
    constraints = [constraint for item in bounds for constraint in item.constraints(sign)]
    bound_count = len(constraints)
    constraints += [constraint for item in rows for constraint in item.constraints(sign)]
    reason = {k: multiplier for k, (_, multiplier) in enumerate(constraints)}
    if objective:
        goal = [f"RTP range {objective} {objective}", "SOL 1", f"optimum {_sparse(dict(enumerate(point)))}"]
        derived = f"bound {'L' if maximize else 'G'} {objective} OBJ"
    else:
        reason, gap = _contradiction([*bounds, *rows], reason)
        goal, derived = ["RTP infeas", "SOL 0"], f"absurdity G {gap} 0"
    lines = [
        *("VER 1.0", f"VAR {len(columns)}", *_names([column[0] for column in columns]), "INT 0"),
        *(f"OBJ {'max' if maximize else 'min'}", _sparse(costs)),
        *(f"CON {len(constraints)} {bound_count}", *(text for text, _ in constraints)),
        *(*goal, "DER 1", f"{derived} {{ lin {_sparse(reason)} }} -1"),
    ]
    return "\n".join(lines) + "\n"


def _ranges(
    rows: Json, columns: Json, costs: Mapping[int, fmpq], multipliers: list[fmpq]
) -> tuple[list[_Range], list[_Range]]:
    """The columns' bounds, whose multipliers are the reduced costs, and the rows."""
    terms: dict[str, dict[int, fmpq]] = {name: {} for name, _, _ in rows}
    price = dict(zip(terms, multipliers, strict=True))
    bounds = []
    for j, (_, _, lower, upper, entries) in enumerate(columns):
        reduced = costs.get(j, fmpq(0))
        for row, text in entries.items():
            terms[row][j] = entry = _number(text)
            reduced -= price[row] * entry
        bounds.append(_Range(f"bound{j}", {j: fmpq(1)}, _bound(lower), _bound(upper), reduced))
    return bounds, [
        _Range(f"row{i}", terms[name], _bound(lower), _bound(upper), price[name])
        for i, (name, lower, upper) in enumerate(rows)
    ]


def _contradiction(ranges: list[_Range], reason: dict[int, fmpq]) -> tuple[dict[int, fmpq], fmpq]:
    """Multipliers for the constraints that add up to 0 >= gap, and that positive gap."""
    place, gap = 0, fmpq(0)
    for item in ranges:
        if item.lower is not None and item.upper is not None and item.lower > item.upper:
            return {place: fmpq(1), place + 1: fmpq(-1)}, item.lower - item.upper
        place += len(item.constraints(1))
        gap += item.multiplier * ((item.lower if item.multiplier > 0 else item.upper) or 0)
    return reason, gap


def _names(names: list[str]) -> list[str]:
    plain = len(set(names)) == len(names) and all(re.fullmatch(r"[!-~]+", name) for name in names)
    return names if plain else [f"x{j}" for j in range(len(names))]


def _sparse(vector: Mapping[int, fmpq]) -> str:
    pairs = [f"{k} {value}" for k, value in vector.items() if value]
    return "  ".join([str(len(pairs)), *pairs])


def _number(text: str) -> fmpq:
    return to_fmpq(rational(text))


def _bound(text: str | None) -> fmpq | None:
    return None if text is None else _number(text)


def _vector(value: Json) -> list[fmpq]:
    if isinstance(value, list):
        return [_number(text) for text in value]
    denominator = int(value["denominator"], 16)
    return [fmpq(int(text, 16), denominator) if "x" in text else _number(text) for text in value["values"]]
