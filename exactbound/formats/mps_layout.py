"""Files of the MPS family do not say whether their fields are free or fixed."""

from collections.abc import Callable
from typing import TypeVar

from exactbound.formats.lines import LineError

T = TypeVar("T")


def read_either_way(read: Callable[[bool], T]) -> T:
    """Read free fields, else fixed ones. If both fail, the reading that got further explains why."""
    try:
        return read(False)
    except LineError as free:
        try:
            return read(True)
        except LineError as fixed:
            raise (fixed if fixed.line > free.line else free) from None
