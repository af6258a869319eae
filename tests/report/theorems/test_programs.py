import copy

from exactbound.checking import read_certificate
from exactbound.report.theorems import linear, twostage
from exactbound.report.typeset.markdown import for_jupyter


def words(module, certificate):
    return for_jupyter(module.theorem(certificate, "the file"))


def test_a_small_linear_program_is_written_out(result):
    text = words(linear, result("lp").certificate)
    assert "minimize $-x_{0} - x_{1}$ subject to" in text
    assert r"(R1) $3x_{0} + x_{1} \le 1$" in text
    assert r"-\dfrac{3}{5} = -0.6" in text


def test_an_optimum_that_is_no_decimal_lies_between_two(result):
    assert r"-\dfrac{1}{3} \in [-0.3333333334, -0.3333333333]" in words(
        linear, result("lp-large").certificate
    )


def test_a_relaxation_is_called_one(result):
    data = copy.deepcopy(result("lp").certificate.data)
    data["statement"]["relaxed"] = True
    assert "integrality is relaxed" in words(linear, read_certificate(data))


def test_a_small_two_stage_program_is_written_out(result):
    text = words(twostage, result("twostage").certificate)
    assert r"minimize $\mathbb{E}[x + 3y]$" in text
    assert r"(R1) $-x - y \le \xi$" in text
    assert r"$\xi$ takes the values $-4, -2$ with probabilities $\frac{1}{2}, \frac{1}{2}$" in text
    assert "z^{*} = 4." in text


def test_relaxed_columns_and_rescaled_probabilities_are_mentioned(result):
    data = copy.deepcopy(result("twostage").certificate.data)
    data["statement"]["relaxed"] = [0]
    for outcome in data["statement"]["factors"][0][1]:
        outcome[0] = "4999/10000"
    text = words(twostage, read_certificate(data))
    assert "Integrality is relaxed" in text
    assert "are rescaled" in text


def test_half_a_bracket_claims_no_feasible_plan(result):
    data = copy.deepcopy(result("twostage").certificate.data)
    data["claim"] |= {"upper": None, "decision": None}
    data["proof"]["primal"] = None
    text = words(twostage, read_certificate(data))
    assert r"$$z^{*} \ge 4.$$" in text
    assert "That a feasible plan exists is not shown." in text
