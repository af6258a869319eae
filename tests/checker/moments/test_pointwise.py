"""Each false proof here is of a false claim, or differs from a valid one in the step that is named."""

import pytest

from tests.checker.moments.writing import (
    accepted,
    certificate,
    choose,
    empty,
    lemma,
    nonnegative,
    outside,
    rejected,
    split,
    taylor,
    total,
    tree,
    trees,
    use,
    witness,
)

UNREACHED = "does not reach its goal"


def scarf(*cases, among="x - 140, 0", **changes):
    parts = {
        "upper": 5,
        "uses": [use("9/10", "0 >= 100"), use("1/200", "1 <= 10900")],
        "proof": [split(among, *cases)],
    }
    return certificate("E[max(x - 140, 0)]", "x >= 0", "E[x] == 100, E[x^2] == 10900", **parts | changes)


RIGHT = [choose("max(x - 140, 0)", 0), total("1/200, (x - 190)^2")]
LEFT = [choose("max(x - 140, 0)", 1), total("1/200, (x - 90)^2")]


def test_scarfs_bound_follows_from_two_squares():
    assert "<= 5." in accepted(scarf(RIGHT, LEFT, attained=5, witness=witness("[9, 90], [1, 190]")))


def test_a_bound_that_is_a_hair_too_good_is_rejected():
    rejected(UNREACHED, scarf(RIGHT, LEFT, upper=f"{5 * 10**80 - 1}/{10**80}"))


def test_a_cell_cannot_be_left_out():
    rejected("must have 2 entries", scarf(RIGHT))
    rejected("may not apply", scarf(RIGHT, among="x - 140"))
    rejected("needs an expression", scarf(among=""))


def test_a_branch_is_chosen_only_where_it_is_largest():
    rejected("may not apply", scarf(LEFT, RIGHT))
    rejected("a branch must be a whole number below 2", scarf([choose("max(x - 140, 0)", 2), total()], LEFT))


def test_a_minimum_and_an_absolute_value_have_branches():
    goal = "abs(x) + min(x, 1) + 1"
    accepted(nonnegative(goal, "x <= 0, x <= 1", choose("abs(x)", 1), choose("min(x, 1)", 0), total()))
    rejected("may not apply", nonnegative(goal, "x <= 0", choose("abs(x)", 0), total()))


@pytest.mark.parametrize("term", ["2*max(x, 0)", "max(x, 0) + 1", "3"])
def test_a_choice_is_about_one_term(term):
    rejected("acts on one term", nonnegative("x", "x >= 0", choose(term, 0), total()))


@pytest.mark.parametrize("term", ["exp(x)", "x", "f(x)"])
def test_other_terms_have_no_branches(term):
    convex = {"f": {"arity": 1, "values": []}}
    rejected("has branches", nonnegative("x", "x >= 0", choose(term, 0), total(), convex=convex))


def test_the_facts_of_a_case_do_not_reach_the_next():
    rejected(UNREACHED, nonnegative("x", "", split("x, 0", [total()], [total()])))


def test_the_choices_of_a_case_do_not_reach_the_next():
    first = [choose("max(x, 0)", 0), total()]
    rejected(UNREACHED, nonnegative("x - max(x, 0)", "", split("x, 0", first, [total()])))


def test_a_tie_belongs_to_the_first_case():
    accepted(nonnegative("If(x >= 0, x, -x)", "", split("x, 0", [total()], [total()])))
    rejected(
        UNREACHED, nonnegative("If(x > 0, 0, -1)", "x >= 0", split("x, 0", [total()], [empty("x", "-x")]))
    )
    rejected(
        "not shown to be empty", nonnegative("-1", "x <= 0", split("x, 0", [empty("x", "-x")], [total()]))
    )


def test_a_lemma_is_a_fact_from_then_on():
    accepted(nonnegative("(x + y)*x", "x >= 0, y >= 0", lemma("x + y", total("x", "y")), total("x + y, x")))
    rejected(UNREACHED, nonnegative("x", "", lemma("x", total()), total()))


