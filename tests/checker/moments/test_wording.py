"""A printed expression, read back with the usual precedence, is the expression that was checked."""

import random
from fractions import Fraction

import pytest

from exactbound.checker import InvalidCertificate
from exactbound.checker.moments.syntax import Scope
from exactbound.checker.moments.wording import word
from tests.checker.moments.writing import accepted, nonnegative, total, tree
from tests.soundness.meaning import Meaning, Undefined

SCOPE = Scope({"x", "y"})


def random_expression(draw, depth):
    if not depth or draw.random() < 0.2:
        return draw.choice(["x", "y", "2", "-3", "1/2", "-2/3", "0"])
    head, count = draw.choice(
        [
            *((h, n) for h in "+*" for n in (1, 2, 3)),
            ("-", 1),
            ("-", 2),
            ("/", 2),
            ("max", 2),
            ("^", 1),
            ("if", 2),
        ]
    )
    before = [random_event(draw, depth - 1)] if head == "if" else []
    after = [draw.choice(["2", "3", "-1"])] if head == "^" else []
    return [head, *before, *(random_expression(draw, depth - 1) for _ in range(count)), *after]


def random_event(draw, depth):
    if not depth or draw.random() < 0.3:
        return [draw.choice(["<", "<=", ">=", ">"]), *(random_expression(draw, min(depth, 1)) for _ in "ab")]
    head, count = draw.choice([("and", 2), ("or", 2), ("or", 1), ("not", 1)])
    return [head, *(random_event(draw, depth - 1) for _ in range(count))]


def value(expression):
    try:
        return Meaning().value(expression, {"x": Fraction(5, 7), "y": Fraction(-11, 3)})
    except Undefined:
        return None


def test_words_keep_the_meaning_of_an_expression():
    draw = random.Random(0)
    for _ in range(1500):
        expression = random_expression(draw, 4)
        text = word(SCOPE.expression(expression))
        assert value(tree(text.replace("if(", "If("))) == value(expression), text


@pytest.mark.parametrize(
    "text",
    [
        "x + y - 2 - x",
        "x - (y - 1)",
        "1/2*x/(2*y)",
        "(-x)^2 - x^(1/2)",
        "x - 2*y + 3*x",
        "(x^2)^3",
        "exp(-x)*pi",
        "0*x + 0",
    ],
)
def test_an_expression_is_printed_as_it_is_usually_written(text):
    assert word(SCOPE.expression(tree(text))) == text


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (
            ["+", "x", "-1/2", ["-", "y"], ["*", "-1/2", "y"], ["*", "0", "y"], "1/2"],
            "x - 1/2 - y - 1/2*y + 0*y + 1/2",
        ),
        (["*", "-1/2", "x"], "-1/2*x"),
        (["*", "x", "0", "-1"], "x*0*(-1)"),
    ],
)
def test_signs_are_folded_into_sums_and_products(expression, text):
    assert word(SCOPE.expression(expression)) == text


def complaint(goal):
    with pytest.raises(InvalidCertificate) as caught:
        accepted(nonnegative(goal, "", total()))
    return str(caught.value).removeprefix("a sum does not reach its goal: it is not known that ")


def test_a_rejection_shows_the_offending_polynomial():
    assert complaint("2*x*y + sqrt(x) + 1") == "2*x*y + (x)^(1/2) + 1 >= 0"
    assert complaint("exp(exp(exp(exp(x))))") == "exp(exp(exp(...))) >= 0"


@pytest.mark.parametrize("goal", ["(x + y + 1)^20", "7^9999*x"])
def test_a_rejection_is_short(goal):
    assert len(complaint(goal)) < 250


def test_a_rejection_names_a_function():
    with pytest.raises(InvalidCertificate, match=r"that f\(x\) >= 0"):
        accepted(nonnegative("f(x)", "", total(), convex={"f": {"arity": 1, "values": []}}))
