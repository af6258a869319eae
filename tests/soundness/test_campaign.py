import random
from fractions import Fraction

import pytest

from tests.soundness.campaign import SEEDS, Campaign, fault
from tests.soundness.changes import changed, changes


@pytest.mark.parametrize("name", SEEDS)
def test_whatever_is_accepted_after_a_change_is_true(name):
    campaign, draw, seed = Campaign(), random.Random(name), SEEDS[name]
    assert campaign.attempt(seed, "seed")
    campaign.change_often(seed, campaign.change_once(seed, draw, 15), draw, 20)
    assert campaign.failures == []


def test_the_changes_reach_numbers_signs_relations_and_lists():
    seed = {"statement": {"support": [[">", "x", "2"]]}, "claim": {"bound": "2"}, "proof": {"cases": [0, 1]}}
    results = [changed(seed, *change) for change in changes(seed)]
    supports = [result["statement"]["support"] for result in results if result["statement"]]
    for event in (
        [">=", "x", "2"],
        ["<", "x", "2"],
        [">", "x", "-2"],
        [">", "2", "x"],
        ["not", [">", "x", "2"]],
    ):
        assert [event] in supports
    for cases in ([0], [1], [1, 0], [0, 0, 1], [0, 2]):
        assert seed | {"proof": {"cases": cases}} in results
    assert seed | {"statement": {"support": [[">", "x", "3"]]}, "claim": {"bound": "3"}} in results


@pytest.mark.parametrize("name", [name for name, seed in SEEDS.items() if seed["claim"].get("attained")])
def test_the_oracle_refutes_a_bound_below_what_is_attained_and_the_reverse(name):
    claim = SEEDS[name]["claim"]
    step = (1 + abs(Fraction(claim["bound"]))) / (10 if claim["side"] == "upper" else -10)
    too_good = claim | {"bound": str(Fraction(claim["attained"]) - step), "attained": None}
    too_far = claim | {"attained": str(Fraction(claim["bound"]) + step)}
    assert "breaks the bound" in fault(SEEDS[name] | {"claim": too_good})
    assert "witness" in fault(SEEDS[name] | {"claim": too_far}, "only within")


@pytest.mark.parametrize(
    ("name", "path", "new"),
    [
        ("moments_infeasible_strict", ("statement", "given", 0, 0), "<="),
        ("moments_infeasible_condition", ("statement", "support", 0, 0), ">="),
        ("moments_independent_product", ("statement", "independent"), []),
        ("moments_iterate", ("statement", "independent"), []),
        ("moments_law_normal_walls", ("statement", "independent"), []),
        ("moments_round", ("statement", "integers"), []),
        ("moments_vanish", ("statement", "given", 0, 2), "1/1000"),
        ("moments_interpolate_below", ("statement", "support", 0, 2), "0"),
        ("moments_hull_ray", ("statement", "hull", "rays", 0, 1), "1"),
        ("moments_unbounded", ("statement", "quantity"), ["E", "x"]),
        ("moments_recourse_infinite", ("statement", "support", 0, 0), ">="),
        ("moments_decision", ("claim", "best_possible"), "51/100"),
        ("lp_hexadecimal", ("claim", "objective"), "1"),
        ("lp_hexadecimal", ("claim", "objective"), "2"),
        ("lp_optimal", ("claim", "status"), "infeasible"),
        ("lp_optimal", ("claim", "status"), "unbounded"),
        ("twostage_pooling", ("claim", "upper"), "6/5"),
        ("twostage_pooling", ("claim", "decision", "x"), "0"),
        ("twostage_events", ("claim", "lower"), "13/10"),
        ("twostage_uniform", ("claim", "lower"), "4"),
        ("twostage_cuts", ("claim", "status"), "unbounded"),
    ],
)
def test_the_oracle_refutes_a_false_claim(name, path, new):
    seed = SEEDS[name]
    assert fault(seed) is None
    assert fault(changed(seed, path, new))


def lenient(*_, **__):
    return True


@pytest.mark.parametrize(
    ("name", "target", "planted"),
    [
        ("moments_lemma", "moments.cells.Cell.expect", lenient),
        ("moments_infeasible_strict", "moments.expectations.require", lenient),
        ("moments_markov", "moments.witnesses.Witness.meets_exactly", lenient),
        ("moments_box_ray", "moments.convexity.ceiling", lambda *_: 0),
        ("moments_taylor_exp", "moments.cells.Cell.expect", lenient),
        ("lp_hexadecimal", "linear._is_zero", lenient),
        ("twostage_events", "twostage.claim.require", lenient),
    ],
)
def test_the_campaign_finds_a_fault_planted_in_the_checker(monkeypatch, name, target, planted):
    monkeypatch.setattr(f"exactbound.checker.{target}", planted)
    campaign, seed = Campaign(), SEEDS[name]
    for change in changes(seed):
        campaign.attempt(changed(seed, *change), "any")
        if campaign.counts["any"]["false"]:
            break
    assert campaign.counts["any"]["false"]


def test_the_campaign_counts_a_crash(monkeypatch):
    monkeypatch.setattr("exactbound.checker.linear._is_zero", lambda terms: terms[99])
    campaign = Campaign()
    assert not campaign.attempt(SEEDS["lp_optimal"], "lp")
    assert campaign.counts["lp"]["crashes"] == 1