def test_what_the_proof_of_a_lemma_learns_stays_inside_it():
    true = lemma("x^2 + 1", empty("-x^2 - 1", "x^2"), strict=True)
    rejected(UNREACHED, nonnegative("-x^2 - 1", "", true, total()))


def test_a_strict_lemma_needs_a_contradiction():
    goal = "If(x > 0, 0, -1)"
    accepted(nonnegative(goal, "x >= 1", lemma("x", empty("x - 1", "-x"), strict=True), total()))
    rejected(UNREACHED, nonnegative(goal, "x >= 0", lemma("x", total(), strict=True), total()))
    rejected(UNREACHED, nonnegative(goal, "x >= 0", lemma("x", total()), total()))
    rejected("true or false", nonnegative(goal, "x >= 1", lemma("x", total(), strict=1), total()))


def test_a_fact_stays_strict_when_it_is_learned_again():
    accepted(nonnegative("If(x > 0, 0, -1)", "x > 0, 2*x >= 0", total()))


@pytest.mark.parametrize(
    "summand", ["x", "-1, x^2", "x^3", "x, y^2", "x^(-2)", "x^(2/3)", "x^(-1), y", "x*x"]
)
def test_a_summand_of_unknown_sign_is_rejected(summand):
    rejected("may be negative", nonnegative(["*", *trees(summand)], "y >= 0", total(summand)))


def test_powers_of_facts_and_even_powers_are_nonnegative():
    accepted(nonnegative("y^3*(x - y)^4 + x^6 + y", "y >= 0", total("y^3, (x - y)^4", "(x^2)^3", "y^1")))


def test_any_multiple_of_an_equation_may_be_added():
    accepted(nonnegative("x*y - x", "y == 1", total("x, y - 1")))
    rejected("may be negative", nonnegative("x*y - x", "y >= 1", total("x, y - 1")))
    rejected("may be negative", nonnegative("x*y - x", "y <= 1", total("x, y - 1")))


def test_only_a_positive_multiple_of_a_fact_is_known():
    accepted(nonnegative("3*x - 3", "x/2 >= 1/2", total()))
    accepted(nonnegative("x - 1", "7^400*x >= 7^400", total()))
    rejected(UNREACHED, nonnegative("3 - 3*x", "x >= 1", total()))


@pytest.mark.parametrize("support", ["x > 0, x <= 0", "x >= 0, x < 0"])
def test_a_cell_with_a_strict_side_and_no_width_is_empty(support):
    accepted(nonnegative("-1", support, empty("x", "-x")))


def test_a_cell_of_one_point_is_not_empty():
    rejected("not shown to be empty", nonnegative("-1", "x >= 0, x <= 0", empty("x", "-x")))
    rejected("not shown to be empty", nonnegative("-1", "x == 0", empty("x^2", "x, -x")))
    rejected("not shown to be empty", nonnegative("-1", "x == 0, y > 0", empty("x, y", "-x, y")))
    rejected("not shown to be empty", nonnegative("-1", "", empty()))


def test_a_power_of_a_positive_fact_is_positive():
    accepted(nonnegative("-1", "x > 0, x <= 0", empty("x^2", "x^0, -x, x^1")))


def test_a_cell_outside_the_support_needs_no_proof():
    support, far = "x <= -1 or x >= 1", [total("(x - 1)^2", "2, x - 1")]
    near = [split("-1 - x, 0", [total("(x + 1)^2", "2, -1 - x")], [outside(0)])]
    accepted(nonnegative("x^2 - 1", support, split("x - 1, 0", far, near)))
    rejected("may hold on the cell", nonnegative("x^2 - 1", support, split("x - 1, 0", far, [outside(0)])))
    rejected("an event must be a whole number below 1", nonnegative("-1", support, outside(1)))


@pytest.mark.parametrize("support", ["x >= 0 or x <= 1", "not x >= 0", "x >= 0 and y >= 0", "x <= 0"])
def test_a_fact_comes_only_from_a_comparison_in_its_direction(support):
    rejected(UNREACHED, nonnegative("x", support, total()))


