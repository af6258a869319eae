"""Whether a certificate's statement is the one that a source makes."""

import os

from exactbound.certificate import Json
from exactbound.checker import InvalidCertificate
from exactbound.errors import InputError
from exactbound.formats.statement_json import statement_to_json
from exactbound.lp.program import LinearProgram
from exactbound.problem import Problem, load

_ENDINGS = {".toml": "moments", ".lp": "lp", ".cor": "twostage", ".core": "twostage"}


def require_source(statement: Json, against: object) -> None:
    """Raise InvalidCertificate, naming the first difference, unless the source states exactly this."""
    sources = list(against) if isinstance(against, list | tuple) else [against]
    paths = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    expected = _of_files(paths, statement["kind"]) if 0 < len(paths) == len(sources) else _of(against)
    if expected["kind"] != statement["kind"]:
        statement, expected = {"kind": statement["kind"]}, {"kind": expected["kind"]}
    if place := _difference(_essential(statement), _essential(expected), ""):
        raise InvalidCertificate(f"it does not state {paths[0] if paths else 'that source'}: {place}")


def _of_files(paths: list[str], kind: str) -> Json:
    """A file whose ending does not tell its kind, such as .mps, is read as the certificate's kind.

    Integer columns are let through, since a statement records that they were relaxed.
    """
    ending = os.path.splitext(paths[0].lower().removesuffix(".gz"))[1]
    kind = "twostage" if len(paths) > 1 else _ENDINGS.get(ending, kind)
    if kind == "twostage":
        from exactbound.formats.smps import read_smps
        from exactbound.formats.stochastic_json import program_to_json

        return program_to_json(read_smps(paths, relax=True))
    if kind == "lp":
        from exactbound.formats.lp_file import read

        return _of(read(paths[0], relax=True))
    return _of(load(paths[0]))


def _of(source: object) -> Json:
    if isinstance(source, Problem):
        return statement_to_json(source.statement)
    if isinstance(source, LinearProgram):
        from exactbound.lp.certifying import statement_of

        return statement_of(source)
    from exactbound.formats.stochastic_json import program_to_json
    from exactbound.twostage.model import Model

    if not isinstance(source, Model):
        raise InputError(f"against: expected a problem, a program or the file of one, found {source!r:.60}")
    return program_to_json(source._program)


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
