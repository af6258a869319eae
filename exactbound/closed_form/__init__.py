"""The quantity under the laws themselves, in closed form. Nothing here is certified."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from exactbound.problem import Problem

__all__ = ["expectation"]


@dataclass(frozen=True, eq=False)
class ClosedForm:
    """A value that SymPy computed and the checker has not seen. It compares equal to that value."""

    value: Any
    """A Fraction where the value is rational, and otherwise a SymPy expression."""

    certified: ClassVar[bool] = False

    def __eq__(self, other: object) -> bool:
        return bool(self.value == (other.value if isinstance(other, ClosedForm) else other))

    def __hash__(self) -> int:
        return hash(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        return f"{self.value} (closed form by SymPy, not certified)"

    def _repr_latex_(self) -> str:
        import sympy

        return rf"${sympy.latex(self.value)}$ (closed form by SymPy, not certified)"


def expectation(problem: "Problem") -> ClosedForm:
    """The problem's quantity when each variable has its law, in closed form and not certified.

    The integrand is piecewise polynomial, and each of its terms has at most two continuous variables, which
    are independent. Anything else raises Unsupported. The givens are ignored. For a certified enclosure,
    bound the same problem without givens.
    """
    from exactbound.closed_form.quantity import quantity_under_laws

    value = quantity_under_laws(problem.statement)
    return ClosedForm(Fraction(int(value.p), int(value.q)) if value.is_Rational else value)
