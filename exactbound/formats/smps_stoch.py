"""The stoch file of SMPS: which numbers of the core are random, and their laws."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exactbound.decimals import nearest
from exactbound.errors import InputError, Unsupported
from exactbound.formats.lines import LineError, Numbers, warn
from exactbound.formats.mistakes import suggestion
from exactbound.formats.mps import MpsModel
from exactbound.formats.mps_layout import read_either_way
from exactbound.formats.mps_records import Record, Section, sections
from exactbound.model.laws import Normal, Uniform
from exactbound.model.stochastic_program import Factor, Finite

_ZERO = Fraction(0)
_LAWS = {"INDEP": ("DISCRETE", "UNIFORM", "NORMAL"), "BLOCKS": ("DISCRETE",), "SCENARIOS": ("DISCRETE",)}
_UNSUPPORTED = ("NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD")
_MODES = ("REPLACE", "ADD", "MULTIPLY")
_BOUNDS = ("UP", "LO", "FX")


class Place(NamedTuple):
    """A number of the core: a coefficient, a right-hand side (no column) or a bound (no row)."""

    column: str
    row: str
    bound: str = ""

    def __str__(self) -> str:
        if self.bound:
            return f"the {self.bound} bound of {self.column!r:.60}"
        what = f"the coefficient of {self.column!r:.60} in" if self.column else "the right-hand side of"
        return f"{what} {self.row!r:.60}"


@dataclass(frozen=True)
class Source:
    """An independent source of randomness. Its law has an entry for each place."""

    places: tuple[Place, ...]
    law: Factor
    line: int


@dataclass
class _Draft:
    """A source while it is being read. Outcomes hold only what they change in the core."""

    name: str
    line: int
    outcomes: list[tuple[Fraction, dict[Place, Fraction]]] = field(default_factory=list)
    places: dict[Place, None] = field(default_factory=dict)
    law: Factor | None = None


def parse_stoch(text: str, source: str, core: MpsModel) -> list[Source]:
    parts = sections(text, source, ("STOCH", "NAME", *_LAWS, *_UNSUPPORTED))
    return read_either_way(lambda fixed: _Reader(source, core, fixed).read(parts))


class _Reader:
    def __init__(self, source: str, core: MpsModel, fixed: bool) -> None:
        self.source, self.core, self.fixed = source, core, fixed
        self.numbers = Numbers(source)
        self.drafts: dict[object, _Draft] = {}
        self.owners: dict[Place, _Draft] = {}
        self.scenarios: dict[str, dict[Place, Fraction]] = {}
        self.strange_rhs: str | None = None
        self.warnings: dict[str, int] = {}
        self.mode = "REPLACE"

    def error(self, line: int, cause: str) -> LineError:
        return LineError(self.source, line, cause)

    def refusal(self, line: int, what: str, instead: str) -> Unsupported:
        return Unsupported(f"{self.source}: line {line}: {what} is not supported: {instead}")

    def read(self, parts: list[Section]) -> list[Source]:
        ended = False
        for part in parts:
            if ended:
                raise self.error(part.line, f"the section {part.keyword} comes after ENDATA")
            ended = part.keyword == "ENDATA"
            if part.keyword in _UNSUPPORTED:
                raise self.refusal(part.line, f"the section {part.keyword}", "use INDEP, BLOCKS or SCENARIOS")
            if part.keyword in _LAWS:
                self.section(part)
                continue
            for line, fields in part.records():
                if ended:
                    self.warnings.setdefault("the text after ENDATA is ignored", line)
                elif len(fields) > 1:
                    raise self.error(line, f"expected INDEP, BLOCKS or SCENARIOS, found {_shown(fields)}")
        sources = [self.finish(draft) for draft in self.drafts.values()]
        for message, line in self.warnings.items():
            warn(self.source, line, message)
        return sources

    def section(self, part: Section) -> None:
        words = [word.upper() for word in part.arguments]
        self.mode = words.pop() if words and words[-1] in _MODES else "REPLACE"
        law, laws = " ".join(words) or "DISCRETE", _LAWS[part.keyword]
        if law not in laws:
            raise self.refusal(part.line, f"{part.keyword} {law:.40}", f"use {' or '.join(laws)}")
        records = part.records(self.fixed)
        if part.keyword == "INDEP":
            for line, fields in records:
                self.independent(law, line, fields)
        else:
            self.joint("BL" if part.keyword == "BLOCKS" else "SC", records)

    def independent(self, law: str, line: int, fields: list[str]) -> None:
        """A place, a number, a period that may be left out, and another number."""
        start = 3 if self.is_bound(fields) else 2
        if len(fields) - start not in (2, 3):
            raise self.error(line, f"expected a column, a row and two numbers, found {_shown(fields)}")
        place = self.place(fields[:start], line)
        first, second = self.numbers.read(fields[start], line), self.numbers.read(fields[-1], line)
        draft = self.drafts.setdefault(place, _Draft(str(place), line))
        self.claim(place, draft, line)
        if draft.law or (draft.outcomes and law != "DISCRETE"):
            raise self.error(line, f"{place} already has a law, from line {draft.line}")
        if law == "DISCRETE":
            draft.outcomes.append(
                (self.probability(fields[-1], line), {place: self.value(place, first, line)})
            )
            return
        if second < (first if law == "UNIFORM" else 0):
            cause = "an upper end below its lower end" if law == "UNIFORM" else "a negative variance"
            raise self.error(line, f"{place} has {cause}")
        start_value, end_value = self.value(place, first, line), self.value(place, second, line)
        stretch = self.in_core(place, line) if self.mode == "MULTIPLY" else 1
        if law == "UNIFORM" and start_value != end_value:
            draft.law = Uniform(min(start_value, end_value), max(start_value, end_value))
        elif law == "NORMAL" and second * stretch:
            draft.law = Normal(start_value, second * stretch**2)
        else:
            draft.law = Finite((Fraction(1),), ((start_value,),))

    def joint(self, mark: str, records: Iterator[Record]) -> None:
        """Records that start with the mark open an outcome, and the others fill it."""
        draft: _Draft | None = None
        values: dict[Place, Fraction] = {}
        written: set[Place] = set()
        for line, fields in records:
            if fields[0].upper() == mark and not (
                fields[0] in self.core.columns and fields[1:2] and fields[1] in self.core.kinds
            ):
                draft, values = self.block(line, fields) if mark == "BL" else self.scenario(line, fields)
                written = set()
                continue
            if draft is None:
                raise self.error(line, f"expected a record that starts with {mark}, found {_shown(fields)}")
            for place, text in self.assignments(line, fields):
                if place in written:
                    raise self.error(line, f"a second value for {place} in one outcome")
                written.add(place)
                self.claim(place, draft, line)
                values[place] = self.value(place, self.numbers.read(text, line), line)

    def block(self, line: int, fields: list[str]) -> tuple[_Draft, dict[Place, Fraction]]:
        """An outcome of a block inherits from the block's first outcome."""
        if len(fields) not in (3, 4):
            raise self.error(
                line, f"expected BL, a block, a period and a probability, found {_shown(fields)}"
            )
        draft = self.drafts.setdefault(fields[1], _Draft(f"the block {fields[1]!r:.60}", line))
        values = dict(draft.outcomes[0][1]) if draft.outcomes else {}
        draft.outcomes.append((self.probability(fields[-1], line), values))
        return draft, values

    def scenario(self, line: int, fields: list[str]) -> tuple[_Draft, dict[Place, Fraction]]:
        """A scenario inherits from its parent, and ROOT is the core."""
        if len(fields) not in (4, 5):
            cause = f"expected SC, a scenario, its parent, a probability and a period, found {_shown(fields)}"
            raise self.error(line, cause)
        name, parent = (word.strip("'\"") for word in fields[1:3])
        if name in self.scenarios:
            raise self.error(line, f"the scenario {name!r:.60} is declared twice")
        if parent not in self.scenarios and parent.upper() != "ROOT":
            raise self.error(line, f"the parent {parent!r:.60} is neither ROOT nor an earlier scenario")
        draft = self.drafts.setdefault(None, _Draft("the scenarios", line))
        values = self.scenarios[name] = dict(self.scenarios.get(parent, {}))
        draft.outcomes.append((self.probability(fields[3], line), values))
        return draft, values

    def assignments(self, line: int, fields: list[str]) -> list[tuple[Place, str]]:
        if self.is_bound(fields) and len(fields) == 4:
            return [(self.place(fields[:3], line), fields[3])]
        if len(fields) < 3 or len(fields) % 2 == 0:
            raise self.error(
                line, f"expected a column and then rows with their values, found {_shown(fields)}"
            )
        return [(self.place([fields[0], fields[k]], line), fields[k + 1]) for k in range(1, len(fields), 2)]

    def is_bound(self, fields: list[str]) -> bool:
        named = len(fields) > 3 and fields[2] in self.core.columns
        return named and fields[0].upper() in _BOUNDS and fields[0] not in self.core.columns

    def place(self, fields: list[str], line: int) -> Place:
        core = self.core
        if len(fields) == 3:
            return Place(fields[2], "", fields[0].upper())
        column, row = fields
        if row not in core.kinds:
            raise self.error(line, f"the core has no row {row!r:.60}{suggestion(row, core.kinds)}")
        if column in core.columns:
            if column == core.sets.get("RHS"):
                raise self.error(line, f"{column!r:.60} names both a column and the right-hand side")
            return Place(column, row)
        if column != core.sets.get("RHS"):
            self.adopt_rhs(column, line)
        return Place("", row)

    def adopt_rhs(self, name: str, line: int) -> None:
        """Files often rename the right-hand side, but a mistyped column must not pass for that."""
        if name == self.core.sets.get("RANGES"):
            raise self.refusal(
                line, "a random range", "write each side as a row with a random right-hand side"
            )
        if name == self.strange_rhs or name.upper().startswith(("RHS", "RIGHT")):
            return
        advice = suggestion(name, self.core.columns)
        if advice or self.strange_rhs:
            cause = f"{name!r:.60} is neither a column of the core nor its right-hand side"
            raise self.error(line, cause + advice)
        self.strange_rhs = name
        self.warnings[f"{name!r:.60} is no column of the core, and is taken as the right-hand side"] = line

    def claim(self, place: Place, draft: _Draft, line: int) -> None:
        if (owner := self.owners.setdefault(place, draft)) is not draft:
            raise self.error(line, f"{place} already has a law, from line {owner.line}")
        draft.places[place] = None

    def probability(self, text: str, line: int) -> Fraction:
        if (number := self.numbers.read(text, line)) < 0:
            raise self.error(line, f"the probability {text:.40} is negative")
        return number

    def in_core(self, place: Place, line: int) -> Fraction:
        core = self.core
        if not place.bound:
            return (core.columns[place.column] if place.column else core.rhs).get(place.row, _ZERO)
        bound = core.upper.get(place.column) if place.bound == "UP" else core.lower.get(place.column, _ZERO)
        if bound is None:
            raise self.error(line, f"{place} needs a value here, because it is infinite in the core")
        return bound

    def value(self, place: Place, number: Fraction, line: int) -> Fraction:
        if self.mode == "REPLACE":
            return number
        base = self.in_core(place, line)
        return base + number if self.mode == "ADD" else base * number

    def finish(self, draft: _Draft) -> Source:
        places = tuple(draft.places)
        if draft.law:
            return Source(places, draft.law, draft.line)
        total = sum((weight for weight, _ in draft.outcomes), _ZERO)
        summary = f"the probabilities of {draft.name} sum to {nearest(total, 15)}"
        if abs(total - 1) * 1000 > 1:
            # Not a LineError, so that a reading by fixed columns cannot displace it.
            raise InputError(f"{self.source}: line {draft.line}: {summary}, which is not within 0.001 of 1")
        if total != 1:
            self.warnings[f"{summary}, and are rescaled to sum to 1"] = draft.line
        kept = [(weight, values) for weight, values in draft.outcomes if weight]
        outcomes = tuple(
            tuple(values[place] if place in values else self.in_core(place, draft.line) for place in places)
            for _, values in kept
        )
        return Source(places, Finite(tuple(weight for weight, _ in kept), outcomes), draft.line)


def _shown(fields: list[str]) -> str:
    return f"{' '.join(fields)!r:.80}"