@pytest.mark.parametrize(
    ("event", "support", "value"),
    [
        ("x >= 0", "x >= 0", 1),
        ("x <= 0", "x > 0", 0),
        ("x < 0", "x >= 0", 0),
        ("x > 0", "x > 0", 1),
        ("x == 0", "x == 0", 1),
        ("x == 0", "x < 0", 0),
        ("x == 0", "x > 0", 0),
        ("x >= 0 and y >= 0", "x >= 0, y >= 0", 1),
        ("x >= 0 and y >= 0", "x < 0", 0),
        ("x >= 0 or y >= 0", "y >= 0", 1),
        ("x >= 0 or y >= 0", "x < 0, y < 0", 0),
        ("not x >= 0", "x < 0", 1),
        ("pi > 3", "", 1),
        ("pi >= 4", "", 0),
        ("1 >= 1", "", 1),
    ],
)
def test_a_decided_event_has_its_truth_value(event, support, value):
    for sign in (1, -1):
        accepted(nonnegative(f"{sign}*(If({event}, 1, 0) - {value})", support, total()))


@pytest.mark.parametrize(
    ("event", "support"),
    [
        ("x > 0", "x >= 0"),
        ("x <= 0", "x >= 0"),
        ("x == 0", "x >= 0"),
        ("x >= 0 and y >= 0", "x >= 0"),
        ("x >= 0 and y >= 0", ""),
        ("x >= 0 or y >= 0", "x < 0"),
        ("sqrt(2)^2 >= 2", ""),
        ("exp(-20000) <= 0", ""),
    ],
)
def test_an_undecided_event_has_neither_truth_value(event, support):
    rejected(UNREACHED, nonnegative(f"If({event}, 0, -1)", support, total()))
    rejected(UNREACHED, nonnegative(f"If({event}, -1, 0)", support, total()))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("1/(x*y)", "x^(-1)*y^(-1)"),
        ("y/x^2", "y*x^(-2)"),
        ("1/sqrt(x)", "x^(-1/2)"),
        ("1/exp(x)", "exp(-x)"),
        ("sqrt(x)", "x^(1/2)"),
        ("abs(x)", "max(x, -x)"),
        ("min(x, y)", "-max(-x, -y)"),
        ("(x - y)^2", "x*x - 2*x*y + y*y"),
        ("x^0 + sqrt(9/4) + exp(0) + log(1) + erf(0) + max(1, 2)", "11/2"),
    ],
)
def test_two_spellings_of_one_function_cancel(left, right):
    accepted(nonnegative(f"{left} - ({right})", "", total()))
    accepted(nonnegative(f"{right} - ({left})", "", total()))


@pytest.mark.parametrize(
    "goal",
    ["sqrt(x^2) - x", "x - sqrt(x^2)", "x^(1/2) - x^(1/3)", "exp(x) - log(x)", "log(0)", "sqrt(-1) - 1"],
)
def test_different_terms_do_not_cancel(goal):
    rejected(UNREACHED, nonnegative(goal, "", total()))


@pytest.mark.parametrize(
    ("constant", "below", "above"),
    [
        ("pi", "314/100", "315/100"),
        ("exp(1)*log(2)", "188/100", "189/100"),
        ("erf(1)", "84/100", "85/100"),
        ("max(sqrt(2), 1, -pi)", "141/100", "142/100"),
    ],
)
def test_a_constant_is_known_between_the_ends_of_its_enclosure(constant, below, above):
    accepted(nonnegative(f"{constant} - {below}", "", total()))
    accepted(nonnegative(f"{above} - {constant}", "", total()))
    rejected(UNREACHED, nonnegative(f"{constant} - {above}", "", total()))
    rejected(UNREACHED, nonnegative(f"{below} - {constant}", "", total()))


@pytest.mark.parametrize(
    "goal", ["sqrt(2)^2 - 2", "2 - sqrt(2)^2", "max(sqrt(2)^2, 0) - 2", "2 - max(sqrt(2)^2, 0)"]
)
def test_an_enclosure_that_straddles_zero_shows_no_sign(goal):
    rejected(UNREACHED, nonnegative(goal, "", total()))


