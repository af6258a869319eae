import pytest

from tests.checker.moments.writing import (
    accepted,
    certificate,
    empty,
    generators,
    multipliers,
    on_segment,
    outside,
    rejected,
    split,
    total,
    tree,
    trees,
    use,
    witness,
)

UNREACHED = "does not reach its goal"
APART = {"variables": "x y", "independent": [["x"], ["y"]]}


def test_markovs_inequality_needs_its_support():
    parts = {
        "uses": [use("1/4", "0 <= 1")],
        "proof": [split("x - 4, 0", [total()], [total()])],
        "upper": "1/4",
    }
    atoms = witness("[3, 0], [1, 4]")
    accepted(certificate("P[x >= 4]", "x >= 0", "E[x] <= 1", attained="1/4", witness=atoms, **parts))
    rejected(UNREACHED, certificate("P[x >= 4]", "", "E[x] <= 1", **parts))


@pytest.mark.parametrize("relation", ["<", "<=", "==", ">=", ">"])
def test_a_given_is_used_only_in_its_direction(relation):
    above = certificate("E[x]", "", f"E[x] {relation} 1", upper=1, uses=[use(1, "0 <= 1")])
    below = certificate("E[x]", "", f"E[x] {relation} 1", lower=1, uses=[use(1, "0 >= 1")])
    for data, wrong in ((above, ">"), (below, "<")):
        rejected("does not say", data) if wrong in relation else accepted(data)


@pytest.mark.parametrize("weight", [0, -1])
def test_a_weight_is_positive(weight):
    rejected("is not positive", certificate("E[x]", "", "E[x] >= 1", upper=1, uses=[use(weight, "0 >= 1")]))


def test_an_irrational_value_is_weakened_outward():
    def claimed(side, relation, value, given="E[x] == sqrt(2)"):
        return certificate("E[x]", "", given, uses=[use(1, f"0 {relation} {value}")], **{side: value})

    accepted(claimed("upper", "<=", "1415/1000"))
    accepted(claimed("lower", ">=", "1414/1000"))
    accepted(claimed("lower", ">=", "0", "E[x] == pi - pi"))
    rejected("does not say", claimed("upper", "<=", "1414/1000"))
    rejected("does not say", claimed("lower", ">=", "1415/1000"))
    rejected("does not say", claimed("upper", "<=", "0", "E[x] == exp(-20000)"))
    rejected("does not say", claimed("lower", ">=", "0", "E[x] == -exp(-20000)"))


@pytest.mark.parametrize("value", ["log(0)", "0*log(0)", "sqrt(-1) - sqrt(-1)", "1/0", "1/0^(-1)"])
def test_the_value_of_a_given_is_defined(value):
    rejected("zero|nonnegative", certificate("E[0]", "", f"E[x] == {value}", upper=0))


def test_a_given_may_be_a_linear_form_in_moments():
    given = "2*E[x] - E[y]/3 + -P[x >= 0] <= 1"
    accepted(certificate("E[2*x - y/3]", "x >= 0", given, variables="x y", upper=2, uses=[use(1, "0 <= 1")]))


def test_a_variance_is_taken_about_the_given_mean():
    def second_moment(given, bound=13):
        uses = [use(1, "1 <= 4"), use(6, "0 <= 3")]
        return certificate("E[x^2]", "", f"{given}, Var[x] == 4", upper=bound, uses=uses)

    accepted(second_moment("E[x] == 3"))
    rejected(UNREACHED, second_moment("E[x] == 3", 12))
    for given in ("E[x] <= 3", "E[x, x > 0] == 3", "E[2*x] == 3", "Var[x] == 3"):
        rejected("needs its means", second_moment(given))


def test_the_mean_of_an_affine_argument_is_worked_out():
    given = "E[x] == 1, E[y] == 2, Cov[2*x + 3, x - y] <= 5"
    parts = {"variables": "x y", "upper": 5, "uses": [use(1, "2 <= 5")]}
    accepted(certificate("E[(2*x - 2)*(x - y + 1)]", "", given, **parts))
    rejected("needs its means", certificate("Var[x*y]", "", given, **parts))
    rejected("needs its means", certificate("Var[x + y]", "", "E[x] == 1", variables="x y", upper=0))


def test_the_mean_of_any_argument_may_be_given():
    accepted(certificate("Var[x^2]", "", "E[x^2] == 1", lower=0, proof=[total("(x^2 - 1)^2")]))


