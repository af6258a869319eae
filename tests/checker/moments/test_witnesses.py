from math import isqrt

import pytest

from tests.checker.moments.writing import (
    accepted,
    certificate,
    choose,
    rejected,
    split,
    total,
    trees,
    use,
    witness,
)


def admits(support, given, *groups, hull_weights="", **rest):
    """The claim that the distribution is admitted, and nothing more."""
    atoms = witness(*groups, hull=hull_weights)
    return certificate("E[0]", support, given, upper=0, attained=0, witness=atoms, **rest)


def root_of_two(digits):
    return f"{isqrt(2 * 100**digits)}/{10**digits}"


@pytest.mark.parametrize("relation", ["<", "<=", "==", ">=", ">"])
@pytest.mark.parametrize(("atom", "sign"), [(0, "<"), (1, "="), (2, ">")])
def test_a_witness_meets_each_relation_as_it_is_written(relation, atom, sign):
    on_support = admits(f"x {relation} 1", "", f"[1, {atom}]")
    on_given = admits("", f"E[x] {relation} 1", f"[2, {atom} - 1], [1, {atom} + 2]")
    if sign in relation:
        assert "attains the bound" in accepted(on_support)
        assert "only within" not in accepted(on_given)
    else:
        rejected("breaks event 0", on_support)
        rejected("does not meet a given", on_given)


def test_one_atom_on_an_excluded_boundary_spoils_a_witness():
    rejected("breaks event 1", admits("x <= 5, x > 0", "", "[1, 1], [1/1000, 0]"))


def test_events_combine_at_an_atom():
    accepted(admits("x < 0 or x > 1, not x == 3, x > 0 and x < 9", "", "[1, 2]"))
    for support in ("x < 0 or x > 2", "not x == 2", "x > 0 and x < 1"):
        rejected("breaks event 0", admits(support, "", "[1, 2]"))


@pytest.mark.parametrize("atoms", ["[2, 1], [-1, 0]", "[1, 1], [0, 0]"])
def test_weights_are_positive(atoms):
    rejected("is not positive", admits("", "", atoms))


def test_a_witness_has_an_atom_and_exact_numbers():
    rejected("has no atom", admits("", "", ""))
    rejected("must be exact", admits("", "", "[1, sqrt(2)]"))
    rejected("cannot stand here", admits("", "", "[1, t]"))


def test_an_integer_is_whole_at_each_atom():
    accepted(admits("", "", "[1, 2], [1, -3]", integers=["x"]))
    rejected("not whole", admits("", "", "[1, 2], [1, 1/2]", integers=["x"]))


def test_the_groups_of_a_witness_are_independent():
    apart = {"variables": "x y z", "independent": [["z", "x"], ["y"]]}
    groups = "[1, 5, 0], [1, 6, 0], [4, 5, 1]", "[3, 0], [1, 1]"
    accepted(admits("", "E[x*y] == 1/6, E[z] == 31/6", *groups, **apart))
    rejected("breaks event 0", admits("x == y", "", *groups, **apart))
    rejected("must have 2 entries", admits("", "", "[1, 0, 0, 0]", **apart))


def test_a_condition_has_mass_under_the_witness():
    accepted(admits("", "E[x, x > 0] == 2", "[1, 2], [5, 0]"))
    rejected("no probability", admits("", "E[x, x > 0] == 2", "[1, 0]"))


@pytest.mark.parametrize("body", ["log(x)", "1/x", "x^(-2)", "sqrt(x - 1)", "0*log(x - 1)"])
def test_a_moment_is_defined_at_each_atom(body):
    rejected("zero|not shown to be", admits("", f"E[{body}] <= 1000", "[1, 0], [1, 1]"))


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("If(x > 0, log(x), 7)", 7),
        ("max(x, -1, -9) + 2*min(x, 1, -5)", -11),
        ("abs(x) + abs(-x/2) + abs(x + 7/2)", "13/2"),
        ("sqrt(-x) - x^2", -14),
    ],
)
def test_a_function_has_its_usual_value_at_an_atom(body, value):
    assert "only within" not in accepted(admits("", f"E[{body}] == {value}", "[1, -4]"))


