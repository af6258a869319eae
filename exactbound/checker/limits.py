"""Limits on what an input may ask for. Each is raised by the variable EXACTBOUND_MAX_<NAME>."""

import os
from contextvars import ContextVar

from .errors import LimitExceeded

DEFAULTS = {
    "bytes": 1 << 29,  # of one file, after decompression
    "degree": 200,  # of a polynomial that is searched for a bound
    "digits": 1_000_000,  # of one number
    "exponent": 10_000,  # of a power, or of ten in a decimal
    "nesting": 200,  # of an expression or a proof
    "work": 300_000_000,  # arithmetic steps for one certificate
}

_budget: ContextVar[list[int]] = ContextVar("budget")


def limit(name: str) -> int:
    setting = os.environ.get(f"EXACTBOUND_MAX_{name.upper()}", "")
    return int(setting) if setting.isdecimal() else DEFAULTS[name]


def exceeded(name: str, what: str) -> LimitExceeded:
    return LimitExceeded(
        f"{what} is past the limit on {name}, which is {limit(name):,}; "
        f"set EXACTBOUND_MAX_{name.upper()} to raise it"
    )


def within(name: str, amount: int, what: str) -> None:
    if amount > limit(name):
        raise exceeded(name, what)


def start_counting() -> None:
    _budget.set([limit("work")])


def spend(steps: int) -> None:
    """Count work before it is done, so that a short certificate cannot ask for years of it."""
    if budget := _budget.get(None):
        budget[0] -= steps
        if budget[0] < 0:
            raise exceeded("work", "checking this certificate")


def spend_on_memory(words: int) -> None:
    """Count one object of about so many machine words. The square keeps it far from filling a machine."""
    spend(words + (words * words >> 17))
