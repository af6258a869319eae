"""Linear programs from arrays, with SciPy's arguments."""

import math
import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactbound.errors import InputError, InputWarning
from exactbound.lp.program import Column, LinearProgram, Row
from exactbound.model.numbers import exact

if TYPE_CHECKING:
    from exactbound.lp.solution import Solution


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    time_limit: float | None = None,
) -> "Solution":
    """Minimise c·x subject to A_ub·x <= b_ub, A_eq·x = b_eq and the bounds, exactly.

    Arrays may be lists, NumPy arrays, SciPy sparse matrices or SymPy matrices. `bounds` is one pair
    (lower, upper) for all variables or a pair for each, with None or an infinity for no bound.
    The duals are those of the rows of A_ub and then of A_eq.

    >>> linprog([-1, -1], A_ub=[[3, 1], [1, 2]], b_ub=[1, 1]).x
    (Fraction(1, 5), Fraction(2, 5))
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        program = program_of(c, A_ub, b_ub, A_eq, b_eq, bounds)
    if caught:  # a matrix of computed floats would otherwise draw one warning for each entry
        others = f" ({len(caught) - 1:,} more like it)" * (len(caught) > 1)
        warnings.warn(f"{caught[0].message}{others}", caught[0].category, stacklevel=2)
    return program.solve(time_limit=time_limit)


def program_of(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> LinearProgram:
    costs = [_number(cost, "c", j) for j, cost in enumerate(vector(c, "c"))]
    entries: list[dict[int, Fraction]] = [{} for _ in costs]
    rows: list[Row] = []
    for kind, matrix, sides in (("ub", A_ub, b_ub), ("eq", A_eq, b_eq)):
        for i, (line, side) in enumerate(constraints(matrix, sides, kind, len(costs))):
            for j, entry in line.items():
                if number := _number(entry, f"A_{kind}", i, j):
                    entries[j][len(rows)] = number
            upper = _bound(side, math.inf, "b_ub", i) if kind == "ub" else _number(side, "b_eq", i)
            rows.append(Row(f"{kind}{i}", None if kind == "ub" else upper, upper))
    columns = tuple(
        Column(
            f"x{j}",
            costs[j],
            entries[j],
            _bound(low, -math.inf, "bounds", j),
            _bound(high, math.inf, "bounds", j),
        )
        for j, (low, high) in enumerate(_pairs(bounds, len(costs)))
    )
    return LinearProgram(tuple(rows), columns)


def constraints(matrix: Any, sides: Any, kind: str, width: int) -> list[tuple[dict[int, Any], Any]]:
    """Each row's entries by column, with its right-hand side, all as they were given."""
    lines = [] if matrix is None else _lines(matrix, f"A_{kind}", width)
    values = [] if sides is None else vector(sides, f"b_{kind}")
    if len(lines) != len(values):
        raise InputError(f"A_{kind} has {len(lines)} rows, but b_{kind} has {len(values)} entries")
    return list(zip(lines, values, strict=True))


def vector(array: Any, name: str) -> list[Any]:
    """A single row or column of a matrix counts as a vector, and so does a number."""
    values = _nested(array, name) if _is_array(array) else [array]
    if not any(map(_is_array, values)):
        return values
    lines = [_nested(line, name) for line in values]
    if len(lines) == 1 or all(len(line) == 1 for line in lines):
        return [value for line in lines for value in line]
    raise InputError(f"{name} must be a vector, found a matrix of {len(lines)} rows")


def _lines(matrix: Any, name: str, width: int) -> list[dict[int, Any]]:
    if hasattr(matrix, "tocoo"):
        if len(matrix.shape) != 2 or matrix.shape[1] != width:
            raise InputError(f"{name} has the shape {matrix.shape}, but c has {width} entries")
        sparse = matrix.tocoo()
        lines: list[dict[int, Any]] = [{} for _ in range(sparse.shape[0])]
        for i, j, entry in zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data, strict=True):
            lines[i][j] = (
                _number(lines[i][j], name, i, j) + _number(entry, name, i, j) if j in lines[i] else entry
            )
        return lines
    lines = []
    for i, line in enumerate(_nested(matrix, name)):
        values = _nested(line, f"{name}[{i}], a row of the matrix,")
        if len(values) != width:
            raise InputError(f"{name}[{i}] has {len(values)} entries, but c has {width}")
        lines.append({j: v for j, v in enumerate(values) if not (isinstance(v, int | float) and v == 0)})
    return lines


def _is_array(value: Any) -> bool:
    if isinstance(value, str | bytes | Mapping | set | frozenset) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Iterable) or hasattr(value, "tolist")


def _nested(array: Any, name: str) -> list[Any]:
    if not _is_array(array):
        raise InputError(f"{name} must be a list or an array, found {array!r:.60}")
    for conversion in ("toarray", "to_numpy"):
        if hasattr(array, conversion):
            array = getattr(array, conversion)()
    if hasattr(array, "dtype") and array.dtype.kind == "f" and array.dtype.itemsize != 8:
        return list(
            array.__array__()
        )  # tolist() would widen the floats, and change the decimals they print as
    return list(array.tolist() if hasattr(array, "tolist") else array)


def _pairs(bounds: Any, width: int) -> list[list[Any]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = list(zip(bounds.lb, bounds.ub, strict=True))
    listed = ([] if bounds is None else _nested(bounds, "bounds")) or [0, None]
    pairs = (
        [_nested(pair, "each of the bounds") for pair in listed] if any(map(_is_array, listed)) else [listed]
    )
    if len(pairs) not in (1, width) or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"bounds must be one pair (lower, upper), or {width} of them")
    return pairs * width if len(pairs) == 1 else pairs


def _bound(value: Any, infinity: float, name: str, place: int) -> Fraction | None:
    if value is None or (not _is_array(value) and value == infinity):
        return None
    return _number(value, name, place)


def _number(value: Any, name: str, *place: int) -> Fraction:
    try:
        return exact(value)
    except InputError as error:
        raise InputError(f"{name}[{', '.join(map(str, place))}]: {error}") from None
