"""A short certificate that asks for much time or memory meets a limit, here lowered to keep this quick."""

import pytest

from exactbound.checker import LimitExceeded
from exactbound.checker.limits import spend
from tests.checker.moments.writing import (
    accepted,
    certificate,
    generators,
    lemma,
    nonnegative,
    program,
    tables,
    taylor,
    total,
    tree,
    use,
    witness,
)


def names(count):
    return [f"x{k}" for k in range(count)]


def on_cube(count, goal, **rest):
    support = [[">=", x, "0"] for x in names(count)] + [["<=", x, "1"] for x in names(count)]
    step = generators(**dict.fromkeys(names(count), "0, 1"))
    return nonnegative(goal, support, step, variables=" ".join(names(count)), **rest)


def on_coins(count, body, coin="[1, 0], [1, 1]"):
    apart = {"variables": " ".join(names(count)), "independent": [[x] for x in names(count)]}
    atoms = witness(*[coin] * count)
    return certificate(["E", ["*", "0", body, *names(count)]], upper=0, attained=0, witness=atoms, **apart)


def demanding(scale):
    """Certificates of a few kilobytes whose work grows far faster than their size."""
    long = f"(2/3)^{min(9000 * scale, 10_000)}"
    recourse = {"Q": program("a", "u", "u", f"u >= a*{long}")}
    basis = {"recourse": recourse, "tables": {"Q": tables((f"a*{long}", "1"))}}
    wide = ["max", *(["abs", ["+", "x", str(k)]] for k in range(300 * scale))]
    return {
        "a power of a sum": nonnegative(f"(x + y + 1)^{60 * scale}", "", total()),
        "a product of long sums": nonnegative(
            ["^", ["+", *names(250 * scale)], "2"], "", total(), variables=" ".join(names(250 * scale))
        ),
        "long monomials": nonnegative(f"x^1000*(y + 1)^{200 * scale}", "", total()),
        "many vertices": on_cube(16 * scale, "1"),
        "long numbers at vertices": on_cube(8 * scale, f"1 + x0*{long}*{long}*{long}"),
        "long numbers in a basis": on_cube(10 * scale, "1 - Q(x0)", **basis),
        "many atoms": on_coins(14 * scale, "1"),
        "long numbers that cancel at atoms": on_coins(8 * scale, tree("x0 - x0"), f"[1, {long}], [1, 1]"),
        "a long series": certificate(
            f"E[(x + sqrt(x) + log(x) + exp(x))^{14 * scale}]", status="unbounded", witness=witness("[1, t]")
        ),
        "many derivatives": nonnegative(
            "1", "x == 1", taylor("x^(1/2)", 1, 1, "above", ["9"] * 120 * scale), total()
        ),
        "one given used often": certificate(
            "E[0]", "", [["=", ["E", wide], "1"]], upper=0, uses=[use(1, "0 <= 1")] * 300 * scale
        ),
        "a fact scaled by a long number": nonnegative(
            "1",
            "",
            lemma(
                ["+", *(["exp", ["*", str(k), "x"]] for k in range(1500 * scale)), tree(f"y*{long}")], total()
            ),
            total(),
        ),
    }


@pytest.mark.parametrize("name", demanding(1))
def test_a_demanding_certificate_meets_the_limit_on_work(monkeypatch, name):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "200000")
    with pytest.raises(LimitExceeded, match="limit on work"):
        accepted(demanding(1)[name])


@pytest.mark.parametrize("goal", ["x^10001", "x^(-10001)", "x^(1/10001)", "(x^101)^101", "exp(10001)"])
def test_a_large_exponent_meets_its_limit(goal):
    with pytest.raises(LimitExceeded, match="limit on exponent"):
        accepted(nonnegative(goal, "", total()))


def test_a_long_result_meets_the_limit_on_digits(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_DIGITS", "1000")
    for data in (nonnegative("(9^500)^3", "", total()), on_coins(3, "1", "[9^500, 1]")):
        with pytest.raises(LimitExceeded, match="limit on digits"):
            accepted(data)


def test_a_deep_expression_meets_the_limit_on_nesting(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_NESTING", "5")
    accepted(nonnegative("-" * 6 + "x", "x >= 0", total()))
    with pytest.raises(LimitExceeded, match="limit on nesting"):
        accepted(nonnegative("-" * 7 + "x", "x <= 0", total()))


def test_the_count_of_work_ends_with_its_certificate(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "10")
    with pytest.raises(LimitExceeded):
        accepted(on_cube(1, "1"))
    assert spend(10**12) is None


@pytest.mark.parametrize(
    "wrap",
    [
        lambda e: ["call", "f", e],
        lambda e: ["^", e, "1"],
        lambda e: ["if", [">", "x", "0"], e, "0"],
        lambda e: ["if", ["not", [">", e, "0"]], "0", "0"],
    ],
)
def test_every_way_to_nest_counts(monkeypatch, wrap):
    monkeypatch.setenv("EXACTBOUND_MAX_NESTING", "15")
    body = "x"
    for _ in range(17 if wrap("x")[1][0] != "not" else 6):
        body = wrap(body)
    with pytest.raises(LimitExceeded, match="limit on nesting"):
        accepted(nonnegative(body, "", total(), convex={"f": {"arity": 1, "values": []}}))


def test_a_deep_form_in_moments_meets_the_limit_on_nesting(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_NESTING", "5")
    with pytest.raises(LimitExceeded, match="limit on nesting"):
        accepted(certificate("E[0]", "", "-" * 7 + "E[x] == 0", upper=0))


def test_a_product_of_high_powers_meets_the_limit_on_exponent(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_EXPONENT", "150")
    with pytest.raises(LimitExceeded, match="limit on exponent"):
        accepted(nonnegative("x^100*y^100", "", total()))


def test_a_long_conjunction_is_not_expanded(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "20000")
    event = " and ".join(f"x < {k}" for k in range(30))
    accepted(nonnegative(f"0*If({event}, 1, 0)", "", total()))


def test_a_sum_of_fractions_pays_for_its_growing_denominator(monkeypatch):
    monkeypatch.setenv("EXACTBOUND_MAX_WORK", "200000")
    with pytest.raises(LimitExceeded, match="limit on work"):
        accepted(nonnegative(["+", *(f"1/{10**100 + k}" for k in range(200))], "", total()))
