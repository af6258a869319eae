"""Certified solutions, against z3 and against the meaning of each field."""

import pickle
import random
from fractions import Fraction as F

import pytest
import z3

import exactbound as eb
from exactbound.deadline import NEVER
from exactbound.lp.program import Column, LinearProgram, Row
from exactbound.lp.solution import solve


def random_program(rng):
    def number():
        return F(rng.randint(-3, 3), rng.choice([1, 1, 3]))

    def interval():
        low, high = sorted([number(), number()])
        return rng.choice([(low, high), (low, None), (low, None), (None, high), (low, low), (None, None)])

    rows = tuple(Row(f"r{i}", *interval()) for i in range(rng.randint(0, 4)))
    columns = tuple(
        Column(f"x{j}", number(), {i: number() for i in range(len(rows))}, *interval())
        for j in range(rng.randint(0, 5))
    )
    return LinearProgram(rows, columns, maximize=rng.random() < 0.5, constant=number())


def answer_of_z3(program):
    x = [z3.Real(column.name) for column in program.columns]

    def total(factors):
        return z3.Sum([z3.RealVal(0), *(z3.RealVal(a) * v for a, v in zip(factors, x, strict=True))])

    levels = [total(column.entries[i] for column in program.columns) for i in range(len(program.rows))]
    optimizer = z3.Optimize()
    for level, item in zip(levels + x, program.rows + program.columns, strict=True):
        optimizer.add([level >= z3.RealVal(item.lower)] if item.lower is not None else [])
        optimizer.add([level <= z3.RealVal(item.upper)] if item.upper is not None else [])
    objective = total(column.cost for column in program.columns) + z3.RealVal(program.constant)
    goal = (optimizer.maximize if program.maximize else optimizer.minimize)(objective)
    if optimizer.check() == z3.unsat:
        return "infeasible", None
    value = str(goal.value())
    return ("unbounded", None) if "oo" in value else ("optimal", F(value))


def test_random_programs_of_all_three_statuses_agree_with_z3():
    rng, statuses = random.Random(0), []
    for _ in range(250):
        program = random_program(rng)
        solution = program.solve()
        assert (solution.status, solution.objective) == answer_of_z3(program)
        statuses.append(solution.status)
    assert min(map(statuses.count, ("optimal", "infeasible", "unbounded"))) >= 30


def farm(land=F(10), maximize=True):
    sign = 1 if maximize else -1
    rows = (Row("land", None, land), Row("water", None, F(24)), Row("quota", F(1), None))
    columns = (
        Column("wheat", F(3 * sign), {0: F(1), 1: F(1), 2: F(1)}, F(0), None),
        Column("rice", F(5 * sign), {0: F(1), 1: F(4)}, F(0), None),
        Column("weeds", F(sign), {0: F(1)}, F(0), None),
    )
    return LinearProgram(rows, columns, maximize)


@pytest.mark.parametrize("maximize", [True, False])
def test_a_dual_is_the_derivative_of_the_objective_in_either_sense(maximize):
    solution, step = farm(maximize=maximize).solve(), F(1, 100)
    assert farm(10 + step, maximize).solve().objective - solution.objective == step * solution.duals[0] != 0
    assert solution.reduced_costs == (0, 0, solution.program.columns[2].cost - solution.duals[0])


def test_the_basis_is_named_and_the_numbers_are_fractions():
    solution = farm().solve()
    assert solution.basis == (("wheat", "rice"), ("quota",))
    assert {type(number) for number in (solution.objective, *solution.x, *solution.duals)} == {F}
    assert repr(solution) == "<Solution: optimal, objective 118/3>"


def test_only_what_the_status_calls_for_is_given():
    infeasible, unbounded = farm(land=F(0)).solve(), eb.lp.linprog([-1])
    assert infeasible.farkas[0] < 0 < infeasible.farkas[2]
    assert (infeasible.x, infeasible.objective, infeasible.duals, infeasible.ray) == (None,) * 4
    assert (unbounded.x, unbounded.ray, unbounded.farkas, unbounded.basis) == ((0,), (1,), None, None)


def test_numbers_past_pythons_limit_on_digits_reach_the_certificate_and_come_back(tmp_path):
    huge = F(7**6000, 3**10000)
    solution = eb.lp.linprog([1], A_ub=[[-1]], b_ub=[-huge])
    solution.certificate.save(tmp_path / "long.json")
    assert solution.objective == huge
    assert eb.check(tmp_path / "long.json", against=solution.program) == solution.certificate.theorem


def test_a_solution_can_cross_between_processes():
    assert pickle.loads(pickle.dumps(farm().solve())).x == farm().solve().x


def test_moments_that_defeat_floats_are_solved_exactly():
    """Five atoms are fixed by their first ten moments, so only they are feasible."""
    grid, atoms = [F(k, 200) for k in range(201)], [F(k, 200) for k in (3, 50, 51, 120, 199)]
    powers = range(13)
    solution = eb.lp.linprog(
        [-max(x - F(1, 2), 0) for x in grid],
        A_eq=[[x**k for x in grid] for k in powers],
        b_eq=[sum(x**k for x in atoms) / 5 for k in powers],
    )
    assert [x for x, weight in zip(grid, solution.x, strict=True) if weight] == atoms


@pytest.mark.parametrize("sign", [1, -1])
def test_either_side_of_a_moment_problem_takes_few_pivots_for_each_row(sign):
    """With costs of one sign the start is dual feasible, and the dual method would walk the whole grid."""
    grid, activities = [F(k, 400) for k in range(400)], []
    rows = tuple(Row(f"m{k}", *[sum(x**k for x in grid) / len(grid)] * 2) for k in range(7))
    columns = tuple(
        Column(str(x), sign * max(x - F(2, 3), F(0)), {k: x**k for k in range(7)}, F(0), None) for x in grid
    )
    assert solve(LinearProgram(rows, columns), NEVER, activities.append).status == "optimal"
    assert len(activities) < 10 * len(rows)
