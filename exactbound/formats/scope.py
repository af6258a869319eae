"""The names that an expression may use."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from exactbound.errors import InputError
from exactbound.formats.mistakes import listing, suggestion
from exactbound.formats.tokens import KEYWORDS, normal
from exactbound.model.expression import MOMENTS

# The number of arguments, where None stands for two or more.
FUNCTIONS = {"max": None, "min": None, "abs": 1, "if": 3, "exp": 1, "log": 1, "sqrt": 1, "erf": 1}

_HEADS = {head.lower(): head for head in (*FUNCTIONS, *MOMENTS)} | {"ln": "log", "pr": "P", "prob": "P"}
_ADVICE = {
    "e": "write exp(1) for Euler's number",
    "in": "write a range as 0 <= x <= 1",
    **dict.fromkeys(("inf", "infinity", "oo"), "leave out a bound that is infinite"),
    **dict.fromkeys(("np", "numpy", "math", "sp", "sympy"), "write a function by its bare name"),
    **dict.fromkeys(("sd", "std"), "state the variance, as in Var[x] = 4"),
    **dict.fromkeys(("i", "ind", "indicator"), "write an indicator as if(condition, 1, 0)"),
}


@dataclass(frozen=True)
class Scope:
    names: Collection[str] = ()
    functions: Mapping[str, int | None] = field(default_factory=dict)  # with their arity, where it is known
    elsewhere: Mapping[str, str] = field(default_factory=dict)  # names of other scopes, with the reason

    def head(self, name: str) -> str | None:
        """What a name before a bracket stands for: a built-in head in any letter case, or "call"."""
        if name in self.functions:
            return "call"
        if name not in MOMENTS and (name in self.names or name in self.elsewhere):
            return None
        return _HEADS.get(name.lower())

    def explain(self, name: str, called: bool) -> str:
        """Why a name cannot be used, and what may have been meant."""
        if name in self.elsewhere:
            return f"{name!r} {self.elsewhere[name]}"
        if self.head(name):
            return f"{name} needs its argument in brackets, as in {name}(x)"
        cause = f"unknown {'function' if called else 'name'} {name!r:.60}"
        for cut in range(1, min(len(name), 30)):
            if name[:cut] in self.names and name[cut:] in self.names:
                return f"{cause}; did you mean {name[:cut]}*{name[cut:]}?"
            if name[:cut] in self.names and name[cut:] in ("2", "3", "4"):
                return f"{cause}; did you mean {name[:cut]}^{name[cut:]}?"
        known = [*FUNCTIONS, *self.functions] if called else sorted(self.names)
        if name.lower() in _ADVICE and name.swapcase() not in self.names:
            return f"{cause}; {_ADVICE[name.lower()]}"
        others = f"; here the {'functions' if called else 'names'} are {listing(known)}" if known else ""
        return cause + (suggestion(name, known) or others)


def declared(word: str) -> str:
    """The normal spelling of a name that a user introduces."""
    name = normal(word.strip())
    if not name.isidentifier() or any(sign in word for sign in "⁰¹²³⁴⁵⁶⁷⁸⁹"):
        raise InputError(f"{word!r:.60} is not a name; use letters, digits and _, starting with a letter")
    if name.lower() in KEYWORDS or name in FUNCTIONS or name == "pi":
        raise InputError(f"{name!r} has a meaning of its own; choose another name")
    return name
