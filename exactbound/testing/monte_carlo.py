"""Testing a bound, and a sampler, against each other."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from exactbound.bound import Bound
from exactbound.deadline import NEVER
from exactbound.errors import InputError
from exactbound.formats.statement_json import statement_from_json
from exactbound.model.constants import enclose
from exactbound.model.expression import Expression, Node, node, substitute
from exactbound.model.laws import Discrete, Law
from exactbound.model.notation import show, show_given
from exactbound.model.partial_moments import partial_moment
from exactbound.model.statement import Hull, Recourse, Statement
from exactbound.moments.laws.values import law_values
from exactbound.moments.rows import Integrand, Integrands
from exactbound.moments.workspace import Workspace
from exactbound.testing.sampling import ROUNDING, Samples, Values

Sampler = Callable[[np.random.Generator, int], ArrayLike | Mapping[str, ArrayLike]]

_NOT_ADMITTED = "the sampler does not meet the givens"


class Estimate(NamedTuple):
    """A sample mean, and how far from the true mean it may be at the false-alarm rate."""

    mean: float
    allowance: float

    def __str__(self) -> str:
        return f"{self.mean:.6g} ± {self.allowance:.2g}"


def assert_dominates(
    bound: Bound, sampler: Sampler, *, samples: int = 100_000, false_alarm: float = 1e-6, seed: int = 0
) -> Estimate:
    """Test by Monte Carlo that the sampler meets the givens, and that its quantity respects the bound.

    `sampler(generator, size)` returns independent draws: an array with a row for each, or a column for each
    name. A sampler that meets the givens fails with probability at most `false_alarm`, provided that no
    integrand has important values beyond the range that the sample shows. Returns the quantity's estimate.
    """
    __tracebackhide__ = True
    if not isinstance(bound, Bound) or bound.value is None:
        raise InputError(f"expected a Bound with a value, found {bound!r:.60}")
    if samples < 2 or not 0 < false_alarm < 1:
        raise InputError("samples must be at least 2, and false_alarm must lie between 0 and 1")
    statement = statement_from_json(bound.certificate.data["statement"])
    workspace, values = Workspace.of(statement, NEVER), law_values(statement)
    columns = _columns(sampler(np.random.default_rng(seed), samples), statement.variables, samples)
    drawn, integrands = (
        Samples(columns, samples, workspace.functions),
        Integrands(statement, workspace.symbols, values),
    )
    _assert_on_support(drawn, statement, workspace.events)
    # The rate is shared among the givens and the quantity, the laws, and the pairs of independent variables.
    rate = false_alarm / (len(statement.given) + len(statement.laws) + 2)
    for position, given in enumerate(statement.given):
        value = float((values[position] if given.value is None else enclose(given.value))[0])
        estimate = _estimate(drawn, given.moments, integrands.of(given.moments), rate)
        if not math.isfinite(estimate.mean) or _contradicts(estimate, given.relation, value):
            raise AssertionError(f"{_NOT_ADMITTED}: {show_given(given)}, but the sample has {estimate}")
    for name, law in statement.laws.items() if not statement.given else ():
        _assert_law(name, columns[name], law, rate)
    _assert_independent(drawn, statement, rate)
    quantity = substitute(statement.quantity, bound.decision or {})
    estimate = _estimate(drawn, quantity, integrands.of(quantity), rate)
    relation = "<=" if bound.side == "upper" else ">="
    if math.isnan(estimate.mean) or _contradicts(estimate, relation, float(bound.value)):
        raise AssertionError(
            f"{show(quantity)} {relation} {float(bound.value):.6g}, but the sample has {estimate}"
        )
    return estimate


def _columns(
    drawn: ArrayLike | Mapping[str, ArrayLike], variables: tuple[str, ...], size: int
) -> dict[str, Values]:
    wanted = f"the sampler must return {size} finite draws of {', '.join(variables)}"
    try:
        table = np.array([drawn[x] for x in variables] if isinstance(drawn, Mapping) else drawn, dtype=float)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{wanted}: {error!r}") from None
    table = table if isinstance(drawn, Mapping) else np.atleast_2d(table.T)
    if table.shape != (len(variables), size) or not np.isfinite(table).all():
        raise InputError(
            f"{wanted}, as an array of shape ({size}, {len(variables)}) or a column for each name"
        )
    return dict(zip(variables, table, strict=True))


def _estimate(drawn: Samples, moments: Expression, integrand: Integrand, rate: float) -> Estimate:
    """By the empirical Bernstein inequality. Given their number, conditional draws are independent."""
    values = drawn.values(integrand.body)
    if integrand.condition is not None:
        values = values[drawn.holds(integrand.condition)]
    if len(values) < 2:
        return Estimate(0.0, math.inf)
    if not np.isfinite(values).all():
        return Estimate(sum(set(values[~np.isfinite(values)].tolist())), 0.0)
    width, level = max(float(np.ptp(values)), _width_of_probabilities(moments)), math.log(4 / rate)
    spread = math.sqrt(2 * float(values.var(ddof=1)) * level / len(values))
    rounding = ROUNDING * float(np.abs(values).mean())
    return Estimate(float(values.mean()), spread + 7 * width * level / (3 * (len(values) - 1)) + rounding)


def _width_of_probabilities(moments: Expression) -> float:
    """The range of a probability is known, even if the sample never shows one end of it."""
    match moments:
        case Node("+" | "-", parts):
            return sum(map(_width_of_probabilities, parts))
        case Node("*", parts):
            return math.prod(
                abs(float(p)) if isinstance(p, Fraction) else _width_of_probabilities(p) for p in parts
            )
        case Node("/", (part, Fraction() as divisor)):
            return _width_of_probabilities(part) / abs(float(divisor))
    return float(isinstance(moments, Node) and moments.head == "P")


def _contradicts(estimate: Estimate, relation: str, value: float) -> bool:
    excess = estimate.mean - value
    return (excess > estimate.allowance and ">" not in relation) or (
        -excess > estimate.allowance and "<" not in relation
    )


def _assert_on_support(drawn: Samples, statement: Statement, events: list[Node]) -> None:
    tests = [(show(event), drawn.holds(event, forgiving=True)) for event in events]
    tests += [(f"{x} is whole", drawn.columns[x] == np.round(drawn.columns[x])) for x in statement.integers]
    for words, holds in tests:
        if not holds.all():
            place = ", ".join(f"{x} = {column[holds.argmin()]:.6g}" for x, column in drawn.columns.items())
            raise AssertionError(f"{_NOT_ADMITTED}: the draw {place} breaks the condition {words}")
    if statement.hull is not None and (outside := _outside(statement.hull, drawn)) is not None:
        raise AssertionError(f"{_NOT_ADMITTED}: the draw {outside} lies outside the hull")


def _outside(hull: Hull, drawn: Samples) -> tuple[float, ...] | None:
    """The distance to a hull is a recourse function, so a few bases measure it at every draw."""
    weights = [f"w{k}" for k in range(len(hull.points) + len(hull.rays))]
    axes = [f"x{j}" for j in range(len(drawn.columns))]
    rows = [node("=", node("+", *weights[: len(hull.points)]), Fraction(1))]
    rows += [node(">=", weight, Fraction(0)) for weight in weights]
    for axis, entries in zip(axes, zip(*hull.points, *hull.rays, strict=True), strict=True):
        miss = node("-", axis, node("+", *(node("*", a, w) for a, w in zip(entries, weights, strict=True))))
        rows += [node(">=", "distance", miss), node(">=", "distance", node("-", miss))]
    program = Recourse(tuple(axes), (*weights, "distance"), "distance", tuple(rows))
    functions = Workspace.of(Statement((), node("E"), recourse={"hull": program}), NEVER).functions
    table = np.array(list(drawn.columns.values()))
    distances = replace(drawn, functions=functions).values(node("call", "hull", *drawn.columns))
    far = distances > ROUNDING * np.abs(table).max()
    return tuple(table[:, far.argmax()].tolist()) if far.any() else None


def _assert_law(name: str, column: Values, law: Law, rate: float) -> None:
    """The Dvoretzky-Kiefer-Wolfowitz inequality bounds the error of a sample's distribution function."""
    quantiles = map(Fraction, np.quantile(column, np.linspace(0, 1, 41)).tolist())
    places = [(a + b) / 2 for a, b in pairwise(law.values)] if isinstance(law, Discrete) else quantiles
    for place in places:
        expected = float(partial_moment(law, 0, None, place).middle)
        estimate = Estimate(
            float((column <= float(place)).mean()), math.sqrt(math.log(2 / rate) / (2 * len(column)))
        )
        if _contradicts(estimate, "=", expected):
            event = f"P[{name} <= {float(place):.6g}]"
            raise AssertionError(
                f"{_NOT_ADMITTED}: {event} = {expected:.6g} by its law, but the sample has {estimate}"
            )


def _assert_independent(drawn: Samples, statement: Statement, rate: float) -> None:
    """Under independence, sign(x - x')·sign(y - y') has mean zero. Hoeffding's inequality bounds it."""
    group = {name: k for k, members in enumerate(statement.independent) for name in members}
    half, pairs = drawn.size // 2, [(a, b) for a, b in combinations(group, 2) if group[a] != group[b]]
    signs = {
        name: np.sign(drawn.columns[name][:half] - drawn.columns[name][half : 2 * half]) for name in group
    }
    for a, b in pairs:
        estimate = Estimate(
            float(signs[a] @ signs[b]) / half, math.sqrt(2 * math.log(2 * len(pairs) / rate) / half)
        )
        if _contradicts(estimate, "=", 0):
            raise AssertionError(
                f"{_NOT_ADMITTED}: {a} and {b} are not independent, with Kendall's tau {estimate}"
            )
