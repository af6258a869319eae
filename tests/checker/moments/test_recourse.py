import pytest

from tests.checker.moments.writing import (
    CAPPED,
    accepted,
    certificate,
    choose,
    generators,
    nonnegative,
    outside,
    program,
    rejected,
    split,
    tables,
    total,
    tree,
    use,
    witness,
)

ABSOLUTE = {
    "recourse": {"Q": program("a", "u v", "u + v + 1", "u - v == a, u >= 0, v >= 0")},
    "tables": {"Q": tables(("a, 0", "1, 0, 2"), ("0, -a", "-1, 2, 0"))},
}


def with_tables(*bases, farkas="", recourse=CAPPED["recourse"]):
    return nonnegative("1", "", total(), recourse=recourse, tables={"Q": tables(*bases, farkas=farkas)})


def infinite(exceeds, term="Q(x)"):
    return {"rule": "infinite", "term": tree(term), "farkas": 0, "exceeds": tree(exceeds)}


def test_a_recourse_is_bounded_by_its_values_at_the_vertices():
    parts = {"uses": [use("3/2", "0 <= 1")], "proof": [generators(x="-1, 3")], **CAPPED}
    problem = ("E[Q(x)]", "x >= -1, x <= 3", "E[x] == 1")
    accepted(certificate(*problem, upper=3, attained=3, witness=witness("[1, -1], [1, 3]"), **parts))
    rejected("at the vertex", certificate(*problem, upper="29/10", **parts))


def test_a_recourse_has_no_value_where_no_basis_is_feasible():
    rejected(
        "Q has no known value", nonnegative("99 - Q(x)", "x >= 0, x <= 4", generators(x="0, 4"), **CAPPED)
    )
    rejected("Q has no known value", nonnegative("9*x - Q(x)", "x >= 0", generators(x="0, None"), **CAPPED))


def test_the_slope_of_a_recourse_leaves_out_its_constant():
    accepted(nonnegative("1 - x - Q(x)", "x <= 0", generators(x="None, 0"), **ABSOLUTE))
    rejected("at the ray", nonnegative("1 - x/2 - Q(x)", "x <= 0", generators(x="None, 0"), **ABSOLUTE))
    rejected("at the vertex", nonnegative("1/2 - x - Q(x)", "x <= 0", generators(x="None, 0"), **ABSOLUTE))


def test_a_basis_gives_the_value_where_it_is_feasible():
    cases = [choose("Q(x)", 0), total("2, x")], [choose("Q(x)", 1), total()]
    accepted(nonnegative("Q(x) + x - 1", "", split("x, 0", *cases), **ABSOLUTE))
    rejected("may not apply", nonnegative("2*x - Q(x)", "x >= 0", choose("Q(x)", 0), total(), **CAPPED))
    rejected("a basis must be", nonnegative("1", "", choose("Q(x)", 2), total(), **CAPPED))


def test_a_policy_meets_an_equation_from_both_sides():
    recourse = {"Q": program("a", "u", "0", "u == a")}
    parts = {"recourse": recourse, "tables": {"Q": tables(("0", "0"))}}
    accepted(nonnegative("-Q(x)", "x == 0", choose("Q(x)", 0), total(), **parts))
    rejected("may not apply", nonnegative("-Q(x)", "x <= 0", choose("Q(x)", 0), total(), **parts))
    rejected("may not apply", nonnegative("-Q(x)", "x >= 0", choose("Q(x)", 0), total(), **parts))


def test_multipliers_are_dual_feasible():
    rejected("negative multiplier", with_tables(("3", "0, 0, -2")))
    rejected("negative multiplier", with_tables(farkas="[-1/2, 1/2, 0]"))
    rejected("not dual feasible", with_tables(("a", "1, 0, 0")))
    rejected("not dual feasible", with_tables(farkas="[1, 0, 0]"))


def test_a_policy_is_affine_and_costs_what_its_multipliers_prove():
    rejected("does not cost", with_tables(("a + 1", "2, 0, 0")))
    rejected("must be affine", with_tables(("a^2", "2, 0, 0")))
    rejected("cannot stand here", with_tables(("u", "2, 0, 0")))


@pytest.mark.parametrize(
    ("cost", "row"), [("u^2", "u >= a"), ("u", "a*u >= 1"), ("abs(u)", "u >= a"), ("u + 0*log(u)", "u >= a")]
)
def test_a_recourse_is_a_linear_program(cost, row):
    rejected("must be linear", with_tables(recourse={"Q": program("a", "u", cost, row)}))


def test_an_infeasible_recourse_exceeds_any_function():
    accepted(nonnegative("Q(x) - x^2", "x > 3", infinite("x^2"), total(), **CAPPED))
    accepted(nonnegative("-1", "x > 3, Q(x) <= 7", infinite("7"), outside(1), **CAPPED))


def test_a_recourse_is_finite_on_the_edge_of_its_domain():
    rejected("may be feasible", nonnegative("Q(x) - 7", "x >= 3", infinite("7"), total(), **CAPPED))


