"""Problem files. docs/problem-files.md describes them."""

import os
from collections.abc import Mapping

from exactbound.errors import InputError
from exactbound.files import PathLike, read_text
from exactbound.formats import entries
from exactbound.formats.mistakes import at
from exactbound.formats.problem_entries import KEYS, build_statement, read_side
from exactbound.formats.toml_text import parse_toml
from exactbound.model.statement import Statement


def read_statement(path: PathLike) -> tuple[Statement, str]:
    """The statement in a problem file, and the side that the file asks for."""
    text = read_text(path)
    with at(os.fspath(path)):
        return parse_statement(text)


def parse_statement(text: str) -> tuple[Statement, str]:
    if text.lstrip().startswith("{"):
        raise InputError("this is JSON, not a problem file; to verify a certificate, use 'exactbound check'")
    document = parse_toml(text)
    if not document:
        raise InputError("the file is empty; 'exactbound example' lists files to start from")
    _refuse_keys_under_tables(document)
    table = entries.keyed(document, KEYS, required=("variables", "quantity"))
    return build_statement(table), read_side(table.get("side", "upper"))


def _refuse_keys_under_tables(document: Mapping[str, object]) -> None:
    """In TOML, a key typed below a [table] belongs to that table, which surprises people."""
    for heading, table in document.items():
        if not isinstance(table, dict):
            continue
        inner = [(f"{heading}.{name}", entry) for name, entry in table.items() if isinstance(entry, dict)]
        for place, keys in [(heading, table), *inner]:
            for key, entry in keys.items():
                if entries.plain_key(key) in KEYS and not _may_be_named(heading, key, entry, document):
                    raise InputError(f"the key {key!r} falls under [{place}]; move it above the first table")


def _may_be_named(heading: str, key: str, entry: object, document: Mapping[str, object]) -> bool:
    """A function, or a variable with a law, may be called "side" or "title"."""
    declared = [value for name, value in document.items() if entries.plain_key(name) == "variables"]
    is_law = entries.plain_key(heading) == "laws" and any(key in entries.name_list(v) for v in declared)
    return is_law or isinstance(entry, dict)