def test_an_enclosure_that_ends_at_zero_shows_no_strict_sign():
    accepted(nonnegative("exp(-20000)", "", total()))
    accepted(nonnegative("If(exp(-20000) >= 0, 0, -1)", "", total()))
    rejected(UNREACHED, nonnegative("If(exp(-20000) > 0, 0, -1)", "", total()))


def test_a_negative_power_of_a_negative_number_has_the_sign_of_its_parity():
    def positive(power):
        return taylor(f"(-x)^({power})", 0, "inf", "below", "0")

    accepted(nonnegative("-1/x", "x < 0", positive(-1), total()))
    accepted(nonnegative("1/x^2", "x < 0", positive(-2), total()))
    rejected(UNREACHED, nonnegative("1/x", "x < 0", positive(-1), total()))
    rejected(UNREACHED, nonnegative("-1/x", "x <= 0", positive(-1), total()))
    rejected(UNREACHED, nonnegative("x^(-1/2) + (-x)^(-1/2)", "x < 0", total()))


def rounding(fact):
    return {"rule": "round", "fact": tree(fact)}


@pytest.mark.parametrize(
    ("support", "fact", "least"),
    [("x >= 1/2", "x - 1/2", 1), ("x > 1", "x - 1", 2), ("x > 1/2", "x - 1/2", 1), ("x >= 1", "x - 1", 1)],
)
def test_a_bound_on_a_whole_number_rounds_to_the_next_one_and_no_further(support, fact, least):
    accepted(nonnegative(f"x - {least}", support, rounding(fact), total(), integers=["x"]))
    rejected(UNREACHED, nonnegative(f"x - {least + 1}", support, rounding(fact), total(), integers=["x"]))


@pytest.mark.parametrize("whole", ["y", "x/2", "x + y", "pi", "sqrt(2)"])
def test_only_what_is_whole_rounds(whole):
    more = {"integers": ["x"]}
    rejected(
        "need not be whole", nonnegative(f"{whole} - 1", f"{whole} > 0", rounding(whole), total(), **more)
    )


def test_only_a_fact_rounds():
    rejected("only a fact", nonnegative("x - 1", "", rounding("x - 1/2"), total(), integers=["x"]))


def slide(direction, walls, *faces):
    return {"rule": "slide", "direction": direction, "walls": trees(walls), "faces": list(faces)}


ENDS = ([total("x, 1 - x")], [total("x, 1 - x")])


def test_a_concave_goal_is_least_on_the_walls():
    faces = [total("x, -x", "x")], [total("x, x - 1, -1")]
    accepted(nonnegative("x - x^2", "x >= 0, x <= 1, y >= 0", slide({"x": "1"}, "x, y, 1 - x", *faces)))


def test_a_slide_may_run_along_a_diagonal():
    faces = [total("-x", "y")], [total("y - 1", "1 - x")]
    step = slide({"x": "1/2", "y": "1/4"}, "x, 1 - y, y, 1 - x", *faces, [total()], [total()])
    rejected(UNREACHED, nonnegative("y - x", "x >= 0, y >= 0, x <= 1, y <= 1", step))
    step = slide({"x": "1", "y": "1"}, "x, 1 - y, x - y", [total("(x - y)^2")], [total("(x - y)^2")])
    accepted(nonnegative("(x - y)^2", "x >= 0, y <= 1, x >= y", step))


@pytest.mark.parametrize("goal", ["x^2 - x", "x^3 - x", "x - x^3", "y*x*(1 - x)"])
def test_a_goal_that_may_not_be_concave_does_not_slide(goal):
    rejected("not concave", nonnegative(goal, "x >= 0, x <= 1", slide({"x": "1"}, "x, 1 - x", *ENDS)))


def test_only_a_polynomial_slides():
    goal = "abs(2*x - 1) - 1"
    rejected("only a polynomial", nonnegative(goal, "x >= 0, x <= 1", slide({"x": "1"}, "x, 1 - x", *ENDS)))


