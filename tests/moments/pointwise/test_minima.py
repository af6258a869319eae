"""With no givens, a lower bound is the least value on the support, and z3 can tell whether it is."""

from fractions import Fraction

import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb

seeded = settings(max_examples=40, deadline=None, derandomize=True)
coefficients = st.integers(-4, 4)
X, Y = z3.Reals("x y")


def assert_least(function, walls):
    """`function` and `walls` are text that both exactbound and Python read alike."""
    bound = eb.Problem(f"E[{function}]", variables=["x", "y"], support=walls).lower_bound()
    term, *conditions = (eval(text, {"x": X, "y": Y}) for text in (function, *walls))

    def reaches(level):
        solver = z3.Solver()
        solver.add(*conditions, term <= z3.Q(level.numerator, level.denominator))
        return solver.check() == z3.sat

    if bound.status == "bounded":
        step = Fraction(1 + abs(bound.value), 10**8)
        assert reaches(bound.value + step)
        assert not reaches(bound.value - step / 10**20)
    else:
        assert reaches(Fraction(-(10**9) if bound.status == "unbounded" else 10**9)) == (
            bound.status == "unbounded"
        )


@seeded
@given(
    st.lists(coefficients, min_size=3, max_size=8), st.sampled_from([[], ["x >= -1"], ["x > -2", "2*x <= 3"]])
)
def test_a_polynomial_in_one_variable(weights, walls):
    assert_least(" + ".join(f"({c})*x**{k}" for k, c in enumerate(weights, 1)), walls)


@seeded
@given(st.tuples(*[coefficients] * 5), st.lists(st.tuples(*[coefficients] * 3), max_size=4))
def test_a_quadratic_on_a_polyhedron(weights, walls):
    function = "({})*x*x + ({})*x*y + ({})*y*y + ({})*x + ({})*y".format(*weights)
    assert_least(function, ["({})*x + ({})*y <= {}".format(*wall) for wall in walls])
