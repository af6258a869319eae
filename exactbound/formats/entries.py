"""The shapes of the values under a problem's keys: tables, lists, texts and names."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from exactbound.checker.limits import within
from exactbound.checker.numbers import written
from exactbound.errors import InputError
from exactbound.formats.mistakes import at, listing, suggestion
from exactbound.formats.scope import declared

_Entry = TypeVar("_Entry")

_SPELLINGS = {"minimise": "minimize"}


def described(value: object) -> str:
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return "a number"
    return f"{value!r:.60}"


def table(value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"expected a table with names as its keys, found {described(value)}")
    return value


def plain_key(key: str) -> str:
    plain = re.sub(r"[\s-]+", "_", key.strip().lower())
    return _SPELLINGS.get(plain, plain)


def keyed(value: object, keys: Sequence[str], required: Sequence[str] = ()) -> dict[str, object]:
    """A table with only these keys, which may be typed in any letter case."""
    entries: dict[str, object] = {}
    for typed, entry in table(value).items():
        key = plain_key(typed)
        if key not in keys:
            advice = suggestion(key, keys) or f"; the keys are {listing(keys)}"
            raise InputError(f"unknown key {typed!r:.60}{advice}")
        if key in entries:
            raise InputError(f"the key {key!r} appears twice")
        entries[key] = entry
    for key in required:
        if key not in entries:
            raise InputError(f"the key {key!r} is missing")
    return entries


def named(value: object) -> dict[str, object]:
    """A table whose keys are names that the user introduces."""
    entries = table(value)
    return dict(zip(distinct(map(declared, entries)), entries.values(), strict=True))


def listed(value: object) -> Sequence[object]:
    """A list, or one entry where a list is expected."""
    return value if isinstance(value, list | tuple) else [value]


def each(key: str, value: object, read: Callable[[object], _Entry]) -> list[_Entry]:
    """Read the entries of a list, so that an error names the key and the entry."""
    entries, results = listed(value), []
    for number, entry in enumerate(entries, 1):
        with at(f"{key}, entry {number}" if len(entries) > 1 else key):
            results.append(read(entry))
    return results


def text(value: object) -> str:
    """The text of an expression. A number is its own text."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        within("digits", value.numerator.bit_length() * 3 // 10, "the length of the number")
        return written(value)
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, found {described(value)}")
    return value


def name_list(value: object) -> tuple[str, ...]:
    """Distinct names, from a list or from one text with commas or spaces between them."""
    words = value.replace(",", " ").split() if isinstance(value, str) else map(text, listed(value))
    return distinct(part for word in words for part in map(declared, word.split(",")))


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for name in names:
        if name in seen:
            raise InputError(f"{name!r} appears twice")
        seen[name] = None
    return tuple(seen)
