"""Linear programs from files of either format."""

import os
import re

from exactbound.errors import InputError
from exactbound.files import PathLike, read_text
from exactbound.lp.program import LinearProgram

_FIRST_WORD = re.compile(r"^[ \t]*([^\s*\\][A-Za-z]*)", re.MULTILINE)


def read(path: PathLike, *, relax: bool = False) -> LinearProgram:
    """The program in an MPS or CPLEX LP file, gzipped or not, with every number exact.

    Integer columns are refused, unless `relax` asks for the linear relaxation.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of an MPS or LP file, found {path!r:.60}")
    source, text = os.fspath(path), read_text(path)
    first = _FIRST_WORD.search(text)
    if first is None:
        raise InputError(f"{source}: line 1: the file is empty, or holds only comments")
    word = first[1].upper()
    named_lp = source.lower().removesuffix(".gz").endswith(".lp")
    if word.startswith(("MIN", "MAX")) or (named_lp and word not in ("NAME", "ROWS", "OBJSENSE")):
        from exactbound.formats.cplex_lp import parse_lp

        return parse_lp(text, source, relax=relax)
    from exactbound.formats.mps import parse_mps

    return parse_mps(text, source, relax=relax).program()
