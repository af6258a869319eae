from dataclasses import astuple
from fractions import Fraction
from itertools import product

import pytest

from exactbound.checker import laws as checked
from exactbound.errors import InputError
from exactbound.model.laws import Discrete, Exponential, Normal, Uniform, law_range
from exactbound.model.partial_moments import partial_moment
from exactbound.rationals import to_fraction

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


@pytest.mark.parametrize(
    "law",
    [
        Exponential(HALF),
        Normal(ONE, Fraction(3)),
        Normal(ZERO, HALF),
        Uniform(-ONE, Fraction(3)),
        Discrete((ZERO, ONE), (HALF, HALF)),
    ],
)
def test_partial_moments_contain_the_checkers_and_are_exact_where_those_are(law):
    twin = getattr(checked, type(law).__name__)(*astuple(law))
    ends = [None, Fraction(-7, 3), ZERO, ONE, Fraction(24), Fraction(10**6)]
    assert law_range(law) == checked.law_range(twin)
    for (degree, tilt), low, high in product([(0, ZERO), (1, ZERO), (4, ZERO), (2, HALF)], ends, ends):
        outer = partial_moment(law, degree, low, high, tilt)
        inner = checked.partial_moment(twin, degree, low, high, tilt)
        assert to_fraction(outer.low) <= inner.low <= inner.high <= to_fraction(outer.high)
        assert to_fraction(outer.high - outer.low) < Fraction(1, 10**48)
        assert (outer.exact is None) == (inner.exact is None)


def test_atoms_in_any_order_make_one_law():
    atoms = [(ONE, HALF / 2), (HALF, ZERO), (ZERO, HALF), (ONE, HALF / 2)]
    assert Discrete.of(atoms) == Discrete((ZERO, ONE), (HALF, HALF))


@pytest.mark.parametrize(
    ("build", "why"),
    [
        (lambda: Exponential(ZERO), "positive, not 0"),
        (lambda: Normal(ZERO, -ONE), "positive, not -1"),
        (lambda: Uniform(ONE, ONE), "low < high"),
        (lambda: Discrete((ZERO,), (HALF, HALF)), "1 values but 2 weights"),
        (lambda: Discrete((ONE, ZERO), (HALF, HALF)), "increasing"),
        (lambda: Discrete((ZERO, ONE), (ONE, ZERO)), "positive"),
        (lambda: Discrete.of([(ZERO, HALF)]), "not to 1/2"),
        (lambda: Discrete.of([(ZERO, -ONE), (ZERO, 2 * ONE)]), "negative"),
    ],
)
def test_impossible_parameters_are_refused(build, why):
    with pytest.raises(InputError, match=why):
        build()
