"""What theorems of every kind say in the same way."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TypeVar

from exactbound.checker.laws import Exponential, Law, Normal, Uniform
from exactbound.checker.moments.syntax import Expression
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import counted
from exactbound.report.typeset.formulas import COMMA, Notation, TooLong

Item = TypeVar("Item")

SIGNS = {"upper": r"\le", "lower": r"\ge"}
OPPOSITE = {"upper": "lower", "lower": "upper"}
WIDEST = 420  # digits across a formula, over all of its lines
COLUMNS = 16  # of a program that is written out
LISTED = 12  # entries that are written out


def limited(value: Fraction, side: str) -> str:
    """What follows a quantity that the value bounds: the exact value if it is legible, and its decimal."""
    sign, decimal = SIGNS[side], numerals.rounded(value, side)
    if not numerals.is_legible(value):
        return f"{sign} {decimal}"
    exact = numerals.prominent(value)
    if exact == decimal:
        return f"{sign} {exact}"
    return f"{sign} {exact} {'=' if numerals.is_decimal(value) else sign} {decimal}"


def equalled(value: Fraction) -> str:
    """A legible number exactly, and as a decimal or between two."""
    exact, low, high = (
        numerals.prominent(value),
        *(numerals.rounded(value, side) for side in ("lower", "upper")),
    )
    if low == high:
        return exact if exact == low else f"{exact} = {low}"
    return rf"{exact} \in [{low}{COMMA}{high}]"


def unprinted(value: Fraction, what: str, source: str) -> str:
    """A sentence that points to an exact value that `limited` leaves out, or nothing."""
    if numerals.is_legible(value):
        return ""
    return f"The exact {what} is a fraction of {numerals.digits(value):,} digits, stored in {source}. "


def either(write: Callable[[], str], otherwise: str) -> str:
    try:
        return write()
    except TooLong:
        return otherwise


def some(items: Sequence[Item], write: Callable[[Item], str], most: int) -> tuple[list[tuple[int, str]], int]:
    """Those of the items that can be printed, with their positions, and how many cannot."""
    shown = []
    for position, item in enumerate(items if len(items) <= most else items[: most // 2]):
        with suppress(TooLong):
            shown.append((position, write(item)))
    return shown, len(items) - len(shown)


def remainder(count: int, shown: bool, noun: str, source: str) -> str:
    return f"{counted(count, 'further ' * shown + noun)} stated in {source}"


def law(distribution: Law, notation: Notation) -> str:
    """Words that complete "x is". Raises TooLong."""

    def tex(*numbers: Fraction) -> str:
        if len(numbers) > 2 * LISTED:
            raise TooLong
        return COMMA.join(notation.tex(number, WIDEST) for number in numbers)

    match distribution:
        case Exponential(mean):
            return f"exponential with mean ${tex(mean)}$"
        case Normal(mean, variance):
            return f"normal with mean ${tex(mean)}$ and variance ${tex(variance)}$"
        case Uniform(low, high):
            return f"uniform on $[{tex(low, high)}]$"
    values, weights = tex(*distribution.values), tex(*distribution.weights)
    return f"discrete, with values ${values}$ and probabilities ${weights}$"


def linear(terms: Iterable[tuple[Expression, str]], constant: Expression = Fraction(0)) -> Expression:
    return ("+", *(("*", factor, name) for factor, name in terms if factor != 0), constant)


def within(subject: Expression, low: Expression | None, high: Expression | None) -> Expression | None:
    """The event that the subject lies between its bounds, if it has any."""
    if low is None or high is None:
        return ("<=", subject, high) if high is not None else None if low is None else (">=", subject, low)
    return ("=", subject, low) if low == high else ("between", low, "<=", subject, "<=", high)


def column_names(names: Sequence[str]) -> list[str]:
    """The names themselves if all can stand in a formula, and otherwise x1, x2 and so on."""
    plain = all(name.isidentifier() and name.isprintable() and len(name) <= 16 for name in names)
    return list(names) if plain else [f"x{j}" for j in range(1, len(names) + 1)]
