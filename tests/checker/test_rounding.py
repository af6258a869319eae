"""Guard bits hide a rounding in the wrong direction, so these tests look beneath them."""

from fractions import Fraction

import mpmath
import pytest

from exactbound.checker import InvalidCertificate, enclosures
from exactbound.checker.intervals import Interval
from exactbound.checker.laws import Discrete, partial_moment


@pytest.fixture(params=[6, 12, 24])
def one(request, monkeypatch):
    monkeypatch.setattr(enclosures, "_BITS", request.param)
    monkeypatch.setattr(enclosures, "_ONE", 1 << request.param)
    return 1 << request.param


def test_a_series_is_enclosed_at_any_precision(one):
    for k in range(1, 33):
        low, high = enclosures._series(Fraction(k, 99), lambda n: (1, 1))
        assert low <= one / (1 - Fraction(k, 99)) <= high


def test_a_series_does_not_stop_at_a_small_term_while_its_ratio_is_large(monkeypatch):
    monkeypatch.setattr(enclosures, "_BITS", 0)
    monkeypatch.setattr(enclosures, "_ONE", 1)
    low, high = enclosures._series(Fraction(1), lambda n: (9, 10) if n < 50 else (0, 1))
    assert low <= sum(Fraction(9, 10) ** n for n in range(50)) <= high


def test_exp_is_enclosed_at_any_precision(one):
    for k in range(-60, 60):
        value = enclosures.exp(Interval.of(Fraction(k, 7)))
        assert float(value.low) <= mpmath.exp(mpmath.mpf(k) / 7) <= float(value.high)


def test_a_root_needs_all_of_its_argument_to_be_nonnegative():
    with pytest.raises(InvalidCertificate, match="not shown to be nonnegative"):
        enclosures.power(Interval(Fraction(-1), Fraction(1)), Fraction(1, 2))


def test_each_end_of_a_result_comes_from_the_right_ends_of_the_operands():
    def between(low, high):
        return Interval(Fraction(low), Fraction(high))

    assert -between(1, 2) == between(-2, -1)
    assert between(1, 2) + between(10, 20) == between(11, 22)
    assert 4 / between(1, 2) == between(2, 4)
    for divisor in (between(-1, 1), between(0, 1), between(-1, 0)):
        with pytest.raises(InvalidCertificate, match="too close to zero"):
            1 / divisor


def test_a_discrete_law_is_tilted_at_its_values():
    law = Discrete((Fraction(2), Fraction(3)), (Fraction(1, 4), Fraction(3, 4)))
    value = partial_moment(law, 1, None, None, Fraction(1, 2))
    assert float(value.low) == pytest.approx(mpmath.exp(1) / 2 + 9 * mpmath.exp(1.5) / 4)
