from decimal import Decimal
from fractions import Fraction as F

import flint
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import sympy

import exactbound as eb
from exactbound.lp import linprog

MATRIX = [[0.3, 0.1], [0.1, 0.2]]


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        (("3/10", Decimal("0.1")), (F(1, 10), sympy.Rational(1, 5))),
        np.array(MATRIX),
        np.array(MATRIX, np.float32),
        scipy.sparse.csr_matrix(MATRIX),
        scipy.sparse.csc_array(np.array(MATRIX, np.float32)),
        scipy.sparse.coo_array(([0.1, 0.2, 0.1, 0.1, 0.2], ([0, 0, 0, 1, 1], [0, 0, 1, 0, 1]))),
        sympy.Matrix([[3, 1], [1, 2]]) / 10,
        flint.fmpq_mat([[3, 1], [1, 2]]) / 10,
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_kind_of_matrix_gives_the_same_exact_answer(matrix):
    assert linprog([-1, -1], matrix, [1, 1]).x == (2, 4)


@pytest.mark.parametrize(
    "costs", [np.array([-1, -1]), [[-1], [-1]], sympy.Matrix([[-1, -1]]), iter([-1, -1])]
)
def test_a_row_or_a_column_serves_as_a_vector(costs):
    assert linprog(costs, MATRIX, np.ones((2, 1))).objective == -6


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (None, (0, 9)),
        ((1, 2), (1, 2)),
        ([(1, 2)], (1, 2)),
        ([(-1, None), (None, "1/3")], (-1, F(1, 3))),
        (np.array([[-1, np.inf], [-np.inf, 3]]), (-1, 3)),
        ([(0, sympy.oo), (-sympy.oo, 3)], (0, 3)),
        (scipy.optimize.Bounds([1, 2], [3, np.inf]), (1, 9)),
    ],
)
def test_bounds_are_read_as_scipy_reads_them(bounds, x):
    assert linprog([1, -1], [[0, 1]], [9], bounds=bounds).x == x


def test_duals_have_scipys_signs_with_the_inequalities_first():
    arguments = {"c": [-1, -2, 4], "A_ub": [[1, 1, 0]], "b_ub": [4], "A_eq": [[0, 1, -1]], "b_eq": [1]}
    floats = scipy.optimize.linprog(**arguments)
    assert list(linprog(**arguments).duals) == [*floats.ineqlin.marginals, *floats.eqlin.marginals]


def test_rounded_floats_draw_one_warning_in_all():
    with pytest.warns(eb.InputWarning, match="1 more like it") as caught:
        linprog([1 / 3, 2 / 3])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"A_ub": [[1, 2, 3]], "b_ub": [1]}, r"A_ub\[0\] has 3 entries, but c has 2"),
        ({"A_ub": [[1, 2]]}, "A_ub has 1 rows, but b_ub has 0"),
        ({"A_eq": [1, 2], "b_eq": [1]}, r"A_eq\[0\], a row"),
        ({"A_eq": scipy.sparse.eye(3), "b_eq": [1, 1, 1]}, "shape"),
        ({"A_ub": [[1, np.nan]], "b_ub": [1]}, r"A_ub\[0, 1\]: expected a finite"),
        ({"A_eq": [[1, 1]], "b_eq": [np.inf]}, r"b_eq\[0\]"),
        ({"A_eq": [[1, sympy.sqrt(2)]], "b_eq": [1]}, "rational"),
        ({"A_eq": MATRIX, "b_eq": MATRIX}, "b_eq must be a vector"),
        ({"bounds": [(0, 1)] * 3}, "one pair"),
        ({"bounds": (np.inf, None)}, r"bounds\[0\]"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arrays_are_refused_by_name(arguments, cause):
    with pytest.raises(eb.InputError, match=cause):
        linprog([1, 1], **arguments)
