from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import Phase, find, given, settings

import exactbound as eb
from exactbound.testing import distributions

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)
searching = settings(seeded, max_examples=500, phases=[Phase.generate])
CANTELLI = eb.Problem("P[x >= 2]", variables=["x"], given=["E[x] = 0", "Var[x] = 1"])


def mean(distribution, function):
    return sum(probability * function(*point) for point, probability in distribution)


def for_all(problem, holds):
    """Returns how many different distributions were tried."""
    seen = set()

    @seeded
    @given(distributions(problem))
    def check(distribution):
        assert sum(probability for _, probability in distribution) == 1
        assert all(type(x) is Fraction for point, p in distribution for x in (*point, p))
        assert holds(distribution)
        seen.add(distribution)

    check()
    return len(seen)


def test_equations_are_met_exactly():
    assert for_all(CANTELLI, lambda d: mean(d, lambda x: x) == 0 and mean(d, lambda x: x * x) == 1) > 10


def test_strict_and_conditional_givens_and_an_open_support_are_met():
    problem = eb.Problem(
        "E[x | x > 3]", variables=["x"], support=["0 < x < 10"], given=["E[x] < 2", "E[x | x <= 1] = 1/2"]
    )

    def holds(d):
        conditional = mean(d, lambda x: (x - Fraction(1, 2)) * (x <= 1)) == 0 < mean(d, lambda x: x <= 1)
        return (
            conditional
            and mean(d, lambda x: 0 < x < 10) == 1
            and mean(d, lambda x: x) < 2
            and d[-1][0][0] > 3
        )

    assert for_all(problem, holds) > 10


def test_atoms_stay_on_a_slanted_plane_of_whole_numbers():
    support = ["x + y = 6", "0 <= x <= 6", "0 <= y <= 6"]
    problem = eb.Problem(
        "E[x*y]", variables=["x", "y"], integers=["x", "y"], support=support, given=["E[x] = 5/2"]
    )
    assert for_all(problem, lambda d: all(x + y == 6 and x in range(7) for (x, y), _ in d)) > 5


def test_atoms_stay_in_a_hull():
    hull = {"points": [[0, 0], [2, 0]], "rays": [[1, 1]]}
    problem = eb.Problem("E[y]", variables=["x", "y"], hull=hull, given=["E[x] = 2"])
    assert for_all(problem, lambda d: all(0 <= y <= x <= y + 2 for (x, y), _ in d)) > 10


def test_independent_variables_are_independent():
    problem = eb.Problem(
        "E[max(x, y)]", variables=["x", "y"], independent=True, given=["E[x] = 1", "E[abs(y)] = 2"]
    )

    def is_product(d):
        first, second = Counter(), Counter()
        for (x, y), probability in d:
            first[x] += probability
            second[y] += probability
        return all(p == first[x] * second[y] for (x, y), p in d) and mean(d, lambda x, y: abs(y)) == 2

    assert for_all(problem, is_product) > 10


def test_an_irrational_equation_is_met_to_forty_digits():
    problem = eb.Problem("E[x]", variables=["x"], given=["P[x > 1] = sqrt(1/2)"])
    assert for_all(problem, lambda d: abs(mean(d, lambda x: x > 1) ** 2 - Fraction(1, 2)) < 1e-40) > 10


def test_far_atoms_do_not_overflow_an_exponential_given():
    problem = eb.Problem("P[x >= 3]", variables=["x"], support=["x >= 0"], given=["E[exp(x)] <= 2"])
    assert for_all(problem, lambda d: mean(d, lambda x: x) < Fraction(6932, 10_000)) > 5


def test_discrete_laws_give_their_couplings():
    law = "Discrete(values = [0, 1, 3], weights = [1/2, 1/3, 1/6])"
    problem = eb.Problem("E[x*y]", variables=["x", "y"], laws={"x": law, "y": law})
    assert (
        for_all(
            problem, lambda d: mean(d, lambda x, y: y == 3) == Fraction(1, 6) == mean(d, lambda x, y: x == 3)
        )
        > 2
    )


def test_it_reaches_the_extreme_distribution_and_interior_ones():
    extreme = find(
        distributions(CANTELLI), lambda d: mean(d, lambda x: x >= 2) == Fraction(1, 5), settings=searching
    )
    assert extreme == (((Fraction(-1, 2),), Fraction(4, 5)), ((2,), Fraction(1, 5)))
    assert len(find(distributions(CANTELLI), lambda d: len(d) > 5, settings=searching)) > 5


def test_it_shrinks_to_few_atoms_and_short_numbers():
    assert find(distributions(CANTELLI), lambda _: True, settings=seeded) == (
        ((-1,), Fraction(1, 2)),
        ((1,), Fraction(1, 2)),
    )
    skewed = find(distributions(CANTELLI), lambda d: mean(d, lambda x: x**3) > 0, settings=seeded)
    assert len(skewed) <= 3
    assert all(x.denominator <= 2 and abs(x) <= 10 for (x,), _ in skewed)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"given": ["E[x] = 1", "E[x^2] = 0"]}, "no distribution meets"),
        ({"laws": {"x": "Exponential(mean = 1)"}}, "no finite distribution"),
    ],
)
def test_impossible_problems_raise_at_once(keys, why):
    with pytest.raises(eb.InputError, match=why):
        distributions(eb.Problem("E[x]", variables=["x"], **keys))
