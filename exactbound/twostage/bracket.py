"""A proved bracket, as users hold it."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactbound.certificate import Certificate
from exactbound.files import PathLike
from exactbound.report import bracket_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Snapshot(NamedTuple):
    """The bracket as it stood, checked, so many seconds after the start."""

    seconds: float
    lower: Fraction | None
    upper: Fraction | None


@dataclass(frozen=True, repr=False, kw_only=True)
class Bracket:
    """What was proved about the optimum of a two-stage program. `print` shows all of it."""

    status: str
    """One of "bounded", "unbounded" and "infeasible"."""
    lower: Fraction | None
    upper: Fraction | None
    """If the status is "bounded", the optimum lies between these. An end not proved is None."""
    decision: Mapping[str, Fraction] | None
    """A feasible first stage. Its value is no worse than the bracket's worse end."""
    history: tuple[Snapshot, ...]
    """Each bracket on the way, as (seconds, lower, upper). None is wider than the one before."""
    notes: tuple[str, ...]
    """Sentences for the user, such as why the gap was not reached."""
    certificate: Certificate

    def plot(self, file: PathLike | None = None) -> "Figure":
        """A picture of the bracket as it closed. With `file`, it is saved as PDF, PNG or SVG."""
        from exactbound.report.plots import plot_history

        return plot_history(self.history, file)

    def __str__(self) -> str:
        return "\n".join(bracket_text.describe(self))

    def __repr__(self) -> str:
        return f"<Bracket: {bracket_text.summary(self)}>"

    def _repr_markdown_(self) -> str:
        from exactbound.report import notebook

        return notebook.result(self.certificate, self.notes)
