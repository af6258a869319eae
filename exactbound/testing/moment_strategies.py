"""A Hypothesis strategy for moment problems whose sharp bound is known by construction.

The construction is complementary slackness run backwards. Draw a distribution, read the givens off it, and
draw a price for each. The integrand is the priced sum of the givens' functions, less a penalty that is
nonnegative and vanishes on the atoms. The prices then prove the value that the distribution attains.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from exactbound.errors import InputError
from exactbound.model.statement import Point
from exactbound.problem import Problem
from exactbound.testing.admitted import Distribution


@dataclass(frozen=True, repr=False)
class KnownBound:
    """`value` is the sharp bound on the problem's own side, and `distribution` attains it."""

    problem: Problem
    value: Fraction
    distribution: Distribution
    source: str
    """Python that builds the problem."""

    def __repr__(self) -> str:
        return f"<{self.source} has the sharp bound {self.value}>"


class _Function(NamedTuple):
    text: str
    at: Callable[[Sequence[Fraction]], Fraction]


@st.composite
def _functions(draw: st.DrawFn, axes: Sequence[str], *, curved: bool) -> _Function:
    """In the coordinates of the grid on which the atoms lie."""
    j, k, c = (
        draw(st.integers(0, len(axes) - 1)),
        draw(st.integers(0, len(axes) - 1)),
        draw(st.integers(-3, 3)),
    )
    x, y = axes[j], axes[k]
    menu = [
        _Function(x, lambda p: p[j]),
        _Function(f"abs({x} - ({c}))", lambda p: abs(p[j] - c)),
        _Function(f"max({x} + {y} - ({c}), 0)", lambda p: max(p[j] + p[k] - c, Fraction(0))),
        _Function(f"if({x} > {c}, 1, 0)", lambda p: Fraction(p[j] > c)),
        _Function(f"{x}*{y}", lambda p: p[j] * p[k]),
    ]
    return draw(st.sampled_from(menu if curved else menu[:-1]))


def moment_problems(*, max_variables: int = 2, max_moments: int = 4) -> st.SearchStrategy[KnownBound]:
    """Problems with their sharp bounds: objects with `problem`, `value` and `distribution`.

    They are piecewise linear or quadratic, on both sides. Some are degenerate (prices of zero, and more atoms
    than the givens need), some have redundant givens, and some have units that differ by many powers of ten.
    """
    if max_variables < 1 or max_moments < 0:
        raise InputError("max_variables must be at least 1, and max_moments at least 0")
    return _problems(max_variables, max_moments)


@st.composite
def _problems(draw: st.DrawFn, max_variables: int, max_moments: int) -> KnownBound:
    variables = [f"x{j + 1}" for j in range(draw(st.integers(1, max_variables)))]
    units = [Fraction(10) ** draw(st.sampled_from([0, 0, 0, 2, -3, 9, -12])) for _ in variables]
    axes = [
        name if unit == 1 else f"({1 / unit}*{name})" for name, unit in zip(variables, units, strict=True)
    ]
    points = st.tuples(*(st.integers(-4, 4).map(Fraction) for _ in variables))
    atoms = draw(st.lists(points, min_size=1, max_size=3, unique=True))
    counts = [draw(st.integers(1, 5)) for _ in atoms]
    weights = [Fraction(count, sum(counts)) for count in counts]
    direction, curved = draw(st.sampled_from([1, -1])), draw(st.booleans())
    given, terms, value = [], [], Fraction(0)
    moments = st.tuples(_functions(axes, curved=curved), st.integers(-3, 3), st.integers(0, 4))
    for function, price, form in draw(st.lists(moments, max_size=max_moments)):
        mean = sum(
            (weight * function.at(atom) for atom, weight in zip(atoms, weights, strict=True)), Fraction(0)
        )
        given += _givens(function.text, mean, price * direction, form)
        terms += [f"({price})*{function.text}"] * bool(price)
        value += price * mean
    if steepness := draw(st.integers(0, 3)):
        terms.append(f"({-direction * steepness})*{_distance(axes, atoms)}")
    keywords = {
        "variables": variables,
        "side": "upper" if direction > 0 else "lower",
        "support": [
            wall for j, axis in enumerate(axes) for wall in draw(_walls(axis, [a[j] for a in atoms]))
        ],
        "given": given,
    }
    quantity = f"E[{' + '.join(terms) or 0}]"
    source = f"Problem({quantity!r}, {', '.join(f'{key}={entry!r}' for key, entry in keywords.items())})"
    scaled = (tuple(x * unit for x, unit in zip(atom, units, strict=True)) for atom in atoms)
    problem = Problem(quantity, **keywords)  # type: ignore[arg-type]
    return KnownBound(problem, value, tuple(sorted(zip(scaled, weights, strict=True))), source)


def _givens(text: str, mean: Fraction, pressure: int, form: int) -> list[str]:
    """An inequality binds on the side that its price pushes against, and may be slack if it has none."""
    moment, relation = f"E[{text}]", "<=" if pressure >= 0 else ">="
    equation = f"{moment} = {mean}"
    slack = [[f"{moment} < {mean + 1}"], [f"{mean - 1} <= {moment} <= {mean}"]] if not pressure else []
    redundant = [equation, f"2*{moment} {relation} {2 * mean}"]
    forms = [[equation], [f"{moment} {relation} {mean}"], redundant, *slack]
    return forms[form % len(forms)]


def _walls(axis: str, places: Sequence[Fraction]) -> st.SearchStrategy[list[str]]:
    low, high = min(places), max(places)
    choices = [
        [],
        [f"{axis} >= {low}"],
        [f"{low} <= {axis} <= {high}"],
        [f"{low - 1} < {axis} <= {high + 2}"],
    ]
    return st.sampled_from(choices)


def _distance(axes: Sequence[str], atoms: Sequence[Point]) -> str:
    distances = [
        " + ".join(f"abs({axis} - ({x}))" for axis, x in zip(axes, atom, strict=True)) for atom in atoms
    ]
    return f"min({', '.join(distances)})" if distances[1:] else f"({distances[0]})"
