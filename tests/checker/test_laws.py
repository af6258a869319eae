from fractions import Fraction

import mpmath
import pytest

from exactbound.checker import InvalidCertificate
from exactbound.checker.laws import law_range, partial_moment, read_law, word_law

mp = mpmath.mp.clone()
mp.dps = 25
DIE = ["Discrete", ["-1", "0", "2"], ["1/2", "1/3", "1/6"]]


@pytest.mark.parametrize(
    ("law", "density", "start", "stop"),
    [
        (["Exponential", "1/2"], lambda x: 2 * mp.exp(-2 * x), 0, mp.inf),
        (["Normal", "1", "3"], lambda x: mp.npdf(x, 1, mp.sqrt(3)), -mp.inf, mp.inf),
        (["Uniform", "-1", "3"], lambda x: mp.mpf(1) / 4, -1, 3),
    ],
)
@pytest.mark.parametrize(("degree", "low", "high"), [(0, None, 2), (1, -2, 1), (2, 1, None), (5, 2, 7)])
@pytest.mark.parametrize("tilt", [0, 1])
def test_partial_moments_agree_with_quadrature(law, density, start, stop, degree, low, high, tilt):
    ends = [start if low is None else max(low, start), stop if high is None else min(high, stop)]
    expected = mp.quad(lambda x: x**degree * mp.exp(tilt * x) * density(x), ends)
    found = partial_moment(
        read_law(law), degree, low and Fraction(low), high and Fraction(high), Fraction(tilt)
    )
    assert found.high - found.low < Fraction(1, 10**80)
    assert abs(mp.mpf(found.low.numerator) / found.low.denominator - expected) < 1e-14


def test_a_cell_holds_its_upper_end_and_not_its_lower():
    assert partial_moment(read_law(DIE), 0, Fraction(-1), Fraction(0)).exact == Fraction(1, 3)
    assert partial_moment(read_law(DIE), 2, None, None).exact == Fraction(7, 6)
    assert partial_moment(read_law(["Normal", "0", "1"]), 0, Fraction(1), Fraction(0)).exact == 0


def test_an_infinite_moment_is_rejected():
    with pytest.raises(InvalidCertificate, match="infinite"):
        partial_moment(read_law(["Exponential", "1"]), 0, None, None, Fraction(1))
    assert partial_moment(read_law(["Exponential", "1"]), 0, None, Fraction(3), Fraction(1)).exact == 3


def test_rational_moments_are_exact():
    assert partial_moment(read_law(["Exponential", "1/2"]), 3, Fraction(-1), None).exact == Fraction(3, 4)
    assert partial_moment(read_law(["Normal", "1", "2"]), 4, None, None).exact == 25
    assert partial_moment(read_law(["Normal", "1", "2"]), 0, Fraction(1), None).exact == Fraction(1, 2)


@pytest.mark.parametrize(
    ("law", "words", "ends"),
    [
        (["Exponential", "1/2"], "exponential with mean 1/2", (0, None)),
        (["Normal", "1", "3"], "normal with mean 1 and variance 3", (None, None)),
        (["Uniform", "-1", "3"], "uniform on [-1, 3]", (-1, 3)),
        (DIE, "discrete on {-1, 0, 2} with probabilities (1/2, 1/3, 1/6)", (-1, 2)),
    ],
)
def test_a_law_has_its_words_and_its_range(law, words, ends):
    assert (word_law(read_law(law)), law_range(read_law(law))) == (words, ends)


@pytest.mark.parametrize(
    ("law", "why"),
    [
        ("Normal", "must be a list"),
        ([], "empty"),
        (["Cauchy", "0", "1"], "must be one of"),
        (["Exponential", "1", "1"], "2 entries"),
        (["Exponential", 1], "expected a rational"),
        (["Exponential", "0"], "positive"),
        (["Normal", "0", "0"], "positive"),
        (["Uniform", "1", "1"], "low < high"),
        (["Discrete", [], []], "sum to one"),
        (["Discrete", ["1"], ["1/2", "1/2"]], "1 entries"),
        (["Discrete", ["1", "1"], ["1/2", "1/2"]], "increase"),
        (["Discrete", ["1", "2"], ["1", "0"]], "positive"),
        (["Discrete", ["1", "2"], ["1/2", "1/3"]], "sum to one"),
    ],
)
def test_what_is_no_law_is_rejected(law, why):
    with pytest.raises(InvalidCertificate, match=why):
        read_law(law)
