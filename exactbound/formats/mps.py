"""The MPS format, fixed and free. docs/lp.md lists the conventions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from exactbound.formats.lines import ZERO, LineError, Numbers, integer_refusal, unsupported, warn
from exactbound.formats.mps_layout import read_either_way
from exactbound.formats.mps_records import Record, Section, sections
from exactbound.lp.program import Column, LinearProgram, Row

_ONE = Fraction(1)
_SUPPORTED = ("NAME", "OBJSENSE", "OBJSENCE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    **dict.fromkeys(("LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"), "pools of constraints"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear costs",
}


@dataclass
class MpsModel:
    """An MPS file in its own terms, by name and in the file's order. Rows of type N are kept."""

    name: str = ""
    maximize: bool = False
    objective: str | None = None
    kinds: dict[str, str] = field(default_factory=dict)  # N, E, L or G for each row
    columns: dict[str, dict[str, Fraction]] = field(default_factory=dict)
    rhs: dict[str, Fraction] = field(default_factory=dict)
    ranges: dict[str, Fraction] = field(default_factory=dict)
    lower: dict[str, Fraction | None] = field(default_factory=dict)  # absent is zero
    upper: dict[str, Fraction | None] = field(default_factory=dict)  # absent is no bound
    integers: dict[str, int] = field(default_factory=dict)  # the line that makes each one integer
    sets: dict[str, str] = field(default_factory=dict)  # the set that RHS, RANGES and BOUNDS each use

    def row(self, name: str) -> Row:
        kind, side, width = self.kinds[name], self.rhs.get(name, ZERO), self.ranges.get(name)
        if width is None:
            return Row(name, side if kind in "EG" else None, side if kind in "EL" else None)
        if kind == "G" or (kind == "E" and width > 0):
            return Row(name, side, side + abs(width))
        return Row(name, side - abs(width), side)

    def program(self) -> LinearProgram:
        """Rows of type N other than the objective constrain nothing, and are left out."""
        rows = tuple(self.row(name) for name, kind in self.kinds.items() if kind != "N")
        place = {row.name: i for i, row in enumerate(rows)}
        objective, lower, upper = self.objective or "", self.lower.get, self.upper.get
        columns = tuple(
            Column(
                name,
                entries.get(objective, ZERO),
                {place[row]: entry for row, entry in entries.items() if row in place and entry is not ZERO},
                lower(name, ZERO),
                upper(name),
            )
            for name, entries in self.columns.items()
        )
        constant = -self.rhs.get(objective, ZERO)
        return LinearProgram(rows, columns, self.maximize, constant, relaxed=bool(self.integers))


def parse_mps(text: str, source: str, *, relax: bool = False) -> MpsModel:
    """Read fields as separated by spaces or, if that fails, by the fixed columns, where names hold spaces."""
    parts = sections(text, source, (*_SUPPORTED, *_UNSUPPORTED))
    for part in parts:
        if part.keyword in _UNSUPPORTED:
            raise unsupported(source, part.line, f"the section {part.keyword} ({_UNSUPPORTED[part.keyword]})")
    model = read_either_way(lambda fixed: _Reader(source, fixed).read(parts))
    if model.integers and not relax:
        column, line = next(iter(model.integers.items()))
        raise integer_refusal(source, line, column)
    return model


