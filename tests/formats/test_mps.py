import warnings
from fractions import Fraction as F

import pytest

import exactbound as eb
from exactbound.formats.mps import parse_mps

MODEL = """\
NAME          SAMPLE
ROWS
 N  COST
 L  LIMIT
 G  NEED
 E  BALANCE
COLUMNS
    X         COST               1.5   LIMIT               1.
    X         NEED               1/3
    Y         COST              -2D1   BALANCE             .1
RHS
    RHS       LIMIT               4.   NEED                1.
    RHS       BALANCE             7.
BOUNDS
 UP BND       X                   9.
ENDATA
"""


def read(text, **options):
    return parse_mps(text, "m.mps", **options).program()


def with_section(lines):
    return MODEL.replace("BOUNDS\n UP BND       X                   9.\n", lines + "\n")


def test_numbers_are_exact():
    program = read(MODEL)
    assert program.rows == (("LIMIT", None, 4), ("NEED", 1, None), ("BALANCE", 7, 7))
    assert program.columns == (("X", F(3, 2), {0: 1, 1: F(1, 3)}, 0, 9), ("Y", -20, {2: F(1, 10)}, 0, None))


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: "\n".join(" ".join(line.split()) for line in text.split("\n")),
        lambda text: "\n".join(" \t" + line + "  " for line in text.split("\n")),
        lambda text: text.replace("\n", "\n\n* a remark\n   * another\n"),
        lambda text: (
            text.replace("ROWS", "Rows")
            .replace(" UP ", " up ")
            .replace(" L ", " l ")
            .replace("ENDATA", "endata")
        ),
        lambda text: text.replace("    RHS   ", "          ").replace("BND", "   "),
        lambda text: text.replace("1/3", "1/3   $ a remark").replace(" E  BALANCE", " E  BALANCE $ a remark"),
        lambda text: text.replace(" G  NEED", " N  SPARE\n G  NEED").replace("1/3", "1/3 SPARE 8"),
        lambda text: text.partition("\n")[2].rstrip(),
    ],
    ids=[
        "free",
        "indented",
        "comments",
        "case",
        "no set names",
        "dollar comments",
        "second N row",
        "no NAME",
    ],
)
def test_other_spellings_give_the_same_program(respell):
    assert read(respell(MODEL)) == read(MODEL)


def test_fixed_columns_let_names_hold_spaces():
    program = read(MODEL.replace("LIMIT", "LIM T").replace("X  ", "X 1").replace("BND", "B D"))
    assert (program.rows[0].name, program.columns[0]) == ("LIM T", ("X 1", F(3, 2), {0: 1, 1: F(1, 3)}, 0, 9))


def test_a_column_may_be_named_after_a_section():
    assert [column.name for column in read(MODEL.replace("    Y   ", "    RHS ")).columns] == ["X", "RHS"]


@pytest.mark.parametrize(
    ("row", "width", "interval"),
    [
        ("LIMIT", 3, (1, 4)),
        ("LIMIT", -3, (1, 4)),
        ("NEED", -3, (1, 4)),
        ("BALANCE", 3, (7, 10)),
        ("BALANCE", -3, (4, 7)),
    ],
)
def test_a_range_extends_a_row_away_from_its_side(row, width, interval):
    assert (row, *interval) in read(with_section(f"RANGES\n R {row} {width}")).rows


@pytest.mark.parametrize(
    ("bounds", "interval"),
    [
        ("LO B X -2", (-2, None)),
        ("FX B X 2", (2, 2)),
        ("FR B X", (None, None)),
        ("FR X", (None, None)),
        ("MI B X 0\n UP B X -2", (None, -2)),
        ("UP B X -2\n LO B X -5", (-5, -2)),
        ("UP B X 0", (0, 0)),
        ("UP B X 3\n PL B X", (0, None)),
        ("LO B X -Inf\n UP B X Infinity", (None, None)),
        ("BV B X", (0, 1)),
        ("LI B X 2\n UI B X 5", (2, 5)),
    ],
)
def test_each_bound_type_sets_its_interval(bounds, interval):
    with warnings.catch_warnings(action="error"):
        assert read(with_section(f"BOUNDS\n {bounds}"), relax=True).columns[0][3:] == interval


@pytest.mark.parametrize(
    ("bounds", "interval", "warning"),
    [
        ("UP B X -2", (None, -2), "line 15: 'X' has a negative upper bound"),
        ("UP B X 1e30", (0, 10**30), "line 15: the bound 1e30 is taken as that number"),
        ("UP B X 1\n UP OTHER X 2", (0, 1), "line 16: the BOUNDS set 'OTHER' is ignored"),
    ],
)
def test_a_convention_on_which_solvers_disagree_draws_a_warning(bounds, interval, warning):
    with pytest.warns(eb.InputWarning, match=warning):
        assert read(with_section(f"BOUNDS\n {bounds}")).columns[0][3:] == interval


