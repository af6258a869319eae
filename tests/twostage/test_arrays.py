from fractions import Fraction

import numpy as np
import pytest

import exactbound as eb
from exactbound.twostage import Model, Scenarios

COIN = eb.Discrete([-1, 0], [1, 1])


def both(first, second):
    """The mean of max(a, b) for two entries that are given negated."""
    return Model([1], [[-1], [-1]], [first, second], first_stage=0).bracket(gap=0).upper


def test_a_law_that_stands_twice_is_two_independent_entries():
    assert both(COIN, COIN) == Fraction(3, 4)


def test_entries_of_the_same_scenarios_move_together():
    weather = Scenarios([0.5, "1/2", 0])
    assert both(weather([-1, 0, -9]), weather([-1, 0, -9])) == Fraction(1, 2)
    assert both(weather([-1, 0, -9]), weather([0, -1, -9])) == 1


def test_numpy_and_sparse_arrays_state_the_same_program_as_lists():
    from scipy.sparse import csr_array

    plain = Model([1, 3], [[-1, -1]], [COIN], bounds=[(0, 5), (0, None)], first_stage=1).bracket().certificate
    for matrix in (np.array([[-1.0, -1.0]]), csr_array([[-1, -1]])):
        model = Model(np.array([1, 3]), matrix, [COIN], bounds=np.array([[0, 5], [0, np.inf]]), first_stage=1)
        assert eb.check(plain, against=model).kind == "twostage"


def test_the_bracket_prints_its_theorem_and_the_decision_by_name():
    model = Model([1, 3], [[-1, -1]], [COIN], first_stage=1, names=["order", "short"])
    bracket = model.bracket()
    assert repr(model) == "<Model: 1 + 1 columns, 1 rows, 1 random entries>"
    assert repr(bracket) == "<Bracket: optimum = 1>"
    assert "Every feasible plan has a value of at least 1." in str(bracket)
    assert "order   1" in str(bracket)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Model([1, 2], [[1]], [1], first_stage=1), r"A_ub\[0\] has 1 entries, but c has 2"),
        (lambda: Model([1], A_eq=[[1]], first_stage=1), "A_eq has 1 rows, but b_eq has 0"),
        (lambda: Model([1], first_stage=2), "first_stage must be"),
        (lambda: Model([1, "x"], first_stage=1), r"c\[1\]: expected a number"),
        (lambda: Model(5, first_stage=1), "c must be a list"),
        (lambda: Model([1], bounds=(2, 1), first_stage=1), "lower bound of 'x0' exceeds"),
        (lambda: Model([1], bounds=[(0, 1)] * 3, first_stage=1), "bounds must be one pair"),
        (lambda: Model([1, 1], first_stage=1, names=["a", "a"]), "2 distinct strings"),
        (lambda: Scenarios(["1/2", "1/3"]), "sum to 5/6"),
        (lambda: Scenarios([1])([1, 2]), "each of 1 scenarios"),
        (lambda: Model([1], first_stage=1).bracket(gap=-1), "gap must not be negative"),
        (lambda: Model([1], first_stage=1).bracket(time_limit="soon"), "number of seconds"),
    ],
)
def test_a_mistake_is_named(build, message):
    with pytest.raises(eb.InputError, match=message):
        build()
