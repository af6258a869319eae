import dataclasses
import re
from fractions import Fraction

import exactbound as eb
from exactbound.report.theorems.moments import theorem
from exactbound.report.typeset.markdown import for_jupyter


def words(certificate):
    return for_jupyter(theorem(certificate, "the file"))


def test_a_theorem_has_its_hypotheses_its_exact_bound_and_an_outward_decimal():
    known = {"variables": "x", "support": "0 <= x <= 3", "given": "E[x] = 1"}
    upper = words(eb.Problem("P[x >= 3]", **known).upper_bound().certificate)
    assert r"$0 \le x \le 3$ almost surely" in upper
    assert r"(G1) $\mathbb{E}[x] = 1$" in upper
    assert r"\mathbb{P}[x \ge 3] \le \dfrac{1}{3} \le 0.3333333334." in upper
    lower = words(eb.Problem("P[x < 3]", **known).lower_bound().certificate)
    assert r"\mathbb{P}[x < 3] \ge \dfrac{2}{3} \ge 0.6666666666." in lower


def test_each_caveat_of_the_checker_is_kept(stored, every_result):
    caveats = {
        " only within ": "only within their enclosures",
        "Assume that": "is convex",
        "defined with probability one": "defined almost surely",
        "Sharpness is not shown": "Sharpness is not shown",
        "attains the bound": "One such distribution attains",
        "are independent": "are independent",
        "is whole": "whole values",
        "convex hull": r"\mathrm{conv}",
    }
    for certificate in [*stored.values(), *(result.certificate for result in every_result.values())]:
        if certificate.theorem.kind == "moments":
            text = words(certificate)
            for theirs, ours in caveats.items():
                assert (theirs in str(certificate.theorem)) == (ours in text), (theirs, text)


def test_the_theorem_has_as_many_hypotheses_as_the_checker_states(stored):
    for certificate in stored.values():
        lines = certificate.theorem.lines
        stated = [line for line in lines if line.startswith("  ") and not line.startswith("  subject to")]
        assert len(re.findall("(?m)^- ", words(certificate))) >= len(stated) - 1, lines
        assert len(re.findall(r"(?m)^- \(G", words(certificate))) == len(
            certificate.data["statement"]["given"]
        )


def test_a_closing_line_of_the_checker_that_is_not_reworded_is_quoted(stored):
    scarf = stored["scarf"]
    longer = dataclasses.replace(scarf.theorem, lines=(*scarf.theorem.lines, "This needs a proviso."))
    assert words(dataclasses.replace(scarf, theorem=longer)).endswith("This needs a proviso.")


def test_a_bound_with_a_decision_names_it_exactly(result):
    text = words(result("decision").certificate)
    assert r"at $q = \frac{1}{8}$" in text
    assert r"for every $q$ with $q \ge \frac{1}{8}$" in text


def test_a_conditional_quantity_assumes_that_its_condition_has_mass(result):
    assert r"$\mathbb{P}[x \ge \frac{1}{2}] > 0$" in words(result("conditional").certificate)


def test_what_is_left_out_of_a_large_statement_is_counted(result):
    text = words(result("many").certificate)
    assert f"{80 - text.count('- (G')} further givens stated in the file hold" in text
    assert "Let $V$ be the expectation that is stated in the file" in text


def test_a_long_bound_is_replaced_by_a_weaker_decimal(result, read_tex):
    bound = result("long")
    text = words(bound.certificate)
    assert bound.value == Fraction(3**200, 7**120)
    assert bound.value < read_tex(re.search(r"\$\$\\mathbb\{E\}\[x\] \\le (.*)\.\$\$", text)[1])
    assert "The exact bound is a fraction of 198 digits" in text
    assert "attains the exact bound" in text
