"""E, P, Var and Cov, for stating a problem with SymPy."""

from dataclasses import dataclass

from exactbound.errors import InputError
from exactbound.formats.python_input import Phrase, phrase


@dataclass(frozen=True, eq=False, repr=False)
class Term(Phrase):
    """A linear form in moments. Comparing it makes a given."""

    is_sum: bool = False

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this class

    def __add__(self, other: object) -> "Term":
        return _operation(self, "+", other)

    def __radd__(self, other: object) -> "Term":
        return _operation(other, "+", self)

    def __sub__(self, other: object) -> "Term":
        return _operation(self, "-", other)

    def __rsub__(self, other: object) -> "Term":
        return _operation(other, "-", self)

    def __mul__(self, other: object) -> "Term":
        return _operation(self, "*", other)

    def __rmul__(self, other: object) -> "Term":
        return _operation(other, "*", self)

    def __truediv__(self, other: object) -> "Term":
        return _operation(self, "/", other)

    def __neg__(self) -> "Term":
        return Term(f"-{_bracketed(self)}", self.symbols, is_sum=True)

    def __eq__(self, other: object) -> Phrase:  # type: ignore[override]
        return _comparison(self, "=", other)

    def __le__(self, other: object) -> Phrase:
        return _comparison(self, "<=", other)

    def __lt__(self, other: object) -> Phrase:
        return _comparison(self, "<", other)

    def __ge__(self, other: object) -> Phrase:
        return _comparison(self, ">=", other)

    def __gt__(self, other: object) -> Phrase:
        return _comparison(self, ">", other)


def E(expression: object, *, given: object = None) -> Term:
    """The expectation of an expression, conditional on the event `given` if there is one."""
    return _moment("E", [phrase(expression)], given)


def P(*events: object, given: object = None) -> Term:
    """The probability that all the events hold, conditional on the event `given` if there is one."""
    if not events:
        raise InputError("P needs an event")
    parts = [phrase(event) for event in events]
    if len(parts) > 1:
        parts = [Phrase(f"({part.text})", part.symbols) for part in parts]
    return _moment("P", parts, given)


def Var(expression: object) -> Term:
    """The variance. The mean must be among the givens."""
    return _moment("Var", [phrase(expression)])


def Cov(first: object, second: object) -> Term:
    """The covariance. Both means must be among the givens."""
    return _moment("Cov", [phrase(first), phrase(second)])


def _moment(head: str, parts: list[Phrase], given: object = None) -> Term:
    text = ", ".join(part.text for part in parts)
    if given is not None:
        condition = phrase(given)
        text, parts = f"{text} | {condition.text}", [*parts, condition]
    return Term(f"{head}[{text}]", frozenset().union(*(part.symbols for part in parts)))


def _operation(left: object, sign: str, right: object) -> Term:
    first, second = phrase(left), phrase(right)
    symbols = first.symbols | second.symbols
    if sign in "+-":  # without brackets on the left, so that a long sum is not a deep one
        return Term(f"{first.text} {sign} {_bracketed(second)}", symbols, is_sum=True)
    return Term(f"{_bracketed(first)}{sign}{_bracketed(second)}", symbols)


def _bracketed(part: Phrase) -> str:
    bare = not part.is_sum if isinstance(part, Term) else part.text.isdigit()
    return part.text if bare else f"({part.text})"


def _comparison(left: Term, relation: str, right: object) -> Phrase:
    other = phrase(right)
    return Phrase(f"{left.text} {relation} {other.text}", left.symbols | other.symbols)
