import gzip
import warnings
from fractions import Fraction

import pytest

from exactbound.checker import LimitExceeded
from exactbound.errors import InputError, InputWarning, Unsupported
from exactbound.formats.smps import read_smps
from exactbound.formats.stochastic_json import program_to_json

CORE = """\
NAME          SHOP
ROWS
 N  COST
 L  BUDGET
 L  STOCK
 E  DEMAND
COLUMNS
    BUY       COST      1              BUDGET    1
    BUY       STOCK     -1
    SELL      STOCK     1              DEMAND    1
    SHORT     COST      3              DEMAND    1
RHS
    B         BUDGET    10             DEMAND    4
BOUNDS
 UP BND       SELL      9
ENDATA
"""
TIME = "TIME SHOP\nPERIODS\n    BUY BUDGET NOW\n    SELL STOCK LATER\nENDATA\n"
INDEP = "INDEP DISCRETE\n    B DEMAND 6 LATER 0.25\n    B DEMAND 2 LATER 0.75\n"
TWO_DEMANDS = [["Finite", [["3/4", ["2"]], ["1/4", ["6"]]]]]


def stoch(body):
    return f"STOCH SHOP\n{body}ENDATA\n"


@pytest.fixture
def read(tmp_path):
    def read(body=INDEP, time=TIME, core=CORE, **options):
        for ending, text in ((".cor", core), (".tim", time), (".sto", stoch(body))):
            (tmp_path / f"shop{ending}").write_text(text)
        return program_to_json(read_smps([tmp_path / "shop.cor"], **options))

    return read


def test_the_files_make_this_statement(read):
    assert read() == {
        "kind": "twostage",
        "title": "SHOP",
        "sense": "minimize",
        "columns": [["BUY", "0", None], ["SELL", "0", "9"], ["SHORT", "0", None]],
        "first_stage": 1,
        "relaxed": [],
        "objective": [[[0, "1"], [2, "3"]], "0"],
        "rows": [
            ["BUDGET", [[0, "1"]], "10", None, "0"],
            ["STOCK", [[0, "-1"], [1, "1"]], "0", None, "0"],
            ["DEMAND", [[1, "1"], [2, "1"]], 0, "0", "0"],
        ],
        "factors": TWO_DEMANDS,
    }


@pytest.mark.parametrize(
    "body",
    [
        "INDEP DISCRETE\n B DEMAND 6 .25\n B DEMAND 2 .75\n",
        "indep discrete replace\n\tRHS\tDEMAND\t6\t1/4\n* a note\n\n\tRHS\tDEMAND\t2\t3/4\n",
        "INDEP DISCRETE ADD\n B DEMAND 2 .25\n B DEMAND -2 .75\n B DEMAND 7 0\n",
        "INDEP DISCRETE MULTIPLY\n B DEMAND 1.5 .25\n B DEMAND .5 .75\n",
        "BLOCKS DISCRETE\n BL D LATER .25\n B DEMAND 6 BUDGET 10\n BL D .75\n B DEMAND 2\n",
        "SCENARIOS\n SC A 'ROOT' .25 NOW\n B DEMAND 6\n SC C A .75 LATER\n B DEMAND 2\n",
    ],
)
def test_one_law_written_in_many_ways_is_the_same_statement(read, body):
    assert read(body) == read()


@pytest.mark.parametrize(
    "time",
    [
        "TIME\nPERIODS LP\n BUY COST NOW\n SELL STOCK LATER\nENDATA",
        "TIME\nPERIODS IMPLICIT\n BUY BUDGET\n SELL STOCK\nENDATA",
        "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nROWS\n BUDGET NOW\n STOCK LATER\n DEMAND LATER\n"
        "COLUMNS\n BUY NOW\n SELL LATER\n SHORT LATER\nENDATA",
    ],
)
def test_time_files_in_each_form_agree(read, time):
    assert read(time=time) == read()


