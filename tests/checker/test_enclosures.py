import random
from fractions import Fraction

import mpmath
import pytest

from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.checker.enclosures import erf, exp, log, pi, power
from exactbound.checker.intervals import Interval

mp = mpmath.mp.clone()
mp.dps = 400
generator = random.Random(1)
POSITIVE = [
    *(Fraction(generator.randint(1, 10**6), generator.randint(10**3, 10**6)) for _ in range(25)),
    *map(Fraction, ["1e-80", "1/2", "2", "2.001", "0.499", "14.99", "15", "9999.5"]),
    1 + Fraction(1, 10**90),
    1 - Fraction(1, 10**90),
]


def real(number):
    return mp.mpf(number.numerator) / number.denominator


def assert_tight(interval, value):
    assert real(interval.low) <= value <= real(interval.high)
    assert real(interval.high - interval.low) <= abs(value) * mp.mpf("1e-80")


@pytest.mark.parametrize(("ours", "theirs"), [(exp, mp.exp), (erf, mp.erf)])
def test_exp_and_erf_enclose_tightly_on_both_sides_of_zero(ours, theirs):
    for x in POSITIVE:
        assert_tight(ours(Interval.of(x)), theirs(real(x)))
        assert_tight(ours(Interval.of(-x)), theirs(-real(x)))


def test_log_encloses_tightly():
    for x in [*POSITIVE, Fraction(10**500)]:
        assert_tight(log(Interval.of(x)), mp.log(real(x)))


@pytest.mark.parametrize("p", ["1/7", "-3/7", "22/7", "1/1000000000000"])
def test_powers_enclose_tightly(p):
    for x in POSITIVE:
        assert_tight(power(Interval.of(x), Fraction(p)), real(x) ** real(Fraction(p)))


def test_pi_is_enclosed_tightly():
    assert_tight(pi(), +mp.pi)


def test_rational_values_are_exact():
    zero, one = Interval.of(0), Interval.of(1)
    assert (exp(zero), log(one), erf(zero)) == (one, zero, zero)
    assert power(zero, Fraction(1, 3)) == zero
    assert power(Interval.of(Fraction(8, 27)), Fraction(-2, 3)).exact == Fraction(9, 4)
    assert power(Interval.of(7**300), Fraction(1, 100)).exact == 343
    assert power(Interval.of(-2), Fraction(3)).exact == -8


def test_a_wide_argument_gives_the_whole_image():
    image = power(Interval(Fraction(4), Fraction(9)), Fraction(-1, 2))
    assert image == Interval(Fraction(1, 3), Fraction(1, 2))
    image = exp(Interval(Fraction(-1), Fraction(1)))
    assert real(image.low) < mp.exp(-1) < mp.e < real(image.high)


def test_erf_never_passes_one():
    assert erf(Interval.of(Fraction(1499, 100))).high <= 1


@pytest.mark.parametrize(
    "outside",
    [
        lambda: log(Interval.of(0)),
        lambda: log(Interval(Fraction(-1), Fraction(1))),
        lambda: power(Interval.of(-8), Fraction(1, 3)),
        lambda: power(Interval.of(0), Fraction(-1, 2)),
        lambda: power(Interval.of(0), Fraction(-1)),
    ],
)
def test_arguments_outside_the_domain_are_rejected(outside):
    with pytest.raises(InvalidCertificate):
        outside()


def test_a_huge_exponential_meets_a_limit_and_a_tiny_one_does_not():
    with pytest.raises(LimitExceeded, match="exponent"):
        exp(Interval.of(10**9))
    tiny = exp(Interval.of(-10_001))
    assert tiny.low == 0
    assert mp.exp(-10_000) < real(tiny.high) < mp.mpf("1e-4000")
