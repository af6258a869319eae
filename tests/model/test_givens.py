import pytest

from exactbound import InputError, Unsupported
from exactbound.formats.expression_text import parse_moments
from exactbound.formats.scope import Scope
from exactbound.model.givens import as_givens
from exactbound.model.notation import show_given


def givens(text):
    return [show_given(given) for given in as_givens(parse_moments(text, Scope({"x", "y"})))]


@pytest.mark.parametrize(
    ("typed", "normal"),
    [
        ("E[x] = 1", ["E[x] = 1"]),
        ("1 < E[x]", ["E[x] > 1"]),
        ("1/2 <= E[x] <= 3", ["E[x] >= 1/2", "E[x] <= 3"]),
        ("E[x] = E[y] = 0", ["E[x] - E[y] = 0", "E[y] = 0"]),
        ("E[x] = 1, E[y] = 2", ["E[x] = 1", "E[y] = 2"]),
        ("(E[x] + E[y])/2 <= 1", ["(E[x] + E[y])/2 <= 1"]),
        ("E[x] + 1 <= 2*(E[y] - 3)", ["E[x] - 2*E[y] <= -7"]),
        ("1 - P[x > 0] >= exp(-1)", ["-P[x > 0] >= -1 + exp(-1)"]),
        ("3*(E[x] - pi) = 0", ["3*E[x] = 3*pi"]),
        ("-2*E[x] + 1 > E[y]/4", ["-2*E[x] - 1/4*E[y] > -1"]),
        ("1 - 2*E[x | x > 0] <= 4", ["E[x | x > 0] >= -3/2"]),
        ("2*P[x > 1 | x > 0] <= 1", ["P[x > 1 | x > 0] <= 1/2"]),
        ("E[x^2]", ["E[x^2]"]),
    ],
)
def test_moments_go_to_the_left_and_constants_to_the_right(typed, normal):
    assert givens(typed) == normal


@pytest.mark.parametrize(
    ("typed", "error", "cause"),
    [
        ("E[x^2] - E[x]^2 = 1", Unsupported, "not linear"),
        ("E[x]*E[y] = 1", Unsupported, "not linear"),
        ("1/E[x] = 1", Unsupported, "not linear"),
        ("pi*E[x] = 1", Unsupported, "rational coefficients"),
        ("E[x | x > 0] <= E[y]", Unsupported, "stand alone"),
        ("0*E[x | x > 0] <= 1", InputError, "by zero"),
        ("E[x] = 1 or E[x] = 2", Unsupported, "equation or an inequality"),
        ("E[x] != 1", Unsupported, "equation or an inequality"),
        ("x >= 0", InputError, "support"),
        ("E[x] <= y", InputError, "y is random"),
        ("1 <= 2", InputError, "needs an E"),
        ("E[x] + 1", InputError, "needs a comparison"),
    ],
)
def test_what_is_no_given_is_refused(typed, error, cause):
    with pytest.raises(error, match=cause):
        givens(typed)
