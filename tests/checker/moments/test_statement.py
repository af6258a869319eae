import pytest

from tests.checker.moments.writing import (
    accepted,
    certificate,
    program,
    rejected,
    tables,
    total,
    trees,
    use,
    witness,
)


def stated(**keys):
    data = certificate("E[0]", variables="x y", upper=0)
    data["statement"] |= keys
    return data


@pytest.mark.parametrize(
    ("why", "keys"),
    [
        ("title must be text", {"title": 1}),
        ("must be a variable", {"variables": []}),
        ("is not a name", {"variables": ["x <= 1"]}),
        ("is not a name", {"variables": ["pi"]}),
        ("is not a name", {"variables": [1]}),
        ("is repeated", {"variables": ["x", "x"]}),
        ("is repeated", {"decisions": ["x"]}),
        ("is repeated", {"convex": {"x": {"arity": 1, "values": []}}}),
        ("is not a name", {"convex": {"exp": {"arity": 1, "values": []}}}),
        ("is not a name", {"convex": {"*": {"arity": 1, "values": []}}}),
        ("two values", {"convex": {"f": {"arity": 1, "values": trees("[[1], 1], [[2/2], 2]")}}}),
        ("the arity", {"convex": {"f": {"arity": "1", "values": []}}}),
        ("is not a variable", {"integers": ["z"]}),
        ("is not a variable", {"laws": {"z": ["Exponential", "1"]}}),
        ("partition", {"independent": [["x"]]}),
        ("partition", {"independent": [["x", "y"], ["y"]]}),
        ("partition", {"independent": [["x", "y"], []]}),
        ("cannot stand here", {"majorant": "z"}),
        ("needs decisions", {"feasible": trees("1 <= 0")}),
        ("cannot stand here", {"decisions": ["d"], "feasible": trees("d <= x")}),
        ("cannot stand here", {"decisions": ["d"], "support": trees("d <= x")}),
        ("uses a decision", {"decisions": ["d"], "quantity": ["E", "x", [">", "x", "d"]]}),
        ("uses a decision", {"decisions": ["d"], "quantity": ["Var", "d"]}),
        ("needs a point", {"hull": {"points": [], "rays": []}}),
        ("must have 2 entries", {"hull": {"points": [["0"]], "rays": []}}),
        ("stands alone", {"given": trees("E[x, x > 0] + E[y] == 1")}),
        ("stands alone", {"given": trees("-P[x > 1, x > 0] <= 1")}),
        ("cannot stand here", {"given": trees("E[x] == y")}),
        ("relation of a given", {"given": trees("E[x] <= None")}),
        ("relation of a recourse", {"recourse": {"Q": program("a", "u", "u", "u > a")}}),
        ("is repeated", {"recourse": {"Q": program("a", "a", "a", "")}}),
        ("cannot stand here", {"recourse": {"Q": program("a", "u", "u + x", "")}}),
    ],
)
def test_a_malformed_statement_is_rejected(why, keys):
    rejected(why, stated(**keys))


@pytest.mark.parametrize(
    "form", ["E[x]*E[y]", "E[x] + 1", "1 - E[x]", "1/E[x]", "E[x]/0", "E[x]/E[y]", "max(E[x])", "2*3"]
)
def test_a_given_is_linear_in_its_moments(form):
    rejected("not a linear form", stated(given=trees(f"{form} == 1")))


@pytest.mark.parametrize("form", [["+"], ["-"], ["-", *[["E", "x"]] * 3], ["/", ["E", "x"], "2", "2"]])
def test_a_linear_form_has_the_right_number_of_operands(form):
    rejected("not a linear form", stated(given=[["=", form, "1"]]))


def test_a_sum_may_have_one_moment():
    accepted(stated(given=[["=", ["+", ["E", "x"]], "1"]]))


@pytest.mark.parametrize(
    "body",
    [
        [],
        [1],
        [[]],
        1,
        None,
        "1.5",
        ["+"],
        ["call"],
        ["abs", "x", "y"],
        ["-"],
        ["-", "x", "x", "x"],
        ["^", "x", "y"],
        ["pi", "x"],
        ["E", "x"],
        [">", "x", "y"],
        ["if", "x", "x", "x"],
    ],
)
def test_a_malformed_expression_is_rejected(body):
    rejected("not an expression|expected a", stated(quantity=["E", body]))


@pytest.mark.parametrize(
    "event",
    [
        "x",
        ["and"],
        ["not"],
        ["<", "x"],
        ["<", "x", "y", "x"],
        ["!=", "x", "y"],
        ["not", *trees("x > 0, x > 1")],
        ["abs", ["<", "x", "y"]],
    ],
)
def test_a_malformed_event_is_rejected(event):
    rejected("not an event|expected a list", stated(support=[event]))


@pytest.mark.parametrize(
    "moment", [["E"], ["P"], ["Var", "x", "y"], ["Cov", "x"], ["max", "x"], ["E", "x", "x", "x"]]
)
def test_a_malformed_moment_is_rejected(moment):
    rejected("not a moment", stated(quantity=moment))


