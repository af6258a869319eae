from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound.moments.pointwise.rounding import decimal_above, recognized, simplest_between
from exactbound.rationals import to_fmpq

seeded = settings(deadline=None, derandomize=True)
numbers = st.fractions(-50, 50, max_denominator=200).map(to_fmpq)


@seeded
@given(numbers, numbers)
def test_no_rational_between_has_a_smaller_denominator(a, b):
    low, high = sorted((a, b))
    simplest = simplest_between(low, high)
    assert low <= simplest <= high
    assert all((low * q).ceil() > high * q for q in range(1, int(simplest.q)))


@seeded
@given(numbers, st.integers(-30, 5))
def test_a_decimal_above_is_within_the_room(number, power):
    room = fmpq(3) ** power
    assert number <= decimal_above(number, room) <= number + room


def test_a_short_rational_is_recognized_and_a_root_is_not():
    error = fmpq(1, 10**40)
    assert recognized(fmpq(355, 113) + error / 3, error) == fmpq(355, 113)
    assert recognized(fmpq(14142135623730950488016887242096980785696718, 10**43), error) is None
