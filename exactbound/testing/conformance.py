"""A conformance suite for anyone's LP solver."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from hypothesis import HealthCheck, Phase, find, settings
from hypothesis.errors import InvalidArgument, NoSuchExample

from exactbound.errors import InputError
from exactbound.model.numbers import exact
from exactbound.testing.lp_strategies import STATUSES, TRAITS, KnownProgram, dot, programs_with


@dataclass(frozen=True)
class Finding:
    """How a solver fared on one family of programs."""

    family: str
    tried: int
    unsupported: int
    program: KnownProgram | None = None  # the smallest found that it gets wrong
    fault: str | None = None

    def __str__(self) -> str:
        if self.fault:
            return f"FAILS  {self.family}: {self.fault}\n         {self.program}"
        declined = f", of which {self.unsupported} unsupported" * bool(self.unsupported)
        verdict = "SKIPS " if self.unsupported == self.tried else "passes"
        return f"{verdict} {self.family}: {self.tried} programs{declined}"


@dataclass(frozen=True)
class Conformance:
    """True only if no fault was found and no family was declined altogether."""

    findings: tuple[Finding, ...]

    def __bool__(self) -> bool:
        return all(not finding.fault and finding.unsupported < finding.tried for finding in self.findings)

    def __repr__(self) -> str:
        return "\n".join(map(str, self.findings))


def lp_conformance(
    solver: Callable[..., Any], *, tolerance: object = 0, max_examples: int = 100, seed: int = 0
) -> Conformance:
    """Try a solver on twelve families of programs with known answers, and shrink what it gets wrong.

    It is called with the keywords of SciPy's linprog, as lists of Fractions. It returns a tuple
    (status, objective, x) or an object with those attributes, where x may be None. It may raise
    NotImplementedError for a program that it does not support: those are counted, and any other exception
    is a fault. `tolerance` is the error allowed for each unit of 1 + the sizes of the terms compared.
    """
    allowance = exact(tolerance, warn=False)
    if not callable(solver) or allowance < 0 or max_examples < 1:
        raise InvalidArgument("expected a function, a tolerance of at least 0 and max_examples of at least 1")
    options = settings(
        max_examples=max_examples,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
    )
    families = [(status, trait) for status in STATUSES for trait in ("plain", *TRAITS)]
    return Conformance(tuple(_try_family(solver, *family, allowance, options, seed) for family in families))


def _try_family(
    solver: Callable[..., Any], status: str, trait: str, tolerance: Fraction, options: settings, seed: int
) -> Finding:
    faults: dict[str, str | None] = {}  # remembered, so that a solver that varies is still judged once
    unsupported = 0

    def fails(program: KnownProgram) -> bool:
        nonlocal unsupported
        key = repr(program)
        if key not in faults:
            try:
                faults[key] = _fault(program, solver(**program.arguments), tolerance)
            except NotImplementedError:
                faults[key], unsupported = None, unsupported + 1
            except Exception as error:
                faults[key] = f"it raises {error!r:.200}"
        return faults[key] is not None

    family = f"{status}, {trait}"
    try:
        smallest = find(programs_with(status, [trait]), fails, settings=options, random=random.Random(seed))
    except NoSuchExample:
        return Finding(family, len(faults), unsupported)
    return Finding(family, len(faults), unsupported, smallest, faults[repr(smallest)])


def _fault(program: KnownProgram, answer: Any, tolerance: Fraction) -> str | None:
    if not isinstance(answer, tuple):
        answer = (answer.status, answer.objective, answer.x)
    if len(answer) != 3:
        return f"it returns {len(answer)} values, not (status, objective, x)"
    status, objective, x = answer
    if status != program.status:
        return f"it says {status}"
    if program.objective is None:
        return None
    try:
        value = exact(objective, warn=False)
        point = None if x is None else [exact(entry, warn=False) for entry in x]
    except InputError as error:
        return f"its answer is no number: {error}"
    if abs(value - program.objective) > tolerance * (1 + abs(program.objective)):
        return f"it says that the minimum is {objective}"
    return None if point is None else _fault_of_point(program, point, tolerance)


def _fault_of_point(program: KnownProgram, x: list[Fraction], tolerance: Fraction) -> str | None:
    if len(x) != len(program.c):
        return f"its x has {len(x)} entries"
    axes = [[Fraction(j == k) for k in range(len(x))] for j in range(len(x))]
    conditions = [
        *((f"breaks bounds[{j}]", axes[j], *bounds) for j, bounds in enumerate(program.bounds)),
        *((f"breaks A_ub[{i}]", row, None, program.b_ub[i]) for i, row in enumerate(program.A_ub)),
        *((f"breaks A_eq[{i}]", row, program.b_eq[i], program.b_eq[i]) for i, row in enumerate(program.A_eq)),
        ("is not optimal", program.c, None, program.objective),
    ]
    for complaint, row, lower, upper in conditions:
        level = dot(row, x)
        allowed = tolerance * (1 + sum(abs(a * b) for a, b in zip(row, x, strict=True)))
        if (lower is not None and level < lower - allowed) or (upper is not None and level > upper + allowed):
            return f"its x = [{', '.join(map(str, x))}] {complaint}"
    return None
