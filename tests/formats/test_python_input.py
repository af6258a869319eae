import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import exactbound as eb
from exactbound.formats.statement_json import statement_from_json, statement_to_json
from exactbound.model.notation import show, show_given

x, y = sympy.symbols("x y")


def test_sympy_and_text_state_the_same_problem():
    symbolic = eb.Problem(
        eb.E(sympy.Max(x - 140, 0)), support=[x >= 0], given=[eb.E(x) == 100, eb.E(x**2) == 10900]
    )
    typed = eb.Problem(
        "E[max(0, x - 140)]", variables=["x"], support=["x >= 0"], given=["E[x] = 100", "E[x^2] = 10900"]
    )
    assert symbolic.statement == typed.statement


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (x - 2 * y + sympy.Rational(1, 3), "x - 2*y + 1/3"),
        (-x * y, "-x*y"),
        (x / (y * (x + 1) ** 2), "x/(y*(x + 1)^2)"),
        (1 / sympy.sqrt(x), "1/sqrt(x)"),
        (x ** sympy.Rational(3, 2), "x^(3/2)"),
        (0.1 * x, "1/10*x"),
        (abs(x) + sympy.exp(-y), "abs(x) + exp(-y)"),
        (sympy.E * sympy.pi * sympy.log(x), "exp(1)*pi*log(x)"),
        (sympy.Piecewise((x, x < 0), (1, sympy.Ne(y, 1)), (2, True)), "if(x < 0, x, if(not (y = 1), 1, 2))"),
        (sympy.Heaviside(x), "if(x < 0, 0, if(x = 0, 1/2, 1))"),
        (sympy.Poly(x**2 - 1), "x^2 - 1"),
    ],
    ids=str,
)
def test_sympy_expressions_keep_their_meaning(expression, text):
    assert show(eb.Problem(eb.E(expression)).statement.quantity) == f"E[{text}]"


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (sympy.Rational(1, 2) <= eb.E(x), "E[x] >= 1/2"),
        (np.float64(0.5) * eb.E(x) < Decimal("0.1"), "1/2*E[x] < 1/10"),
        (1 - (eb.E(x) - eb.E(y)) / 2 > Fraction(1, 4), "-1/2*E[x] + 1/2*E[y] > -3/4"),
        (-eb.Var(x) + eb.Cov(x, y) * -2 == sympy.exp(-1), "-Var[x] + Cov[x, y]*(-2) = exp(-1)"),
        (
            eb.P((x > 0) | (y > 0), x < 1, given=y < 1) >= "1/3",
            "P[(x > 0 or y > 0) and x < 1 | y < 1] >= 1/3",
        ),
        (eb.E("x^2", given="x > 0") <= 2, "E[x^2 | x > 0] <= 2"),
    ],
    ids=itertools.count(),
)
def test_terms_combine_into_givens(given, text):
    assert show_given(eb.Problem(eb.E(x + y), given=given).statement.given[0]) == text


def test_variables_default_to_the_symbols_in_natural_order_without_the_decisions():
    symbols = sympy.symbols("x1:301")
    problem = eb.Problem(eb.E(y * symbols[0]), given=[sum(map(eb.E, symbols)) == 1], decisions=[y])
    assert problem.variables == tuple(map(str, symbols))


def test_what_sympy_assumed_of_a_symbol_is_stated():
    n = sympy.Symbol("n", integer=True, positive=True)
    statement = eb.Problem(eb.E(abs(n)), support=[n >= 0, n <= 5]).statement
    assert (list(map(show, statement.support)), statement.integers) == (["n <= 5", "n > 0"], ("n",))


def test_arrays_laws_and_recourse_are_passed_as_python_values():
    a, u = sympy.symbols("a u")
    statement = eb.Problem(
        eb.E(sympy.Function("Q")(x + y)),
        variables=(x, y),
        hull={"points": np.array([[0, 0.1]], dtype=np.float32), "rays": sympy.eye(2)},
        laws={x: eb.Normal(mean=0, sd="1/2"), "y": eb.Discrete(np.arange(2), [1, 3])},
        recourse={"Q": {"arguments": [a], "over": [u], "minimize": 2 * u, "subject_to": [u >= a]}},
        independent=True,
    ).statement
    data = statement_to_json(statement)
    assert data["hull"] == {"points": [["0", "1/10"]], "rays": [["1", "0"], ["0", "1"]]}
    assert data["laws"] == {"x": ["Normal", "0", "1/4"], "y": ["Discrete", ["0", "1"], ["1/4", "3/4"]]}
    assert data["recourse"]["Q"]["subject_to"] == [[">=", "u", "a"]]
    assert data["independent"] == [["x"], ["y"]]


@pytest.mark.filterwarnings("error")
def test_a_convex_callable_gives_exact_values_and_its_table_survives_json():
    statement = eb.Problem("E[f(x, 3)]", variables="x", convex={"f": lambda a, b: float(a / b)}).statement
    point = (Fraction(1), Fraction(3))
    value = statement.convex["f"].evaluate(point)
    assert value == Fraction("0.3333333333333333")
    tabulated = statement_from_json(statement_to_json(statement, {"f": {point: value}})).convex["f"]
    assert (tabulated.arity, tabulated.evaluate(point)) == (2, value)
    with pytest.raises(eb.InputError, match=r"f\(1, 0\) did not give a finite number"):
        statement.convex["f"].evaluate((Fraction(1), Fraction(0)))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: eb.Problem("E[x]"), "list the random variables"),
        (lambda: eb.Problem(eb.E(x), hull={"points": [[0]]}), "list the random variables"),
        (lambda: eb.Problem(eb.E(x + y), variables=[x]), "unknown name 'y'"),
        (lambda: eb.Problem(eb.E(x), support=[x == 1]), "support: .*sympy.Eq"),
        (lambda: eb.P(x == 1), "sympy.Eq"),
        (lambda: eb.E(sympy.sin(x)), "sin"),
        (lambda: eb.E(x + sympy.oo), "oo"),
        (lambda: eb.E(sympy.Symbol("x + y")), "not a name"),
        (lambda: eb.E(sympy.Piecewise((x, x > 0))), "last piece"),
        (lambda: eb.E(lambda t: t), "lambda"),
        (lambda: eb.Problem("E[f(x) + f(x, x)]", variables="x", convex={"f": max}), "both 1 and 2"),
        (lambda: eb.Problem("E[f(x)]", variables="x", convex={"f": 3}), "callable"),
        (lambda: eb.Problem("E[x]", variables="x").upper_bound(tol=-1), "tol: .*not negative"),
        (lambda: eb.Normal(mean=0), "either sd or variance"),
    ],
    ids=itertools.count(),
)
def test_what_would_be_misread_is_refused(build, cause):
    with pytest.raises(eb.InputError, match=cause):
        build()


def test_a_python_chain_is_refused_because_it_would_drop_a_half():
    with pytest.raises(TypeError, match="two givens"):
        eb.Problem(eb.E(x), given=[0 <= eb.E(x) <= 1])
