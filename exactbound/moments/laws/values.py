"""Means that the laws give in closed form, between walls that need not be upright.

They are part of what a statement means, so the search reads them from the checker and does not guess.
"""

from collections.abc import Callable
from contextvars import Context
from dataclasses import astuple
from functools import partial

from flint import fmpq

from exactbound.certificate import Json
from exactbound.checker import InvalidCertificate, LimitExceeded, laws
from exactbound.checker.intervals import Interval
from exactbound.checker.limits import limit, spend, start_counting
from exactbound.checker.moments.integrals import Box, Integrals
from exactbound.checker.moments.syntax import Scope
from exactbound.checker.moments.terms import Terms
from exactbound.errors import Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.enclosure import Enclosure
from exactbound.model.expression import Expression
from exactbound.model.notation import show
from exactbound.model.statement import Statement
from exactbound.rationals import to_fmpq

_MODEST_WORK = 5_000_000


def law_values(statement: Statement) -> dict[int, tuple[fmpq, fmpq]]:
    """For the position of each given without a value, bounds on it that are equal where it is exact."""
    wanted = {
        position: given.moments for position, given in enumerate(statement.given) if given.value is None
    }
    if not wanted:
        return {}
    integrals, values = _integrals(statement, statement.independent or (statement.variables,), Terms()), {}
    scope = Scope(set(statement.variables))

    def value_of(moments: Expression) -> Interval:
        return integrals.value(scope.moments(expression_to_json(moments)))

    for position, moments in wanted.items():
        try:
            value = _enclosed(partial(value_of, moments), None)
        except InvalidCertificate as error:
            raise Unsupported(
                f"given: cannot take {show(moments)} from the laws: {error}. Write its value out, or use "
                "polynomials and exp of independent variables, in pieces with linear, rational boundaries"
            ) from None
        values[position] = value.low, value.high
    return values


def mean_on_box(statement: Statement, function: Json, box: Box) -> Enclosure | None:
    """Of a function of the box's variables, which are independent. None if it is unknown or much work."""
    terms = Terms()
    integrals = _integrals(statement, tuple((name,) for name in box), terms)
    try:
        return _enclosed(
            lambda: integrals.mean(terms.lower(Scope(box).expression(function)), box), _MODEST_WORK
        )
    except (InvalidCertificate, LimitExceeded, RecursionError):
        return None


def _integrals(statement: Statement, groups: tuple[tuple[str, ...], ...], terms: Terms) -> Integrals:
    known = [name for group in groups for name in group if name in statement.laws]
    twins = {x: getattr(laws, type(statement.laws[x]).__name__)(*astuple(statement.laws[x])) for x in known}
    return Context().run(Integrals, twins, groups, terms)


def _enclosed(compute: Callable[[], Interval], work: int | None) -> Enclosure:
    def counted() -> Interval:
        start_counting()
        spend(0 if work is None else max(0, limit("work") - work))
        return compute()

    interval = Context().run(counted)  # so that the count of work ends here
    return Enclosure(to_fmpq(interval.low), to_fmpq(interval.high)) * 1  # which widens it, unless it is exact
