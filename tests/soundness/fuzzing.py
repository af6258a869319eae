"""Damage the text of each kind of input, and see that only a clear error comes out of its reader.

usage: python -m tests.soundness.fuzzing [COUNT [SEED]]
"""

import json
import random
import re
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from exactbound.checker import InvalidCertificate, LimitExceeded, parse, verify
from exactbound.errors import InputError
from exactbound.formats.cplex_lp import parse_lp
from exactbound.formats.mps import parse_mps
from exactbound.formats.problem_file import parse_statement
from exactbound.formats.smps import read_smps
from tests.soundness.campaign import SEEDS

PROBLEMS = [
    """title = "All keys"
variables = ["x", "y"]
integers = ["y"]
quantity = "E[Q(x, y) + max(x - d, 0) | x > 0]"
side = "lower"
support = ["0 <= x <= 4", "y >= 0", "y <= 3"]
given = ["E[x] = 1", "1/2 <= E[y] < 2", "Var[x] <= 1e-1", "P[x > 1 or not y = 0] = 0.25"]
independent = [["x"], ["y"]]
majorant = "x + y"
decisions = ["d"]
feasible = ["0 <= d <= 1"]
[recourse.Q]
arguments = ["a", "b"]
over = ["u", "v"]
minimize = "2*u + v"
subject_to = ["u - v = a - b", "u >= 0", "v >= 0"]
""",
    """variables = ["x", "y", "z"]
quantity = "P[x + y >= z]"
given = ["E[x]", "E[y^2]", "E[z] = 1"]
[laws]
x = "Exponential(mean = 2)"
y = "Normal(mean = 0, sd = 1/2)"
z = "Discrete(values = [0, 2], weights = [0.5, 0.5])"
""",
    """variables = ["x", "y"]
quantity = "E[abs(x - y)]"
given = "E[x] = 1"
[hull]
points = [[0, 0], [2, "1/2"]]
rays = [[1, 1.5]]
""",
]
EXPRESSIONS = [
    "E[max(x - 140, 0)^2 / 3 + if(x > 0 and not y <= 1, log(x), -1.5e-3)] <= sqrt(2) * pi",
    "1/4 <= P[x >= 1, y < 2 | abs(x) = 1] < erf(1) + exp(-2)",
    "2 E(x) − E[min(2x, y²)] / 3 + Cov[x, y] ≥ 10**2",
]
MPS = """NAME          SMALL
OBJSENSE
    MAX
ROWS
 N  COST
 L  LIM
 G  NEED
 E  TIE
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    X         COST               1.0   LIM                1.0
    X         NEED               1.0
    MARKER    'MARKER'                 'INTEND'
    Y         COST               2.5   NEED              1e-1
    Y         TIE               -1.0
    Z         COST              -1.0   TIE                1.0
RHS
    RHS       LIM                4.0   NEED               1.0
    RHS       COST               -3.
RANGES
    RNG       LIM                2.5
BOUNDS
 UP BND       X                  4.0
 MI BND       Y
 FX BND       Z                   .5
ENDATA
"""
LP = """\\ a comment
Maximize
 obj: 3 x + 2.5 y - z + 1
Subject To
 a: x + y <= 4
 b: -2 <= x - 1e-1 z <= 2
 x + 3 y = 6
Bounds
 0 <= x <= 4
 y free
 -inf <= z <= 1
General
 x
Binary
 w
End
"""
TIME = """TIME          SMALL
PERIODS
    X         LIM                      FIRST
    Y         NEED                     SECOND
ENDATA
"""
STOCHS = [
    """STOCH         SMALL
INDEP         DISCRETE
    RHS       NEED               1.0   SECOND             0.5
    RHS       NEED               2.0   SECOND             0.5
INDEP         NORMAL
    RHS       TIE                0.0   SECOND             1.0
INDEP         UNIFORM
    Y         COST               1.0   SECOND             2.0
ENDATA
""",
    """STOCH         SMALL
BLOCKS        DISCRETE
 BL B         SECOND             0.5
    RHS       NEED               1.0
    X         NEED               2.0
 BL B         SECOND             0.5
    RHS       NEED               3.0
ENDATA
""",
    """STOCH         SMALL
SCENARIOS     DISCRETE
 SC ONE       ROOT               0.25  SECOND
    RHS       NEED               1.0   TIE                1.0
 SC TWO       ONE                0.75  SECOND
    Y         COST               3.0
ENDATA
""",
]
_TOKEN = re.compile(r"\w+|\s+|.", re.DOTALL)
_STRANGE = [
    *[
        "0",
        "-1",
        "1/0",
        "0/0",
        "1e999999",
        "1e-400",
        "9^9^9",
        "nan",
        "inf",
        "-inf",
        "1e",
        "1.2.3",
        "0x1",
        "1_0",
        "true",
        "null",
        "[]",
        "{}",
        "[[]]",
        "٣",
        "²",
        "½",
        "∞",
    ],
    *"()[]{},|=<>^*/-+.:;#'\"\\ \t\n\r\0\x1b\x85\u2028\ufeff",
    "9" * 5000,
    "(" * 400,
    "[" * 400,
    '"\\ud800"',
]
_VALUES = [
    None,
    True,
    0,
    -1,
    7,
    1.5,
    "",
    "x",
    "0",
    "1/0",
    "inf",
    "\ud800",
    [],
    [[]],
    ["+"],
    ["0"],
    {},
    {"rule": "sum"},
]