def test_walls_are_affine_facts_on_both_sides():
    goal, ahead = "x - x^2", {"x": "1"}
    rejected("must be a fact", nonnegative(goal, "x >= 0", slide(ahead, "x, 1 - x", *ENDS)))
    rejected("not affine", nonnegative(goal, "x >= 0, x^2 <= 1", slide(ahead, "x, 1 - x^2", *ENDS)))
    rejected("not affine", nonnegative(goal, "x >= 0, abs(x) <= 1", slide(ahead, "x, 1 - abs(x)", *ENDS)))
    rejected("no wall stops", nonnegative(goal, "x >= 0, y >= 0", slide(ahead, "x, y", ENDS[0])))
    rejected("no wall stops", nonnegative(goal, "x <= 1", slide(ahead, "1 - x", ENDS[0])))
    rejected("must have 2 entries", nonnegative(goal, "x >= 0, x <= 1", slide(ahead, "x, 1 - x", ENDS[0])))


def test_a_face_knows_nothing_of_the_cell_but_its_walls():
    faces = [empty("x", "-x")], [empty("1 - x", "x - 1")]
    rejected(
        "not shown to be empty", nonnegative("-1", "x > 0, x < 1", slide({"x": "1"}, "x, 1 - x", *faces))
    )
    step = slide({"x": "1"}, "x, 1 - x", [outside(2)], [outside(2)])
    rejected("an event must be", nonnegative("-1", "x >= 0, x <= 1, x == 1/2", step))


def test_a_proof_ends_with_its_one_closing_step():
    rejected("needs a step", nonnegative("-1", ""))
    rejected("the last step must be one of", nonnegative("-1", "", lemma("1", total())))
    rejected("before the last must be one of", nonnegative("1", "", total(), total()))
    rejected("unknown key", nonnegative("1", "", total() | {"trust": True}))


def test_a_negation_is_false_where_its_event_holds():
    accepted(nonnegative("-If(not x >= 0, 1, 0)", "x >= 0", total()))


def test_a_conjunction_of_one_event_is_that_event():
    accepted(nonnegative("If(x >= 0 and y >= 0, 1, 0) - If(y >= 0, 1, 0)", "x >= 0", total()))


def test_a_false_comparison_of_constants_is_a_constant():
    accepted(nonnegative("sqrt(If(pi >= 4, 0, 2)) - 1", "", total()))
    accepted(nonnegative("x - 1", "x >= If(pi >= 4, 0, 1)", total()))


def test_a_fractional_power_of_a_positive_fact_is_not_taken_for_granted():
    rejected("may be negative", nonnegative("x^(1/2)", "x > 0", total("x^(1/2)")))


def test_a_disjunction_is_not_read_as_a_comparison():
    rejected("may be negative", nonnegative("-1", "1 >= 0 or 0 >= 1", empty("-1")))


def test_one_fractional_coefficient_spoils_a_rounding():
    data = nonnegative("x + y/2 - 1", "x + y/2 > 0", rounding("x + y/2"), total(), integers=["x", "y"])
    rejected("need not be whole", data)


def test_a_wall_along_the_direction_is_not_crossed():
    step = slide({"x": "2", "y": "1"}, "x, 1 - x, x - 2*y", [total()], [total()])
    accepted(nonnegative("x - 2*y", "x >= 0, x <= 1, x >= 2*y", step))


def branches(term):
    return {"rule": "branches", "term": tree(term)}


def test_a_maximum_lies_above_each_of_its_branches():
    goal = "2*max(x, 1) - x - 1"
    accepted(nonnegative(goal, "", branches("max(x, 1)"), total("max(x, 1) - x", "max(x, 1) - 1")))
    rejected(UNREACHED, nonnegative("x - max(x, 1)", "", branches("max(x, 1)"), total()))


def test_nothing_else_lies_above_its_arguments():
    rejected("expected one term", nonnegative("min(x, 1) - x", "", branches("min(x, 1)"), total()))
    rejected("only a maximum", nonnegative("log(x) - x", "", branches("log(x)"), total()))
