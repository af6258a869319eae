from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound import InputError, LimitExceeded, Unsupported
from exactbound.formats.expression_text import parse_moments, parse_value
from exactbound.formats.scope import Scope
from exactbound.model.expression import Node, depth, node
from exactbound.model.notation import show

SCOPE = Scope({"x", "y", "x1", "ξ", "μ", "p"}, {"Q": 2, "f": None}, {"q": "is a decision"})


def parse(text):
    return parse_moments(text, SCOPE)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("x - y", node("-", "x", "y")),
        ("x - y + 1", node("+", "x", node("-", "y"), Fraction(1))),
        ("x + 2*y", node("+", "x", node("*", Fraction(2), "y"))),
        ("x/2/y", node("/", node("/", "x", Fraction(2)), "y")),
        ("x/2*y", node("*", node("/", "x", Fraction(2)), "y")),
        ("-x^2", node("-", node("^", "x", Fraction(2)))),
        ("x^-1*y", node("*", node("^", "x", Fraction(-1)), "y")),
        ("Q(x, 1/2)", node("call", "Q", "x", Fraction(1, 2))),
        ("x < y <= p", node("and", node("<", "x", "y"), node("<=", "y", "p"))),
        ("E[x | x > y]", node("E", "x", node(">", "x", "y"))),
        (
            "not x > y and y > p or p = x",
            node(
                "or", node("and", node("not", node(">", "x", "y")), node(">", "y", "p")), node("=", "p", "x")
            ),
        ),
    ],
)
def test_operators_bind_as_in_mathematics(text, tree):
    assert parse(text) == tree


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + 0.2", "3/10"),
        ("2^3^2", "512"),
        ("-2^2", "-4"),
        ("2^-2", "1/4"),
        ("1 - 2 - 3", "-4"),
        ("1/2/4", "1/8"),
        ("140e6", "140000000"),
        ("1.5E−3", "3/2000"),
        ("1_000", "1000"),
        (".5 + 5.", "11/2"),
        ("10⁻²", "1/100"),
        ("¾", "3/4"),
        ("0^0", "1"),
        ("sqrt(9/4) + (4/9)^(-3/2)", "39/8"),
        ("max(1, 2) + min(1, 2) + abs(-4) + exp(0) + log(1) + erf(0)", "8"),
    ],
)
def test_rational_constants_are_exact(text, value):
    assert parse(text) == Fraction(value)


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("P[x − 2 ≥ 0]", "P[x - 2 >= 0]"),
        ("E[3 × x²] ≤ 1", "E[3*x^2] <= 1"),
        ("E(x**2) == 1", "E[x^2] = 1"),
        ("𝔼[𝑥₁ · ξ – µ]", "E[x1*ξ - μ]"),
        ("Pr{x > 1 AND NOT y > 1}", "P[x > 1 and not (y > 1)]"),
        ("ℙ((x > 1) & (y > 1))", "P[x > 1, y > 1]"),
        ("P[x ≠ 1 ∨ y = 0]", "P[not (x = 1) or y = 0]"),
        ("var(x) + COV(x,y) + e[x]", "Var[x] + Cov[x, y] + E[x]"),
        ("Max(x-140,0) + MIN{x,y} + ln(x)", "max(x - 140, 0) + min(x, y) + log(x)"),
        ("max(0,2*x-1)", "max(0, 2*x - 1)"),
        ("max(x1,0,y)", "max(x1, 0, y)"),
        ("if(x>0,1,0) + Q(1,2)", "if(x > 0, 1, 0) + Q(1, 2)"),
        ("if(x > 0, y > 0, 1, 0)", "if(x > 0 and y > 0, 1, 0)"),
        ("2x + 3 x y + 2(x + 1) + p(1 - p)", "2*x + 3*x*y + 2*(x + 1) + p*(1 - p)"),
        ("2x^2 + x²y + x^2 y + x^{3}", "2*x^2 + x^2*y + x^2*y + x^3"),
        ("2E[x] + ½E[y]", "2*E[x] + 1/2*E[y]"),
        ("E[|x - |y|| | |x| > 1]", "E[abs(x - abs(y)) | abs(x) > 1]"),
        ("(x - 1)^+ + (y - 1)⁺", "max(x - 1, 0) + max(y - 1, 0)"),
        ("e^-x + √(2π) + √x", "exp(-x) + sqrt(2*pi) + sqrt(x)"),
        ("\u00a0x\u200b\t+\n1", "x + 1"),
        ("P[(x > 1 or y > 1), p > 1]", "P[(x > 1 or y > 1) and p > 1]"),
    ],
)
def test_text_as_people_type_it_reads_like_clean_text(typed, clean):
    assert parse(typed) == parse(clean)