def test_transcendental_functions_are_enclosed_at_an_atom():
    body = "exp(x) + 10*log(x) + 100*erf(x) + pi"
    accepted(admits("", f"E[{body}] > 11699/100, E[{body}] < 117", "[1, 2]"))
    rejected("too close to zero", admits("sqrt(x)^2 >= 2", "", "[1, 2]"))


def test_a_tabulated_function_has_only_its_tabulated_values():
    convex = {"f": {"arity": 1, "values": trees("[[1], 5]")}}
    accepted(admits("", "E[f(x)] == 5", "[1, 1]", convex=convex))
    rejected("does not show the value", admits("", "E[f(x)] == 5", "[1, 2]", convex=convex))


def test_an_irrational_given_is_met_to_forty_digits_and_the_theorem_says_so():
    assert "on E[x] only within" in accepted(admits("", "E[x] == sqrt(2)", f"[7, {root_of_two(41)}]"))
    rejected("to 40 digits", admits("", "E[x] == sqrt(2)", f"[7, {root_of_two(38)}]"))
    rejected("to 40 digits", admits("", "E[x] == sqrt(2)", f"[7, {root_of_two(41)} + 1/10^39]"))
    rejected("does not meet a given", admits("", "E[x] > sqrt(2)", f"[1, {root_of_two(60)}]"))
    rejected("does not meet a given", admits("", "E[x] == 1", "[1, 1 + 1/10^60]"))


@pytest.mark.parametrize("scale", ["10^30", "-1/10^30"])
def test_the_forty_digits_are_those_of_the_value(scale):
    accepted(admits("", f"E[x] == {scale}*sqrt(2)", f"[1, {scale}*({root_of_two(41)})]"))
    rejected("to 40 digits", admits("", f"E[x] == {scale}*sqrt(2)", f"[1, {scale}*({root_of_two(38)})]"))


def test_a_value_of_zero_is_met_to_forty_decimals():
    accepted(admits("", "E[log(x)] == 0", "[1, 1 + 9/10^41]"))
    rejected("to 40 digits", admits("", "E[log(x)] == 0", "[1, 1 + 11/10^41]"))


def test_far_atoms_do_not_widen_the_room_of_an_irrational_given():
    rejected("to 40 digits", admits("", "E[x] == sqrt(2)", "[1, 10^60 + 10^15], [1, -10^60]"))


def test_a_variance_about_a_mean_that_is_barely_missed_is_declared():
    data = admits("", "E[x] == sqrt(2), Var[x] <= 1", f"[1, {root_of_two(41)}]")
    assert "about the given means" in accepted(data)
    assert "about the given means" not in accepted(admits("", "E[x] == sqrt(2)", f"[1, {root_of_two(41)}]"))


WEDGE = {"variables": "x y", "hull": {"points": trees("[0, 0], [2, 0]"), "rays": trees("[1, 1]")}}


def test_an_atom_lies_in_the_hull():
    accepted(admits("", "", "[1, 4, 3]", hull_weights="[1/2, 1/2, 3]", **WEDGE))
    rejected(
        "not shown to be in the hull",
        admits("", "", "[1, 4, 3], [1, 3, 0]", hull_weights="[1/2, 1/2, 3]", **WEDGE),
    )
    rejected("must be nonnegative", admits("", "", "[1, -1, -1]", hull_weights="[1, 0, -1]", **WEDGE))
    rejected("sum to one", admits("", "", "[1, 4, 0]", hull_weights="[0, 2, 0]", **WEDGE))
    rejected("there is no hull", admits("", "", "[1, 0]", hull_weights="[1]"))


