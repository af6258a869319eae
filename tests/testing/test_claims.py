from fractions import Fraction

import pytest
import sympy

import exactbound as eb
from exactbound.testing import assert_bound

CANTELLI = eb.Problem("P[x >= 2]", variables=["x"], given=["E[x] = 0", "Var[x] = 1"])
SCARF = eb.Problem("E[max(x - 3, 0)]", variables=["x"], support=["x >= 0"], given=["E[x] = 2", "Var[x] = 1"])


def counterexample(problem, claimed, **options):
    with pytest.raises(AssertionError, match="is false") as failure:
        assert_bound(problem, claimed, **options)
    return failure.value.distribution


@pytest.mark.parametrize("claimed", [Fraction(1, 5), "1/4", 0.2, 1, sympy.sqrt(2), "exp(-1)"])
def test_a_true_claim_passes_with_its_proof(claimed):
    assert eb.check(assert_bound(CANTELLI, claimed).certificate).claim["bound"] == "1/5"


@pytest.mark.parametrize("claimed", [Fraction(1, 6), Fraction(1, 5) - Fraction(1, 10**20)])
def test_a_false_claim_fails_with_a_distribution_that_breaks_it(claimed):
    atoms = counterexample(CANTELLI, claimed)
    assert [sum(p * x**k for (x,), p in atoms) for k in range(3)] == [1, 0, 1]
    assert sum(p for (x,), p in atoms if x >= 2) > claimed
    assert len(atoms) <= 4


def test_a_lower_claim_is_turned_around():
    assert assert_bound(SCARF, 0, side="lower").value == 0
    assert all(x <= 3 for (x,), _ in counterexample(SCARF, "1e-9", side="lower"))


def test_any_claim_on_an_unbounded_quantity_is_refuted():
    atoms = counterexample(eb.Problem("E[abs(x)]", variables=["x"], given=["E[x] = 0"]), 1000)
    assert sum(p * abs(x) for (x,), p in atoms) > 1000
    assert sum(p * x for (x,), p in atoms) == 0


def test_a_sharp_irrational_claim_is_undecided_without_a_tolerance():
    with pytest.raises(AssertionError, match="neither proved nor refuted"):
        assert_bound(SCARF, "(sqrt(2) - 1)/2")
    assert assert_bound(SCARF, "(sqrt(2) - 1)/2", tol="1e-8").status == "bounded"


def test_laws_refute_a_claim_themselves():
    problem = eb.Problem("E[abs(x)]", variables=["x"], laws={"x": "Normal(mean = 0, sd = 1)"})
    assert assert_bound(problem, "0.8").status == "bounded"
    assert counterexample(problem, "0.79") is None


def test_a_claim_about_nothing_passes_with_a_warning():
    with pytest.warns(eb.InputWarning, match="no distribution"):
        assert_bound(eb.Problem("E[x]", variables=["x"], support=["x >= 0"], given=["E[x] = -1"]), -5)


@pytest.mark.parametrize(("arguments", "why"), [(("P[x > 1]", 1), "a Problem"), ((CANTELLI, "x"), "claimed")])
def test_bad_arguments_are_no_failed_assertion(arguments, why):
    with pytest.raises(eb.InputError, match=why):
        assert_bound(*arguments)
