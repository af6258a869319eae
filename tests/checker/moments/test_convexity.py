import pytest

from tests.checker.moments.writing import (
    CAPPED,
    accepted,
    certificate,
    generators,
    nonnegative,
    on_segment,
    rejected,
    total,
    trees,
    use,
    witness,
)

UNIT = "x >= 0, x <= 1"
TRIANGLE = {"points": trees("[0, 0], [2, 0], [0, 2]"), "rays": []}
SQUARES = {"f": {"arity": 1, "values": trees("[[0], 0], [[1], 1], [[3], 9]")}}


def test_a_convex_function_on_a_box_is_largest_at_a_vertex():
    support, step = "x >= 0, x <= 1, y >= -1, y <= 2", generators(x="0, 1", y="-1, 2")
    accepted(nonnegative("7 - x - 2*max(x + y, abs(y))", support, step))
    rejected(r"at the vertex \(1, 2\)", nonnegative("69/10 - x - 2*max(x + y, abs(y))", support, step))
    rejected(r"at the vertex \(0, -1\)", nonnegative("x + y + 9/10", support, step))


def test_a_vertex_cannot_be_cut_off():
    rejected("outside its box", nonnegative("1/2 - x", UNIT, generators(x="0, 1/2")))
    rejected("outside its box", nonnegative("x - 1/2", UNIT, generators(x="1/2, 1")))


def test_an_infinite_end_is_a_ray():
    accepted(nonnegative("x - max(x - 1, 0)", "x >= 0", generators(x="0, None")))
    accepted(nonnegative("1 - max(x, 0)", "x <= 1", generators(x="None, 1")))
    rejected(r"at the ray \(1\)", nonnegative("5 - max(x - 1, 0)/9", "x >= 0", generators(x="0, None")))
    rejected(r"at the ray \(0, -1\)", nonnegative("5 + y", UNIT, generators(x="0, 1", y="None, None")))


def test_a_line_has_a_vertex_too():
    rejected(r"at the vertex \(0\)", nonnegative("-1", "", generators(x="None, None")))


def test_a_box_holds_every_variable_of_the_goal_and_nothing_else():
    rejected("y has no known value", nonnegative("x + y", UNIT, generators(x="0, 1")))
    rejected("is not a variable", nonnegative("x", UNIT, generators(x="0, 1", z="None, None")))


@pytest.mark.parametrize(
    "concave",
    [
        "min(x, 1 - x)",
        "x*(1 - x)",
        "max(min(x, 1 - x), 0)",
        "sqrt(x) - x",
        "max(x, 0)*max(1 - x, 0)",
        "If(x == 1/2, 1, 0)",
        "-f(x)/2",
        "f(abs(x))",
    ],
)
def test_what_is_not_shown_to_be_convex_is_not_bounded_by_its_vertices(concave):
    rejected(
        "not shown to be convex", nonnegative(f"-({concave})", UNIT, generators(x="0, 1"), convex=SQUARES)
    )


def test_a_hull_gives_its_points_and_rays():
    parts = {"variables": "x y", "hull": TRIANGLE, "uses": [use(1, "0 <= 1")], "proof": [generators()]}
    atoms = witness("[1, 0, 0], [1, 2, 0]", hull="[1, 0, 0], [0, 1, 0]")
    accepted(certificate("E[abs(x - y)]", "", "E[x + y] == 1", upper=1, attained=1, witness=atoms, **parts))
    rejected("at the vertex", nonnegative("1 - y", "", generators(), hull=TRIANGLE))
    rejected("at the ray", nonnegative("2 - y", "", generators(), hull=TRIANGLE | {"rays": [["1", "1"]]}))
    accepted(nonnegative("2 - y", "", generators(), hull=TRIANGLE | {"rays": [["1", "-1"]]}))


def test_a_hull_that_is_not_stated_cannot_be_used():
    rejected("there is no hull", nonnegative("-1", "", generators()))


def test_a_tabulated_function_is_known_at_its_points_alone():
    accepted(nonnegative("x - f(x)", UNIT, generators(x="0, 1"), convex=SQUARES))
    rejected("f has no known value", nonnegative("99 - f(2*x)", UNIT, generators(x="0, 1"), convex=SQUARES))
    rejected(
        "f has no known value", nonnegative("9*x - f(x)", "x >= 0", generators(x="0, None"), convex=SQUARES)
    )


def test_a_tabulated_function_has_no_slope_along_a_ray_that_it_ignores():
    step = generators(x="0, 1", y="0, None")
    accepted(nonnegative("1 - f(x)", UNIT + ", y >= 0", step, convex=SQUARES))
    rejected("at the ray", nonnegative("1 - f(x) - y/2", UNIT + ", y >= 0", step, convex=SQUARES))


def interpolated(goal, support, start, end, side, term="f(x)", convex=SQUARES):
    step = on_segment("interpolate", term, start, end, side=side)
    return nonnegative(goal, support, step, total(), convex=convex)


def test_a_convex_function_lies_below_its_chord_between_the_ends():
    accepted(interpolated("4*x - 3 - f(x)", "x >= 1, x <= 3", 1, 3, "above"))
    rejected("past its segment", interpolated("4*x - 3 - f(x)", "x >= 1", 1, 3, "above"))


def test_a_convex_function_lies_above_its_chord_past_the_ends():
    accepted(interpolated("f(x) - x", "x >= 1", 0, 1, "below"))
    accepted(interpolated("f(x) - 4*x + 3", "x <= 1", 3, 1, "below"))
    rejected("before its segment", interpolated("f(x) - x", UNIT, 0, 1, "below"))
    rejected("before its segment", interpolated("f(x) - 4*x + 3", "x >= 1", 3, 1, "below"))


def test_one_tabulated_value_holds_at_its_point_alone():
    accepted(interpolated("f(x) - 1", "x == 1", 1, 1, "below"))
    rejected("past its segment", interpolated("f(x) - 1", "x >= 1", 1, 1, "below"))
    rejected("before its segment", interpolated("f(x) - 1", "x <= 1", 1, 1, "below"))


@pytest.mark.parametrize(
    ("support", "start", "end"), [("x >= 1, x <= 2", 1, 2), ("x >= 2, x <= 3", 2, 3), ("x >= 1", 1, "inf")]
)
def test_both_ends_of_a_chord_are_tabulated(support, start, end):
    rejected("not tabulated at both ends", interpolated("1", support, start, end, "above"))


@pytest.mark.parametrize("term", ["exp(x)", "g(x, x)"])
def test_only_a_table_in_one_argument_is_interpolated(term):
    convex = {"g": {"arity": 2, "values": []}}
    rejected("not a tabulated function", interpolated("1", UNIT, 0, 1, "above", term, convex))


PLANE = {"g": {"arity": 2, "values": trees("[[0, 0], 0], [[1, 0], 0], [[1, 1], 0]")}}


def test_every_argument_of_a_convex_call_is_affine():
    rejected("not shown to be convex", nonnegative("-g(x, abs(x))", UNIT, generators(x="0, 1"), convex=PLANE))


def test_a_ray_that_moves_one_argument_of_a_table_has_no_slope():
    rejected("g has no known value", nonnegative("-g(x, 0)", "x >= 0", generators(x="0, None"), convex=PLANE))


def test_a_recourse_is_not_interpolated():
    step = on_segment("interpolate", "Q(x)", 0, 1, side="above")
    rejected("not a tabulated function", nonnegative("1", UNIT, step, total(), **CAPPED))
