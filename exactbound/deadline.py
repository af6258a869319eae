"""Time limits for searches."""

import time
from dataclasses import dataclass

from exactbound.errors import NoProofFound


class OutOfTime(NoProofFound):
    """The time limit passed. A caller that holds a proved bound returns that instead."""


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock, or never."""

    moment: float | None = None

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls(None if seconds is None else time.monotonic() + seconds)

    def remaining(self) -> float | None:
        return None if self.moment is None else max(0.0, self.moment - time.monotonic())

    def passed(self) -> bool:
        return self.remaining() == 0

    def check(self) -> None:
        if self.passed():
            raise OutOfTime("the time limit passed before a proof was found")


NEVER = Deadline()
