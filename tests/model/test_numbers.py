import itertools
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy

from exactbound import InputError, InputWarning, LimitExceeded
from exactbound.model.numbers import exact

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "value",
    [
        *(-0.1, "-0.1", " −1 / 10 ", "-.1", "-1e-1", "-1D-01", "-0.2/2", Decimal("-0.10"), Fraction(-1, 10)),
        *(np.float64(-0.1), np.float32(-0.1), sympy.Rational(-1, 10), sympy.Float(-0.1), flint.fmpq(-1, 10)),
    ],
    ids=repr,
)
def test_a_tenth_is_a_tenth_in_every_type(value):
    number = exact(value)
    assert (type(number), type(number.numerator), number) == (Fraction, int, Fraction(-1, 10))


@pytest.mark.parametrize("value", [2**62, np.int64(2**62), sympy.Integer(2**62), flint.fmpz(2**62)])
def test_whole_numbers_do_not_keep_a_type_that_overflows(value):
    assert exact(value) ** 2 == 2**124


@pytest.mark.parametrize("value", [1 / 3, np.float32(1 / 3), sympy.Float(1 / 3)], ids=repr)
def test_a_float_that_looks_rounded_draws_a_warning_and_is_still_its_decimal(value):
    with pytest.warns(InputWarning, match='write "1/3"'):
        assert exact(value) == Fraction(str(value))
    assert exact(value, warn=False) == Fraction(str(value))


@pytest.mark.parametrize(
    "value", ["", ".", "1e", "0,5", "1/0", "1/2/3", "٣", float("nan"), float("inf"), Decimal("NaN"), None, 1j]
)
def test_what_is_no_rational_number_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


def test_an_irrational_number_is_refused():
    with pytest.raises(InputError, match="sqrt"):
        exact(sympy.sqrt(2))


def test_text_is_read_past_the_interpreters_limit_on_digits():
    assert exact("0." + "0" * 9999 + "1") == Fraction(1, 10**10000)


@pytest.mark.parametrize("value", ["1e10001", "1e-" + "9" * 5000, Decimal("1e999999")], ids=itertools.count())
def test_a_huge_exponent_is_past_a_limit(value):
    with pytest.raises(LimitExceeded, match="EXACTBOUND_MAX_EXPONENT"):
        exact(value)
