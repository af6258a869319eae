"""The frame of a certificate: its JSON, its numbers and its header."""

import json
from fractions import Fraction

import pytest

from exactbound.checker import InvalidCertificate, LimitExceeded, parse, verify
from exactbound.checker.numbers import rational, written
from tests.soundness.campaign import SEEDS
from tests.soundness.changes import changed

SEED = SEEDS["lp_optimal"]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ('{"a": {"b": 1, "b": 1}}', "is repeated"),
        ('{"b": 1, "\\u0062": 2}', "is repeated"),
        *((text, "not exact") for text in ("1.0", "1e3", "[NaN]", "-Infinity", "1" * 19)),
        *((text, "not JSON") for text in ("", "{} {}", "[1,]")),
    ],
)
def test_repeated_keys_floats_and_broken_json_are_rejected(text, why):
    with pytest.raises(InvalidCertificate, match=why):
        parse(text)


def test_a_position_may_have_eighteen_digits():
    assert parse("9" * 18) == 10**18 - 1


@pytest.mark.parametrize("version", [0, 2, "1", True, 1.0, None, [1]])
def test_an_unknown_version_is_rejected(version):
    with pytest.raises(InvalidCertificate, match="unknown format version"):
        verify(changed(SEED, ("format", "version"), version))


@pytest.mark.parametrize("path", [("format", "name"), ("statement", "kind")])
def test_an_unknown_format_or_kind_is_rejected(path):
    with pytest.raises(InvalidCertificate, match="must be one of"):
        verify(changed(SEED, path, "other"))


def objects(node, path=()):
    if isinstance(node, dict):
        yield path, node
    if isinstance(node, dict | list):
        for key, part in node.items() if isinstance(node, dict) else enumerate(node):
            yield from objects(part, (*path, key))


@pytest.mark.parametrize("name", SEEDS)
def test_no_object_of_a_certificate_takes_an_unknown_key(name):
    for path, table in objects(SEEDS[name]):
        with pytest.raises(InvalidCertificate):
            verify(changed(SEEDS[name], path, table | {"unknown": "0"}))


def test_a_missing_key_is_named():
    with pytest.raises(InvalidCertificate, match="lacks the key 'proof'"):
        verify({key: SEED[key] for key in ("format", "statement", "claim")})


@pytest.mark.parametrize("position", [True, -1, 2, "0", None])
def test_a_position_is_a_whole_number_in_range(position):
    with pytest.raises(InvalidCertificate, match="must be a whole number below 1"):
        verify(changed(SEEDS["moments_markov"], ("proof", "bound", "uses", 0, "of", 0, "given"), position))


@pytest.mark.parametrize(
    "text", ["1.5", "1e3", "+1", " 1", "1\n", "1/-2", "1/0", "1/2/3", "٣", "1_0", "", 1, None]
)
def test_a_number_is_a_ratio_of_decimal_digits(text):
    with pytest.raises(InvalidCertificate):
        rational(text)


@pytest.mark.parametrize(
    "number",
    [Fraction(-(7**9000), 10**5000 + 1), Fraction(10**6001), Fraction(0), Fraction(-1, 2)],
    ids=range(4),
)
def test_a_number_of_any_length_survives_being_written(number):
    assert rational(written(number)) == number


def test_a_long_number_has_the_digits_that_python_gives_it():
    assert written(7**2000) == str(7**2000)
    assert rational(str(7**2000)) == 7**2000


def test_deep_nesting_meets_its_limit_wherever_it_is():
    deep = []
    for _ in range(100_000):
        deep = [deep]
    with pytest.raises(LimitExceeded, match="nesting"):
        parse("[" * 100_000)
    with pytest.raises(LimitExceeded, match="nesting"):
        verify(SEED | {"format": deep})


def test_a_limit_admits_its_own_value_and_no_more(monkeypatch):
    text = json.dumps(SEED)
    monkeypatch.setenv("EXACTBOUND_MAX_BYTES", str(len(text)))
    assert parse(text) == SEED
    with pytest.raises(LimitExceeded, match="EXACTBOUND_MAX_BYTES"):
        parse(text + " ")
    monkeypatch.setenv("EXACTBOUND_MAX_DIGITS", "700")
    assert rational("1" * 700)
    with pytest.raises(LimitExceeded, match="digits"):
        rational("1" * 701)