@pytest.mark.parametrize(
    "text",
    [
        "max(0,5)",
        "E[x] = 0,5",
        "max(x - 0,5, 0)",
        "max(x,0,5)",
        "max(x - 1,000)",
        "E[0,5*x]",
        "exp(0,5)",
        "Q(x, 0,5)",
        "f(0,5*x)",
        "if(x > 0,5, 1, 0)",
        "if(x > 0, 0,5, 1)",
        "P[0<x<1,0<y<1]",
        "P[x > 0,5]",
        "E[x | x > 0,5]",
        "(0,5)*x",
        "E[x] = 1,000.5",
    ],
)
def test_a_comma_that_may_be_a_decimal_is_never_guessed_at(text):
    with pytest.raises(InputError, match=r"the comma in \d+,\d+\S* is unclear"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "cause", "marked"),
    [
        ("E[1/2x]", "two readings", "1/2x"),
        ("x^2y", "two readings", "x^2y"),
        ("x^+2", "two readings", "+"),
        ("√2x", "where this root ends", "√2"),
        ("P[x > 1 or y > 1, p > 1]", "two readings", "x > 1 or y > 1"),
        ("0 <= x, y <= 1", "both variables", ","),
        ("x, y >= 0", "expected a condition", "x"),
        ("0 < x > y", "one way", "0 < x > y"),
        ("E[x = 0", "never closed", "["),
        ("E[x)", "expected ']'", ")"),
        ("x +", "found the end", ""),
        ("x 2", "write * between", "2"),
        ("1 000", "write * between", "000"),
        ("E[X]", "did you mean 'x'", "X"),
        ("E[xy]", "did you mean x*y", "xy"),
        ("E[y2]", "did you mean y^2", "y2"),
        ("maxx(x, y)", "did you mean 'max'", "maxx"),
        ("log x", "in brackets", "log"),
        ("E[q]", "is a decision", "q"),
        ("x < inf", "leave out", "inf"),
        ("P[x > 1] <= 5%", "0.05", "%"),
        ("P[x \\ge 1]", "not LaTeX", "\\"),
        ("__import__('os')", "unknown function", "__import__"),
        ("E[x > 1]", "use P[condition]", "x > 1"),
        ("2*(x > 1)", "found a condition", "(x > 1)"),
        ("P[x]", "expected a condition", "x"),
        ("E[x - E[x]]", "outside any other", "E"),
        ("Var[x | x > 0]", "cannot be conditional", "|"),
        ("max(x)", "at least 2", "max(x)"),
        ("Q(x)", "takes 2 arguments, found 1", "Q(x)"),
        ("1 + x/(2 - 2)", "division by zero", "x/(2 - 2)"),
        ("0^-1", "division by zero", "0^-1"),
        ("sqrt(-1)", "no square root", "sqrt(-1)"),
        ("log(0)", "logarithm", "log(0)"),
        ("(-8)^(1/3)", "whole powers", "(-8)^(1/3)"),
    ],
)
def test_a_refusal_names_the_cause_and_marks_the_place(text, cause, marked):
    with pytest.raises(InputError) as refusal:
        parse(text)
    message, entry, mark = str(refusal.value).split("\n")
    assert cause in message
    assert entry.strip() == text
    assert entry[mark.index("^") : len(mark)] == marked


@pytest.mark.parametrize(("text", "name"), [("2e1", "e1"), ("2e-1", "e")])
def test_an_exponent_that_may_be_a_variable_is_refused(text, name):
    with pytest.raises(InputError, match="a number or a product"):
        parse_value(text, Scope({name}))


@pytest.mark.parametrize("text", ["2^x", "x^pi", "erf(x)"])
def test_what_makes_sense_but_cannot_be_proved_is_unsupported(text):
    with pytest.raises(Unsupported):
        parse(text)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("9^9^9^9", "EXPONENT"),
        ("x^100000", "EXPONENT"),
        ("((x + 1)^200 + 1)^200", "EXPONENT"),
        ("1e99999999999999999999999", "EXPONENT"),
        ("(9^9999)^9999", "DIGITS"),
        ("9" * 1_000_001, "DIGITS"),
        ("(2^9999)^99/(3^9999)^99", "WORK"),
        ("(" * 5000 + "x" + ")" * 5000, "NESTING"),
        ("-" * 5000 + "x", "NESTING"),
        ("x" + "/y" * 5000, "NESTING"),
        ("x" + "^1" * 5000, "NESTING"),
    ],
    ids=lambda text: text[:12],
)
def test_past_a_limit_the_refusal_says_how_to_raise_it(text, limit):
    with pytest.raises(LimitExceeded, match=f"limit.*EXACTBOUND_MAX_{limit}"):
        parse(text)


def test_a_raised_limit_is_obeyed(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_EXPONENT", "20000")
    assert parse("1e20000") == 10**20000


def test_a_long_sum_is_not_deep():
    assert depth(parse(" - ".join(["2*x + y"] * 3000))) == 3


def test_a_message_shows_control_characters_as_harmless_signs():
    with pytest.raises(InputError) as refusal:
        parse("x + \x1b[2J")
    assert "\x1b" not in str(refusal.value)


WORDS = [
    *"xy012.,+-*/^()[]{}|<=>²√ ",
    "E[",
    "P[",
    "max(",
    "if(",
    "Q(",
    "f(",
    " and ",
    " or ",
    "not ",
    "e",
    "½",
]


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=8))
def test_any_text_is_parsed_or_refused_and_what_is_parsed_can_be_shown(text):
    try:
        tree = parse(text)
    except (InputError, LimitExceeded):
        return
    assert isinstance(tree, Node | Fraction | str)
    assert show(parse(show(parse(show(tree))))) == show(parse(show(tree)))
