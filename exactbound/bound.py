"""A proved bound, as users hold it."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from exactbound.certificate import Certificate
from exactbound.checker.numbers import rational
from exactbound.decimals import brief
from exactbound.files import PathLike
from exactbound.model.notation import show, show_given
from exactbound.model.statement import Point, Statement
from exactbound.report import bound_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from exactbound.moments.answer import Answer, BasicColumn


@dataclass(frozen=True, repr=False, kw_only=True)
class Bound:
    """What was proved about a problem on one side. `print` shows all of it."""

    status: str
    """One of "bounded", "unbounded" and "infeasible"."""
    side: str
    value: Fraction | None
    """The bound, if the status is "bounded"."""
    attained: Fraction | None
    """A value that the witness reaches, if there is one. The sharp bound lies between this and `value`."""
    variables: tuple[str, ...]
    distribution: tuple[tuple[Point, Fraction], ...] | None
    """The witness: atoms, with coordinates in the order of `variables`, and their probabilities."""
    multipliers: Mapping[str, Fraction]
    """For each given, the change in the bound per unit of its value."""
    basis: Mapping[str, Fraction]
    """The columns of the optimal basis, named for their atom or direction and cell, with their weights."""
    conflict: tuple[str, ...]
    """Givens that no distribution meets together, if the status is "infeasible"."""
    decision: Mapping[str, Fraction] | None
    best_possible: Fraction | None
    """No feasible decision has a better bound than this."""
    notes: tuple[str, ...]
    certificate: Certificate

    def plot(self, file: PathLike | None = None) -> "Figure":
        """A picture of the proof, for one variable or two. With `file`, it is saved as PDF, PNG or SVG."""
        from exactbound.report.plots import plot_bound

        return plot_bound(self.certificate, file)

    def __str__(self) -> str:
        return "\n".join(bound_text.describe(self))

    def __repr__(self) -> str:
        return f"<Bound: {bound_text.summary(self)}>"

    def _repr_markdown_(self) -> str:
        from exactbound.report import notebook

        return notebook.result(self.certificate, self.notes)


def from_answer(statement: Statement, answer: "Answer") -> Bound:
    """The numbers come from the claim that the checker accepted."""
    claim = answer.certificate.data["claim"]
    givens = [show_given(given) for given in statement.given]
    decision = claim.get("decision")
    return Bound(
        status=claim["status"],
        side=claim["side"],
        value=_optional(claim["bound"]),
        attained=_optional(claim["attained"]),
        variables=statement.variables,
        distribution=answer.distribution,
        multipliers=_totals(list(zip(givens, answer.multipliers, strict=False))),
        basis=_totals([(_name(column), column.weight) for column in answer.basis]),
        conflict=tuple(givens[position] for position in answer.conflict),
        decision=None if decision is None else {name: rational(value) for name, value in decision.items()},
        best_possible=_optional(claim.get("best_possible")),
        notes=answer.notes,
        certificate=answer.certificate,
    )


def _optional(text: str | None) -> Fraction | None:
    return None if text is None else rational(text)


def _totals(pairs: list[tuple[str, Fraction]]) -> dict[str, Fraction]:
    totals: dict[str, Fraction] = {}
    for name, number in pairs:
        totals[name] = totals.get(name, 0) + number
    return totals


def _name(column: "BasicColumn") -> str:
    coordinates = zip(column.variables, column.coordinates, strict=True)
    place = ", ".join(f"{name} = {brief(value, 40)}" for name, value in coordinates)
    cell = f" where {' and '.join(map(show, column.cell))}" if column.cell else ""
    return f"{column.kind} {place}{cell}"
