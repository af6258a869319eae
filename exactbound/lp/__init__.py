"""Exact linear programming, with a certificate for every answer. docs/lp.md gives the conventions."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__all__ = ["LinearProgram", "Solution", "bases", "linprog", "read"]

# Each name is loaded on first use, so that the engines which need only the simplex pay for nothing else.
_MODULES = {
    "LinearProgram": "lp.program",
    "Solution": "lp.solution",
    "bases": "lp.symbolic",
    "linprog": "lp.arrays",
    "read": "formats.lp_file",
}

if _TYPE_CHECKING:
    from exactbound.formats.lp_file import read
    from exactbound.lp.arrays import linprog
    from exactbound.lp.program import LinearProgram
    from exactbound.lp.solution import Solution
    from exactbound.lp.symbolic import bases
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"exactbound.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
