"""Short ways to state the problems that the tests of the search share."""

import math

import pytest

import exactbound as eb

E = math.e
XY, XYZ = ["x", "y"], ["x", "y", "z"]
STANDARD = "E[x] = 0; Var[x] = 1"
STANDARD_PAIR = "E[x] = 0; E[y] = 0; Var[x] = 1; Var[y] = 1"
HALVES = "E[x] = 1/2; E[y] = 1/2"
SQUARE, QUADRANT = "0 <= x <= 1; 0 <= y <= 1", "x >= 0; y >= 0"
COST = {
    "Q": {
        "arguments": ["a", "b"],
        "over": ["u", "v", "w"],
        "minimize": "5*u + 10*v + 10*w",
        "subject_to": ["u + v = a", "u + w = b", "u >= 0", "v >= 0", "w >= 0"],
    }
}
WEDGE = {"points": [[0, 0], [2, 0], [0, 2]], "rays": [[1, 1]]}


def problem(quantity, support="", given="", variables=("x",), **more):
    support, given = ([part for part in text.split(";") if part] for text in (support, given))
    return eb.Problem(quantity, variables=variables, support=support, given=given, **more)


def pair(*texts, **more):
    return problem(*texts, variables=XY, **more)


def many(count, quantity, support, given, **more):
    names = [f"x{k}" for k in range(count)]
    support, given = (";".join(text.replace("#", name) for name in names) for text in (support, given))
    return problem(
        quantity.replace("SUM", " + ".join(names)).replace("ALL", ", ".join(names)),
        support,
        given,
        names,
        **more,
    )


def lower(*texts, **more):
    return problem(*texts, side="lower", **more)


def table(cases):
    return pytest.mark.parametrize(("stated", "expected"), cases.values(), ids=cases)
