from fractions import Fraction

import pytest

from exactbound.checker import InvalidCertificate, verify
from tests.soundness.campaign import SEEDS


def program(*columns, constant="0", point="0"):
    seed = SEEDS["lp_optimal"]
    statement = seed["statement"] | {
        "sense": "minimize",
        "constant": constant,
        "rows": [],
        "columns": list(columns),
    }
    proof = {"point": [point] * len(columns), "duals": []}
    return seed | {
        "statement": statement,
        "claim": {"status": "optimal", "objective": constant},
        "proof": proof,
    }


def column(name, cost="1", low="0"):
    return [name, cost, low, None, {}]


def test_a_program_is_written_out_up_to_twelve_short_columns():
    columns = [column(f"c{j}") for j in range(13)]
    assert "c11 >= 0" in str(verify(program(*columns[:12])))
    assert "13 columns" in str(verify(program(*columns)))
    assert "2 columns" in str(verify(program(column("a"), column("b", str(10**70)))))


def test_a_name_that_may_pass_for_another_is_replaced():
    assert "minimize x1 + x2\n" in str(verify(program(column("x"), column("\u0445"))))


@pytest.mark.parametrize("constant", ["0", "1", "-1"])
def test_an_objective_without_columns_is_its_constant(constant):
    assert f"minimize {constant}\n" in str(verify(program(column("x", "0"), constant=constant)))


def test_a_fractional_lower_bound_is_compared_exactly():
    bounded = column("x", "0", "-2/3")
    verify(program(bounded, point="-2/3"))
    with pytest.raises(InvalidCertificate, match="breaks the lower bound"):
        verify(program(bounded, point=str(Fraction(-2, 3) - Fraction(1, 10**30))))
