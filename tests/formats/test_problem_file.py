import itertools
import json
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactbound import InputError, InputWarning, LimitExceeded
from exactbound.formats.problem_file import parse_statement, read_statement
from exactbound.formats.statement_json import statement_from_json, statement_to_json
from exactbound.model.laws import Discrete, Exponential, Normal, Uniform

START = 'variables = ["x", "y", "z"]\nquantity = "E[x]"\n'
RECOURSE = '[recourse.Q]\narguments = ["a"]\nover = ["u"]\nminimize = "2*u"\nsubject_to = ["u >= a"]\n'
EVERYTHING = """
title = "All keys"
variables = ["x", "y", "z"]
decisions = ["q"]
feasible = ["0 <= q <= 1"]
quantity = "E[Q(x - q) | y > 0]"
side = "lower"
support = ["0 <= x <= 4 and y >= 0"]
integers = ["x"]
given = ["1 <= E[x] <= exp(1)", "E[y]"]
independent = [["y"]]
majorant = "2*x"

[hull]
points = [[0, 0.1, "1/3"]]
rays = [[1, 1, 0]]

[laws]
y = "Exponential(mean = 1/2)"
z = "Discrete(values = [1, 0], weights = [1/4, 3/4])"

[recourse.Q]
arguments = ["a"]
over = ["u"]
minimize = "2*u"
subject_to = ["a <= u <= 9"]
"""


def statement(text):
    return parse_statement(text)[0]


def test_every_key_reaches_the_certificate():
    parsed, side = parse_statement(EVERYTHING)
    assert side == "lower"
    assert statement_to_json(parsed) == {
        "kind": "moments",
        "title": "All keys",
        "variables": ["x", "y", "z"],
        "integers": ["x"],
        "support": [["<=", "0", "x"], ["<=", "x", "4"], [">=", "y", "0"]],
        "hull": {"points": [["0", "1/10", "1/3"]], "rays": [["1", "1", "0"]]},
        "given": [[">=", ["E", "x"], "1"], ["<=", ["E", "x"], ["exp", "1"]], ["=", ["E", "y"], None]],
        "quantity": ["E", ["call", "Q", ["-", "x", "q"]], [">", "y", "0"]],
        "independent": [["y"], ["x", "z"]],
        "majorant": ["*", "2", "x"],
        "recourse": {
            "Q": {
                "arguments": ["a"],
                "over": ["u"],
                "minimize": ["*", "2", "u"],
                "subject_to": [["<=", "a", "u"], ["<=", "u", "9"]],
            }
        },
        "convex": {},
        "laws": {"y": ["Exponential", "1/2"], "z": ["Discrete", ["0", "1"], ["3/4", "1/4"]]},
        "decisions": ["q"],
        "feasible": [["<=", "0", "q"], ["<=", "q", "1"]],
    }


def test_a_statement_survives_json():
    parsed = statement(EVERYTHING)
    assert statement_from_json(json.loads(json.dumps(statement_to_json(parsed)))) == parsed


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("title =", "TITLE ="),
        ("title =", "```toml\ntitle ="),
        ("[hull]", "[ Hull ]"),
        ("subject_to", '"Subject to"'),
        ("minimize", "Minimise"),
        ('"lower"', '" Lower "'),
        ('["x", "y", "z"]', '"x, y z"'),
        ('["x", "y", "z"]', '[" x ", "y", "z",]'),
        ('["0 <= q <= 1"]', '"0 ≤ q ≤ 1"'),
        ('majorant = "2*x"', "majorant\u00a0= “2x”"),
        ("Exponential(mean = 1/2)", "exponential(Mean=0.5)"),
        ("values = [1, 0], weights = [1/4, 3/4]", "[1,0], [1,3]"),
    ],
)
def test_a_file_as_people_type_it_states_the_same(clean, typed):
    assert clean in EVERYTHING
    assert parse_statement(EVERYTHING.replace(clean, typed)) == parse_statement(EVERYTHING)


