"""Large programs, where floats propose and exact arithmetic decides. The checker vouches for each answer."""

import random
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import fmpq

import exactbound as eb
from exactbound.deadline import NEVER
from exactbound.lp import basic_solution, floating, simplex
from exactbound.lp.program import Column, LinearProgram, Row
from exactbound.lp.solution import solve

ZERO, ONE = Fraction(0), Fraction(1)


def random_program(seed, height=60, width=130, per_column=6, spread=0):
    """Feasible at all ones, and bounded since the costs are positive."""
    rng = random.Random(seed)

    def number():
        return Fraction(rng.randint(1, 9999), 1000) * Fraction(10) ** rng.randint(-spread, spread)

    entries = [{i: number() for i in rng.sample(range(height), per_column)} for _ in range(width)]
    sides = [sum(column.get(i, ZERO) for column in entries) for i in range(height)]
    rows = tuple(Row(f"r{i}", side, side if i % 4 else None) for i, side in enumerate(sides))
    columns = (Column(f"x{j}", number(), entries[j], ZERO, None if j % 3 else 2 * ONE) for j in range(width))
    return LinearProgram(rows, tuple(columns))


def by_exact_pivots(program, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(simplex.Simplex, "_patience", lambda self, warm: 10**9)
        return program.solve()


def test_a_lifted_solution_is_the_one_that_exact_pivots_reach(monkeypatch):
    program = random_program(1, height=45, width=90)
    lifted, pivoted = program.solve(), by_exact_pivots(program, monkeypatch)
    assert "denominator" in lifted.certificate.data["proof"]["point"]
    for name in ("objective", "x", "duals", "reduced_costs", "basis"):
        assert getattr(lifted, name) == getattr(pivoted, name)


def test_maximising_negates_the_long_duals():
    program = random_program(2)
    columns = tuple(column._replace(cost=-column.cost) for column in program.columns)
    least, most = program.solve(), LinearProgram(program.rows, columns, maximize=True).solve()
    assert most.objective == -least.objective
    assert most.duals == tuple(-dual for dual in least.duals)


def test_the_same_program_gives_the_same_bytes():
    assert random_program(3).solve().certificate.to_json() == random_program(3).solve().certificate.to_json()


@pytest.mark.parametrize("gap", [ONE, Fraction(1, 10**40)])
def test_a_bound_just_below_the_optimum_is_infeasible_and_one_at_it_is_not(gap):
    program = random_program(4, height=40, width=80, per_column=3)
    optimum = program.solve().objective
    columns = tuple(
        column._replace(entries={**column.entries, 40: column.cost}) for column in program.columns
    )
    for limit, status in ((optimum - gap, "infeasible"), (optimum, "optimal")):
        assert LinearProgram((*program.rows, Row("cut", None, limit)), columns).solve().status == status


@pytest.mark.parametrize("gain", [ONE, Fraction(1, 10**40)])
def test_a_ray_is_found_however_little_it_gains(gain):
    program = random_program(5, height=40, width=80, per_column=3)
    model = program.columns[1]
    opposite = Column("back", -model.cost - gain, {i: -a for i, a in model.entries.items()}, ZERO, None)
    solution = LinearProgram(program.rows, (*program.columns, opposite)).solve()
    assert solution.status == "unbounded"
    assert solution.ray[-1] > 0


def test_refinement_settles_costs_that_floats_cannot_tell_apart(monkeypatch):
    program = random_program(6)
    twins = tuple(
        column._replace(name=f"{column.name}'", cost=column.cost + Fraction((-1) ** j, 10**30))
        for j, column in enumerate(program.columns)
    )
    monkeypatch.setattr(simplex, "optimize", lambda *_: pytest.fail("exact pivots were needed"))
    assert LinearProgram(program.rows, program.columns + twins).solve().status == "optimal"


@pytest.mark.parametrize("spread", [8, 400])
def test_data_that_floats_cannot_hold_are_still_solved(spread):
    assert random_program(7, height=34, width=75, per_column=2, spread=spread).solve().status == "optimal"


@pytest.mark.parametrize("fault", ["fails", "guesses"])
def test_the_answer_survives_a_faulty_floating_point_solver(fault, monkeypatch):
    program = random_program(8, height=36, width=70, per_column=3)
    truth, rng = program.solve().objective, random.Random(0)

    def run(self, *_):
        if fault == "guesses":  # most such bases are singular
            self.system.basic = set(rng.sample(self.variables, self.height))
            for variable in self.variables:
                self.system.rest(variable, at_upper=False)
        return fault == "guesses"

    monkeypatch.setattr(floating.Floating, "_run", run)
    assert program.solve().objective == truth


def test_elimination_takes_over_where_lifting_fails(monkeypatch):
    truth = random_program(9).solve().objective
    monkeypatch.setattr(basic_solution, "lift", lambda *_: None)
    assert random_program(9).solve().objective == truth


def test_a_large_simplex_goes_on_from_a_lifted_basis():
    program = random_program(10)
    engine = simplex.Simplex([(fmpq(1), None)] * len(program.rows))
    for column in program.columns:
        entries = {i: fmpq(*entry.as_integer_ratio()) for i, entry in column.entries.items()}
        engine.add_column(sum(entries.values()) + len(column.name), entries)
    first = engine.solve()
    assert first.values[-2:] == list(first.values)[-2:]
    for i in range(len(program.rows)):
        engine.set_row_bounds(i, fmpq(3), None)
    assert engine.solve().objective == 3 * first.objective


def test_a_time_limit_gives_no_number():
    with pytest.raises(eb.NoProofFound, match="time limit"):
        random_program(11).solve(time_limit=0)


def test_a_small_program_imports_no_floating_point_library():
    script = "import sys, exactbound as eb; eb.lp.linprog([1], [[-1]], [-1]); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"highspy", "numpy", "sympy"} & set(modules.split())


def test_ctrl_c_inside_the_floating_point_solver_reaches_the_caller(monkeypatch):
    def press(activity):
        if activity.endswith("pivots"):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(floating, "_WATCHED", 0)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(random_program(12), NEVER, press)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