@pytest.mark.parametrize("header", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "OBJSENSE\nmax"])
def test_the_sense_may_follow_its_header_or_have_a_line(header):
    assert read(MODEL.replace("ROWS", f"{header}\nROWS")).maximize


def test_a_right_hand_side_on_the_objective_is_minus_its_constant():
    assert read(MODEL.replace("BALANCE             7.", "COST 7")).constant == -7


def test_objname_chooses_among_the_rows_of_type_n():
    text = MODEL.replace("ROWS", "OBJNAME\n NEED\nROWS").replace(" G  NEED", " N  NEED")
    assert [column.cost for column in read(text).columns] == [F(1, 3), 0]


def test_integer_columns_need_leave_to_be_relaxed():
    text = MODEL.replace("    Y  ", " M 'MARKER' 'INTORG'\n    Y  ").replace(
        "RHS\n", " M 'MARKER' 'INTEND'\nRHS\n"
    )
    with pytest.raises(eb.Unsupported, match=r"line 11: the column 'Y' is integer; give --relax"):
        read(text)
    assert read(text, relax=True).relaxed


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        ("QUADOBJ\n X X 2", "QUADOBJ"),
        ("SOS\n S1 SOS s 1", "SOS"),
        ("BOUNDS\n SC B X 4", "SC"),
        ("ENDATA\nQMATRIX", "QMATRIX"),
    ],
)
def test_what_is_not_linear_is_refused_by_name(lines, name):
    with pytest.raises(eb.Unsupported, match=rf"m.mps: line 1[45]: .* {name} "):
        read(with_section(lines), relax=True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" G  NEED", " Q  NEED", "line 5: expected N, E, L or G"),
        (" G  NEED", " G  LIMIT", "line 5: the row 'LIMIT' is declared twice"),
        ("NEED               1/3", "NEAD 1", "line 9: the row 'NEAD' is not declared"),
        ("NEED               1/3", "LIMIT 1", "line 9: a second value"),
        ("NEED               1/3", "NEED 1. NEED 1.", "line 9: a second value"),
        ("NEED               1/3", "NEED", "line 9: expected a name and then rows"),
        ("1/3", "0,5", "line 9: expected a number, found '0,5'; write decimals with a point"),
        ("1/3", "1/0", "line 9: '1/0' divides by zero"),
        ("1/3", "nan", "line 9: expected a number"),
        ("BALANCE             7.", "BALANCE", "line 13"),
        (" UP BND       X", " UP BND       Z", "line 15: the column 'Z' is not in COLUMNS"),
        (" UP BND", " XX BND", "line 15: unknown bound type 'XX'"),
        ("  9.", "-inf", "line 15: -inf cannot be an upper bound"),
        ("X                   9.", "X", "line 15"),
        ("BOUNDS", "RANGES\n R COST 1\nBOUNDS", "line 15: a row of type N cannot have a range"),
        ("BOUNDS", "BUONDS", "line 14: expected the name of a section, found 'BUONDS'"),
        ("COLUMNS\n", "COLUMNS", "line 7: COLUMNS needs a line of its own"),
        ("BOUNDS", "RHS", "line 14: the section RHS is repeated"),
        ("BOUNDS", "ENDATA\nBOUNDS", "line 15: the section BOUNDS comes after ENDATA"),
        ("ROWS", "OBJSENSE UP\nROWS", "line 2: OBJSENSE must be MIN or MAX"),
        ("ROWS", "OBJNAME NEED\nROWS", "line 2: the objective 'NEED' is no row of type N"),
        ("ROWS", "OBJSENS\n MAX\nROWS", "line 2: expected the name of a section"),
        ("ROWS", "OBJSENS MAX\nROWS", "line 2: expected the name of a section"),
    ],
)
def test_a_malformed_record_is_refused_with_its_line(old, new, cause):
    with pytest.raises(eb.InputError, match=f"^m.mps: {cause}"):
        read(MODEL.replace(old, new))


def test_a_file_cut_short_anywhere_is_refused_with_a_line():
    for length in range(1, len(MODEL) - 1):
        with pytest.raises(eb.InputError, match=r"line \d+"):
            read(MODEL[:length])


def test_a_huge_exponent_is_refused_before_it_is_computed():
    with pytest.raises(eb.LimitExceeded, match=r"line 9: .* limit"):
        read(MODEL.replace("1/3", "1e999999999"))
