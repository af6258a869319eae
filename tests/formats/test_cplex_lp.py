from fractions import Fraction as F

import pytest

import exactbound as eb
from exactbound.formats.cplex_lp import parse_lp

MODEL = """\
Maximize
 profit: 1.5 x - 2e1 y + 7
Subject To
 limit: x + 1/3 y <= 4
 need: x - y >= -1
Bounds
 x <= 9
End
"""


def read(text, **options):
    return parse_lp(text, "m.lp", **options)


def test_numbers_are_exact():
    program = read(MODEL)
    assert (program.maximize, program.constant) == (True, 7)
    assert program.rows == (("limit", None, 4), ("need", -1, None))
    assert program.columns == (("x", F(3, 2), {0: 1, 1: 1}, 0, 9), ("y", -20, {0: F(1, 3), 1: -1}, 0, None))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Maximize\n profit:", "\\ a remark\n\nMAX"),
        ("Maximize", "maximise:"),
        ("Subject To", "s.t."),
        ("Subject To\n", "such  that "),
        ("Subject To", "  ST \\ a remark"),
        ("1.5 x - 2e1 y", "3/2x+-20y"),
        ("1.5 x - 2e1 y", "x + .5 * x − 20 × y"),
        ("x + 1/3 y <= 4\n", "x\n + 1/3\n y\n =<\n 4 "),
        ("x + 1/3 y <= 4", "x + 1/3 y + 1 ≤ 5"),
        ("x + 1/3 y <= 4", "-inf < x + 1/3 y < 4"),
        ("x - y >= -1", "-1 <= x - y"),
        ("x <= 9", "9 >= x >= 0 y <= +Infinity"),
    ],
)
def test_other_spellings_give_the_same_program(old, new):
    assert read(MODEL.replace(old, new)) == read(MODEL)


@pytest.mark.parametrize(
    ("bound", "interval"),
    [
        ("x free", (None, None)),
        ("x = -2", (-2, -2)),
        ("-inf <= x <= -2", (None, -2)),
        ("x >= -1\n x <= 1", (-1, 1)),
        ("x >= -1\nBinaries\n x", (0, 1)),
        ("x = 1\nBinary x", (1, 1)),
        ("x <= 7\nGenerals\n x y", (0, 7)),
    ],
)
def test_each_form_of_bound_sets_its_interval(bound, interval):
    assert read(MODEL.replace("x <= 9", bound), relax=True).columns[0][3:] == interval


def test_unnamed_rows_get_names_that_no_other_has():
    program = read(MODEL.replace("limit:", "").replace("need:", "c1: 2 >=").replace("-1", "-2"))
    assert program.rows == (("c1_", None, 4), ("c1", -2, 2))


def test_names_may_hold_brackets_and_look_like_keywords():
    program = read(
        "Min\n a[1,2] + β(3) +\n gen + end\nst\n bound: gen >= 1\nBounds\n gen free\n end <= 2\nEnd"
    )
    assert [column.name for column in program.columns] == ["a[1,2]", "β(3)", "gen", "end"]
    assert program.rows == (("bound", 1, None),)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("x <= 9", "x <= -9", "line 7: .* lower one is still 0"),
        ("1/3 y", "y/3", "line 4: 'y/3' is read as a name"),
    ],
)
def test_a_likely_slip_draws_a_warning(old, new, warning):
    with pytest.warns(eb.InputWarning, match=warning):
        read(MODEL.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("+ 7", "+ [ x ^ 2 ] / 2", "line 2: a quadratic term"),
        ("+ 7", "+ x * y", "line 2: a quadratic term"),
        ("+ 7", "+ x²", "line 2: a quadratic term"),
        ("need:", "need: b = 1 ->", "line 5: an indicator"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "line 8: the section SOS"),
        ("End", "Semi-Continuous\n x\nEnd", "line 8: the section Semi-Continuous"),
        ("End", "General Constraints\nEnd", "line 8: the section General Constraints"),
        ("End", "General\n y\nEnd", "line 8: the column 'y' is integer; give --relax"),
    ],
)
def test_what_is_not_linear_is_refused_by_name(old, new, cause):
    with pytest.raises(eb.Unsupported, match=f"^m.lp: {cause}"):
        read(MODEL.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Maximize", "Optimize", "line 1: an LP file starts with"),
        ("1.5 x", "1,5x", "line 2: unexpected ','; write decimals with a point"),
        ("1.5 x", "1.5(x + z)", "line 2: expected a variable"),
        ("1.5 x", "1.5.2 x", "line 2: expected"),
        ("+ 7", "+", "line 2: expected a variable, found the end"),
        ("+ 7", "+ z;", "line 2: expected a variable"),
        ("Subject To\n", "", "line 3: expected \\+, - or Subject To"),
        ("<= 4", "<= 4 z", "line 4: expected a new line"),
        ("<= 4", "<= 4 + z", "line 4: expected a new line"),
        ("<= 4", "<= z", "line 4: expected a number"),
        ("<= 4", "<= 4;", "line 4: unexpected ';'"),
        ("<= 4", "", "line 5: expected"),
        ("x - y", "x y", "line 5: expected \\+, -, <="),
        ("x - y", "2 <= x - y", "line 5: the two relations must point the same way"),
        ("need", "limit", "line 5: the row 'limit' is declared twice"),
        ("x <= 9", "2 x <= 9", "line 7: expected a variable"),
        ("x <= 9", "x <= -inf", "line 7: -inf cannot be an upper bound"),
        ("x <= 9", "bin <= 9\nGeneral\n bin\n x", "line 9: 'bin' is both a variable and a section"),
        ("End", "Minimize\n x\nEnd", "line 9: expected only one objective"),
        ("End", "End\n x <= 1", "line 9: there is text after End"),
    ],
)
def test_a_malformed_statement_is_refused_with_its_line(old, new, cause):
    with pytest.raises(eb.InputError, match=f"^m.lp: {cause}"):
        read(MODEL.replace(old, new))


def test_a_file_cut_short_anywhere_is_refused_with_a_line():
    for length in range(1, len(MODEL) - 1):
        with pytest.raises(eb.InputError, match=r"line \d+"):
            read(MODEL[:length])
