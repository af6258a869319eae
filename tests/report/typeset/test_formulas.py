import random
from fractions import Fraction

import pytest

from exactbound.checker.moments.evaluation import evaluate
from exactbound.report.typeset.formulas import Notation, TooLong, chained

NOTATION = Notation.of(["x", "y"])


def expression(source, depth):
    if not depth or source.random() < 0.15:
        return source.choice(["x", "y", Fraction(source.randint(-3, 3), source.choice([1, 1, 2, 7]))])
    a, b, c = (expression(source, depth - 1) for _ in range(3))
    return source.choice(
        [
            ("+", a, b, c),
            ("*", a, b),
            ("*", a, b, c),
            ("-", a),
            ("-", a, b),
            ("/", a, ("+", ("^", b, Fraction(2)), Fraction(1))),
            ("^", a, Fraction(source.randint(2, 3))),
            ("max", a, b),
            ("min", a, b),
            ("abs", a),
            ("if", event(source, 2), a, b),
        ]
    )


def event(source, depth):
    if not depth or source.random() < 0.4:
        sides = [source.choice("xy"), source.choice(["y", Fraction(source.randint(-1, 1))])]
        return (source.choice(["<", "<=", "=", ">=", ">"]), *source.sample(sides, 2))
    parts = [event(source, depth - 1) for _ in range(3)]
    return source.choice([("and", *parts), ("or", *parts), ("not", parts[0])])


def test_a_printed_formula_has_the_value_of_its_expression(read_tex):
    source = random.Random(7)
    for _ in range(400):
        tree = expression(source, 3)
        tex = NOTATION.tex(tree)
        for _ in range(3):
            point = {name: Fraction(source.randint(-4, 4), 2) for name in "xy"}
            assert read_tex(tex, **point) == evaluate(tree, point, None), tex


def test_two_bounds_on_one_expression_become_a_chain():
    events = [(">=", "x", Fraction(0)), (">", "y", "x"), (">", Fraction(4), "x")]
    assert [NOTATION.tex(part) for part in chained(events)] == [r"0 \le x < 4", "y > x"]


def test_a_formula_past_its_allowance_is_refused():
    with pytest.raises(TooLong):
        NOTATION.tex(("+", *["x"] * 50), 40)


def test_a_letter_that_a_name_has_taken_gets_an_accent():
    notation = Notation.of(["f", "g2"])
    assert [notation.fresh(letter) for letter in "fgs"] == [r"\hat{f}", r"\hat{g}", "s"]
