"""VIPR exports, judged by a reader of the format's linear part that shares nothing with the writer."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbound as eb
from exactbound.formats.vipr import to_vipr
from exactbound.lp.arrays import program_of
from exactbound.testing import linear_programs

SENSES = {"G": 1, "E": 0, "L": -1}


def proved_by(text):
    """The optimal value that a VIPR text proves, or None if it proves infeasibility."""
    words = iter(text.split())

    def expect(*wanted):
        assert [next(words) for _ in wanted] == list(wanted)

    def sparse():
        count = next(words)
        return costs if count == "OBJ" else {int(next(words)): F(next(words)) for _ in range(int(count))}

    def constraint():
        return next(words), SENSES[next(words)], F(next(words)), sparse()

    def level(terms):
        return sum(entry * point.get(j, 0) for j, entry in terms.items())

    expect("VER", "1.0", "VAR")
    names = [next(words) for _ in range(int(next(words)))]
    expect("INT", "0", "OBJ")
    sign, costs = {"min": 1, "max": -1}[next(words)], sparse()
    expect("CON")
    count, bounds = int(next(words)), int(next(words))
    constraints = [constraint() for _ in range(count)]
    assert len(set(names)) == len(names)
    assert len({name for name, *_ in constraints}) == count
    assert all(len(terms) == 1 for *_, terms in constraints[:bounds])
    expect("RTP")
    value = None
    if next(words) == "range":
        value = F(next(words))
        expect(str(value), "SOL", "1", "optimum")
        point = sparse()
        assert level(costs) == value
        for _, sense, side, terms in constraints:
            assert sense * (level(terms) - side) > 0 or level(terms) == side
    else:
        expect("SOL", "0")
    expect("DER", "1")
    _, direction, claimed, left = constraint()
    expect("{", "lin")
    total, right = Counter(), 0
    for k, multiplier in sparse().items():
        _, sense, side, terms = constraints[k]
        assert multiplier * sense * direction >= 0
        total.update({j: multiplier * entry for j, entry in terms.items()})
        right += multiplier * side
    expect("}", "-1")
    assert ({j: entry for j, entry in total.items() if entry}, right) == (left, claimed)
    if value is None:
        assert (left, direction * claimed > 0) == ({}, True)
    else:
        assert (left, direction, claimed) == (costs, sign, value)
    return value


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    linear_programs(status="optimal") | linear_programs(status="infeasible"),
    st.booleans(),
    st.integers(-1, 1),
)
def test_the_export_proves_the_same_answer(known, maximize, constant):
    program = replace(program_of(**known.arguments), constant=F(constant))
    if maximize:
        columns = tuple(
            column._replace(cost=-column.cost, name=f"my {column.name}") for column in program.columns
        )
        program = replace(program, columns=columns, maximize=True)
    solution = program.solve()
    assert proved_by(to_vipr(solution.certificate.data)) == solution.objective


def test_crossed_bounds_are_exported_as_the_contradiction():
    assert proved_by(to_vipr(eb.lp.linprog([1, 1], bounds=[(0, 1), (3, 2)]).certificate.data)) is None


def test_a_long_vector_is_written_in_lowest_terms():
    data = eb.lp.linprog([-1], [[3]], [1]).certificate.data
    data["proof"]["duals"] = {"denominator": "0x1e", "values": ["-0xa"]}
    assert proved_by(to_vipr(data)) == F(-1, 3)


def test_an_unbounded_program_and_a_false_claim_are_not_exported():
    with pytest.raises(eb.Unsupported, match="VIPR"):
        to_vipr(eb.lp.linprog([-1]).certificate.data)
    data = eb.lp.linprog([1]).certificate.data
    with pytest.raises(eb.InvalidCertificate):
        to_vipr(data | {"claim": {"status": "optimal", "objective": "1"}})
