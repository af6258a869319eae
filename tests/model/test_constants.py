import operator
import random
from fractions import Fraction

import pytest
from flint import ctx, fmpq

from exactbound.checker import enclosures
from exactbound.checker.intervals import Interval
from exactbound.errors import InputError
from exactbound.model.constants import enclose
from exactbound.model.expression import node
from exactbound.rationals import to_fraction

ZERO, ONE, TWO = map(Fraction, range(3))
BINARY = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def random_constant(generator, depth):
    """An expression, and a function that encloses it in the checker's arithmetic."""
    head = generator.choice(["exp", "log", "erf", "^", "pi", *BINARY]) if depth else None
    if head is None:
        number = Fraction(generator.randint(-3, 20), generator.randint(1, 4))
        return number, lambda: Interval.of(number)
    if head == "pi":
        return node("pi"), enclosures.pi
    a, first = random_constant(generator, depth - 1)
    if head in BINARY:
        b, second = random_constant(generator, generator.randrange(depth))
        return node(head, a, b), lambda: BINARY[head](first(), second())
    if head == "^":
        p = Fraction(generator.randint(-3, 3), generator.randint(1, 3))
        return node("^", a, p), lambda: enclosures.power(first(), p)
    return node(head, a), lambda: getattr(enclosures, head)(first())


def test_an_enclosure_contains_the_checkers_and_is_exact_where_that_is():
    generator, compared = random.Random(2), 0
    for _ in range(600):
        expression, checked = random_constant(generator, generator.randint(1, 3))
        try:
            low, high = map(to_fraction, enclose(expression))
        except ValueError:
            continue
        inner = checked()
        assert low <= inner.low <= inner.high <= high, expression
        assert (low == high) == (inner.exact is not None), expression
        compared += 1
    assert compared > 450


def test_an_enclosure_is_about_fifty_digits_wide_and_leaves_the_precision_alone():
    before = ctx.prec
    low, high = enclose(node("exp", -ONE))
    assert fmpq(1, 10**60) < high - low < fmpq(1, 10**50)
    assert ctx.prec == before


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (node("sqrt", Fraction(9, 4)), fmpq(3, 2)),
        (node("max", node("pi"), Fraction(4)), 4),
        (node("min", node("pi"), node("abs", node("-", TWO))), 2),
        (node("*", ZERO, node("pi")), 0),
        (node("if", node("<", node("pi"), TWO), node("log", ZERO), ONE), 1),
        (node("if", node("or", node(">", ONE, ONE), node("not", node("<=", ONE, ONE))), ZERO, ONE), 1),
    ],
)
def test_rational_constants_have_equal_ends(expression, value):
    assert enclose(expression) == (value, value)


@pytest.mark.parametrize(
    ("expression", "why"),
    [
        (node("log", ZERO), "positive"),
        (node("sqrt", -ONE), "not negative"),
        (node("/", ONE, ZERO), "division by zero"),
        (node("/", ONE, node("-", node("pi"), node("pi"))), "too close"),
        (node("if", node("=", node("pi"), node("pi")), ONE, TWO), "too close"),
        (node("+", "x", ONE), "depend on x"),
        (node("call", "Q", ONE), "call Q"),
    ],
)
def test_what_is_no_constant_is_refused_with_its_cause(expression, why):
    with pytest.raises(InputError, match=why):
        enclose(expression)
