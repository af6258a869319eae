import random

import pytest
from flint import fmpq, fmpq_mat

from exactbound.lp.lifting import lift


def lifted(rows, sides, hint=1):
    equations = [([j for j, a in enumerate(row) if a], [a for a in row if a]) for row in rows]
    steps = []
    solution = lift(equations, sides, hint, steps.append)
    return solution and [fmpq(top, solution[1]) for top in solution[0]], len(steps)


def random_system(size, entry_bits, side_bits):
    rng = random.Random(size)
    rows = [[rng.randint(-(2**entry_bits), 2**entry_bits) for _ in range(size)] for _ in range(size)]
    return rows, [rng.randint(-(2**side_bits), 2**side_bits) for _ in range(size)]


@pytest.mark.parametrize(
    ("size", "entry_bits", "side_bits"),
    [(1, 5, 5), (30, 10, 10), (20, 10, 500), (20, 52, 10), (12, 200, 200)],
)
def test_lifting_agrees_with_dense_elimination(size, entry_bits, side_bits):
    rows, sides = random_system(size, entry_bits, side_bits)
    assert lifted(rows, sides)[0] == fmpq_mat(rows).solve(fmpq_mat(size, 1, sides)).entries()


def test_a_known_denominator_saves_steps_and_a_wrong_one_does_no_harm():
    rows, sides = random_system(40, 30, 30)
    solution, steps = lifted(rows, sides)
    hinted, fewer = lifted(rows, sides, hint=abs(int(fmpq_mat(rows).det())))
    assert hinted == solution == lifted(rows, sides, hint=3**500)[0]
    assert fewer < 0.7 * steps


def test_each_unknown_may_bring_a_denominator_of_its_own():
    diagonal = list(range(2, 120))
    rows = [[entry * (entry == other) for other in diagonal] for entry in diagonal]
    assert lifted(rows, [1] * len(rows))[0] == [fmpq(1, entry) for entry in diagonal]


@pytest.mark.parametrize(
    "rows", [[[1, 2], [2, 4]], [[1, 0], [0, 0]], [[10**30, 10**30 + 1], [1, 1]], [[10**400, 1], [1, 1]]]
)
def test_what_floats_cannot_solve_is_declined(rows):
    assert lifted(rows, [1, 1])[0] is None
