"""The general code gives the classical inequalities at random rational parameters."""

from fractions import Fraction
from math import floor

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactbound as eb

seeded = settings(max_examples=15, deadline=None, derandomize=True)
numbers = st.fractions(-20, 20, max_denominator=12)
positive = st.fractions(Fraction(1, 12), 20, max_denominator=12)
shares = st.fractions(Fraction(1, 20), Fraction(19, 20), max_denominator=20)
units = st.integers(-8, 8).map(lambda power: Fraction(10) ** power)
lines = st.lists(st.tuples(numbers, numbers), min_size=2, max_size=4)


def upper(quantity, givens, support=(), variables=("x",), **more):
    return (
        eb.Problem(quantity, variables=variables, support=support, given=givens, **more).upper_bound().value
    )


def convex(pieces):
    text = f"E[max({', '.join(f'({a})*x + ({b})' for a, b in pieces)})]"
    return text, lambda x: max(a * x + b for a, b in pieces)


@seeded
@given(positive, positive)
def test_markov(mean, level):
    assert upper(f"P[x >= {level}]", [f"E[x] = {mean}"], ["x >= 0"]) == min(1, mean / level)


@seeded
@given(numbers, positive, positive)
def test_chebyshev(mean, variance, distance):
    givens = [f"E[x] = {mean}", f"Var[x] = {variance}"]
    assert upper(f"P[abs(x - ({mean})) >= {distance}]", givens) == min(1, variance / distance**2)


@seeded
@given(numbers, positive, positive, units)
def test_cantelli(mean, variance, distance, unit):
    givens = [f"E[x] = {mean * unit}", f"Var[x] = {variance * unit**2}"]
    assert upper(f"P[x >= {(mean + distance) * unit}]", givens) == variance / (variance + distance**2)


@seeded
@given(positive, positive, positive, units)
def test_scarf(mean, variance, level, unit):
    givens = [f"E[x] = {mean * unit}", f"Var[x] = {variance * unit**2}"]
    bound = upper(f"E[max(x - {level * unit}, 0)]", givens, ["x >= 0"]) / unit
    if 2 * mean * level <= mean**2 + variance:
        assert bound == mean - level * mean**2 / (mean**2 + variance)
    else:
        square = variance + (level - mean) ** 2  # of 2·bound + level - mean
        assert (
            (2 * bound * (1 - Fraction(1, 10**9)) + level - mean) ** 2
            <= square
            <= (2 * bound + level - mean) ** 2
        )


@seeded
@given(lines, numbers, positive, shares)
def test_edmundson_madansky(pieces, low, width, share):
    quantity, f = convex(pieces)
    bound = upper(quantity, [f"E[x] = {low + share * width}"], [f"{low} <= x <= {low + width}"])
    assert bound == (1 - share) * f(low) + share * f(low + width)


@seeded
@given(lines, numbers, positive, positive, shares)
def test_ben_tal_hochman(pieces, mean, below, above, share):
    (quantity, f), deviation = convex(pieces), share * 2 * below * above / (below + above)
    givens = [f"E[x] = {mean}", f"E[abs(x - ({mean}))] = {deviation}"]
    first, last = deviation / (2 * below), deviation / (2 * above)
    expected = first * f(mean - below) + (1 - first - last) * f(mean) + last * f(mean + above)
    assert upper(quantity, givens, [f"{mean - below} <= x <= {mean + above}"]) == expected


@seeded
@given(numbers, positive, positive)
def test_bhatia_davis(mean, below, above):
    assert upper("Var[x]", [f"E[x] = {mean}"], [f"{mean - below} <= x <= {mean + above}"]) == below * above


@settings(seeded, max_examples=6)
@given(positive, positive, st.fractions(Fraction(-3, 4), Fraction(3, 4), max_denominator=8))
def test_marshall_olkin(a, b, correlation):
    """The nearest point of the quadrant is its corner or lies on one of its edges."""
    candidates = [(a, b), (a, max(b, correlation * a)), (max(a, correlation * b), b)]
    distance = min((x * x - 2 * correlation * x * y + y * y) / (1 - correlation**2) for x, y in candidates)
    givens = ["E[x] = 0", "E[y] = 0", "Var[x] = 1", "Var[y] = 1", f"Cov[x, y] = {correlation}"]
    bound = upper(f"P[x >= {a}, y >= {b}]", givens, variables=["x", "y"])
    assert 1 <= bound * (1 + distance) <= 1 + Fraction(1, 10**6)


@seeded
@given(st.lists(shares, min_size=2, max_size=5))
def test_frechet(chances):
    names = [f"e{k}" for k in range(len(chances))]
    problem = eb.Problem(
        f"P[{' + '.join(names)} = {len(names)}]",
        variables=names,
        integers=names,
        support=[f"0 <= {name} <= 1" for name in names],
        given=[f"E[{name}] = {chance}" for name, chance in zip(names, chances, strict=True)],
    )
    assert problem.upper_bound().value == min(chances)
    assert problem.lower_bound().value == max(0, sum(chances) - len(chances) + 1)


@seeded
@given(st.lists(st.integers(0, 9), min_size=4, max_size=9))
def test_bonferroni(weights):
    """The bounds of Dawson and Sankoff and of Kwerel on a union, from two binomial moments."""
    assume(any(weights[1:]))
    count = len(weights) - 1
    first = Fraction(sum(k * w for k, w in enumerate(weights)), sum(weights))
    second = Fraction(sum(k * (k - 1) // 2 * w for k, w in enumerate(weights)), sum(weights))
    givens = [f"E[k] = {first}", f"E[k*(k - 1)/2] = {second}"]
    problem = eb.Problem(
        "P[k >= 1]", variables=["k"], integers=["k"], support=[f"0 <= k <= {count}"], given=givens
    )
    j = 1 + floor(2 * second / first)
    assert problem.lower_bound().value == 2 * first / (j + 1) - 2 * second / (j * (j + 1))
    assert problem.upper_bound().value == min(1, first - 2 * second / count)
