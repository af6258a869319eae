"""The last digit of a two-stage proof: which end of an enclosure counts, and what pooling pays."""

import random
from fractions import Fraction
from itertools import product
from math import prod

import pytest

from exactbound.checker import InvalidCertificate, verify
from exactbound.checker.intervals import Interval
from exactbound.checker.twostage.pooling import _overflow
from tests.soundness.campaign import SEEDS
from tests.soundness.changes import changed

POOLED, EVENTS = SEEDS["twostage_pooling"], SEEDS["twostage_events"]
COIN = POOLED["statement"]["factors"][0]


def edited(data, **edits):
    for path, new in edits.items():
        data = changed(data, [int(key) if key.isdecimal() else key for key in path.split("__")], new)
    return data


def refused(why, data):
    with pytest.raises(InvalidCertificate, match=why):
        verify(data)


def simple(side, level, vector, *, x=("0", "0"), rhs="1", low="0", cut=True):
    """Minimize x + y with x + y ≥ rhs. A cut of an exponential law makes every mean an enclosure."""
    policy = {"vectors": [vector], "parts": [[[0], ["cut", 0, ["1"], [0, 0]] if cut else 0]], "events": []}
    statement = POOLED["statement"] | {
        "columns": [["x", *x], ["y", "0", None]],
        "objective": [[[0, "1"], [1, "1"]], "0"],
        "rows": [["r", [[0, "1"], [1, "1"]], rhs, low, None]],
        "factors": [["Exponential", "1"]],
    }
    claim = {"status": "bounded", "lower": None, "upper": None, side: level}
    claim["decision"] = {"x": "0"} if side == "upper" else None
    proof = dict.fromkeys(POOLED["proof"]) | {"primal" if side == "upper" else "dual": policy}
    return POOLED | {"statement": statement, "claim": claim, "proof": proof}


def test_a_bound_holds_for_all_of_an_enclosure():
    verify(simple("upper", "1001/1000", [[2, "1"]], x=(None, None)))
    verify(simple("lower", "999/1000", [[1, "1"]]))
    refused("does not reach", simple("upper", "1", [[2, "1"]]))
    refused("proves less", simple("lower", "1", [[1, "1"]]))
    pooling = {"constraints": [], "retreats": [], "grid": 1}
    refused("does not reach", edited(simple("upper", "1", [[2, "1"]]), proof__pooling=pooling))


@pytest.mark.parametrize("x", [("0", None), (None, "0"), ("0", "1")])
def test_a_reduced_cost_may_have_either_sign_within_its_enclosure(x):
    verify(simple("lower", "0", [[1, "1"]], x=x, rhs="0", cut=False))
    refused("unbounded entry|proves less", simple("lower", "0", [[1, "1"]], x=x, rhs="0"))


def test_the_lower_end_of_a_row_is_a_constant_of_its_constraint():
    verify(simple("upper", "3", [[2, "3"]], low="2", cut=False))
    refused("breaks constraint 1", simple("upper", "3", [[2, "2"]], low="2", cut=False))


def test_a_column_that_may_be_negative_has_no_sign():
    data = simple("lower", "0", [], rhs="-5", cut=False)
    verify(data)
    refused("reduced cost of coordinate 2, from above", edited(data, statement__columns__1__1="-1"))


def test_the_theorem_names_its_status_its_size_and_any_rescaling():
    assert str(verify(SEEDS["twostage_infeasible"])).endswith("No plan is feasible.")
    assert str(verify(SEEDS["twostage_unbounded"])).endswith("their values have no lower bound.")
    heavy = ["Finite", [["1001/2000", ["0"]], ["1001/2000", ["1"]]]]
    theorem = str(verify(edited(EVENTS, statement__factors__1=heavy)))
    assert "columns: 1 + 4," in theorem
    assert "factor 1 sum to 1001/1000 and are rescaled" in theorem


@pytest.mark.parametrize("factor", [["Finite", []], ["Finite", [["1", ["0"]], ["0", ["1"]]]]])
def test_a_factor_has_outcomes_of_positive_weight(factor):
    refused("needs positive weights", edited(EVENTS, statement__factors__1=factor))


