"""Two-stage programs from the core, time and stoch files of SMPS. docs/twostage.md lists the conventions."""

import os
from collections.abc import Sequence
from fractions import Fraction

from exactbound.errors import InputError, Unsupported
from exactbound.files import PathLike, read_text
from exactbound.formats.lines import warn
from exactbound.formats.mps import MpsModel, parse_mps
from exactbound.formats.smps_stoch import Place, Source, parse_stoch
from exactbound.formats.smps_time import Stages, parse_time
from exactbound.model.laws import Normal, Uniform
from exactbound.model.stochastic_program import (
    Coefficient,
    Column,
    Entry,
    Factor,
    Finite,
    Row,
    StochasticProgram,
    width,
)

_ZERO, _ONE = Fraction(0), Fraction(1)
_ENDINGS = {
    "core": (".cor", ".core", ".mps"),
    "time": (".tim", ".time"),
    "stoch": (".sto", ".stoch", ".stoc"),
}


def read_smps(paths: Sequence[PathLike], *, relax: bool = False) -> StochasticProgram:
    core_file, time_file, stoch_file = smps_files(paths)
    core = parse_mps(read_text(core_file), core_file, relax=relax)
    stages = parse_time(read_text(time_file), time_file, core)
    sources = parse_stoch(read_text(stoch_file), stoch_file, core)
    factors, changes = _randomness(sources, core, stages, stoch_file)
    try:
        return _assemble(core, stages, factors, changes)
    except InputError as error:
        raise InputError(f"{core_file}: {error}") from None


def smps_files(paths: Sequence[PathLike]) -> list[str]:
    """The core, time and stoch files: all three as given, or any one of them and its namesakes."""
    names = [os.fspath(path) for path in paths]
    if len(names) == 3:
        by_role = {_split(name)[1]: name for name in names}
        return [by_role[role] for role in _ENDINGS] if by_role.keys() == _ENDINGS.keys() else names
    if len(names) != 1:
        raise InputError(
            f"expected the core file, or the core, time and stoch files, found {len(names)} files"
        )
    (name,) = names
    stem, given = _split(name)
    if not given and os.path.isfile(name):
        stem, given = os.path.splitext(name)[0], "core"
    if given and not os.path.exists(name):
        raise InputError(f"{name}: cannot read it: there is no such file")
    return [name if role == given else _namesake(stem, role) for role in _ENDINGS]


def _split(name: str) -> tuple[str, str | None]:
    stem, ending = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    role = next((role for role, endings in _ENDINGS.items() if ending.lower() in endings), None)
    return stem if role else name, role


def _namesake(stem: str, role: str) -> str:
    for ending in _ENDINGS[role]:
        for path in (stem + case + packed for case in (ending, ending.upper()) for packed in ("", ".gz")):
            if os.path.isfile(path):
                return path
    tried = " or ".join(os.path.basename(stem) + ending for ending in _ENDINGS[role])
    raise InputError(
        f"{stem}: found no {role} file {tried}; name the core, time and stoch files, in that order"
    )


def _randomness(
    sources: list[Source], core: MpsModel, stages: Stages, file: str
) -> tuple[list[Factor], dict[Place, Coefficient]]:
    """The factors, and what takes each place: an entry, or a number where all outcomes agree."""
    factors: list[Factor] = []
    changes: dict[Place, Coefficient] = {}
    entries = 0
    for source in sources:
        law, places = _with_objective_sign(source, core), list(source.places)
        if isinstance(law, Finite):
            columns = dict(zip(places, zip(*law.outcomes, strict=True), strict=True))
            changes |= {place: values[0] for place, values in columns.items() if len(set(values)) == 1}
            places = [place for place in places if place not in changes]
            outcomes = [tuple(columns[place][k] for place in places) for k in range(len(law.weights))]
            pairs = list(zip(outcomes, law.weights, strict=True))
            if len(places) == 1:
                pairs.sort()
            law = Finite(tuple(weight for _, weight in pairs), tuple(outcome for outcome, _ in pairs))
            if not places and sum(law.weights) == 1:
                continue
        for place in places:
            early = place.column in stages.first_columns
            if (place.bound and early) or (place.row in stages.first_rows and core.kinds[place.row] != "N"):
                raise Unsupported(
                    f"{file}: line {source.line}: {place} is random but belongs to the first stage, "
                    "which is decided before anything is observed"
                )
            if early and place.row == core.objective:
                warn(file, source.line, f"{place} is a first-stage cost, so only its mean matters")
        changes |= {place: Entry(number) for number, place in enumerate(places, entries)}
        entries += width(law)
        factors.append(law)
    return factors, changes


def _with_objective_sign(source: Source, core: MpsModel) -> Factor:
    """A right-hand side r of the objective is the constant −r."""
    law, signs = (
        source.law,
        [-1 if place == Place("", core.objective or "") else 1 for place in source.places],
    )
    if isinstance(law, Finite):
        signed = (tuple(s * value for s, value in zip(signs, values, strict=True)) for values in law.outcomes)
        return Finite(law.weights, tuple(signed)) if -1 in signs else law
    if signs == [-1] and isinstance(law, Uniform):
        return Uniform(-law.high, -law.low)
    return Normal(-law.mean, law.variance) if signs == [-1] and isinstance(law, Normal) else law


def _assemble(
    core: MpsModel, stages: Stages, factors: list[Factor], changes: dict[Place, Coefficient]
) -> StochasticProgram:
    names = sorted(core.columns, key=lambda name: name not in stages.first_columns)
    position, first_stage = {name: j for j, name in enumerate(names)}, len(stages.first_columns)
    terms: dict[str, dict[int, Coefficient]] = {row: {} for row in core.kinds}
    for j, name in enumerate(names):
        for row, number in core.columns[name].items():
            terms[row][j] = number
    bounds = {name: [core.lower.get(name, _ZERO), core.upper.get(name)] for name in names}
    bound_rows = []
    for place, value in changes.items():
        if place.bound:  # a random bound is a row with a random right-hand side
            limits = [_ZERO if place.bound != other else None for other in ("UP", "LO")]
            bounds[place.column] = [
                old if new is None else None for old, new in zip(bounds[place.column], limits, strict=True)
            ]
            bound_rows.append(
                Row(f"{place.bound} {place.column}", ((position[place.column], _ONE),), value, *limits)
            )
        elif place.column:
            terms[place.row][position[place.column]] = value
    sparse = {row: tuple((j, a) for j, a in sorted(terms[row].items()) if a != 0) for row in terms}
    rows = []
    for name in (name for name, kind in core.kinds.items() if kind != "N"):
        if name in stages.first_rows and sparse[name] and sparse[name][-1][0] >= first_stage:
            late = names[sparse[name][-1][0]]
            raise InputError(f"the first-stage row {name!r:.60} uses the second-stage column {late!r:.60}")
        rhs = core.rhs.get(name, _ZERO)
        low, high = (None if end is None else end - rhs for end in core.row(name)[1:])
        rows.append(Row(name, sparse[name], changes.get(Place("", name), rhs), low, high))
    objective = core.objective or ""
    return StochasticProgram(
        columns=tuple(Column(name, *bounds[name]) for name in names),
        first_stage=first_stage,
        rows=(*rows, *bound_rows),
        objective=sparse.get(objective, ()),
        factors=tuple(factors),
        constant=changes.get(Place("", objective), -core.rhs.get(objective, _ZERO)),
        maximize=core.maximize,
        relaxed=tuple(sorted(position[name] for name in core.integers)),
        title=core.name,
    )
