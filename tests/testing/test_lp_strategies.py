import random

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

import exactbound as eb
from exactbound.testing import linear_programs

SEEDED = settings(max_examples=200, derandomize=True, deadline=None, database=None)


def found(programs, condition, *phases):
    options = settings(SEEDED, phases=(Phase.generate, *phases))
    return find(programs, condition, settings=options, random=random.Random(0))


@SEEDED
@given(st.data(), st.integers(1, 6), st.integers(1, 6))
def test_the_constructed_answer_is_the_certified_one_within_the_sizes_asked_for(data, rows, columns):
    program = data.draw(linear_programs(max_rows=rows, max_columns=columns))
    solution = eb.lp.linprog(**program.arguments)
    assert (solution.status, solution.objective) == (program.status, program.objective)
    assert len(program.A_ub + program.A_eq) <= rows
    assert len(program.c) <= columns


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_each_status_shrinks_to_one_row_and_one_column(status):
    program = found(linear_programs(status=status), lambda program: any(program.c), Phase.shrink)
    assert (program.status, len(program.c), len(program.A_ub + program.A_eq)) == (status, 1, 1)


@pytest.mark.parametrize(
    "condition",
    [
        lambda program: len(program.A_eq) > 1 and any(program.A_eq[0]) and program.A_eq[0] == program.A_eq[1],
        lambda program: any(0 < abs(cost) < 1e-6 for cost in program.c),
        lambda program: (None, None) in program.bounds and program.objective,
    ],
    ids=["redundant", "badly scaled", "free"],
)
def test_hard_cases_are_reached(condition):
    assert condition(found(linear_programs(status="optimal"), condition))


@SEEDED
@given(linear_programs(badly_scaled=False))
def test_without_bad_scaling_the_numbers_are_small_and_whole(program):
    numbers = [
        *program.c,
        *program.b_ub,
        *program.b_eq,
        *(a for row in program.A_ub + program.A_eq for a in row),
    ]
    assert all(number.denominator == 1 and abs(number) < 10**4 for number in numbers)


@pytest.mark.parametrize("arguments", [{"status": "solved"}, {"max_rows": 0}, {"max_columns": 1.5}])
def test_impossible_arguments_raise(arguments):
    with pytest.raises(InvalidArgument):
        linear_programs(**arguments)
