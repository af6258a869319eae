"""The files in v1/ are frozen. Every release must verify them, so add to them and never edit one."""

import re
from pathlib import Path

import pytest

from exactbound.checker import parse, verify

FILES = sorted(Path(__file__).with_name("v1").glob("*.json"))
RULES = """
    lemma choose infinite round taylor chord outpace interpolate sum empty outside split slide generators
    branches multipliers iterate partitions vanish bound derive
"""


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_certificate_of_version_one_verifies_with_its_own_claim(path):
    data = parse(path.read_text("utf-8"))
    theorem = verify(data)
    assert data["format"]["version"] == 1
    assert (theorem.kind, theorem.claim) == (path.stem.split("_")[0], data["claim"])


def test_each_kind_is_kept_with_each_status():
    kept = {
        (data["statement"]["kind"], data["claim"]["status"])
        for data in (parse(p.read_text("utf-8")) for p in FILES)
    }
    best = {"lp": "optimal", "moments": "bounded", "twostage": "bounded"}
    assert kept == {(kind, status) for kind in best for status in (best[kind], "infeasible", "unbounded")}


def test_each_rule_is_kept():
    text = "".join(path.read_text("utf-8") for path in FILES)
    assert set(re.findall(r'"rule":"(\w+)"', text)) >= set(RULES.split())
    for form in (
        '["cut"',
        '["ends"',
        '["tail"',
        '"events":[[',
        '"pooling":{',
        '"images":{"',
        '"denominator"',
    ):
        assert form in text
