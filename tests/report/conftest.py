import re
import tempfile
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import exactbound as eb
from exactbound.checking import read_certificate

PROOFS = Path(__file__).parents[2] / "proofs"
UNIT = {"variables": "x", "support": "0 <= x <= 1"}
SHORTAGE = {
    "arguments": ["d"],
    "over": ["y", "z"],
    "minimize": "y + 3*z",
    "subject_to": ["y + z >= d", "y <= 1", "y >= 0", "z >= 0"],
}


def shop(**options):
    """Stock x at 1 each, and make up the shortage at 3."""
    demand = eb.Discrete([-4, -2], ["1/2", "1/2"])
    return eb.twostage.Model([1, 3], [[-1, -1]], [demand], first_stage=1, names=["x", "y"], **options)


RESULTS = {
    "vanish": lambda: eb.Problem("P[x > 0]", variables="x", support="x >= 0", given="E[x] = 0").bound(),
    "infeasible": lambda: eb.Problem("E[x]", **UNIT, given=["E[x] <= 1/4", "P[x >= 1/2] >= 3/4"]).bound(),
    "unbounded": lambda: eb.Problem("E[abs(t)]", variables="t", given="E[t] = 0").bound(),
    "conditional": lambda: eb.Problem(
        "E[x | x >= 1/2]", **UNIT, given=["E[x] = 1/4", "P[x >= 1/2] >= 2/5"]
    ).bound(),
    "decision": lambda: eb.Problem(
        "E[abs(x - q)]", **UNIT, given="E[x] = 1/4", decisions="q", feasible="q >= 1/8"
    ).bound(),
    "assumed": lambda: eb.Problem(
        "E[f(x)]", **UNIT, given="E[x] = 1/2", convex={"f": lambda x: x**4}
    ).bound(),
    "curved": lambda: eb.Problem("E[log(1 + x)]", **UNIT, given="E[x] = 1/2", side="lower").bound(tol="1e-3"),
    "enclosed": lambda: eb.Problem("P[x >= 1/2]", **UNIT, given=["E[x] = 1/4", "Var[x] = exp(-4)"]).bound(
        tol="1e-3"
    ),
    "recourse": lambda: eb.Problem(
        "E[Q(x)]", variables="x", support="x >= 0", given="E[x] = 1", recourse={"Q": SHORTAGE}
    ).bound(),
    "hull": lambda: eb.Problem(
        "E[max(3*u - v, 2*v)]",
        variables=["u", "v"],
        hull={"points": [[0, 0], [0, 2]], "rays": [[1, 0]]},
        given=["E[u] = 1", "E[v] = 1"],
    ).bound(),
    "law": lambda: eb.Problem("E[max(x - 1, 0)]", laws={"x": eb.Normal(mean=0, sd=1)}).bound(tol="1e-3"),
    "marginals": lambda: eb.Problem(
        "E[max(x, y)]",
        laws={"x": eb.Discrete([1, 3], ["1/2", "1/2"]), "y": eb.Discrete([0, 4], ["1/2", "1/2"])},
    ).bound(),
    "many": lambda: eb.Problem(
        f"E[{' + '.join(f'{k}*x{k}' for k in range(1, 81))}]",
        variables=[f"x{k}" for k in range(1, 81)],
        given=[f"E[x{k}] = 1" for k in range(1, 81)],
    ).bound(),
    "long": lambda: eb.Problem("E[x]", **UNIT, given=f"E[x] <= {3**200}/{7**120}").bound(tol=0),
    "lp": lambda: eb.lp.linprog([-1, -1], [[3, 1], [1, 2]], [1, 1]),
    "lp-infeasible": lambda: eb.lp.linprog([1, 1], [[1, 1]], [-1]),
    "lp-unbounded": lambda: eb.lp.linprog([-1, 0], [[1, -1]], [1]),
    "lp-large": lambda: eb.lp.linprog([-1] * 30, [[k + 3 for k in range(30)]], [1]),
    "twostage": lambda: shop().bracket(gap=0),
    "twostage-unbounded": lambda: shop(maximize=True).bracket(),
    "twostage-infeasible": lambda: shop(bounds=(0, 1)).bracket(),
    "twostage-uniform": lambda: eb.twostage.Model(
        [1, 3], [[-1, -1]], [eb.Uniform(-3, 0)], first_stage=1
    ).bracket(gap="1/10"),
}


@pytest.fixture(scope="session")
def result():
    """A small result by its name. Between them they have every kind, status and rule about expectations."""
    return cache(lambda name: RESULTS[name]())


@pytest.fixture(scope="session")
def every_result(result):
    return {name: result(name) for name in RESULTS}


@pytest.fixture(scope="session")
def stored():
    """The certificates in proofs/, by their names."""
    paths = sorted(PROOFS.glob("*/*.cert.json"))
    return {path.name.removesuffix(".cert.json"): read_certificate(path) for path in paths}


@pytest.fixture
def page(tmp_path):
    """The Markdown appendix of some certificates."""

    def page(certificates):
        folder = tempfile.mkdtemp(dir=tmp_path)
        return eb.appendix(certificates, folder, format="markdown", pictures=False).read_text("utf-8")

    return page


@pytest.fixture(scope="session")
def read_tex():
    """The value of a printed formula, read as a mathematician would and with no help from the printer."""
    words = {
        r"\mathbf{1}": " int",
        r"\text{ or }": " or ",
        r"\text{not }": " not ",
        r"\lvert": " abs(",
        r"\rvert": ")",
        r"\max": " max",
        r"\min": " min",
        r"\le": "<=",
        r"\ge": ">=",
        r"\ne": "!=",
        " = ": "==",
        r"\cdot": "*",
        r"{\times}": "*",
        r"\,": " ",
        ",\\ ": " and ",
        r"\{": "(",
        r"\}": ")",
        "^": "**",
    }

    def read(tex, **values):
        text = re.sub(r"_\{(\d+)\}", r"\1", tex.replace(r"\allowbreak", "").replace(r"\dfrac", r"\frac"))
        for word, meaning in words.items():
            text = text.replace(word, meaning)
        while "{" in text:
            text, count = re.subn(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
            text = text if count else re.sub(r"\*\*\{([^{}]*)\}", r"**(\1)", text, count=1).replace("{}", "")
            assert count or "\\frac" in text or "{" not in text or "**{" in text, tex
        tokens, python = re.findall(r"[\d.]+|[a-z]\w*|\*\*|[<>=!]=|\S", text), []
        for before, token in zip(["(", *tokens], tokens, strict=False):
            ends = before == ")" or before in values or before[0].isdigit()
            starts = token == "(" or (token[0].isalnum() and token not in ("and", "or"))
            python += ["*"] * (ends and starts) + [f"Fraction('{token}')" if token[0].isdigit() else token]
        return eval(" ".join(python), {"Fraction": Fraction, **values})

    return read