class _Reader:
    """One method for each section."""

    def __init__(self, source: str, fixed: bool) -> None:
        self.source = source
        self.fixed = fixed
        self.model = MpsModel()
        self.numbers = Numbers(source)
        self.warnings: dict[str, int] = {}

    def read(self, parts: list[Section]) -> MpsModel:
        seen: dict[str, int] = {}
        for part in parts:
            if part.keyword in seen or "ENDATA" in seen:
                cause = "comes after ENDATA" if "ENDATA" in seen else "is repeated"
                raise self.error(part.line, f"the section {part.keyword} {cause}")
            seen[part.keyword] = part.line
            self.section(part)
        for keyword in ("ROWS", "COLUMNS"):
            if keyword not in seen:
                raise self.error(seen["ENDATA"], f"the file has no {keyword} section")
        model = self.model
        if model.objective is None:
            model.objective = next((row for row, kind in model.kinds.items() if kind == "N"), None)
        elif model.kinds.get(model.objective) != "N":
            raise self.error(seen["OBJNAME"], f"the objective {model.objective!r:.60} is no row of type N")
        for message, line in self.warnings.items():
            warn(self.source, line, message)
        return model

    def error(self, line: int, cause: str) -> LineError:
        return LineError(self.source, line, cause)

    def section(self, part: Section) -> None:
        records = part.records(self.fixed)
        if part.keyword != "NAME" and len(part.arguments) > 1:
            raise self.error(part.line, f"{part.keyword} needs a line of its own")
        match part.keyword:
            case "NAME":
                self.model.name = " ".join(part.arguments)
                for line, fields in records:
                    raise self.error(line, f"expected the name of a section, found {_shown(fields)}")
            case "OBJSENSE" | "OBJSENCE":
                sense = _words(part)
                if sense.upper() not in ("MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE"):
                    raise self.error(part.line, f"OBJSENSE must be MIN or MAX, found {sense!r:.60}")
                self.model.maximize = sense.upper().startswith("MAX")
            case "OBJNAME":
                self.model.objective = _words(part)
            case "ROWS":
                self.rows(records)
            case "COLUMNS":
                self.columns(records)
            case "RHS":
                self.sides(records, "RHS", self.model.rhs)
            case "RANGES":
                self.sides(records, "RANGES", self.model.ranges)
            case "BOUNDS":
                self.bounds(records)
            case _:
                for line, _ in records:
                    self.warnings["the text after ENDATA is ignored"] = line
                    break

    def rows(self, records: Iterator[Record]) -> None:
        kinds = self.model.kinds
        for line, fields in records:
            if len(fields) != 2:
                fields = _uncommented(fields)
            if len(fields) != 2 or (kind := fields[0].upper()) not in ("N", "E", "L", "G"):
                raise self.error(line, f"expected N, E, L or G and a name, found {_shown(fields)}")
            if fields[1] in kinds:
                raise self.error(line, f"the row {fields[1]!r:.60} is declared twice")
            kinds[fields[1]] = kind

    def columns(self, records: Iterator[Record]) -> None:
        model, known, kinds = self.model, self.numbers.known, self.model.kinds
        name, integer = None, False
        entries: dict[str, Fraction] = {}
        for line, fields in records:
            if len(fields) > 1 and fields[-2] not in kinds and fields[-2].strip("'\"").upper() == "MARKER":
                integer = self.marker(line, fields[-1])
                continue
            if fields[0] != name:
                name = fields[0]
                entries = model.columns.setdefault(name, {})
                if integer:
                    model.integers.setdefault(name, line)
            # Most records are of two shapes, and hold rows not yet met and numbers already met.
            if len(fields) == 3:
                _, row, text = fields
                if row in kinds and row not in entries:
                    entries[row] = known[text] if text in known else self.numbers.read(text, line)
                    continue
            elif len(fields) == 5 and fields[2] in known and fields[4] in known:
                _, row, text, other, more = fields
                if (
                    row in kinds
                    and other in kinds
                    and not (row in entries or other in entries or row == other)
                ):
                    entries[row], entries[other] = known[text], known[more]
                    continue
            self.pairs(line, fields, 1, entries)

    def marker(self, line: int, text: str) -> bool:
        kind = text.strip("'\"").upper()
        if kind not in ("INTORG", "INTEND"):
            raise unsupported(self.source, line, f"the marker {kind:.40}")
        return kind == "INTORG"

    def pairs(self, line: int, fields: list[str], start: int, entries: dict[str, Fraction]) -> None:
        kinds = self.model.kinds
        if len(fields) > start + 2 and fields[start + 2].startswith("$") and fields[start + 2] not in kinds:
            fields = fields[: start + 2]
        if len(fields) == start or (len(fields) - start) % 2:
            raise self.error(line, f"expected a name and then rows with their values, found {_shown(fields)}")
        for k in range(start, len(fields), 2):
            row = fields[k]
            if row not in kinds:
                raise self.error(line, f"the row {row!r:.60} is not declared in ROWS")
            if row in entries:
                raise self.error(line, f"a second value for the row {row!r:.60}")
            entries[row] = self.numbers.read(fields[k + 1], line)

    def in_first_set(self, keyword: str, name: str, line: int) -> bool:
        first = self.model.sets.setdefault(keyword, name)
        if name != first:
            message = f"the {keyword} set {name!r:.60} is ignored: only the first, {first!r:.60}, is used"
            self.warnings.setdefault(message, line)
        return name == first

    def sides(self, records: Iterator[Record], keyword: str, entries: dict[str, Fraction]) -> None:
        kinds = self.model.kinds
        for line, fields in records:
            named = len(fields) % 2 == 1 or (len(fields) > 2 and fields[0] not in kinds)
            used = self.in_first_set(keyword, fields[0] if named else "", line)
            self.pairs(line, fields, int(named), entries if used else {})
            if keyword == "RANGES" and any(kinds.get(row) == "N" for row in fields[named::2]):
                raise self.error(line, "a row of type N cannot have a range")

    def bounds(self, records: Iterator[Record]) -> None:
        model = self.model
        negative: dict[str, int] = {}
        for line, fields in records:
            kind, group, name, text = self.bound_fields(line, fields)
            if not self.in_first_set("BOUNDS", group, line):
                continue
            if kind in ("LO", "LI", "FX"):
                model.lower[name] = self.numbers.bound(text, line, upper=False)
            if kind in ("UP", "UI", "FX"):
                model.upper[name] = upper = self.numbers.bound(text, line, upper=True)
                if upper is not None and upper.numerator < 0:
                    negative[name] = line
            if kind in ("MI", "FR"):
                model.lower[name] = None
            if kind in ("PL", "FR"):
                model.upper[name] = None
            if kind == "BV":
                model.lower[name], model.upper[name] = ZERO, _ONE
            if kind in ("BV", "LI", "UI"):
                model.integers.setdefault(name, line)
        if opened := [name for name in negative if name not in model.lower]:
            model.lower.update(dict.fromkeys(opened))
            message = f"{opened[0]!r:.60} has a negative upper bound and no lower one, which is taken as -inf"
            others = f"; so have {len(opened) - 1:,} more columns" * (len(opened) > 1)
            self.warnings[message + others] = negative[opened[0]]

    def bound_fields(self, line: int, fields: list[str]) -> tuple[str, str, str, str]:
        """The type, the set, the column and the value. The set may be left out, as may a value not needed."""
        kind, *rest = _uncommented(fields) if len(fields) > 4 else fields
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise unsupported(self.source, line, f"the bound type {kind} (semi-continuous)")
        if kind in ("FR", "MI", "PL", "BV"):
            columns = self.model.columns
            if len(rest) == 1 or (len(rest) == 2 and (rest[1] in columns or rest[0] not in columns)):
                rest.append("")
        elif kind not in ("LO", "UP", "FX", "LI", "UI"):
            raise self.error(line, f"unknown bound type {fields[0]!r:.40}")
        if len(rest) == 2:
            rest.insert(0, "")
        if len(rest) != 3:
            raise self.error(line, f"expected a type, a set, a column and a value, found {_shown(fields)}")
        if rest[1] not in self.model.columns:
            raise self.error(line, f"the column {rest[1]!r:.60} is not in COLUMNS, in {_shown(fields)}")
        return kind, rest[0], rest[1], rest[2]


def _words(part: Section) -> str:
    return " ".join([*part.arguments, *(word for _, fields in part.records() for word in fields)])


def _uncommented(fields: list[str]) -> list[str]:
    """A dollar sign in the third field or later starts a comment."""
    return fields[: next((k for k in range(2, len(fields)) if fields[k].startswith("$")), len(fields))]


def _shown(fields: list[str]) -> str:
    return f"{' '.join(fields)!r:.80}"
