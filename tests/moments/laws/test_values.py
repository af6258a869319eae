"""The search and the checker each integrate under the laws by themselves, and must agree."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb
from exactbound.checker.moments.integrals import Integrals
from exactbound.checker.moments.statement import read_statement
from exactbound.checker.moments.terms import Terms
from exactbound.formats.statement_json import statement_to_json
from exactbound.moments.laws.values import law_values
from exactbound.rationals import to_fraction

laws = st.sampled_from(
    [
        "Exponential(mean = 1/2)",
        "Uniform(low = -1, high = 2)",
        "Normal(mean = 1, sd = 2)",
        "Discrete(values = [-1, 0, 2], weights = [1, 2, 1])",
    ]
)
lines = st.builds("({}*x + {}*y + {}*z + {})".format, *[st.sampled_from([0, 1, 0, -1, 2])] * 4)
moments = st.builds(
    str.format,
    st.sampled_from(
        [
            "E[max({}, {})]",
            "E[{}*abs{}]",
            "P[{} > 0, {} <= 1]",
            "P[{} = 0 or {} < 0]",
            "E[exp({}/9)*min({}, 1)]",
            "E[{}^2 | {} >= -1]",
            "Var[{} + max({}, 0)]",
        ]
    ),
    lines,
    lines,
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(laws, laws, laws, moments)
def test_the_enclosure_of_the_search_contains_that_of_the_checker(x, y, z, moment):
    keys = {"variables": ["x", "y", "z"], "independent": True, "laws": {"x": x, "y": y, "z": z}}
    statement = eb.Problem("E[x]", given=[moment], **keys).statement
    read = read_statement(statement_to_json(statement))
    try:
        theirs = Integrals(read.laws, read.groups, Terms()).value(read.given[0].moments)
    except eb.InvalidCertificate:
        return
    low, high = map(to_fraction, law_values(statement)[0])
    assert low <= theirs.low <= theirs.high <= high <= low + Fraction(1, 10**15)
