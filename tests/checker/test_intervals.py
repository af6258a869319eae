import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.checker.intervals import PRECISION, Interval

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
long = st.builds(Fraction, st.integers(-(10**120), 10**120), st.integers(1, 10**120))
numbers = st.fractions(-5, 5, max_denominator=7) | long
members = st.lists(numbers, min_size=3, max_size=3).map(sorted).map(lambda x: (Interval(x[0], x[2]), x))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@seeded
@given(members, members)
def test_a_result_contains_the_results_of_all_members(operation, left, right):
    if operation is operator.truediv and right[0].low <= 0 <= right[0].high:
        with pytest.raises(InvalidCertificate, match="divisor"):
            operation(left[0], right[0])
        return
    result = operation(left[0], right[0])
    assert all(result.low <= operation(a, b) <= result.high for a in left[1] for b in right[1])


@seeded
@given(members, st.integers(0, 5))
def test_a_power_contains_the_powers_of_all_members(base, exponent):
    result = base[0] ** exponent
    assert all(result.low <= a**exponent <= result.high for a in base[1])


@seeded
@given(long, long.filter(bool))
def test_exact_operands_on_either_side_give_exact_results(a, b):
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
        assert operation(Interval.of(a), b).exact == operation(a, Interval.of(b)).exact == operation(a, b)
    assert (Interval.of(b) ** -3).exact == b**-3


def test_an_even_power_across_zero_starts_at_zero():
    across = Interval(Fraction(-1), Fraction(2))
    assert across**2 == Interval(Fraction(0), Fraction(4))
    assert (across**0).exact == 1


@pytest.mark.parametrize("factor", [Fraction(1000003, 999983), Fraction(10**9, 7), Fraction(7, 10**9)])
def test_inexact_results_stay_short_and_tight(factor):
    result = Interval(Fraction(1), 1 + Fraction(1, 10**200))
    for _ in range(200):
        result *= factor
    assert result.low <= factor**200 <= result.high < result.low * (1 + Fraction(1, 10**90))
    odd_part = result.low.numerator // (result.low.numerator & -result.low.numerator)
    assert odd_part.bit_length() <= PRECISION + 1 or result.low.denominator.bit_length() <= PRECISION


def test_towers_of_powers_meet_a_limit():
    with pytest.raises(LimitExceeded, match="exponent"):
        Interval.of(2) ** 10**9
    with pytest.raises(LimitExceeded, match="digits"):
        (Interval.of(10) ** 10_000) ** 10_000
