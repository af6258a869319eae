import re

import pytest

from tests.soundness import fuzzing
from tests.soundness.fuzzing import READERS, fuzz


@pytest.mark.parametrize("reader", READERS)
def test_the_inputs_are_read_before_they_are_damaged(reader, tmp_path):
    assert fuzz(reader, 15, 0, tmp_path, spoil=lambda text, _: text) == (0, [])


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_input_is_read_or_refused_with_a_clear_error(reader, tmp_path):
    refused, crashes = fuzz(reader, 400, 1, tmp_path)
    assert crashes == []
    assert refused > 100


def test_any_other_error_counts_as_a_crash(monkeypatch, tmp_path):
    monkeypatch.setattr(fuzzing, "parse_lp", lambda text, *_, **__: int(text))
    assert len(fuzz("lp", 3, 0, tmp_path)[1]) == 3


def lengthened(text, draw):
    """Python refuses to print such a number, which a message must not trip over."""
    start, end = draw.choice([match.span() for match in re.finditer(r"\d+", text)] or [(0, 0)])
    return text[:start] + draw.choice(["", "-", "1/"]) + "7" * 4400 + text[end:]


@pytest.mark.parametrize("reader", READERS)
def test_a_very_long_number_is_read_or_refused_with_a_clear_error(reader, tmp_path):
    assert fuzz(reader, 100, 0, tmp_path, spoil=lengthened)[1] == []
