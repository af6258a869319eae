"""The time file of SMPS: which columns and rows of the core belong to which stage."""

import re
from dataclasses import dataclass

from exactbound.errors import Unsupported
from exactbound.formats.lines import LineError
from exactbound.formats.mistakes import suggestion
from exactbound.formats.mps import MpsModel
from exactbound.formats.mps_layout import read_either_way
from exactbound.formats.mps_records import Section, sections

_LONE_PERIOD = re.compile(
    r"(?im)^([ \t]+)(?!(?:TIME|NAME|PERIODS|ROWS|COLUMNS|ENDATA)[ \t]*$)(?=[a-z]+[ \t]*$)"
)


@dataclass(frozen=True)
class Stages:
    first_columns: frozenset[str]
    first_rows: frozenset[str]


def parse_time(text: str, source: str, core: MpsModel) -> Stages:
    text = _LONE_PERIOD.sub(r"\1- ", text)  # so that it is not taken for the name of a section
    parts: dict[str, Section] = {}
    for part in sections(text, source, ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS")):
        if part.keyword in parts or "ENDATA" in parts:
            raise LineError(source, part.line, f"the section {part.keyword} is repeated or follows ENDATA")
        parts[part.keyword] = part
    if "PERIODS" not in parts:
        raise LineError(source, parts["ENDATA"].line, "the file has no PERIODS section")
    read = _explicit if "ROWS" in parts or "COLUMNS" in parts else _implicit
    return read_either_way(lambda fixed: read(parts, source, core, fixed))


def _require_two(periods: list[str], source: str, line: int) -> None:
    if len(periods) > 2:
        names = ", ".join(periods[:6]) + ", …" * (len(periods) > 6)
        raise Unsupported(
            f"{source}: line {line}: the program has {len(periods)} stages ({names:.200}); "
            "multistage programs are not supported, only two stages"
        )
    if len(periods) < 2:
        raise LineError(source, line, f"expected two stages, found {len(periods)}")


def _known(name: str, names: list[str], what: str, source: str, line: int) -> int:
    if name not in names:
        raise LineError(source, line, f"the core has no {what} {name!r:.60}{suggestion(name, names)}")
    return names.index(name)


def _implicit(parts: dict[str, Section], source: str, core: MpsModel, fixed: bool) -> Stages:
    """Each record names the first column and the first row of a stage."""
    columns, rows = list(core.columns), list(core.kinds)
    records = list(parts["PERIODS"].records(fixed))
    for line, fields in records:
        if len(fields) not in (2, 3):
            raise LineError(
                source, line, f"expected a column, a row and a period, found {' '.join(fields)!r:.80}"
            )
    _require_two([fields[-1] for _, fields in records], source, parts["PERIODS"].line)
    (first_column, first_row), (column, row) = (
        (_known(fields[0], columns, "column", source, line), _known(fields[1], rows, "row", source, line))
        for line, fields in records
    )
    # The objective belongs to both stages, so where it is named its position says nothing.
    free = [core.kinds[rows[i]] == "N" for i in (first_row, row)]
    if column < first_column or (row < first_row and not any(free)):
        raise LineError(source, records[1][0], "the second stage starts before the first")
    return Stages(frozenset(columns[:column]), frozenset(() if free[1] else rows[:row]))


def _explicit(parts: dict[str, Section], source: str, core: MpsModel, fixed: bool) -> Stages:
    """PERIODS lists the stages, and ROWS and COLUMNS give each name its stage."""
    periods = [fields[-1] for _, fields in parts["PERIODS"].records(fixed)]
    _require_two(periods, source, parts["PERIODS"].line)
    first = []
    for keyword, what, names in (("COLUMNS", "column", core.columns), ("ROWS", "row", core.kinds)):
        stages = {}
        for line, fields in parts[keyword].records(fixed) if keyword in parts else ():
            if len(fields) != 2 or fields[1] not in periods:
                raise LineError(
                    source, line, f"expected a {what} and its period, found {' '.join(fields)!r:.80}"
                )
            if fields[0] not in names:
                _known(fields[0], list(names), what, source, line)
            stages[fields[0]] = fields[1]
        for name in names:
            if name not in stages and (what == "column" or core.kinds[name] != "N"):
                raise LineError(source, parts["ENDATA"].line, f"the {what} {name!r:.60} is given no period")
        first.append(frozenset(name for name, period in stages.items() if period == periods[0]))
    return Stages(*first)
