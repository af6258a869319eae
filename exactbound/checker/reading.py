"""Strict reading of JSON: no floats, no repeated keys, no missing or unknown keys."""

import json
from typing import Any, NoReturn

from .errors import InvalidCertificate, require
from .limits import exceeded, within

Json = Any


def parse(text: str) -> Json:
    within("bytes", len(text), "the size of the certificate")
    try:
        return json.loads(
            text, object_pairs_hook=_unique, parse_float=_refuse, parse_constant=_refuse, parse_int=_small
        )
    except json.JSONDecodeError as error:
        raise InvalidCertificate(f"not JSON: {error}") from None
    except RecursionError:
        raise exceeded("nesting", "the depth of the certificate") from None


def _unique(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    table: dict[str, Json] = {}
    for key, value in pairs:
        if key in table:
            raise InvalidCertificate(f"the key {key!r:.60} is repeated")
        table[key] = value
    return table


def _refuse(text: str) -> NoReturn:
    raise InvalidCertificate(f'{text:.60} is not exact: numbers are written as strings such as "1/3"')


def _small(text: str) -> int:
    return int(text) if len(text) <= 18 else _refuse(text)


def mapping(value: Json, what: str) -> dict[str, Json]:
    if not isinstance(value, dict):
        raise InvalidCertificate(f"{what} must be an object, found {value!r:.60}")
    return value


def fields(value: Json, what: str, *keys: str) -> list[Json]:
    """The values of an object that has exactly these keys."""
    table = mapping(value, what)
    for key in keys:
        require(key in table, f"{what} lacks the key {key!r}")
    if len(table) > len(keys):
        raise InvalidCertificate(f"{what} has the unknown key {min(set(table) - set(keys))!r:.60}")
    return [table[key] for key in keys]


def items(value: Json, what: str, length: int | None = None) -> list[Json]:
    if not isinstance(value, list):
        raise InvalidCertificate(f"{what} must be a list, found {value!r:.60}")
    if length is not None and len(value) != length:
        raise InvalidCertificate(f"{what} must have {length} entries, found {len(value)}")
    return value


def index(value: Json, what: str, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise InvalidCertificate(f"{what} must be a whole number below {count}, found {value!r:.60}")
    return value


def choice(value: Json, what: str, *options: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise InvalidCertificate(f"{what} must be one of {', '.join(options)}, found {value!r:.60}")
    return value
