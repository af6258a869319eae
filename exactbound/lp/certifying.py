"""From a program and the simplex's outcome to a certificate, as docs/certificates/lp.md specifies it."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Certificate, Json, certify
from exactbound.lp.program import LinearProgram, numbers_of
from exactbound.lp.simplex import Outcome
from exactbound.lp.verdict import Quotients
from exactbound.rationals import to_fmpq, to_text

_READABLE_BITS = 256  # a common denominator of at most so many is not worth a vector in hexadecimal


def statement_of(program: LinearProgram) -> Json:
    return _statement(program, numbers_of(program))


def _statement(program: LinearProgram, numbers: dict[int, Fraction]) -> Json:
    text = {id(None): None, **{key: _text(number) for key, number in numbers.items()}}
    names = [row.name for row in program.rows]
    return {
        "kind": "lp",
        "sense": "maximize" if program.maximize else "minimize",
        "constant": _text(program.constant),
        "relaxed": program.relaxed,
        "rows": [[name, text[id(lower)], text[id(upper)]] for name, lower, upper in program.rows],
        "columns": [
            [
                name,
                text[id(cost)],
                text[id(lower)],
                text[id(upper)],
                {names[i]: text[id(a)] for i, a in entries.items()},
            ]
            for name, cost, entries, lower, upper in program.columns
        ],
    }


def certificate_of(program: LinearProgram, numbers: dict[int, Fraction], outcome: Outcome) -> Certificate:
    """The outcome is that of minimising, so with the costs negated if the program maximises."""
    sign, objective = -1 if program.maximize else 1, None
    if outcome.status == "optimal":
        objective = to_text(sign * outcome.objective + to_fmpq(program.constant))
        proof = {"point": _vector(outcome.values), "duals": _vector(outcome.duals, sign)}
    elif outcome.status == "infeasible":
        proof = {"farkas": _vector(outcome.farkas)}
    else:
        proof = {"point": _vector(outcome.values), "ray": _vector(outcome.ray)}
    return certify(_statement(program, numbers), {"status": outcome.status, "objective": objective}, proof)


def _text(number: Fraction) -> str:
    try:
        return str(number)  # much the fastest for short numbers
    except ValueError:
        return to_text(number)


def _vector(values: Sequence[fmpq], sign: int = 1) -> Json:
    if not isinstance(values, Quotients) or values.denominator.height_bits() <= _READABLE_BITS:
        return [_short(value if sign > 0 else -value) if value else "0" for value in values]
    texts = _vector(values.plain, sign)
    for k, top in values.numerators.items():
        texts[k] = hex(sign * int(top.p)) if top else "0"
    return {"denominator": hex(int(values.denominator.p)), "values": texts}


def _short(number: fmpq) -> str:
    if number.height_bits() > _READABLE_BITS:
        return to_text(number)
    top, bottom = int(number.p), int(number.q)
    return str(top) if bottom == 1 else f"{top}/{bottom}"
