"""What the readers of model files share: complaints that name a line, and numbers read once each."""

import re
import warnings
from fractions import Fraction

from exactbound.checker import LimitExceeded
from exactbound.errors import InputError, InputWarning, Unsupported
from exactbound.model.numbers import from_text

ZERO = Fraction(0)  # every zero that is read is this one
_PLAIN = re.compile(r"(-?[0-9]{0,200})\.([0-9]{1,200})")  # most numbers, which repay a short cut


class LineError(InputError):
    """A fault at a known line."""

    def __init__(self, source: str, line: int, cause: str) -> None:
        super().__init__(source, line, cause)
        self.line = line

    def __str__(self) -> str:
        return "{}: line {}: {}".format(*self.args)


def unsupported(source: str, line: int, what: str) -> Unsupported:
    return Unsupported(f"{source}: line {line}: {what} is not supported: only linear programs are")


def integer_refusal(source: str, line: int, column: str) -> Unsupported:
    return Unsupported(
        f"{source}: line {line}: the column {column!r:.60} is integer; "
        "give --relax (in Python, relax=True) to solve the linear relaxation"
    )


def warn(source: str, line: int, message: str) -> None:
    warnings.warn(f"{source}: line {line}: {message}", InputWarning, stacklevel=2)


class Numbers:
    """Reads the numbers of one file. Equal texts share one Fraction, for models repeat few values often."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.known: dict[str, Fraction] = {}

    def read(self, text: str, line: int) -> Fraction:
        if text in self.known:
            return self.known[text]
        try:
            plain = _PLAIN.fullmatch(text)
            number = Fraction(int(plain[1] + plain[2]), 10 ** len(plain[2])) if plain else from_text(text)
        except InputError as error:
            raise LineError(self.source, line, str(error)) from None
        except LimitExceeded as error:
            raise LimitExceeded(f"{self.source}: line {line}: {error}") from None
        return self.known.setdefault(text, number or ZERO)

    def bound(self, text: str, line: int, upper: bool) -> Fraction | None:
        """A number, or None for the infinity that leaves this side open."""
        if text in self.known:
            return self.known[text]
        if text.lstrip("+-−").lower() in ("inf", "infinity", "∞"):
            if text.startswith(("-", "−")) == upper:
                raise LineError(
                    self.source, line, f"{text} cannot be {'an upper' if upper else 'a lower'} bound"
                )
            return None
        number = self.read(text, line)
        if number.numerator in (10**30, -(10**30)):
            warn(self.source, line, f"the bound {text} is taken as that number; write inf for no bound")
        return number
