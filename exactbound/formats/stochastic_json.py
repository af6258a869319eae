"""The statement of a two-stage program, as docs/certificates/twostage.md defines it."""

from exactbound.certificate import Json
from exactbound.checker.numbers import written
from exactbound.model.stochastic_program import Coefficient, Entry, Factor, Finite, StochasticProgram, Terms


def program_to_json(program: StochasticProgram) -> Json:
    return {
        "kind": "twostage",
        "title": program.title,
        "sense": "maximize" if program.maximize else "minimize",
        "columns": [[column.name, _value(column.low), _value(column.high)] for column in program.columns],
        "first_stage": program.first_stage,
        "relaxed": list(program.relaxed),
        "objective": [_terms(program.objective), _value(program.constant)],
        "rows": [
            [row.name, _terms(row.terms), _value(row.rhs), _value(row.low), _value(row.high)]
            for row in program.rows
        ],
        "factors": [_factor(factor) for factor in program.factors],
    }


def _value(value: Coefficient | None) -> Json:
    if value is None:
        return None
    return value.number if isinstance(value, Entry) else written(value)


def _terms(terms: Terms) -> Json:
    return [[column, _value(coefficient)] for column, coefficient in terms]


def _factor(factor: Factor) -> Json:
    if isinstance(factor, Finite):
        pairs = zip(factor.weights, factor.outcomes, strict=True)
        return ["Finite", [[written(weight), list(map(written, values))] for weight, values in pairs]]
    return [type(factor).__name__, *map(written, vars(factor).values())]