def test_a_conditional_given_says_nothing_off_its_condition():
    parts = {"upper": 2, "uses": [use(1, "0 <= 2")]}
    accepted(
        certificate(
            "E[x, x > 0]", "", "E[x, x > 0] <= 2", attained=2, witness=witness("[1, 2], [1, -5]"), **parts
        )
    )
    rejected(UNREACHED, certificate("E[x]", "", "E[x, x < 5] <= 2", **parts))
    rejected(UNREACHED, certificate("E[x, x > 0]", "", "E[x] <= 2", **parts))


def refuted(support, given, *uses, quantity="E[x]", proof=None):
    return certificate(
        quantity, support, given, status="infeasible", uses=list(uses), proof=proof or [total()]
    )


def test_givens_that_contradict_the_support_admit_no_distribution():
    assert "No distribution" in accepted(refuted("x >= 0", "E[x] <= -1", use(1, "0 <= -1"), use(1)))
    rejected(UNREACHED, refuted("x >= -1", "E[x] <= -1", use(1, "0 <= -1"), use(1)))


def test_a_refutation_needs_something_strict():
    accepted(refuted("x >= 0", "E[x] < 0", use(1, "0 <= 0")))
    accepted(refuted("x <= 0", "E[x] > 0", use(1, "0 >= 0")))
    rejected("needs a use", refuted("x >= 0", "E[x] <= 0", use(1, "0 <= 0")))
    rejected("needs a use", refuted("", ""))


def test_a_product_is_strict_only_if_every_factor_is():
    parts = {"status": "infeasible", "uses": [use(1, "0 >= 0", "1 >= 0")], "proof": [total("x, -y")], **APART}
    accepted(certificate("E[x]", "x >= 0, y <= 0", "E[x] > 0, E[y] > 0", **parts))
    rejected("needs a use", certificate("E[x]", "x >= 0, y <= 0", "E[x] > 0, E[y] >= 0", **parts))


def test_a_condition_has_positive_probability():
    accepted(refuted("x <= 0", "E[x, x > 0] == 1", use(1, 0)))
    accepted(refuted("x <= 0", "", use(1, None), quantity="E[x, x > 0]"))
    rejected(UNREACHED, refuted("x <= 0", "E[x] == 0", use(1, 0), quantity="E[x, x > 0]"))


def test_independence_must_be_stated_to_be_used():
    problem = ("E[x*y]", "", "E[x] == 0, E[y] == 0")
    parts = {"lower": 0, "uses": [use(1, "0 >= 0", "1 >= 0")]}
    accepted(
        certificate(*problem, attained=0, witness=witness("[1, -1], [1, 1]", "[1, 0]"), **parts, **APART)
    )
    rejected("not independent", certificate(*problem, variables="x y", **parts))
    rejected(
        "not independent", certificate(*problem, variables="x y z", independent=[["x", "y"], ["z"]], **parts)
    )


def test_a_variable_is_not_independent_of_itself_or_of_a_condition_on_it():
    uses = [use(1, "0 >= 0", "0 <= 0")]
    rejected("not independent", certificate("E[x^2]", "", "E[x] == 0", upper=0, uses=uses, **APART))
    uses = [use(1, "0 >= 0", "1 >= 0")]
    rejected(
        "not independent", certificate("E[0]", "", "E[x] == 0, E[y, x > 0] == 0", upper=0, uses=uses, **APART)
    )


def vanishing(mean):
    steps = [{"rule": "vanish", "uses": [use(1, f"0 <= {mean}")], "proof": [total()]}]
    return certificate("P[x > 0]", "x >= 0", f"E[x] == {mean}", upper=0, steps=steps)


def test_a_nonnegative_variable_with_mean_zero_is_zero():
    accepted(vanishing(0))
    rejected(UNREACHED, vanishing("1/1000"))


def test_what_vanishes_is_an_event_of_the_support():
    cases = [total()], [total()]
    steps = [{"rule": "vanish", "uses": [use(1, "0 <= 0")], "proof": [split("0, x", *cases)]}]
    proof = [split("0, x", [total()], [outside(0)])]
    accepted(certificate("E[x]", "", "P[x > 0] == 0", upper=0, steps=steps, proof=proof))


def test_a_vanishing_step_does_not_empty_the_support():
    data = vanishing(0)
    data["proof"]["bound"] = multipliers([], empty("x", "-x"))
    rejected("not shown to be empty", data)


