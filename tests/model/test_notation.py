import math
import operator
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactbound.formats.expression_text import parse_moments
from exactbound.formats.scope import Scope
from exactbound.model.expression import RELATIONS, Node, node
from exactbound.model.notation import show

SCOPE = Scope({"x", "y"}, {"Q": 2})
MEANINGS = {
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "-": lambda a, b=None: -a if b is None else a - b,
    "/": operator.truediv,
    "^": operator.pow,
    "max": lambda *terms: max(terms),
    "abs": abs,
    "if": lambda holds, a, b: a if holds else b,
    "and": lambda *events: all(events),
    "or": lambda *events: any(events),
    "not": operator.not_,
    **dict(zip(RELATIONS, (operator.lt, operator.le, operator.eq, operator.ge, operator.gt), strict=True)),
}


def value(tree, point):
    if isinstance(tree, Node):
        return MEANINGS[tree.head](*(value(argument, point) for argument in tree.arguments))
    return point.get(tree, tree)


def operations(heads, parts, least, most):
    return st.builds(Node, st.sampled_from(heads), st.lists(parts, min_size=least, max_size=most).map(tuple))


def grow(parts):
    comparisons = operations(RELATIONS, parts, 2, 2)
    simple = comparisons | operations(["not"], comparisons, 1, 1) | operations(["or"], comparisons, 2, 2)
    events = operations(["and", "or"], simple, 1, 2) | operations(["not"], simple, 1, 1)
    return st.one_of(
        operations(["+", "*", "max"], parts, 1, 3),
        operations(["-", "/"], parts, 2, 2),
        operations(["-", "abs"], parts, 1, 1),
        st.builds(node, st.just("^"), parts, st.integers(-2, 3).map(Fraction)),
        st.builds(node, st.just("if"), events, parts, parts),
    )


numbers = st.fractions(-3, 3, max_denominator=3)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.recursive(numbers | st.sampled_from("xy"), grow, max_leaves=8), numbers, numbers)
def test_what_is_shown_parses_back_to_the_same_value(tree, x, y):
    point = {"x": x, "y": y}
    try:
        expected = value(tree, point)
    except ZeroDivisionError:
        assume(False)
    assert value(parse_moments(show(tree), SCOPE), point) == expected


@pytest.mark.parametrize(
    "text",
    [
        "E[max(x - 140, 0)]",
        "P[x >= 1 and (y < 0 or y > 1) | not (x = 2)]",
        "Cov[x, y] - 2*Var[x] + 1/2",
        "(1 - erf(1/sqrt(2)))/(2*pi)",
        "Q(x, 1/2)^(3/2) - (x - y)",
        "-x^2 + (-x)^2",
    ],
)
def test_clean_text_is_shown_as_typed(text):
    assert show(parse_moments(text, SCOPE)) == text


def test_numbers_of_any_length_are_shown():
    assert show(Fraction(10**5000)) == "1" + "0" * 5000
