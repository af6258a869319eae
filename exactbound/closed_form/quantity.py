"""From a moment to integrals over cells."""

from fractions import Fraction
from itertools import product
from math import prod

import sympy

from exactbound.closed_form.integrals import integrate
from exactbound.closed_form.pieces import pieces
from exactbound.closed_form.trapezoids import Symbolic, Trapezoid, X, Y
from exactbound.errors import InputError, Unsupported
from exactbound.model.expression import Expression, Node, names, node
from exactbound.model.laws import Discrete, Uniform, law_range
from exactbound.model.notation import show
from exactbound.model.statement import Statement

_ZERO, _ONE = Fraction(0), Fraction(1)
_MOST_ATOMS = 10_000


def quantity_under_laws(statement: Statement) -> Symbolic:
    if statement.decisions:
        raise Unsupported("a closed form needs numbers in place of the decisions")
    for condition in statement.support:
        if names(condition) <= set(statement.laws) and _mean(node("if", condition, _ZERO, _ONE), statement):
            raise InputError(f"the laws break the support condition {show(condition)}")
    value = sympy.expand(_moment(statement.quantity, statement))
    if value is sympy.nan:
        raise InputError(f"{show(statement.quantity)} is undefined under the laws: it has the form ∞ - ∞")
    return value


def _moment(moment: Node, statement: Statement) -> Symbolic:
    first, last = moment.arguments[0], moment.arguments[-1]
    if moment.head in ("Var", "Cov"):
        return _mean(node("*", first, last), statement) - _mean(first, statement) * _mean(last, statement)
    integrand = first if moment.head == "E" else node("if", first, _ONE, _ZERO)
    if len(moment.arguments) == 1:
        return _mean(integrand, statement)
    probability = _mean(node("if", last, _ONE, _ZERO), statement)
    if probability == 0:
        raise InputError(f"the condition {show(last)} has probability zero under the laws")
    return _mean(node("if", last, integrand, _ZERO), statement) / probability


def _mean(integrand: Expression, statement: Statement) -> Symbolic:
    """Sums go term by term and constant factors come out, so that only a term's own variables count."""
    if len(names(integrand)) > 1 and isinstance(integrand, Node):
        head, parts = integrand.head, integrand.arguments
        random = [part for part in parts if names(part)]
        if head in ("+", "-") or (head == "*" and len(random) == 1) or (head == "/" and random == [parts[0]]):
            means = [_mean(part, statement) for part in parts]
            if head == "-":
                return sum(means[:-1]) - means[-1]
            return sum(means) if head == "+" else prod(means) if head == "*" else means[0] / means[1]
    return sympy.expand(_joint_mean(integrand, statement))


def _joint_mean(integrand: Expression, statement: Statement) -> Symbolic:
    used = [name for name in statement.variables if name in names(integrand)]
    _require_a_joint_law(integrand, used, statement)
    laws = {name: statement.laws[name] for name in used}
    discrete = {name: law for name, law in laws.items() if isinstance(law, Discrete)}
    continuous = {name: law for name, law in laws.items() if not isinstance(law, Discrete)}
    if len(continuous) > 2 or prod(len(law.values) for law in discrete.values()) > _MOST_ATOMS:
        raise Unsupported(
            f"{show(integrand)} has too many variables for a closed form, which takes two continuous ones "
            f"and {_MOST_ATOMS:,} combinations of discrete values in each term"
        )
    # An axis that no variable needs carries a uniform law, which integrates to one.
    first, second = [*continuous.values(), Uniform(_ZERO, _ONE), Uniform(_ZERO, _ONE)][:2]
    ends = zip((*law_range(first), *law_range(second)), (-sympy.oo, sympy.oo) * 2, strict=True)
    region = Trapezoid(*(far if end is None else sympy.Rational(end) for end, far in ends))
    terms = []
    for atoms in product(*(zip(law.values, law.weights, strict=True) for law in discrete.values())):
        values = dict(zip(continuous, (X, Y), strict=False))
        values |= {name: sympy.Rational(value) for name, (value, _) in zip(discrete, atoms, strict=True)}
        weight = sympy.Rational(prod(weight for _, weight in atoms))
        for cell, polynomial in pieces(integrand, values, region, statement):
            plain = polynomial == 0 or polynomial.is_infinite or not continuous
            terms.append(weight * (polynomial if plain else integrate(polynomial, cell, first, second)))
    return sympy.Add(*terms)


def _require_a_joint_law(integrand: Expression, used: list[str], statement: Statement) -> None:
    if missing := [name for name in used if name not in statement.laws]:
        raise Unsupported(f"a closed form needs a law for {', '.join(missing)}: add it to laws")
    for group in statement.independent or (statement.variables,):
        if len(together := [name for name in used if name in group]) > 1:
            raise Unsupported(
                f"the laws of {' and '.join(together)} do not determine the mean of {show(integrand)}; "
                "state that they are independent, or bound it over all couplings"
            )
