"""Random problems, each built around a distribution that meets its givens."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb

seeded = settings(max_examples=40, deadline=None, derandomize=True)
small = st.fractions(-3, 3, max_denominator=2)
RELATIONS = {"<": Fraction.__lt__, "<=": Fraction.__le__, "=": Fraction.__eq__, ">": Fraction.__gt__}


class Function(NamedTuple):
    text: str
    at: object


@st.composite
def affine(draw, names):
    offset, slopes = draw(small), [draw(st.integers(-2, 2)) for _ in names]
    text = " + ".join(
        [f"({offset})", *(f"({slope})*{name}" for slope, name in zip(slopes, names, strict=True))]
    )
    return Function(
        f"({text})", lambda point: offset + sum(a * x for a, x in zip(slopes, point, strict=True))
    )


@st.composite
def functions(draw, names, curved):
    a, b, c = (draw(affine(names)) for _ in range(3))
    relation = draw(st.sampled_from(sorted(RELATIONS)))
    test = RELATIONS[relation]
    kinds = [
        a,
        Function(f"max({a.text}, {b.text})", lambda p: max(a.at(p), b.at(p))),
        Function(f"min({a.text}, abs{b.text})", lambda p: min(a.at(p), abs(b.at(p)))),
        Function(f"if({a.text} {relation} 0, 1, 0)", lambda p: int(test(a.at(p), 0))),
        Function(
            f"if({a.text} {relation} 0, {b.text}, {c.text})", lambda p: (b if test(a.at(p), 0) else c).at(p)
        ),
    ]
    if curved:
        kinds += [
            Function(f"{a.text}^2", lambda p: a.at(p) ** 2),
            Function(f"{a.text}*max({b.text}, 0)", lambda p: a.at(p) * max(b.at(p), 0)),
        ]
    return draw(st.sampled_from(kinds))


class Case(NamedTuple):
    keys: dict
    integrand: Function
    atoms: list

    def problem(self, count=None):
        return eb.Problem(f"E[{self.integrand.text}]", **{**self.keys, "given": self.keys["given"][:count]})

    def mean(self, function):
        return sum(weight * function.at(point) for point, weight in self.atoms)


@st.composite
def cases(draw):
    names = ["x", "y"][: draw(st.integers(1, 2))]
    curved = len(names) == 1 and draw(st.booleans())
    points = draw(st.lists(st.tuples(*[small] * len(names)), min_size=1, max_size=4))
    weights = [draw(st.integers(1, 5)) for _ in points]
    atoms = [(point, Fraction(weight, sum(weights))) for point, weight in zip(points, weights, strict=True)]
    walls = st.sampled_from(["-3 <= {} <= 3", "-4 < {} <= 3", "{} >= -3", "{} < 4", "0 <= 1"])
    case = Case({}, draw(functions(names, curved)), atoms)
    givens = []
    for function in draw(st.lists(functions(names, curved), max_size=3)):
        relation, slack = draw(st.sampled_from([("=", 0), ("<=", 0), (">=", -1), ("<", Fraction(1, 2))]))
        givens.append(f"E[{function.text}] {relation} {case.mean(function) + slack}")
    support = [draw(walls).format(name) for name in names]
    return case._replace(
        keys={"variables": names, "support": [s for s in support if s != "0 <= 1"], "given": givens}
    )


def enclosure(problem):
    lower, upper = problem.lower_bound(), problem.upper_bound()
    assert "infeasible" not in (lower.status, upper.status)
    return -math.inf if lower.value is None else lower.value, math.inf if upper.value is None else upper.value


@seeded
@given(cases())
def test_the_bounds_enclose_the_expectation_under_a_distribution_that_meets_the_givens(case):
    lower, upper = enclosure(case.problem())
    assert lower <= case.mean(case.integrand) <= upper


@seeded
@given(cases())
def test_the_witness_has_the_value_that_is_claimed_and_is_within_the_tolerance(case):
    bound = case.problem().upper_bound()
    if bound.status == "bounded":
        value = case._replace(atoms=bound.distribution).mean(case.integrand)
        assert bound.attained <= value <= bound.value <= bound.attained + Fraction(1 + abs(value), 10**9)


@seeded
@given(cases(), st.integers(0, 2))
def test_more_givens_never_loosen_a_bound(case, count):
    (wide_lower, wide_upper), (lower, upper) = enclosure(case.problem(count)), enclosure(case.problem())
    assert wide_lower <= lower + 1e-9 * (1 + abs(lower)) or lower == wide_lower
    assert upper <= wide_upper + 1e-9 * (1 + abs(wide_upper))


@settings(seeded, max_examples=15)
@given(functions(["x", "y"], curved=False), st.integers(1, 3), st.integers(1, 3), st.integers(0, 2**32))
def test_the_bounds_dominate_a_monte_carlo_mean(integrand, a, b, seed):
    """Two independent beta variables. The allowance is six standard errors, and 1/100 for rare values."""
    givens = [f"E[x] = {a}/{a + b}", f"E[x^2] = {a * (a + 1)}/{(a + b) * (a + b + 1)}", "E[y] = 1/2"]
    problem = eb.Problem(
        f"E[{integrand.text}]", variables=["x", "y"], support=["0 <= x <= 1", "0 <= y <= 1"], given=givens
    )
    generator = numpy.random.default_rng(seed)
    draws = zip(generator.beta(a, b, 2000), generator.beta(2, 2, 2000), strict=True)
    values = numpy.array([float(integrand.at(tuple(map(Fraction, point)))) for point in draws])
    allowance = 6 * values.std() / math.sqrt(len(values)) + 0.01
    lower, upper = problem.lower_bound(tol="1e-4").value, problem.upper_bound(tol="1e-4").value
    assert lower - allowance <= values.mean() <= upper + allowance
