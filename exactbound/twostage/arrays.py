"""Two-stage programs from arrays whose entries may be random."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactbound.errors import InputError
from exactbound.formats.mistakes import at
from exactbound.model.laws import Discrete, End, Exponential, Normal, Uniform
from exactbound.model.numbers import exact
from exactbound.model.stochastic_program import (
    Coefficient,
    Column,
    Entry,
    Factor,
    Finite,
    Row,
    StochasticProgram,
    Terms,
)

_ZERO = Fraction(0)


class Scenarios:
    """Outcomes that several entries share. Calling it with a value for each outcome makes such an entry.

    >>> weather = Scenarios(["1/3", "2/3"])
    >>> wheat, corn = weather([2, 3]), weather([5, 4])
    """

    def __init__(self, probabilities: Iterable[object]) -> None:
        self._weights = tuple(map(exact, _listed(probabilities, "the probabilities")))
        if any(weight < 0 for weight in self._weights) or sum(self._weights) != 1:
            total = sum(self._weights)
            raise InputError(f"probabilities must not be negative and must sum to 1; these sum to {total}")

    def __call__(self, values: Iterable[object]) -> object:
        numbers = tuple(map(exact, _listed(values, "the values")))
        if len(numbers) != len(self._weights):
            raise InputError(
                f"expected a value for each of {len(self._weights)} scenarios, found {len(numbers)}"
            )
        return _Joint(self, self._weights, numbers)


@dataclass(frozen=True)
class _Joint:
    scenarios: Scenarios
    weights: tuple[Fraction, ...]
    values: tuple[Fraction, ...]


_Random = _Joint | Discrete | Uniform | Normal | Exponential
_Cell = Fraction | _Random


def from_arrays(
    cost: object,
    inequalities: tuple[object, object],
    equations: tuple[object, object],
    bounds: object,
    first_stage: object,
    names: object,
    maximize: bool,
) -> StochasticProgram:
    objective = _cells(cost, "c")
    count = len(objective)
    if not isinstance(first_stage, int) or not 0 <= first_stage <= count:
        raise InputError(
            f"first_stage must be a number of columns from 0 to {count}, not {first_stage!r:.40}"
        )
    tables = [_table(*inequalities, "ub", count), _table(*equations, "eq", count)]
    lines = [objective, *(line for table in tables for line in table)]
    factors, (costs, *coefficients) = _numbered(lines)
    labels = [
        (f"{kind}[{i}]", kind)
        for kind, table in zip(("ub", "eq"), tables, strict=True)
        for i in range(len(table))
    ]
    rows = (
        Row(name, _terms(line[:-1]), line[-1], _ZERO if kind == "eq" else None, _ZERO)
        for (name, kind), line in zip(labels, coefficients, strict=True)
    )
    columns = zip(_names(names, first_stage, count), _bounds(bounds, count), strict=True)
    return StochasticProgram(
        tuple(Column(name, *ends) for name, ends in columns),
        first_stage,
        tuple(rows),
        _terms(costs),
        factors,
        maximize=bool(maximize),
    )


def _listed(array: Any, what: str) -> list[Any]:
    array = array.toarray() if hasattr(array, "toarray") else array
    array = (
        array.tolist()
        if type(array).__module__.startswith("sympy") or type(array).__name__ == "matrix"
        else array
    )
    if isinstance(array, str | set | dict) or not isinstance(array, Iterable):
        raise InputError(f"{what} must be a list, found {array!r:.60}")
    return list(array)


def _cells(array: object, what: str) -> list[_Cell]:
    cells: list[_Cell] = []
    for k, cell in enumerate(_listed(array, what)):
        with at(f"{what}[{k}]"):
            cells.append(cell if isinstance(cell, _Random) else exact(cell))
    return cells


def _table(matrix: object, sides: object, kind: str, count: int) -> list[list[_Cell]]:
    """The rows of a matrix, each followed by its right-hand side."""
    rows = [] if matrix is None else _listed(matrix, f"A_{kind}")
    ends = [] if sides is None else _cells(sides, f"b_{kind}")
    if len(rows) != len(ends):
        raise InputError(f"A_{kind} has {len(rows)} rows, but b_{kind} has {len(ends)} entries")
    table = [[*_cells(row, f"A_{kind}[{i}]"), ends[i]] for i, row in enumerate(rows)]
    for i, line in enumerate(table):
        if len(line) != count + 1:
            raise InputError(f"A_{kind}[{i}] has {len(line) - 1} entries, but c has {count}")
    return table


def _numbered(lines: list[list[_Cell]]) -> tuple[tuple[Factor, ...], list[list[Coefficient]]]:
    """Each law is a factor of its own wherever it stands, and each Scenarios object is one factor."""
    sources: dict[object, list[tuple[int, int, _Random]]] = {}
    for i, line in enumerate(lines):
        for j, cell in enumerate(line):
            if not isinstance(cell, Fraction):
                sources.setdefault(cell.scenarios if isinstance(cell, _Joint) else (i, j), []).append(
                    (i, j, cell)
                )
    places = [(i, j) for members in sources.values() for i, j, _ in members]
    numbers = {place: Entry(number) for number, place in enumerate(places)}
    coefficients = [
        [cell if isinstance(cell, Fraction) else numbers[i, j] for j, cell in enumerate(line)]
        for i, line in enumerate(lines)
    ]
    return tuple(_factor([cell for _, _, cell in members]) for members in sources.values()), coefficients


def _factor(cells: list[_Random]) -> Factor:
    first = cells[0]
    if not isinstance(first, _Joint | Discrete):
        return first
    outcomes = zip(*(cell.values for cell in cells if isinstance(cell, _Joint | Discrete)), strict=True)
    pairs = sorted((values, weight) for values, weight in zip(outcomes, first.weights, strict=True) if weight)
    return Finite(tuple(weight for _, weight in pairs), tuple(values for values, _ in pairs))


def _terms(line: list[Coefficient]) -> Terms:
    return tuple((j, coefficient) for j, coefficient in enumerate(line) if coefficient != 0)


def _names(names: object, first_stage: int, count: int) -> list[str]:
    if names is None:
        return [f"x{j}" if j < first_stage else f"y{j - first_stage}" for j in range(count)]
    listed = _listed(names, "names")
    if not all(isinstance(name, str) for name in listed) or not len(listed) == len(set(listed)) == count:
        raise InputError(f"names must be {count} distinct strings, one for each entry of c")
    return listed


def _bounds(bounds: object, count: int) -> list[tuple[End, End]]:
    pairs = _listed((0, None) if bounds is None else bounds, "bounds")
    if len(pairs) == 2 and not any(isinstance(end, Iterable) and not isinstance(end, str) for end in pairs):
        pairs = [pairs]
    pairs = [_listed(pair, "each entry of bounds") for pair in (pairs * count if len(pairs) == 1 else pairs)]
    if len(pairs) != count or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"bounds must be one pair (low, high), or {count} such pairs")
    with at("bounds"):
        return [(_end(low, -1), _end(high, 1)) for low, high in pairs]


def _end(end: object, sign: int) -> End:
    return None if end is None or end == sign * float("inf") else exact(end)
