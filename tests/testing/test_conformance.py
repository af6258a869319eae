"""The conformance suite, on solvers with planted faults."""

from fractions import Fraction

import pytest
from hypothesis.errors import InvalidArgument

from exactbound.lp import linprog
from exactbound.testing import lp_conformance


def faults(solver, **options):
    report = lp_conformance(solver, max_examples=options.pop("max_examples", 15), **options)
    return {finding.family: finding for finding in report.findings if finding.fault}


def when(status, answer):
    """A solver that is right, except that `answer` rewrites its solutions of one status."""

    def solver(**arguments):
        solution = linprog(**arguments)
        return answer(solution) if solution.status == status else solution

    return solver


def test_an_exact_solver_passes_all_twelve_families():
    report = lp_conformance(linprog, max_examples=15)
    assert report
    assert str(report).count("passes") == 12


def test_confusing_two_statuses_fails_only_their_families_on_the_smallest_program():
    found = faults(when("unbounded", lambda _: ("infeasible", None, None)))
    assert {family.partition(",")[0] for family in found} == {"unbounded"}
    assert (found["unbounded, plain"].fault, found["unbounded, plain"].program.c) == (
        "it says infeasible",
        [-1],
    )


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (lambda s: ("optimal", s.objective + 1, s.x), "the minimum is 1"),
        (lambda s: ("optimal", s.objective, [x - 1 for x in s.x]), "breaks bounds[0]"),
        (lambda s: ("optimal", s.objective, [x + 1 for x in s.x]), "its x = [1]"),
        (lambda s: ("optimal", s.objective, [*s.x, 0]), "2 entries"),
        (lambda s: ("optimal", float("nan"), None), "no number"),
        (lambda s: ("optimal", 1 // 0, None), "raises ZeroDivisionError"),
    ],
)
def test_a_wrong_optimum_is_described(answer, fault):
    assert fault in faults(when("optimal", answer), max_examples=1)["optimal, plain"].fault


def test_dropping_small_coefficients_fails_only_when_badly_scaled():
    def solver(c, **arguments):
        return linprog([cost if abs(cost) > 1e-3 else 0 for cost in c], **arguments)

    assert {family.partition(", ")[2] for family in faults(solver)} == {"badly scaled"}


def test_a_tolerance_forgives_only_errors_within_it():
    solver = when("optimal", lambda s: ("optimal", s.objective + Fraction(1, 10**8), None))
    assert not faults(solver, tolerance=1e-7, max_examples=3)
    assert faults(solver, tolerance=1e-9, max_examples=3)


def test_declining_a_whole_family_is_reported_and_is_no_pass():
    def decline(_):
        raise NotImplementedError

    report = lp_conformance(when("unbounded", decline), max_examples=3)
    assert not report
    assert str(report).count("SKIPS") == 4


def test_a_negative_tolerance_is_refused():
    with pytest.raises(InvalidArgument):
        lp_conformance(linprog, tolerance=-1)
