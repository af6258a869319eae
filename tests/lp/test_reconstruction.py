import random
from fractions import Fraction

import pytest

from exactbound.lp.reconstruction import denominator_of


@pytest.mark.parametrize("length", [1, 20, 500, 700, 9000])
def test_twice_its_bits_reveal_a_denominator(length):
    rng = random.Random(length)
    for spare in (60, 300, 5000):
        number = Fraction(rng.getrandbits(length + 9) - 2 ** (length + 8), rng.getrandbits(length) + 1)
        bits = 2 * length + spare
        assert denominator_of(int(number * 2**bits) + rng.randint(-50, 50), bits, 8) == number.denominator


@pytest.mark.parametrize("bits", [10, 100, 3000])
def test_random_bits_reveal_none(bits):
    rng = random.Random(bits)
    assert {denominator_of(rng.getrandbits(bits), bits, 8) for _ in range(30)} == {None}
