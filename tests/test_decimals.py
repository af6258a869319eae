import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound.decimals import brief, outward, rounded_down, rounded_up


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.fractions(), st.integers(-40, 40), st.integers(1, 20))
def test_the_two_roundings_enclose_the_number_within_one_last_digit(mantissa, power, digits):
    number = mantissa * Fraction(10) ** power
    low, high = Fraction(rounded_down(number, digits)), Fraction(rounded_up(number, digits))
    assert low <= number <= high
    assert high - low <= abs(number) / 10 ** (digits - 1)


@pytest.mark.parametrize(
    ("number", "lower", "upper"),
    [
        (Fraction(0), "0", "0"),
        (Fraction(25, 4), "6.25", "6.25"),
        (Fraction(-1, 3), "-0.3333333334", "-0.3333333333"),
        (Fraction(5_000_000), "5000000", "5000000"),
        (1 - Fraction(1, 10**30), "0.9999999999", "1"),
        (Fraction(1, 3 * 10**6000), "3.333333333e-6001", "3.333333334e-6001"),
    ],
    ids=itertools.count(),
)
def test_a_bound_is_rounded_away_from_what_it_bounds(number, lower, upper):
    assert (outward(number, "lower"), outward(number, "upper")) == (lower, upper)


def test_a_long_fraction_is_marked_as_rounded_unless_its_decimal_is_exact():
    assert brief(Fraction(1, 3)) == "1/3"
    assert brief(Fraction(1, 3) + Fraction(1, 10**20)) == "≈0.3333333333"
    assert brief(Fraction(1, 10**20)) == "1e-20"