def test_an_event_is_charged_to_each_condition_at_its_worst():
    refused("the policy breaks", edited(EVENTS, proof__dual__vectors__1__0__1="4"))


def test_an_entry_that_an_event_does_not_score_keeps_its_mean():
    data = edited(EVENTS, proof__dual__events__0=[[[0, [0, 1]]], 1, 1], claim__lower="5/4")
    verify(data)
    refused("proves less", edited(data, claim__lower="13/10"))


def test_only_a_factor_of_one_entry_is_pinned():
    pair = ["Finite", [["1/2", ["0", "0"]], ["1/2", ["1", "1"]]]]
    refused("must be one entry", edited(POOLED, statement__factors__0=pair))


def test_a_part_is_as_low_as_its_lowest_leaf_in_either_order():
    for vectors in ([[[2, "-1"]], [[2, "-1/2"]]], [[[2, "-1/2"]], [[2, "-1"]]]):
        data = edited(simple("upper", "9", [], rhs="-3/4"), statement__columns__1__1=None)
        refused(
            "breaks constraint 1",
            edited(data, proof__primal__vectors=vectors, proof__primal__parts__0__1__3=[0, 1]),
        )


def pays(data, value):
    verify(edited(data, claim__upper=value))
    refused("does not reach", edited(data, claim__upper=str(Fraction(value) - Fraction(1, 10**6))))


def test_overflow_is_priced_by_the_unit_of_capacity():
    pays(edited(POOLED, statement__rows__2__1=[[1, "2"], [2, "2"], [0, "-2"]]), "5/4")


def test_without_capacity_all_of_the_load_overflows():
    pays(edited(POOLED, claim__decision__x="0"), "3")
    pays(edited(POOLED, claim__decision__x="0", proof__pooling__grid=5), "3")


def test_a_retreat_is_charged_its_worst_cost_and_harms_nothing_at_its_worst():
    dear = ["Finite", [["1/2", ["2"]], ["1/2", ["5"]]]]
    parts = [*POOLED["proof"]["primal"]["parts"], [[2], 0]]
    data = edited(POOLED, statement__factors=[COIN, COIN, dear], proof__primal__parts=parts)
    pays(edited(data, statement__objective__0=[[0, "1/2"], [3, 2], [3, "1"], [4, "3"]]), "2")
    data = edited(data, statement__rows__0__1__1__1=2, proof__pooling__retreats__0__1__1__1="1/2")
    pays(data, "5/4")
    refused("breaks constraint 1", edited(data, proof__pooling__retreats__0__1__1__1="2/5"))


def test_a_pooled_constraint_is_an_inequality_that_each_of_its_columns_uses():
    equation = ["cap", [[1, "-1"], [2, "-1"], [0, "1"]], "0", "0", "0"]
    refused("not a sure limit", edited(POOLED, statement__rows__2=equation))
    refused("not a sure limit", edited(POOLED, statement__rows__2__1__0__1="0"))


def spread(load, unit):
    step, rest = divmod(load / unit, 1)
    return [(1 - rest, step * unit), (rest, (step + 1) * unit)]


def test_the_overflow_is_that_of_the_loads_spread_over_the_grid_and_rounded_up():
    draw = random.Random(0)
    for _ in range(40):
        room, grid = Fraction(draw.randint(1, 7)), draw.randint(1, 5)
        loads = [[(Fraction(1, 3), Fraction(x)) for x in (0, *draw.choices(range(9), k=2))] for _ in "abc"]
        parts = [[(Interval.of(w), -load) for w, load in part] for part in loads]
        moved = [[(w * v, x) for w, load in part for v, x in spread(load, room / grid)] for part in loads]
        exact = sum(
            prod(w for w, _ in case) * max(sum(x for _, x in case) - room, 0) for case in product(*moved)
        )
        assert 0 <= _overflow(room, parts, grid).low - exact < Fraction(1, 10**15)


def test_an_uncertain_weight_counts_at_its_largest():
    weight = Interval(Fraction(1, 2), Fraction(1))
    assert _overflow(Fraction(1), [[(weight, Fraction(0))]], 1).high == 0
