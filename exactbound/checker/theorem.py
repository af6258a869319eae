"""What the checker hands back."""

from collections.abc import Mapping
from dataclasses import dataclass

from .reading import Json


@dataclass(frozen=True)
class Theorem:
    """A verified claim, worded from the data that were checked and from no free text."""

    kind: str
    claim: Mapping[str, Json]
    lines: tuple[str, ...]
    assumptions: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([*(f"Assume that {text}." for text in self.assumptions), *self.lines])
