"""Exact, certified bounds on expectations and probabilities.

>>> import exactbound as eb
>>> eb.Problem("P[x >= 4]", variables=["x"], support=["x >= 0"], given=["E[x] = 1"]).upper_bound().value
Fraction(1, 4)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Bound",
    "Certificate",
    "Cov",
    "Discrete",
    "E",
    "Exponential",
    "InputError",
    "InputWarning",
    "InvalidCertificate",
    "LimitExceeded",
    "NoProofFound",
    "Normal",
    "P",
    "Problem",
    "Theorem",
    "Uniform",
    "Unsupported",
    "Var",
    "appendix",
    "check",
    "expectation",
    "load",
    "lp",
    "twostage",
]

# Each name is loaded on first use, so that importing the package costs nothing.
_SUBPACKAGES = ("lp", "twostage", "testing")
_MODULES = {
    "bound": ("Bound",),
    "certificate": ("Certificate",),
    "checker": ("InvalidCertificate", "LimitExceeded", "Theorem"),
    "checking": ("check",),
    "closed_form": ("expectation",),
    "errors": ("InputError", "InputWarning", "NoProofFound", "Unsupported"),
    "model.named_laws": ("Discrete", "Exponential", "Normal", "Uniform"),
    "problem": ("Problem", "load"),
    "report.appendix.folder": ("appendix",),
    "terms": ("Cov", "E", "P", "Var"),
}

if _TYPE_CHECKING:
    from exactbound import lp, twostage
    from exactbound.bound import Bound
    from exactbound.certificate import Certificate
    from exactbound.checker import InvalidCertificate, LimitExceeded, Theorem
    from exactbound.checking import check
    from exactbound.closed_form import expectation
    from exactbound.errors import InputError, InputWarning, NoProofFound, Unsupported
    from exactbound.model.named_laws import Discrete, Exponential, Normal, Uniform
    from exactbound.problem import Problem, load
    from exactbound.report.appendix.folder import appendix
    from exactbound.terms import Cov, E, P, Var
else:

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return _import_module(f"{__name__}.{name}")
        for module, names in _MODULES.items():
            if name in names:
                return globals().setdefault(name, getattr(_import_module(f"{__name__}.{module}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
