from fractions import Fraction

import pytest
from hypothesis import Phase, find, given, settings

import exactbound as eb
from exactbound.testing import moment_problems

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)


@seeded
@given(moment_problems())
def test_the_solver_finds_the_known_answer(known):
    bound = known.problem.bound(tol="1e-6")
    excess = (bound.value - known.value) * (1 if bound.side == "upper" else -1)
    assert 0 <= excess <= Fraction(1, 10**4) * max(1, abs(known.value))


@pytest.mark.parametrize(
    "feature",
    [
        lambda known: "2*E[" in known.source,
        lambda known: any(abs(x) > 10**8 for point, _ in known.distribution for x in point),
        lambda known: len(known.distribution) > 1 + len(known.problem.statement.given) > 1,
    ],
    ids=["redundant", "badly scaled", "degenerate"],
)
def test_it_reaches_awkward_problems(feature):
    assert feature(
        find(moment_problems(), feature, settings=settings(seeded, max_examples=500, phases=[Phase.generate]))
    )


def test_it_shrinks_to_source_that_builds_the_problem():
    known = find(
        moment_problems(), lambda known: known.value > 0, settings=settings(seeded, max_examples=200)
    )
    assert len(known.problem.variables) == len(known.problem.statement.given) == 1
    assert known.source.startswith("Problem('E[(")
    assert known.source in repr(known)


def test_impossible_arguments_raise():
    with pytest.raises(eb.InputError, match="at least 1"):
        moment_problems(max_variables=0)
