import random
import re
from fractions import Fraction

from exactbound.report.typeset import numerals


def numbers():
    source = random.Random(3)
    for _ in range(500):
        top, bottom = (source.randint(1, 10 ** source.choice([1, 3, 9, 30])) for _ in range(2))
        yield source.choice([1, -1]) * Fraction(top, bottom) * Fraction(10) ** source.randint(-25, 25)


def test_an_exact_numeral_is_the_number(read_tex):
    for number in numbers():
        assert read_tex(numerals.exact(number).replace(r"\,\allowbreak ", "")) == number


def test_a_rounded_bound_is_still_a_bound(read_tex):
    for number in numbers():
        assert (
            read_tex(numerals.rounded(number, "lower"))
            <= number
            <= read_tex(numerals.rounded(number, "upper"))
        )


def test_digits_before_dots_are_the_first_digits(read_tex):
    for number in numbers():
        text = numerals.abridged(number)
        if cut := re.fullmatch(r"(-?\d+\.(\d+))\\ldots(.*)", text):
            scale = read_tex(f"1{cut[3]}")
            assert 0 < abs(number) / scale - abs(Fraction(cut[1])) < Fraction(1, 10 ** len(cut[2])), text
            assert text.startswith("-") == (number < 0)
        else:
            assert read_tex(text) == number


def test_a_number_past_pythons_limit_on_digits_is_abridged():
    assert numerals.abridged(1 + Fraction(1, 3**20000)) == r"1.00000\ldots"