@pytest.mark.parametrize(("side", "sign", "missed"), [("upper", "<=", "3/4"), ("lower", ">=", "5/4")])
def test_a_witness_attains_what_is_claimed(side, sign, missed):
    def claimed(attained):
        parts = {side: 1, "uses": [use(1, f"0 {sign} 1")], "witness": witness(f"[3, {missed}]")}
        return certificate("E[x]", "", f"E[x] {sign} 1", attained=attained, **parts)

    assert f"= {missed}." in accepted(claimed(missed))
    rejected("does not attain", claimed(1))
    rejected("past the bound", claimed(f"{11 if side == 'upper' else 9}/10"))


def unbounded(quantity, atoms, support="", given="", **rest):
    return certificate(quantity, support, given, status="unbounded", witness=witness(atoms), **rest)


def test_far_atoms_make_a_second_moment_unbounded():
    accepted(unbounded("E[x^2]", "[t - 1, 0], [1, t]", "x >= 0", "E[x] == 1"))
    rejected("stays bounded", unbounded("E[2*x]", "[t - 1, 0], [1, t]", "x >= 0", "E[x] == 1"))
    rejected("stays bounded", unbounded("E[x^2]", "[t - 1, 0], [1, t]", side="lower"))


@pytest.mark.parametrize(
    ("body", "atom"),
    [
        ("log(x)", "t"),
        ("-log(x)", "1/t"),
        ("log(x) - 99", "exp(t/2)"),
        ("sqrt(x + 1) - 99*log(x)", "t"),
        ("exp(x + 1/x) - x^9", "t"),
        ("x^2 - 99*abs(x)", "-t"),
        ("1/(x^2 + x)", "1/t"),
        ("1 - x", "-t"),
    ],
)
def test_the_leading_term_decides_growth(body, atom):
    accepted(unbounded(f"E[{body}]", f"[1, {atom}]"))
    rejected("stays bounded", unbounded(f"E[{body}]", f"[1, {atom}]", side="lower"))


@pytest.mark.parametrize(
    "body",
    [
        "x/(x + 1)",
        "x*exp(-x)",
        "log(x)/x",
        "x - sqrt(x^2)",
        "x^0",
        "log(x^2) - 2*log(x)",
        "log(exp(x)) - x",
        "exp(x)^2 - exp(2*x)",
    ],
)
def test_a_family_with_a_limit_shows_no_growth(body):
    for side in ("upper", "lower"):
        rejected("stays bounded", unbounded(f"E[{body}]", "[1, t]", side=side))


@pytest.mark.parametrize("body", ["x - sqrt(x^2 + 1)", "x^2 - x^2*exp(1/x)", "x*(log(x + 1) - log(x))"])
def test_terms_that_were_dropped_leave_a_sign_unknown(body):
    rejected("too close to zero", unbounded(f"E[{body}]", "[1, t]"))


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("exp(x^2)", "must be bounded"),
        ("exp(pi*x)", "must be bounded"),
        ("log(log(x))", "irregularly"),
        ("erf(x)", "needs a constant"),
        ("erf(1 + 1/x)", "needs a constant"),
    ],
)
def test_growth_outside_the_scale_is_refused(body, why):
    rejected(why, unbounded(f"E[{body}]", "[1, t]"))


def test_a_family_is_admitted_for_all_large_t():
    rejected("is not positive", unbounded("E[x]", "[1000 - t, 0], [1, t]"))
    rejected("breaks event 0", unbounded("E[x]", "[1, t]", "x <= 10^100"))
    rejected("does not meet a given", unbounded("E[x^2]", "[t, 0], [1, t]", "", "E[x] == 1"))
    rejected("not whole", unbounded("E[x]", "[1, t]", integers=["x"]))
    rejected("must be exact", unbounded("E[x]", "[1, t*t/(t + 1)]"))


def test_weights_that_grow_together_show_no_growth():
    rejected("stays bounded", unbounded("E[x]", "[t, 1]"))


def test_weights_that_shrink_together_do_not_hide_a_missed_given():
    rejected("to 40 digits", unbounded("E[x^2]", "[1/t, t], [1/t, -t]", "", "E[x] == sqrt(2)"))


