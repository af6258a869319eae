"""Whether a certificate's statement is the one that a source makes."""

import os

from exactbound.certificate import Json
from exactbound.checker import InvalidCertificate
from exactbound.errors import InputError


def require_source(statement: Json, against: object) -> None:
    """Raise InvalidCertificate, naming the first difference, unless the source states exactly this."""
    sources = list(against) if isinstance(against, list | tuple) else [against]
    paths = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    expected = _problem(sources, paths)
    if place := _difference(_essential(statement), _essential(expected), ""):
        raise InvalidCertificate(f"it does not state {paths[0] if paths else 'that source'}: {place}")


def _problem(sources: list[object], paths: list[str]) -> Json:
    from exactbound.formats.statement_json import statement_to_json
    from exactbound.problem import Problem, load

    problem = load(paths[0]) if paths else sources[0]
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem or its file, found {problem!r:.60}")
    return statement_to_json(problem.statement)


def _essential(statement: Json) -> Json:
    """Without the title, and without the values of convex functions that a search happened to need."""
    essential = {key: value for key, value in statement.items() if key != "title"}
    if "convex" in essential:
        essential["convex"] = {name: function["arity"] for name, function in essential["convex"].items()}
    return essential


def _difference(stated: Json, expected: Json, place: str) -> str | None:
    if stated == expected:
        return None
    if isinstance(stated, dict) and isinstance(expected, dict) and stated.keys() == expected.keys():
        key = next(key for key in stated if stated[key] != expected[key])
        return _difference(stated[key], expected[key], f"{place}.{key}" if place else key)
    if isinstance(stated, list) and isinstance(expected, list) and len(stated) == len(expected):
        position = next(i for i, entry in enumerate(stated) if entry != expected[i])
        return _difference(stated[position], expected[position], f"{place}[{position}]")
    return f"{place} is {_brief(stated)} in the certificate and {_brief(expected)} in the source"


def _brief(value: Json) -> str:
    text = repr(value)
    if len(text) <= 60:
        return text
    return f"a list of {len(value):,} entries" if isinstance(value, list) else f"{text:.57}..."
