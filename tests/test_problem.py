import copy
import pickle
from fractions import Fraction

import pytest

import exactbound as eb


@pytest.fixture(scope="module")
def scarf():
    return eb.Problem(
        "E[max(x - 140, 0)]", variables=["x"], support=["x >= 0"], given=["E[x] = 100", "E[x^2] = 10900"]
    )


@pytest.fixture(scope="module")
def bound(scarf):
    return scarf.upper_bound()


def test_a_bound_comes_with_its_witness_and_prices_as_fractions(bound):
    assert (bound.status, bound.side, bound.value, bound.attained) == ("bounded", "upper", 5, 5)
    assert sorted(bound.distribution) == [((90,), Fraction(9, 10)), ((190,), Fraction(1, 10))]
    assert bound.multipliers == {"E[x] = 100": Fraction(-9, 10), "E[x^2] = 10900": Fraction(1, 200)}
    numbers = [bound.value, *bound.multipliers.values(), *bound.basis.values(), *bound.distribution[0][0]]
    assert {type(number) for number in numbers} == {Fraction}


def test_the_columns_of_the_basis_are_named_for_their_atoms():
    markov = eb.Problem("P[x >= 4]", variables="x", support="x >= 0", given="E[x] = 1").upper_bound()
    weights = {name.partition(" where ")[0]: weight for name, weight in markov.basis.items() if weight}
    assert weights == {"atom x = 0": Fraction(3, 4), "atom x = 4": Fraction(1, 4)}


def test_the_side_of_the_problem_is_only_a_default():
    problem = eb.Problem("E[x]", variables="x", support="1 <= x <= 2", side="lower")
    assert [b.value for b in (problem.bound(), problem.lower_bound(), problem.upper_bound())] == [1, 1, 2]


def test_problems_and_bounds_have_short_reprs_and_pickle(scarf, bound):
    assert repr(pickle.loads(pickle.dumps(scarf))) == "<Problem: E[max(x - 140, 0)], 1 variable, 2 givens>"
    assert repr(pickle.loads(pickle.dumps(bound))) == "<Bound: at most 5, sharp>"


def test_a_saved_certificate_checks_against_its_problem_alone(scarf, bound, tmp_path):
    bound.certificate.save(tmp_path / "scarf.json")
    assert eb.check(tmp_path / "scarf.json", against=scarf) == bound.certificate.theorem
    with pytest.raises(eb.InvalidCertificate, match="does not state"):
        eb.check(tmp_path / "scarf.json", against=eb.Problem("E[x]", variables="x"))


def test_a_certificate_changed_after_it_was_checked_is_checked_again(bound):
    certificate = copy.deepcopy(bound.certificate)
    certificate.data["claim"]["bound"] = "4"
    for form in (certificate, certificate.data):
        with pytest.raises(eb.InvalidCertificate):
            eb.check(form)


@pytest.mark.parametrize("wrong", [3, '{"format": 1}'])
def test_what_is_no_certificate_is_bad_input(wrong):
    with pytest.raises(eb.InputError, match="certificate"):
        eb.check(wrong)


def test_the_convexity_of_a_callable_is_an_assumption_of_the_theorem():
    problem = eb.Problem(
        "E[f(x)]", variables="x", support="0 <= x <= 2", given="E[x] = 1", convex={"f": lambda x: x**4}
    )
    bound = problem.upper_bound()
    assert bound.value == 8
    assert "convex" in " ".join(eb.check(bound.certificate, against=problem).assumptions)
    assert "Assume" in str(bound)


def test_a_decision_comes_with_its_bound():
    bound = eb.Problem(
        "E[abs(x - q)]", variables="x", decisions="q", support="0 <= x <= 4", feasible="q <= 1"
    ).upper_bound()
    assert (bound.decision, bound.value, bound.best_possible) == ({"q": 1}, 3, 3)
    assert "q = 1" in str(bound)
