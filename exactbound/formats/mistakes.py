"""Messages about mistakes in text: where they are, and what may have been meant."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from exactbound.checker import LimitExceeded
from exactbound.errors import InputError

_CONTEXT = 50  # characters shown on each side of a mark


def marked(cause: str, text: str, start: int, end: int) -> str:
    """The cause, then the text with a mark under the place."""
    end = min(end, start + _CONTEXT)
    first, last = max(0, start - _CONTEXT), end + _CONTEXT
    before = "... " * (first > 0) + text[first:start]
    line = before + text[start:last] + " ..." * (last < len(text))
    shown = "".join(sign if sign.isprintable() else " " if sign.isspace() else "?" for sign in line)
    return f"{cause}\n    {shown}\n    {' ' * len(before)}{'^' * max(1, end - start)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean …?' with the closest known word, or nothing."""
    import difflib

    spellings = {option.casefold(): option for option in known}
    closest = difflib.get_close_matches(word[:100].casefold(), spellings, n=1)
    return f"; did you mean {spellings[closest[0]]!r}?" if closest else ""


def listing(words: Iterable[str]) -> str:
    listed = list(words)
    return ", ".join(listed if len(listed) <= 16 else [*listed[:8], "...", listed[-1]])


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place, such as a file or an entry, before the message of any error in the input."""
    try:
        yield
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{place}: {error}") from error.__cause__
