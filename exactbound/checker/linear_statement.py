"""A linear program, read from its statement and put into words."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from .errors import InvalidCertificate, require
from .linear_numbers import Ratio, Ratios, common
from .numbers import written
from .reading import Json, choice, fields, items, mapping

Interval = tuple[Ratio | None, Ratio | None]
Column = tuple[list[int], list[int], int]  # rows, the numerators in them, and their one denominator

_LISTED = 12  # the most rows or columns that a theorem writes out


@dataclass(frozen=True)
class Program:
    """The costs are one more row, after the last, and each column ends with its cost."""

    sign: int  # 1 to minimize, -1 to maximize
    constant: Ratio
    relaxed: bool
    rows: dict[str, Interval]
    variables: dict[str, Interval]
    columns: list[Column]
    size: int  # the steps that it takes to multiply all of these numbers by a short one, and keep the sums


def read_program(statement: Json, ratios: Ratios) -> Program:
    keys = ("kind", "sense", "constant", "relaxed", "rows", "columns")
    _, sense, constant, relaxed, row_list, column_list = fields(statement, "the statement", *keys)
    sign = 1 if choice(sense, "the sense", "minimize", "maximize") == "minimize" else -1
    require(isinstance(relaxed, bool), "relaxed must be true or false")
    rows: dict[str, Interval] = {}
    for row in items(row_list, "the rows"):
        name, lower, upper = items(row, "a row", 3)
        _declare(rows, name, lower, upper, ratios)
    place = {name: i for i, name in enumerate(rows)}
    variables: dict[str, Interval] = {}
    columns = []
    for column in items(column_list, "the columns"):
        name, cost, lower, upper, entries = items(column, "a column", 5)
        _declare(variables, name, lower, upper, ratios)
        try:
            places = [*map(place.__getitem__, mapping(entries, "the entries of a column")), len(rows)]
        except KeyError as error:
            raise InvalidCertificate(f"the column {name!r:.60} names the unknown row {error!s:.60}") from None
        columns.append((places, *common(ratios.read([*entries.values(), cost]))))
    bounds = filter(None, chain(*rows.values(), *variables.values()))
    size = 8 * (len(rows) + len(columns)) + sum(len(column[0]) for column in columns)
    size += sum(map(int.bit_length, chain(*bounds, *(column[1] for column in columns)))) // 512
    return Program(sign, ratios.read([constant])[0], relaxed, rows, variables, columns, size)


def _declare(intervals: dict[str, Interval], name: Json, lower: Json, upper: Json, ratios: Ratios) -> None:
    if not isinstance(name, str) or name in intervals:
        raise InvalidCertificate(f"names must be distinct strings, found {name!r:.60}")
    try:
        intervals[name] = (None if lower is None else ratios[lower], None if upper is None else ratios[upper])
    except TypeError:
        raise InvalidCertificate(f"the bounds of {name!r:.60} must be rationals or null") from None


def wording(program: Program) -> list[str]:
    """A small program in full, and a large one by its size. A name is shown only if it is a plain word."""
    sense = "minimize" if program.sign == 1 else "maximize"
    height, width = len(program.rows), len(program.columns)
    relaxed = ", with integrality relaxed" * program.relaxed
    long = any(max(scale, *map(abs, tops)) >> 200 for _, tops, scale in program.columns[:_LISTED])
    if max(height, width) > _LISTED or long:
        size = f"{height} row{'s' * (height != 1)} and {width} column{'s' * (width != 1)}"
        return [f"Consider the stated linear program, to {sense}, with {size}{relaxed}."]
    names = list(program.variables)
    if not all(name.isidentifier() and name.isascii() for name in names):
        names = [f"x{j + 1}" for j in range(width)]
    terms: list[list[tuple[Fraction, str]]] = [[] for _ in range(height + 1)]
    for name, (places, tops, scale) in zip(names, program.columns, strict=True):
        for i, top in zip(places, tops, strict=True):
            terms[i].append((Fraction(top, scale), name))
    objective = _sum([*terms.pop(), (Fraction(*program.constant), "")])
    sides = zip(
        [*map(_sum, terms), *names], [*program.rows.values(), *program.variables.values()], strict=True
    )
    conditions = [f"    {_within(text, *interval)}" for text, interval in sides if any(interval)]
    heading = [f"Consider the linear program{relaxed}:", f"  {sense} {objective}"]
    return [*heading, *["  subject to"] * bool(conditions), *conditions]


def _sum(terms: list[tuple[Fraction, str]]) -> str:
    text = ""
    for factor, name in terms:
        if factor:
            sign = (" - " if factor < 0 else " + ") if text else "-" * (factor < 0)
            text += sign + (name if name and abs(factor) == 1 else f"{written(abs(factor))} {name}".rstrip())
    return text or "0"


def _within(text: str, lower: Ratio | None, upper: Ratio | None) -> str:
    low, high = (bound and written(Fraction(*bound)) for bound in (lower, upper))
    if low and high:
        return f"{text} = {low}" if low == high else f"{low} <= {text} <= {high}"
    return f"{text} >= {low}" if low else f"{text} <= {high}"