def test_the_first_stage_may_be_empty(read):
    assert read(time="TIME\nPERIODS\n BUY COST NOW\n BUY BUDGET LATER\nENDATA")["first_stage"] == 0


def test_a_block_inherits_from_its_first_outcome_and_a_scenario_from_its_parent(read):
    block = " BL D .5\n B DEMAND 1\n SHORT COST 5\n BL D .25\n SHORT COST 6\n BL D .25\n B DEMAND 2\n"
    tree = " SC A ROOT .5\n B DEMAND 1\n SC C A .25\n SHORT COST 6\n SC D C .25\n B DEMAND 2\n"
    for body, outcomes in (
        (f"BLOCKS DISCRETE\n{block}", [["1", "5"], ["1", "6"], ["2", "5"]]),
        (f"SCENARIOS DISCRETE\n{tree}", [["1", "3"], ["1", "6"], ["2", "6"]]),
    ):
        assert [values for _, values in read(body)["factors"][0][1]] == outcomes


def test_continuous_laws_reach_technology_costs_and_the_recourse_matrix(read):
    body = (
        "INDEP NORMAL\n BUY STOCK -1 LATER 4\n SHORT COST 3 0\nINDEP UNIFORM\n SHORT STOCK 1 2\n B COST 1 3\n"
    )
    statement = read(body)
    assert statement["factors"] == [["Normal", "-1", "4"], ["Uniform", "1", "2"], ["Uniform", "-3", "-1"]]
    assert statement["rows"][1][1] == [[0, 0], [1, "1"], [2, 1]]
    assert statement["objective"] == [[[0, "1"], [2, "3"]], 2]


def test_a_random_bound_becomes_a_row(read):
    statement = read("INDEP UNIFORM\n UP BND SELL 1 2\n")
    assert statement["columns"][1] == ["SELL", "0", None]
    assert statement["rows"][-1] == ["UP SELL", [[1, "1"]], 0, None, "0"]


def test_a_range_moves_with_a_random_right_hand_side(read):
    core = CORE.replace("BOUNDS", "RANGES\n    R         DEMAND    -2\nBOUNDS")
    assert read(core=core)["rows"][2][2:] == [0, "-2", "0"]


def test_names_with_spaces_are_read_by_the_fixed_columns(read):
    record = "    B         DE AND    {}              LATER     {}\n"
    body = "INDEP         DISCRETE\n" + record.format(6, 0.25) + record.format(2, 0.75)
    assert read(body, core=CORE.replace("DEMAND", "DE AND"))["factors"] == TWO_DEMANDS


