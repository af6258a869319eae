"""What comes with a bound: its witness, prices, basis and notes."""

from fractions import Fraction

import pytest

from tests.moments.problems import (
    COST,
    HALVES,
    QUADRANT,
    many,
    pair,
    problem,
)


def test_a_witness_next_to_an_irrational_kink_keeps_its_integers_whole():
    givens = "E[y] = 1/2; E[y^2] = 479/96; P[x + y >= 1/2] = 3/4; E[max(y^2, 1 + y)] <= 479/96"
    bound = pair("E[-(1 + 3*x)*(4 + 2*x + y)]", "-3 <= x <= 3", givens, integers=["x"]).bound(tol="1e-4")
    assert all(x.denominator == 1 for (x, _), _ in bound.distribution)


def test_givens_that_need_irrational_atoms_get_a_bound_and_no_witness():
    bound = problem("P[x >= 1]", "", "E[x] = 0; E[x^2] = 2; E[x^4] = 4").upper_bound()
    assert 0.5 <= bound.value < 0.5001
    assert bound.attained is None
    assert "Sharpness is not shown" in str(bound.certificate.theorem)


def test_a_witness_that_the_checker_rejects_is_dropped_and_the_bound_stands(monkeypatch):
    monkeypatch.setattr("exactbound.moments.witnesses.merged", lambda atoms: atoms[:1])
    bound = problem("P[x >= 4]", "x >= 0", "E[x] = 1").upper_bound()
    assert (bound.value, bound.attained, bound.distribution) == (Fraction(1, 4), None, None)
    assert "dropped" in bound.notes[0]


def test_a_price_is_the_change_in_the_bound():
    def bound(mean, chance):
        return problem("E[x | x >= 1]", "0 <= x <= 10", f"E[x] = {mean}; P[x >= 1] >= {chance}").upper_bound()

    step, before = Fraction(1, 10**12), bound(1, Fraction(2, 5))
    changes = [bound(1 + step, Fraction(2, 5)), bound(1, Fraction(2, 5) + step)]
    slopes = [(after.value - before.value) / step for after in changes]
    assert list(before.multipliers.values()) == pytest.approx(slopes, rel=1e-9)


def test_the_basis_has_the_recession_directions_of_theorem_2_1():
    basis = pair("E[Q(x, y)]", QUADRANT, HALVES, recourse=COST).upper_bound().basis
    assert sorted(weight for name, weight in basis.items() if "direction" in name) == [Fraction(1, 2)] * 2


def test_too_many_cells_fall_back_on_a_larger_support():
    chain = " + ".join(f"abs(x{k} - x{k + 1})" for k in range(15))
    bound = many(16, f"E[{chain}]", "0 <= # <= 1", "E[#] = 1/2").upper_bound()
    assert bound.value >= 15
    assert "larger support" in bound.notes[0]


def test_the_same_problem_gives_the_same_bytes():
    texts = {
        pair("E[Q(x, y)]", QUADRANT, f"{HALVES}; Var[x] = 1/4", recourse=COST)
        .upper_bound()
        .certificate.to_json()
        for _ in range(2)
    }
    assert len(texts) == 1
