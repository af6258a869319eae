"""A running search's link to its caller."""

from collections.abc import Callable
from dataclasses import dataclass

from exactbound.deadline import Deadline


@dataclass(frozen=True)
class Watch:
    deadline: Deadline
    show: Callable[[str], None] | None = None

    def report(self, activity: str) -> None:
        """Say what is going on, and stop if the time is up."""
        self.deadline.check()
        if self.show:
            self.show(activity)