def bound_step(integrand, at_most, uses, *proof):
    return {
        "rule": "bound",
        "integrand": tree(integrand),
        "at_most": str(at_most),
        "proof": multipliers(uses, *proof),
    }


SECTIONS = [
    bound_step("max(y - 1, 0)", 0, [], generators(y="0, 1")),
    bound_step("max(y, 0) + 1", "3/2", [use(1, "1 <= 1/2")], generators(y="0, 1")),
]
SQUARE = "x >= 0, x <= 1, y >= 0, y <= 1"


def iterated(*proof, level="1/4", values="[[0], 0], [[1], 1/2]", weight="1/2", support=SQUARE, **changes):
    """With both means 1/2, the bound is 1/4 under independence, and 1/2 without."""
    step = {"rule": "iterate", "group": 0, "level": level, "values": trees(values)}
    step |= {"uses": [use(weight, "0 <= 1/2")], "proof": list(proof) or [generators(x="0, 1")]}
    parts = {"upper": level, "steps": SECTIONS, "bound": step, **APART} | changes
    return certificate(
        parts.pop("quantity", "E[max(x + y - 1, 0)]"), support, "E[x] == 1/2, E[y] == 1/2", **parts
    )


def test_independent_variables_are_integrated_one_at_a_time():
    accepted(iterated(attained="1/4", witness=witness("[1, 0], [1, 1]", "[1, 0], [1, 1]")))
    rejected("at the vertex", iterated(level="1/5"))


def test_dependent_variables_are_not():
    rejected("must have 2 entries", iterated(independent=[]))


def test_each_value_of_an_iteration_rests_on_an_earlier_bound():
    rejected("no earlier step", iterated(values="[[0], 0], [[1], 2/5]"))
    rejected("no earlier step", iterated(steps=SECTIONS[:1]))
    rejected("at the vertex", iterated(steps=[SECTIONS[0], SECTIONS[1] | {"at_most": "7/5"}]))


def test_the_best_earlier_bound_counts():
    accepted(iterated(steps=[*SECTIONS, SECTIONS[1] | {"at_most": "9"}]))


def test_a_section_may_differ_from_its_bound_by_a_number():
    quantity = "E[max(x + y - 1, 0) + 2]"
    accepted(iterated(quantity=quantity, level="9/4", values="[[0], 2], [[1], 5/2]"))
    rejected("no earlier step", iterated(quantity=quantity))


def test_a_constant_section_needs_no_earlier_bound():
    accepted(iterated(quantity="E[x/2]", steps=[]))
    rejected("no earlier step", iterated(quantity="E[x]", steps=[]))


def test_only_a_convex_integrand_is_iterated():
    rejected("not shown to be convex", iterated(quantity="E[min(x, 1 - x)]", steps=[]))


def test_an_iteration_keeps_the_slope_of_its_integrand():
    half_line = {"support": "x >= 0, y >= 0, y <= 1", "values": "[[0], 0]"}
    chord = on_segment("interpolate", "star(x)", 0, "inf", side="above")
    accepted(iterated(generators(x="0, None"), level="1/2", weight=1, **half_line))
    accepted(iterated(chord, total(), level="1/2", weight=1, **half_line))
    rejected("at the ray", iterated(generators(x="0, None"), **half_line))
    rejected(UNREACHED, iterated(chord, total(), **half_line))


def test_the_slope_toward_minus_infinity_is_taken_in_that_direction():
    def claimed(weight):
        step = {"rule": "iterate", "group": 0, "level": "0", "values": trees("[[0], 0]")}
        chord = on_segment("interpolate", "star(x)", 0, "-inf", side="above")
        step |= {"uses": [use(weight, "0 >= 0")], "proof": [chord, total()]}
        return certificate("E[max(x, -3*x)]", "x <= 0", "E[x] >= 0", upper=0, bound=step, **APART)

    accepted(claimed(3))
    rejected(UNREACHED, claimed(2))


def test_the_values_of_an_iteration_bound_it_from_above_only():
    rejected(
        "not known from below", iterated(on_segment("interpolate", "star(x)", 0, 1, side="below"), total())
    )


def test_the_function_of_an_iteration_has_no_name_outside_it():
    rejected("the name of a function", iterated(steps=[bound_step("star(x)", 0, [], total())]))
