"""The values that givens take from the laws.

They are part of what a statement means, so the search reads them from the checker and does not guess.
"""

from collections.abc import Mapping
from contextvars import Context

from flint import fmpq

from exactbound.checker import InvalidCertificate
from exactbound.checker.laws import read_law
from exactbound.checker.limits import start_counting
from exactbound.checker.moments.integrals import Integrals
from exactbound.checker.moments.syntax import Scope
from exactbound.checker.moments.terms import Terms
from exactbound.errors import Unsupported
from exactbound.formats.statement_json import expression_to_json, statement_to_json
from exactbound.model.enclosure import Enclosure
from exactbound.model.notation import show
from exactbound.model.statement import Statement
from exactbound.rationals import to_fmpq


def law_values(statement: Statement) -> Mapping[int, tuple[fmpq, fmpq]]:
    """For the position of each given without a value, bounds on it that are equal where it is exact."""
    if all(given.value is not None for given in statement.given):
        return {}
    return Context().run(_law_values, statement)  # so that the count of work ends with it


def _law_values(statement: Statement) -> dict[int, tuple[fmpq, fmpq]]:
    start_counting()
    laws = {name: read_law(law) for name, law in statement_to_json(statement)["laws"].items()}
    integrals = Integrals(laws, statement.independent or [statement.variables], Terms())
    scope, values = Scope(set(statement.variables)), {}
    for position, given in enumerate(statement.given):
        if given.value is None:
            try:
                interval = integrals.value(scope.moments(expression_to_json(given.moments)))
            except InvalidCertificate as error:
                raise Unsupported(
                    f"given: cannot take {show(given.moments)} from the laws: {error}. "
                    "Write its value out, or use polynomials and exp of independent variables, "
                    "in pieces that meet at rational values of one variable"
                ) from None
            widened = Enclosure(to_fmpq(interval.low), to_fmpq(interval.high)) * 1
            values[position] = widened.low, widened.high
    return values
