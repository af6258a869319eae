"""Python values as the entries of a problem file, so that one parser validates both."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from exactbound.checker.limits import exceeded
from exactbound.checker.numbers import written
from exactbound.errors import InputError
from exactbound.formats import entries
from exactbound.formats.mistakes import at
from exactbound.model.laws import Law
from exactbound.model.notation import show
from exactbound.model.numbers import exact


@dataclass(frozen=True, eq=False, repr=False)
class Phrase:
    """Text in the language of problem files, with the SymPy symbols that it was made from."""

    text: str
    symbols: frozenset[Any] = frozenset()

    def __repr__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        raise TypeError(f"{self.text} has no truth value; write a <= E(x) <= b as two givens, or as text")


def phrase(value: object) -> Phrase:
    """The text of a string, a number or a SymPy expression."""
    if isinstance(value, Phrase):
        return value
    if isinstance(value, str):
        return Phrase(value)
    if isinstance(value, bool):
        raise InputError(f"expected an expression, found {value}; for an equation, write sympy.Eq(x, 1)")
    if not _is_sympy(value):
        return Phrase(written(exact(value)))
    from exactbound.formats.sympy_input import from_sympy

    try:
        return Phrase(show(from_sympy(value)), frozenset(getattr(value, "free_symbols", ())))
    except RecursionError:
        raise exceeded("nesting", "the depth of the expression") from None


def _is_sympy(value: object) -> bool:
    return any(kind.__module__ == "sympy.core.basic" for kind in type(value).__mro__)


def as_entries(keywords: Mapping[str, object]) -> dict[str, object]:
    """The table that a file would hold. Where `variables` is absent, they are the symbols and the laws'."""
    table: dict[str, object] = {}
    symbols: set[Any] = set()
    for key, value in keywords.items():
        if value is not None:
            with at(key):
                flag = key == "independent" and isinstance(value, bool)
                table[key] = value if flag else _plain(value, set() if key == "recourse" else symbols)
    with at("decisions"):
        decisions = entries.name_list(table.get("decisions", ()))
    if "variables" not in table:
        with at("laws"):
            named = {phrase(symbol).text for symbol in symbols}.union(entries.named(table.get("laws", {})))
        if not named or "hull" in table:
            raise InputError('variables: list the random variables, as in variables=["x", "y"]')
        table["variables"] = sorted(named.difference(decisions), key=_natural)
    if symbols:
        _state_assumptions(table, symbols, decisions)
    return table


def _plain(value: Any, symbols: set[Any]) -> object:
    if isinstance(value, Law):
        return value
    if isinstance(value, Mapping):
        return {_plain(key, symbols): _plain(entry, symbols) for key, entry in value.items()}
    if getattr(value, "is_Matrix", False) and min(value.shape) > 1:
        value = value.tolist()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=lambda entry: _natural(str(entry)))
    if getattr(value, "is_Matrix", False) or (isinstance(value, Iterable) and not isinstance(value, str)):
        # SymPy turns a condition that its symbols' assumptions imply into true.
        return [_plain(entry, symbols) for entry in value if type(entry).__name__ != "BooleanTrue"]
    text = phrase(value)
    symbols |= text.symbols
    return text.text


def _natural(name: str) -> list[tuple[int, str]]:
    """A key that puts x2 before x10."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"([0-9]+)", name)]


def _state_assumptions(table: dict[str, object], symbols: set[Any], decisions: tuple[str, ...]) -> None:
    from exactbound.formats.sympy_input import assumed_range

    with at("integers"):
        integers = list(entries.name_list(table.get("integers", ())))
    for symbol in sorted(symbols, key=lambda symbol: (_natural(str(symbol)), symbol.sort_key())):
        name = phrase(symbol).text
        key = "feasible" if name in decisions else "support"
        if condition := assumed_range(symbol):
            table[key] = [*entries.listed(table.get(key, ())), show(condition)]
        if symbol.is_integer and name not in integers:
            integers.append(name)
    table["integers"] = integers