def test_a_claim_has_only_the_numbers_and_proofs_of_its_status():
    atoms = witness("[1, t]")
    rejected("has no numbers", certificate("E[x]", status="unbounded", upper=1, witness=atoms))
    rejected("no proof of a bound", certificate("E[x]", status="unbounded", bound={}, witness=atoms))
    rejected("no use of the witness", certificate("E[0]", upper=0, witness=atoms))
    rejected("no use of the witness", certificate("E[0]", upper=0, optimality=[total()]))
    rejected("expected a rational", certificate("E[x]"))
    rejected("the status", certificate("E[x]", status="optimal"))
    rejected("the side", certificate("E[0]", upper=0, side="both"))
    rejected("the status", certificate("E[x]", status="unbounded", witness=atoms, decisions=["d"]))


def test_a_problem_with_decisions_may_be_infeasible():
    parts = {"decisions": ["d"], "feasible": "d >= 0", "status": "infeasible", "uses": [use(1, "0 <= 0")]}
    accepted(certificate("E[x*d]", "x >= 0", "E[x] < 0", **parts))


def test_a_law_brings_its_range_and_no_more():
    def bounded(law, **claim):
        return certificate("E[x]", "", "E[x^2] <= 99", laws={"x": law}, **claim)

    assert "x >= 1, x <= 2\n" in accepted(bounded(["Uniform", "1", "2"], upper=2))
    accepted(bounded(["Exponential", "1"], lower=0))
    rejected("does not reach", bounded(["Exponential", "1"], upper=1))
    rejected("does not reach", bounded(["Normal", "0", "1"], lower=0))
    two = ["Discrete", ["0", "2"], ["1/2", "1/2"]]
    rejected("breaks event 2", bounded(two, upper=2, attained=1, witness=witness("[1, 1]")))


def test_every_hypothesis_is_printed():
    data = certificate(
        "E[0*Q(x)*f(y)*R(), z > 0]",
        "x >= 0 or y >= 0, x <= 5",
        "E[x] == 1, E[y] == None, Cov[x, y] < pi",
        variables="x y z",
        upper=0,
        title="Then 1 <= 0.",
        majorant="x",
        integers=["z"],
        independent=[["x", "y"], ["z"]],
        hull={"points": trees("[0, 0, 0], [1, 2, 3]"), "rays": trees("[1, 0, 1/2]")},
        laws={"y": ["Exponential", "2"]},
        convex={"f": {"arity": 1, "values": trees("[[0], 1/2]")}},
        recourse={"Q": program("a", "u v", "u", "u >= a, v == 1"), "R": program("", "", "1", "")},
        tables={"Q": tables(), "R": tables()},
    )
    assert accepted(data).split("\n") == [
        "Assume that f is convex and f(0) = 1/2.",
        "Let Q(a) be the least value of u over u, v",
        "  subject to u >= a, v = 1, or infinite where that cannot be met.",
        "Let R() be the least value of 1.",
        "Let x, y, z be random variables such that",
        "  (x >= 0 or y >= 0), x <= 5, y >= 0, z is whole, (x, y, z) lies in the convex hull of "
        "(0, 0, 0), (1, 2, 3) plus the cone of (1, 0, 1/2)",
        "  (x, y), z are independent",
        "  E[x] = 1",
        "  E[y] = its value under the laws",
        "  Cov[x, y] < pi",
        "  in those laws, y is exponential with mean 2",
        "  P[z > 0] > 0",
        "Then E[0*Q(x)*f(y)*R() | z > 0] <= 0.",
        "Sharpness is not shown.",
    ]


def test_a_theorem_without_hypotheses_prints_none():
    assert accepted(certificate("E[1]", lower=0, attained=1, witness=witness("[1, 0]"))).split("\n") == [
        "Let x be a random variable.",
        "Then E[1] >= 0.",
        "Under one such distribution it is <= 1.",
    ]


def test_laws_are_printed_as_hypotheses_only_without_givens():
    laws = {"x": ["Uniform", "0", "1"]}
    assert "that\n  x is uniform on [0, 1]\nThen" in accepted(certificate("E[0]", upper=0, laws=laws))
    assert "uniform" not in accepted(certificate("E[0]", "", "E[x] == 1", upper=0, laws=laws))


@pytest.mark.parametrize("partial", ["log(x)", "sqrt(x)", "1/x", "x/0", "x^(-1)", "x^(1/2)", "x/2 + 1/x"])
def test_a_theorem_says_that_a_partial_function_must_be_defined(partial):
    proviso = "each expression here is defined with probability one"
    assert proviso in accepted(certificate(f"E[0*({partial})]", upper=0))
    assert proviso in accepted(certificate("E[0]", f"{partial} >= 0", upper=0))
    assert proviso in accepted(certificate("E[0]", "", f"P[{partial} >= 0] == 1", upper=0))


def test_a_theorem_about_total_functions_has_no_such_proviso():
    assert "defined" not in accepted(certificate("E[0*(x/(1/2) + x^2 + x^0 + exp(x)*sqrt(2))]", upper=0))


@pytest.mark.parametrize("name", ["\u0445", "x\ufe0f", "\u3164", "\u03bf"])
def test_a_name_that_may_pass_for_another_is_spelled_out(name):
    assert f"is spelled {name!a}" in accepted(stated(variables=["x", name]))


def test_greek_letters_are_not_spelled_out():
    assert "spelled" not in accepted(stated(variables=["ξ", "μ1"]))