def damaged(text, draw):
    """One to three tokens or lines are dropped, repeated, swapped or replaced, or the text is cut short."""
    for _ in range(draw.choice([1, 1, 2, 3])):
        parts = (text.splitlines(keepends=True) if draw.random() < 0.25 else _TOKEN.findall(text)) or [""]
        k, j = draw.randrange(len(parts)), draw.randrange(len(parts))
        here, other, strange = parts[k], parts[j], draw.choice(_STRANGE)
        if draw.random() < 0.1:
            parts[k], parts[j] = other, here
        else:
            parts[k] = draw.choice(
                ["", here * 2, other, other + here, strange, strange + here, here.swapcase()]
            )
        text = "".join(parts[: k if draw.random() < 0.03 else None])
    return text


def _grafted(node, draw, scions):
    """A value at any depth is replaced by one of another type, or by a part of some certificate."""
    if not (isinstance(node, dict | list) and node) or draw.random() < 0.12:
        return draw.choice(_VALUES if draw.random() < 0.5 else scions)
    copy = node.copy()
    key = draw.choice(list(node) if isinstance(node, dict) else range(len(node)))
    copy[key] = _grafted(node[key], draw, scions)
    return copy


def _parts(node):
    inner = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return [node, *(part for child in inner for part in _parts(child))]


def _certificate(spoil, draw, _):
    seed = draw.choice(list(SEEDS.values()))
    if spoil is damaged and draw.random() < 0.8:
        key = draw.choice(["statement", "proof", "proof", "claim"])
        text = json.dumps(seed | {key: _grafted(seed[key], draw, _parts(seed))})
    else:
        text = spoil(json.dumps(seed), draw)
    return text, lambda: str(verify(parse(text))).encode()


def _problem(spoil, draw, _):
    text = spoil(draw.choice(PROBLEMS), draw)
    return text, lambda: parse_statement(text)


def _expression(spoil, draw, _):
    given = json.dumps(["E[x] = 1", "E[y] = 1", spoil(draw.choice(EXPRESSIONS), draw)], ensure_ascii=False)
    text = f'variables = ["x", "y"]\nquantity = "E[x]"\ngiven = {given}'
    return text, lambda: parse_statement(text)


def _mps(spoil, draw, _):
    text = spoil(MPS, draw)
    return text, lambda: parse_mps(text, "fuzzed.mps", relax=True)


def _lp(spoil, draw, _):
    text = spoil(LP, draw)
    return text, lambda: parse_lp(text, "fuzzed.lp", relax=True)


def _smps(spoil, draw, folder):
    texts = {"cor": MPS, "tim": TIME, "sto": draw.choice(STOCHS)}
    suffix = draw.choice(["cor", "tim", "sto", "sto"])
    texts[suffix] = spoil(texts[suffix], draw)
    for ending, text in texts.items():
        (folder / f"fuzzed.{ending}").write_bytes(text.encode())
    return texts[suffix], lambda: read_smps([folder / "fuzzed.cor"], relax=True)


READERS = {
    "certificate": _certificate,
    "problem": _problem,
    "expression": _expression,
    "mps": _mps,
    "lp": _lp,
    "smps": _smps,
}


def fuzz(reader, count, seed, folder, spoil=damaged):
    """How many inputs were refused, and each input that ended otherwise than in a result or a refusal."""
    draw, refused, crashes = random.Random(seed), 0, []
    clear = (InvalidCertificate if reader == "certificate" else InputError, LimitExceeded)
    with warnings.catch_warnings(action="ignore"):
        for _ in range(count):
            text, read = READERS[reader](spoil, draw, folder)
            try:
                read()
            except clear:
                refused += 1
            except Exception:
                crashes.append((traceback.format_exc(limit=-2), text))
    return refused, crashes


def main(count=20_000, seed=0):
    crashed = False
    for reader in READERS:
        with tempfile.TemporaryDirectory() as folder:
            refused, crashes = fuzz(reader, count, seed, Path(folder))
        print(f"{reader}: {count:,} inputs, {refused:,} refused, {len(crashes):,} crashes", flush=True)
        for trace, text in {trace.rsplit("\n", 2)[0]: (trace, text) for trace, text in crashes}.values():
            print(f"{trace:.2000}{text!r:.2000}\n")
            crashed = True
    return int(crashed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
