"""Symbolic bases, on programs (4.2) and (4.3) of Birge and Wets (1987)."""

import random
from fractions import Fraction as F

import pytest
import sympy

import exactbound as eb

b1, b2, h1, h2, m1, m2 = sympy.symbols("b1 b2 h1 h2 m1 m2", real=True)
g1, g2, p1, p2, p3 = sympy.symbols("g1 g2 p1 p2 p3", positive=True)

ABSOLUTE_VALUE = {
    "c": [h1, h2] * 2,
    "A_eq": [[-g1 * b1, -g1 * b2, g2 * b1, g2 * b2], [1, 1, 0, 0], [0, 0, 1, 1]],
    "b_eq": [-g1 * p1 * m1 + g2 * p2 * m2, p1, p2],
}
CUP = {
    "c": [h1, h2] * 3,
    "A_eq": [
        [-g1 * b1, -g1 * b2, 0, 0, g2 * b1, g2 * b2],
        [1, 1, 0, 0, 0, 0],
        [0, 0, 1, 1, 0, 0],
        [0, 0, 0, 0, 1, 1],
    ],
    "b_eq": [-g1 * p1 * m1 + g2 * p3 * m2, p1, p2, p3],
}


@pytest.mark.parametrize(("program", "count"), [(ABSOLUTE_VALUE, 4), (CUP, 8)])
def test_a_basis_whose_conditions_hold_has_the_value_that_the_simplex_finds(program, count):
    bases, rng, reached = eb.lp.bases(**program, maximize=True), random.Random(0), set()
    assert len(bases) == count
    for _ in range(40):
        values = {
            symbol: sympy.Rational(rng.randint(1, 60), 7) for symbol in (h1, h2, g1, g2, p1, p2, p3, m2)
        }
        values[m1] = -sympy.Rational(rng.randint(1, 60), 7)
        values[b1], values[b2] = values[m1] - rng.randint(0, 3), values[m2] + rng.randint(0, 3)
        c, A_eq, b_eq = (sympy.Matrix(array).xreplace(values) for array in program.values())
        solution = eb.lp.linprog(-c, A_eq=A_eq, b_eq=b_eq)
        optimal = [
            basis
            for basis in bases
            if all(
                condition.xreplace(values) for condition in basis.primal_conditions + basis.dual_conditions
            )
        ]
        assert {basis.objective.xreplace(values) for basis in optimal} == {
            sympy.Rational(-solution.objective)
        }
        for basis in optimal:
            assert A_eq * sympy.Matrix(list(basis.x.values())).xreplace(values) == b_eq
            assert b_eq.dot(sympy.Matrix(basis.duals).xreplace(values)) == -solution.objective
            reached.add(basis.nonbasic)
    assert len(reached) == 4  # the other four of the cup put the middle cell's weight on the lower end


def test_the_first_column_of_table_1_is_derived():
    width = sympy.Symbol("width", positive=True)
    same_slopes = {
        key: sympy.Matrix(array).subs({g2: g1, b1: b2 - width}) for key, array in ABSOLUTE_VALUE.items()
    }
    bases = eb.lp.bases(**same_slopes, maximize=True, names=["l11", "l12", "l21", "l22"])
    (basis,) = [basis for basis in bases if basis.nonbasic == ("l11",)]
    assert basis.dual_conditions == (h2 - h1 >= 0,)
    assert basis.x["l12"] == p1
    assert sympy.expand(basis.x["l21"] * width) == sympy.expand(p2 * (b2 - m2) - p1 * (b2 - m1))


def test_inequalities_bring_slacks_and_settled_conditions_are_decided():
    structural, slack = eb.lp.bases([-1], A_ub=[[0.5]], b_ub=[p1])
    assert (structural.x, structural.objective) == ({"x0": 2 * p1, "ub0": 0}, -2 * p1)
    assert (structural.determinant, structural.duals) == (F(1, 2), (-2,))
    assert structural.primal_conditions == structural.dual_conditions == ()
    assert slack.dual_conditions == (False,)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": [1, 1], "A_eq": [[p1, 1], [2 * p1, 2]], "b_eq": [1, 2]}, "dependent"),
        ({"c": [1] * 20, "A_ub": [[1] * 20] * 10, "b_ub": [1] * 10}, "limit"),
        ({"c": [1, 1], "names": ["x", "x"]}, "distinct"),
        ({"c": ["p1 + 1"]}, "expected a number"),
        ({"c": [sympy.oo]}, "finite"),
    ],
)
def test_what_cannot_be_listed_is_refused(arguments, cause):
    with pytest.raises(eb.InputError, match=cause):
        eb.lp.bases(**arguments)
