"""The directions in which every plan stays feasible, as a two-stage program of their own."""

from dataclasses import replace
from fractions import Fraction

from exactbound.model.laws import End
from exactbound.model.stochastic_program import StochasticProgram

_ZERO, _ONE = Fraction(0), Fraction(1)


def recession(program: StochasticProgram) -> StochasticProgram:
    """Constants become zero and each column lies within [−1, 1]. A plan of negative cost is a ray."""

    def through_zero(end: End, otherwise: End) -> End:
        return otherwise if end is None else _ZERO

    return replace(
        program,
        columns=tuple(
            replace(column, low=through_zero(column.low, -_ONE), high=through_zero(column.high, _ONE))
            for column in program.columns
        ),
        rows=tuple(
            replace(row, rhs=_ZERO, low=through_zero(row.low, None), high=through_zero(row.high, None))
            for row in program.rows
        ),
        constant=_ZERO,
    )