def newsvendor(order="1/2", **changes):
    """Half the mass at each end of [0, 1] costs 1/2 at best, whatever is ordered."""
    cases = [choose("abs(x - 1/2)", 0), total()], [choose("abs(x - 1/2)", 1), total()]
    chosen = [choose("abs(0 - d)", 1), choose("abs(1 - d)", 0), total()]
    parts = {
        "decisions": ["d"],
        "feasible": "d >= 0, d <= 1",
        "decision": {"d": order},
        "upper": "1/2",
        "proof": [split("x, 1/2", *cases)],
        "attained": "1/2",
        "witness": witness("[1, 0], [1, 1]"),
        "best": "1/2",
        "optimality": chosen,
    }
    return certificate(changes.pop("quantity", "E[abs(x - d)]"), "x >= 0, x <= 1", **parts | changes)


def test_a_witness_shows_that_no_decision_is_better():
    theorem = accepted(newsvendor())
    assert "Then, at d = 1/2, E[abs(x - d)] <= 1/2." in theorem
    assert theorem.endswith("Under that one it is >= 1/2 for every d with d >= 0, d <= 1.")
    rejected("does not reach", newsvendor(best="51/100"))
    rejected("does not reach", newsvendor(witness=witness("[3, 0], [1, 1]")))


def test_the_best_lower_bound_is_the_mirror_image():
    parts = {"quantity": "E[-abs(x - d)]", "upper": None, "lower": "-1/2", "attained": "-1/2"}
    assert "it is <= -1/2 for every d" in accepted(newsvendor(best="-1/2", **parts))
    rejected("does not reach", newsvendor(best="-51/100", **parts))


def test_a_bound_is_about_the_claimed_decision():
    rejected("not feasible", newsvendor(feasible="d > 1/2"))
    rejected("does not reach", newsvendor(order="1/3"))


def test_optimality_knows_only_what_is_feasible():
    rejected("may not apply", newsvendor(feasible="d >= 0"))
    rejected("cannot stand here", newsvendor(optimality=[total("x")]))


def test_a_decision_needs_no_proof_of_optimality():
    assert "for every" not in accepted(newsvendor(best=None, optimality=None))
    rejected("no use of the proof of optimality", newsvendor(best=None))
    rejected("needs a witness", newsvendor(attained=None, witness=None))


def test_optimality_leaves_out_decisions_where_the_quantity_is_undefined():
    parts = {"decisions": ["d"], "decision": {"d": "1"}, "best": 0, "optimality": [total()]}
    data = certificate("E[0/d]", upper=0, attained=0, witness=witness("[1, 0]"), **parts)
    assert accepted(data).endswith("for every d, where it is defined.")


@pytest.mark.parametrize("support", ["exp(x) > 0", "-exp(x) < 0"])
def test_an_enclosure_that_ends_at_zero_has_no_sign(support):
    rejected("too close to zero", admits(support, "", "[1, -20000]"))


def test_a_value_that_may_be_zero_is_met_to_forty_decimals():
    accepted(admits("", "E[x] == exp(-20000)", "[1, 1/10^50]"))
    accepted(admits("", "E[x] == -exp(-20000)", "[1, 1/10^50]"))


def test_a_family_may_miss_an_irrational_given_by_a_term_that_vanishes():
    atoms = f"[1, {root_of_two(50)} + t + 1/t], [1, {root_of_two(50)} - t]"
    assert "only within" in accepted(unbounded("E[x^2]", atoms, "", "E[x] == sqrt(2)"))


def test_a_quantity_of_zero_does_not_outgrow_weights_that_shrink():
    rejected("stays bounded", unbounded("E[x]", "[1/t, 0]"))


def test_a_power_of_zero_keeps_a_sum_of_either_sign():
    accepted(unbounded("E[(x + 1)^0 + x]", "[1, t]", "(sqrt(2)^2 - 2)^0 >= 1"))


def test_a_value_that_is_lost_by_expanding_is_taken_as_it_is_written():
    accepted(admits("", f"E[x] >= log((sqrt(2) - {root_of_two(70)})^2)", "[1, 0]"))