def test_a_greek_name_may_be_a_key():
    text = 'variables = "ξ"\nquantity = "E[ξ]"\n[laws]\nξ = "Uniform(0, 1)"'
    assert statement(text).laws == {"ξ": Uniform(Fraction(0), Fraction(1))}


@pytest.mark.parametrize(
    ("value", "groups"),
    [
        ("true", "x|y|z"),
        ("True", "x|y|z"),
        ('"TRUE"', "x|y|z"),
        ("false", ""),
        ("[]", ""),
        ('[["x", "y"], ["z"]]', "xy|z"),
        ('[["z"]]', "z|xy"),
        ('["x", "y", "z"]', "x|y|z"),
    ],
)
def test_independent_groups_cover_the_variables(value, groups):
    assert "|".join(map("".join, statement(f"{START}independent = {value}").independent)) == groups


def test_one_group_of_everything_states_no_independence_and_says_so():
    with pytest.warns(InputWarning, match="write true"):
        assert statement(START + 'independent = [["x", "y", "z"]]').independent == ()


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("Exponential(mean = 2)", Exponential(Fraction(2))),
        ("Normal(sd = 3, mean = -1)", Normal(Fraction(-1), Fraction(9))),
        ("Normal(mean = 0, variance = 2)", Normal(Fraction(0), Fraction(2))),
        ("Uniform(0,5)", Uniform(Fraction(0), Fraction(5))),
        ("Discrete([2, 2, 3], [0.5, 0.5, 0])", Discrete((Fraction(2),), (Fraction(1),))),
    ],
)
def test_laws_are_read_exactly(text, law):
    assert statement(f'{START}[laws]\nx = "{text}"').laws == {"x": law}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Exponential(2)", r"write Exponential\(mean"),
        ("Exponential(rate = 2)", r"write Exponential\(mean"),
        ("Exponential(mean = 0,5)", "comma in 0,5"),
        ("Exponential(mean = 0)", "positive"),
        ("Normal(0, 1)", r"write Normal\(mean"),
        ("Normal(mean = 0)", r"write Normal\(mean"),
        ("Normal(sd = 1, variance = 1)", r"write Normal\(mean"),
        ("Normal(mean = 0, sd = -1)", "positive"),
        ("Normal(mean = 0, sd = sqrt(2))", "variance"),
        ("Uniform(1, 0)", "low < high"),
        ("Uniform(0, 1, 2)", r"write Uniform\(low"),
        ("Discrete([0,5, 1,5], [0,5, 0,5])", "comma in 0,5"),
        ("Discrete([0, 1], [0.5, 0.6])", "sum to 1"),
        ("Discrete([0, 1], [1])", "2 values but 1 weights"),
        ("Discrete(1, 1)", "a list"),
        ("Exponental(mean = 1)", "did you mean 'Exponential'"),
        ("", "unknown law"),
    ],
)
def test_a_law_that_is_wrong_or_unclear_is_refused(text, cause):
    with pytest.raises(InputError, match=f"laws.x: .*{cause}"):
        statement(f'{START}[laws]\nx = "{text}"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ('quantity = "E[x]"', "the key 'variables' is missing"),
        ('{"format": 1}', "exactbound check"),
        (START + "givne = []", "unknown key 'givne'; did you mean 'given'"),
        (START + "given = []\nGiven = []", "'given' appears twice"),
        (START + "given = []\ngiven = []", "only once"),
        (START + 'side = "max"', 'side: expected "upper" or "lower"'),
        (START + 'given = ["E[x] = 1", "E[w] = 1"]', "given, entry 2: unknown name 'w'"),
        (START + 'given = ["E[x]"]', "given: E\\[x\\] has no value"),
        (START + 'given = [["E[x] = 1"]]', "given: expected text in quotes, found a list"),
        (START + "given = [E[x] = 1]", "line 3: .*double quotes"),
        (START + 'given = [\n"E[x] = 1"\n"E[y] = 1"]', "line 5: .*put a comma"),
        (START + 'given = ["E[x] = 1"', "left open"),
        (START + "side: upper", "write = after a key"),
        (START + 'support = ["E[x] > 0"]', "support: E\\[...\\] stands only in"),
        (START + 'integers = ["X"]', "integers: 'X' is not among the variables; did you mean 'x'"),
        (START + 'independent = [["x"], ["x", "y"]]', "independent: 'x' appears twice"),
        (START + 'decisions = ["x"]', "decisions: 'x' appears twice"),
        (START + 'decisions = ["q"]\nsupport = ["x <= q"]', "support: 'q' is a decision"),
        (START + 'decisions = ["q"]\nfeasible = ["x <= q"]', "feasible: 'x' is random"),
        (START + 'feasible = ["0 <= 1"]', "no decisions"),
        (START + "[hull]\npoints = [[0, 1]]", "hull: points: .* 3, found 2"),
        (START + "[hull]\npoints = []", "at least one"),
        (START + "[hull]\npoints = [[0, 1, inf]]", "hull: points"),
        (START + '[hull]\npoints = [[0, 1, "pi"]]', "pi is not rational"),
        (START + '[hull]\npoints = [[0, 0, 0]]\ngiven = ["E[x] = 1"]', "falls under \\[hull\\]"),
        (START + RECOURSE + 'given = ["E[x] = 1"]', "falls under \\[recourse.Q\\]"),
        (START + RECOURSE.replace("2*u", "a*u"), "recourse.Q: minimize: a\\*u is not linear"),
        (START + RECOURSE.replace("2*u", "x"), "recourse.Q: minimize: unknown name 'x'"),
        (START + RECOURSE.replace(">=", ">"), "recourse.Q: subject_to: u > a is no constraint"),
        (START + RECOURSE.replace('["u"]', '["a"]'), "'a' appears twice"),
        (START + RECOURSE.replace(".Q", ""), "as in \\[recourse.Q\\]"),
        (START + RECOURSE.replace(".Q", ".P"), "not in use"),
        ('variables = []\nquantity = "E[1]"', "at least one variable"),
        ('variables = ["unit cost"]\nquantity = "E[1]"', "is not a name"),
        ('variables = ["x²"]\nquantity = "E[1]"', "is not a name"),
        ('variables = ["x1", "x₁"]\nquantity = "E[1]"', "appears twice"),
        ('variables = ["max"]\nquantity = "E[1]"', "meaning of its own"),
        (START.replace("E[x]", "E[x | x > q]") + 'decisions = "q"', "quantity: a decision cannot"),
        ('variables = ["x"]\nquantity = "x >= 1"', "did you mean P\\[x >= 1\\]"),
        ('variables = ["x"]\nquantity = "2*E[x]"', "move sums and factors inside"),
    ],
    ids=itertools.count(),
)
def test_a_refusal_names_the_file_the_entry_and_the_cause(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        read_statement(tmp_path / "mine.toml")


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 50_000, "a" + ".a" * 50_000 + " = 1", "[a" + ".a" * 50_000 + "]", "a = 1e99999999"],
    ids=itertools.count(),
)
def test_toml_has_limits_too(text):
    with pytest.raises(LimitExceeded):
        statement(text)


def test_the_work_on_constants_is_counted_over_all_entries(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "100000")
    assert len(statement(START + 'given = ["E[x] <= 9^9999"]').given) == 1
    with pytest.raises(LimitExceeded, match=r"entry 2: .*EXACTBOUND_MAX_WORK"):
        statement(START + 'given = ["E[x] <= 9^9999", "E[y] <= 1e9999"]')


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.integers(0, len(EVERYTHING)), st.integers(0, 12), st.sampled_from([*'\n"[]=,.1x{}', "", "true"]))
@pytest.mark.filterwarnings("ignore")
def test_a_damaged_file_is_refused_or_gives_a_statement_that_survives_json(start, length, patch):
    with suppress(InputError):
        parsed = statement(EVERYTHING[:start] + patch + EVERYTHING[start + length :])
        assert statement_from_json(statement_to_json(parsed)) == parsed
