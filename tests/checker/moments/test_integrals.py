import math
from fractions import Fraction

import pytest

from exactbound.checker import InvalidCertificate
from exactbound.checker.laws import read_law
from exactbound.checker.moments.integrals import Integrals
from exactbound.checker.moments.syntax import Scope
from exactbound.checker.moments.terms import Terms
from exactbound.formats.expression_text import parse_moments
from exactbound.formats.scope import Scope as TextScope
from exactbound.formats.statement_json import expression_to_json

LAWS = {
    "e": ["Exponential", "1"],
    "f": ["Exponential", "2"],
    "m": ["Normal", "1", "4"],
    "n": ["Normal", "0", "1"],
    "s": ["Uniform", "-1", "1"],
    "u": ["Uniform", "0", "1"],
    "v": ["Uniform", "0", "1"],
    "d": ["Discrete", ["0", "2"], ["1/4", "3/4"]],
}


def value(text, groups=None):
    moments = expression_to_json(parse_moments(text, TextScope([*LAWS, "w"])))
    laws = {name: read_law(law) for name, law in LAWS.items()}
    return Integrals(laws, groups or [[name] for name in LAWS], Terms()).value(
        Scope([*LAWS, "w"]).moments(moments)
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*Var[m] - E[f]/4 + -Cov[u, u + e]", "89/12"),
        ("E[u | u > 1/2]", "3/4"),
        ("E[max(u, v, 1/2)]", "17/24"),
        ("E[abs(u - v)^2 * u]", "1/12"),
        ("P[e < f]", "2/3"),
        ("E[min(e, f)]", "2/3"),
        ("E[if(e <= f, exp(e), 0)]", "2"),
        ("E[if(s > u, s, 0)]", "1/6"),
        ("E[exp(-e - f/2)]", "1/4"),
        ("P[d >= 2]", "3/4"),
        ("P[d = 0 or u > d]", "1/4"),
        ("E[sqrt(2*d) * max(u, d)]", "3"),
        ("P[m + 3*n > 1]", "1/2"),
        ("E[max(u, u, u - 1)]", "1/2"),
    ],
)
def test_rational_means_are_exact(text, expected):
    assert value(text).exact == Fraction(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("P[e > u]", 1 - math.exp(-1)),
        ("E[exp(u + 1) * pi]", math.pi * math.e * (math.e - 1)),
        ("E[exp(max(u, v))]", 2),
        ("E[exp(m)]", math.exp(3)),
        ("E[abs(m - n - 1)]", math.sqrt(10 / math.pi)),
        ("E[if(m + n > 1, m - 2*n, 0)]", 1 / 2 + 2 / math.sqrt(10 * math.pi)),
        ("P[e > n]", 1 / 2 + math.exp(1 / 2) * math.erfc(math.sqrt(1 / 2)) / 2),
    ],
)
def test_irrational_means_are_enclosed_tightly(text, expected):
    found = value(text)
    assert float(found.low) == pytest.approx(expected, rel=1e-13)
    assert found.high - found.low < Fraction(1, 10**80)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("E[w]", "w has no law"),
        ("E[log(u)]", "no known mean"),
        ("E[exp(u^2)]", "no known mean"),
        ("P[u^2 > 1/2]", "no known mean"),
        ("P[u > sqrt(1/2)]", "no known mean"),
        ("E[1/d]", "no known mean"),
        ("P[n > 0 and m > n]", "walls that cross"),
        ("E[exp(e)]", "infinite"),
        ("E[if(u > v, exp(e), 0)]", "infinite"),
        ("E[if(e >= f, exp(e), 0)]", "infinite"),
        ("E[u | u > 1]", "divisor"),
    ],
)
def test_what_has_no_known_finite_mean_is_rejected(text, why):
    with pytest.raises(InvalidCertificate, match=why):
        value(text)


@pytest.mark.parametrize("text", ["E[u*v]", "P[u > v]", "E[if(d > 0, u, 0)]", "P[m > n]"])
def test_a_joint_moment_needs_independence(text):
    with pytest.raises(InvalidCertificate, match="not independent"):
        value(text, groups=[list(LAWS)])