def test_integer_columns_need_relax_and_are_recorded(read):
    core = CORE.replace(" UP BND       SELL", " UI BND       SELL")
    with pytest.raises(Unsupported, match="--relax"):
        read(core=core)
    assert read(core=core, relax=True)["relaxed"] == [1]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (INDEP.replace("0.75", "0.749"), r"line 3: .*'DEMAND' sum to 0.999, and are rescaled"),
        (
            INDEP.replace(" B ", " VECTOR "),
            "'VECTOR' is no column of the core, and is taken as the right-hand side",
        ),
        ("INDEP UNIFORM\n BUY COST 0 2\n", "only its mean matters"),
    ],
)
def test_a_reading_that_may_surprise_draws_one_warning(read, body, message):
    with pytest.warns(InputWarning, match=message) as caught:
        read(body)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (INDEP.replace("0.75", "0.74"), r"shop.sto: line 3: .*right-hand side of 'DEMAND' sum to 0.99,"),
        (INDEP.replace("0.25", "-0.25"), "line 3: the probability -0.25 is negative"),
        (INDEP.replace("0.25", "0,25"), "line 3: expected a number.*point"),
        (INDEP.replace("DEMAND", "DEMAN"), "no row 'DEMAN'; did you mean 'DEMAND'"),
        ("INDEP UNIFORM\n SHORTS COST 1 2\n", "neither a column.*did you mean 'SHORT'"),
        ("INDEP UNIFORM\n B DEMAND 2 1\n", "upper end below"),
        ("INDEP NORMAL\n B DEMAND 2 -1\n", "negative variance"),
        ("INDEP NORMAL\n B DEMAND 2\n", "line 3: expected a column, a row and two numbers"),
        (INDEP + "INDEP NORMAL\n B DEMAND 2 1\n", "line 6: .* already has a law, from line 3"),
        (INDEP + "BLOCKS\n BL D 1\n B DEMAND 1\n", "already has a law"),
        ("BLOCKS\n B DEMAND 1\n", "starts with BL"),
        ("BLOCKS\n BL D 1\n B DEMAND 1 DEMAND 2\n", "a second value"),
        ("SCENARIOS\n SC A C 1\n", "the parent 'C' is neither ROOT"),
        ("SCENARIOS\n SC A ROOT .5\n SC A ROOT .5\n", "declared twice"),
        (" B DEMAND 1 1\n", "expected INDEP, BLOCKS or SCENARIOS"),
        ("INDEP GAMMA\n B DEMAND 1 1\n", "INDEP GAMMA is not supported"),
        ("BLOCKS LINTR\n", "BLOCKS LINTR is not supported"),
        ("CHANCE\n", "the section CHANCE is not supported"),
        ("INDEP UNIFORM\n B BUDGET 1 2\n", "'BUDGET' is random but belongs to the first stage"),
    ],
)
def test_a_bad_stoch_file_is_refused_with_its_line_and_cause(read, body, message):
    with pytest.raises(InputError, match=message):
        read(body)


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (TIME.replace("ENDATA", " SHORT DEMAND LAST\nENDATA"), r"3 stages \(NOW, LATER, LAST\); multistage"),
        ("TIME\nPERIODS\n BUY BUDGET NOW\nENDATA", "expected two stages, found 1"),
        (TIME.replace("SELL", "SEL"), "shop.tim: line 4: the core has no column 'SEL'"),
        ("TIME\nPERIODS\n SELL STOCK A\n BUY BUDGET B\nENDATA", "starts before the first"),
        (
            "TIME\nPERIODS\n BUY BUDGET A\n SELL DEMAND B\nENDATA",
            "row 'STOCK' uses the second-stage column 'SELL'",
        ),
        (TIME.replace("ENDATA", ""), "without ENDATA"),
        ("TIME\nENDATA", "no PERIODS"),
    ],
)
def test_a_bad_time_file_is_refused(read, time, message):
    with pytest.raises(InputError, match=message):
        read(time=time)


@pytest.mark.parametrize(
    "endings", [(".core", ".time", ".stoch"), (".MPS", ".TIM", ".STO"), (".cor.gz", ".tim.gz", ".sto.gz")]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_are_found_and_read_as_people_save_them(read, tmp_path, endings, encoding):
    paths = [tmp_path / f"saved{ending}" for ending in endings]
    for path, text in zip(paths, (CORE, TIME, stoch(INDEP)), strict=True):
        content = f"* caf\xe9\n{text}".replace("\n", " \r\n").encode(encoding)
        path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for given in ([paths[0]], [paths[2]], [tmp_path / "saved"], paths[::-1]):
            assert program_to_json(read_smps(given)) == read()


def test_a_missing_file_is_named(tmp_path):
    (tmp_path / "a.cor").write_text(CORE)
    with pytest.raises(InputError, match=r"no time file a\.tim or a\.time"):
        read_smps([tmp_path / "a.cor"])
    with pytest.raises(InputError, match="found 2 files"):
        read_smps([tmp_path / "a.cor"] * 2)


def test_a_huge_exponent_meets_a_limit(read):
    with pytest.raises(LimitExceeded, match=r"line 3: .*limit"):
        read(INDEP.replace(" 6 ", " 1e99999999 "))


def test_weights_are_stated_as_written(read):
    with pytest.warns(InputWarning):
        statement = read(INDEP.replace("0.75", "0.7501"))
    assert sum(Fraction(weight) for weight, _ in statement["factors"][0][1]) == Fraction("1.0001")