def test_one_infinity_does_not_exceed_another():
    rejected("may be infinite too", nonnegative("-1", "x > 3", infinite("1 + Q(x)"), total(), **CAPPED))


@pytest.mark.parametrize("term", ["exp(x)", "f(x)"])
def test_only_a_recourse_is_infinite(term):
    convex = {"f": {"arity": 1, "values": []}}
    rejected(
        "only a recourse", nonnegative("1", "x > 3", infinite("7", term), total(), convex=convex, **CAPPED)
    )


def unbounded(quantity, given="", atoms="[1, 4]", **rest):
    return certificate(quantity, "", given, status="unbounded", witness=witness(atoms), **CAPPED, **rest)


def test_an_atom_where_the_recourse_is_infeasible_makes_the_mean_infinite():
    assert "has no upper bound" in accepted(unbounded("E[Q(x)]", "E[x] == 2", "[1, 0], [1, 4]"))
    accepted(unbounded("E[-Q(x)]", side="lower"))
    rejected("not finite", unbounded("E[Q(x)]", side="lower"))
    rejected("stays bounded", unbounded("E[min(Q(x), 5)]"))
    rejected("stays bounded", unbounded("E[Q(x)]", atoms="[1, 3]"))


def test_infinities_of_both_signs_have_no_mean():
    rejected("not finite", unbounded("E[(x - 5)*Q(x)]", atoms="[1, 4], [9, 6]"))


@pytest.mark.parametrize(
    "given", ["E[Q(x)] >= 0", "E[Q(x)] - E[Q(x + 1)] == 0", "0*E[Q(x)] == 0", "E[1/Q(x)] >= 0"]
)
def test_a_witness_gives_each_moment_of_a_given_a_finite_value(given):
    rejected("not finite", unbounded("E[Q(x)]", given))


def test_finite_moments_of_a_recourse_may_cancel():
    accepted(unbounded("E[Q(x)]", "E[Q(x - 1)] - 6*P[Q(x) > 9] == 0"))


def test_a_quantity_that_tends_to_zero_is_not_infinite():
    rejected("not finite", unbounded("E[1/Q(x)]"))


def test_a_witness_needs_a_basis_or_a_farkas_vector_at_each_atom():
    data = unbounded("E[Q(x)]", atoms="[1, 3]")
    data["proof"]["recourse"] = {"Q": tables(farkas="[1, 0, 1]")}
    rejected("does not show the value of Q", data)


def test_what_is_zero_only_in_the_limit_does_not_vanish():
    """With x = 4, 1/Q is 1/∞ = 0. For each large number in its place, it is positive."""
    envelope = {"rule": "taylor", "term": tree("1/Q(x)"), "from": "0", "to": "inf"}
    proof = [infinite("0"), envelope | {"side": "below", "coefficients": ["0"]}, total()]
    steps = [{"rule": "vanish", "uses": [use(1, "0 <= 0")], "proof": proof}]
    rejected(
        "only tend to zero", certificate("E[x]", "x > 3", "E[1/Q(x)] <= 0", upper=0, steps=steps, **CAPPED)
    )


@pytest.mark.parametrize("curve", ["exp(-Q(x))", "erf(Q(x))", "f(Q(x))", "Q(x)^(-2)"])
def test_no_curve_of_a_recourse_vanishes(curve):
    steps = [{"rule": "vanish", "uses": [use(1, "0 <= 0")], "proof": [total()]}]
    parts = {"convex": {"f": {"arity": 1, "values": []}}, "steps": steps, **CAPPED}
    rejected("only tend to zero", certificate("E[0]", f"{curve} >= 0", f"E[{curve}] <= 0", upper=0, **parts))


def test_a_polynomial_in_a_recourse_vanishes():
    proof = [total("1/2, Q(x)^2", "exp(f(x))^2")]
    steps = [{"rule": "vanish", "uses": [use(1, "0 <= 0")], "proof": proof}]
    parts = {"convex": {"f": {"arity": 1, "values": []}}, "steps": steps, **CAPPED}
    accepted(certificate("E[0]", "", "E[Q(x)^2/2 + exp(f(x))^2] <= 0", upper=0, **parts))


def test_every_part_of_a_policy_is_affine():
    rejected("must be affine", with_tables(("a, a^2", "1, 0, 2"), recourse=ABSOLUTE["recourse"]))


def test_one_farkas_vector_is_enough_at_an_atom():
    data = unbounded("E[Q(x)]")
    data["proof"]["recourse"] = {"Q": tables(farkas="[0, 1, 1], [1, 0, 1]")}
    accepted(data)


@pytest.mark.parametrize("body", ["Q(x) + 1", "1 + 1/Q(x)"])
def test_one_term_that_moves_with_the_infinity_spoils_a_given(body):
    rejected("not finite", unbounded("E[Q(x)]", f"E[{body}] >= 0"))


def test_a_quantity_with_a_finite_limit_is_not_infinite():
    rejected("not finite", unbounded("E[1 + 1/Q(x)]"))
