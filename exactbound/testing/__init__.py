"""Test your own bounds and solvers against exact answers. docs/testing.md shows how."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "assert_bound",
    "assert_dominates",
    "distributions",
    "linear_programs",
    "lp_conformance",
    "moment_problems",
]

# pytest imports this package at every start, for the plugin, so each name is loaded on first use.
_MODULES: dict[str, str] = {
    "assert_bound": "claims",
    "assert_dominates": "monte_carlo",
    "distributions": "distribution_strategies",
    "linear_programs": "lp_strategies",
    "lp_conformance": "conformance",
    "moment_problems": "moment_strategies",
}

if TYPE_CHECKING:
    from exactbound.testing.claims import assert_bound
    from exactbound.testing.conformance import lp_conformance
    from exactbound.testing.distribution_strategies import distributions
    from exactbound.testing.lp_strategies import linear_programs
    from exactbound.testing.moment_strategies import moment_problems
    from exactbound.testing.monte_carlo import assert_dominates
else:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        except ModuleNotFoundError as error:
            if error.name not in ("hypothesis", "pytest"):
                raise
            message = f"{__name__}.{name} needs the extra 'testing': pip install {error.name}"
            raise ModuleNotFoundError(message, name=error.name) from None


def __dir__() -> list[str]:
    return list(__all__)
