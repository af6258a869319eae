"""What the laws prove. docs/certificates/laws.md specifies these rules."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..laws import Discrete, Exponential, Law, Normal, Uniform, clipped, positions
from ..limits import spend
from ..numbers import rational
from ..reading import Json, choice, fields, items, mapping
from .cells import Cell
from .integrals import EVERYWHERE, Box, Integrals
from .integrands import CERTAIN, Integrand, indicator
from .pointwise import prove
from .polynomials import Polynomial, number
from .statement import Given, Statement
from .syntax import Expression, mentioned, substitute
from .terms import Terms

_ZERO = Fraction(0)
_NOT_LAWFUL = "with givens, the laws are not known to hold"


def with_values(statement: Statement) -> Statement:
    """Fill in the givens that take their values from the laws."""
    integrals, given = Integrals(statement.laws, statement.groups, Terms()), []
    for relation, moments, value in statement.given:
        if value is None:
            enclosure = integrals.value(moments)
            value = enclosure if enclosure.exact is None else enclosure.exact
        given.append(Given(relation, moments, value))
    return replace(statement, given=given)


def derive(statement: Statement, step: Json) -> Given:
    """Where the laws themselves are the knowledge, each moment that they determine is as good as given."""
    require(statement.lawful, _NOT_LAWFUL)
    moment = statement.scope.moment(fields(step, "a derived given", "rule", "moment")[1])
    choice(moment[0], "the head of a derived given", "E", "P")
    return Given("=", moment, Integrals(statement.laws, statement.groups, Terms()).value(moment))


def prove_by_partition(goal: Expression, statement: Statement, cell: Cell, proof: Json) -> None:
    """The goal has a nonnegative expectation under every admitted distribution."""
    require(statement.lawful, _NOT_LAWFUL)
    parts = fields(proof, "a proof by partitions", "rule", "parts")[1]
    least = _least_mean(goal, Integrals(statement.laws, statement.groups, cell.terms), cell, parts)
    require(least >= 0, "the partitions do not prove the bound")


def check_coupling(
    statement: Statement, cell: Cell, condition: Expression, excess: Expression, data: Json
) -> None:
    """The witness in which some variables follow their images, and the rest independently have their laws.

    Those with neither are zero. It is admitted if the support and the condition have their probabilities.
    The excess has a mean there, because it is almost surely defined and lies above an integrable function.
    """
    lines, inside, mass, attained = fields(data, "a coupling", "images", "support", "condition", "attained")
    require(statement.lawful and statement.hull is None, "a coupling is no witness to givens or to a hull")
    images = {name: _image(statement, name, lines) for name in mapping(lines, "the images")}
    for name in statement.integers:
        law = statement.laws.get(name)
        values = law.values if isinstance(law, Discrete) else [images.get(name, _ZERO)]
        whole = all(isinstance(x, Fraction) and x.denominator == 1 for x in values)
        require(whole and (law is None or isinstance(law, Discrete)), f"{name} is not whole in the coupling")
    free = {name: law for name, law in statement.laws.items() if name not in images}
    integrals = Integrals(free, [[name] for name in free], cell.terms)

    def least(goal: Expression, parts: Json) -> Fraction:
        return _least_mean(substitute(goal, images), integrals, cell, parts)

    needed = [event for tree in (*statement.support, excess) for event in _domain(tree)]
    breaches = (("if", event, _ZERO, Fraction(-1)) for event in (*statement.support, *needed))
    require(least(("+", *breaches), inside) >= 0, "the coupling may leave the support or a domain")
    require(least(indicator(condition), mass) > 0, "the condition may have no probability")
    require(least(excess, attained) >= 0, "the coupling does not attain what is claimed")


def _image(statement: Statement, name: str, lines: Json) -> Expression:
    """A constant, or an affine function of a free variable of the same group that has the right law."""
    choice(name, "a variable with an image", *statement.variables)
    source, *numbers = items(lines[name], "an image", 3)
    slope, offset = map(rational, numbers)
    if source is None:
        require(name not in statement.laws and not slope, f"{name} cannot be constant")
        return offset
    group = next(group for group in statement.groups if name in group)
    choice(source, f"the source of {name}", *(x for x in group if x in statement.laws and x not in lines))
    moved: Law | None = None
    match statement.laws[source]:
        case Exponential(mean) if not offset:
            moved = Exponential(slope * mean)
        case Normal(mean, variance):
            moved = Normal(slope * mean + offset, slope**2 * variance)
        case Uniform(low, high):
            moved = Uniform(*sorted((slope * low + offset, slope * high + offset)))
    require(
        moved is not None and moved == statement.laws.get(name), f"the image of {name} does not have its law"
    )
    return ("+", ("*", slope, source), offset)


def marginals(statement: Statement) -> Iterator[tuple[Integrand, Interval]]:
    """The probabilities that make a finite witness have the laws."""
    for name, law in statement.laws.items():
        if not isinstance(law, Discrete):
            raise InvalidCertificate(f"no finite witness has the law of {name}")
        for value, weight in zip(law.values, law.weights, strict=True):
            yield Integrand(indicator(("=", name, value)), CERTAIN), Interval.of(weight)


def _least_mean(goal: Expression, integrals: Integrals, cell: Cell, parts: Json) -> Fraction:
    """The goal is a positive combination of parts, each bounded from below, plus a rest with a known mean."""
    rest, least = cell.terms.lower(goal), Interval.of(0)
    for part in items(parts, "the parts"):
        text, tree, cells = fields(part, "a part", "weight", "integrand", "cells")
        weight, expression = rational(text), cell.scope.expression(tree)
        names = sorted(mentioned(expression))
        integrand, box = cell.terms.lower(expression), dict.fromkeys(names, EVERYWHERE)
        require(weight > 0, f"the weight {text:.60} of a part is not positive")
        least += weight * _minorants(integrand, integrals, cell, cells, box)
        rest -= number(weight) * integrand
    return (least + integrals.mean(rest, {})).low


def _minorants(integrand: Polynomial, integrals: Integrals, cell: Cell, tree: Json, box: Box) -> Interval:
    """The mean, on a box, of a function below the integrand. The two sides of a cut cover the box."""
    if "cut" not in mapping(tree, "a partition"):
        below, proof = fields(tree, "a cell", "below", "proof")
        minorant = cell.terms.lower(cell.scope.expression(below))
        prove(integrand - minorant, _within(cell, integrals, box), proof)
        return integrals.mean(minorant, box)
    name, text, left, right = fields(tree, "a cut", "cut", "at", "left", "right")
    place, (low, high) = rational(text), box[choice(name, "the variable of a cut", *box)]
    require((low is None or low < place) and (high is None or place < high), "a cut lies outside its box")
    first = _minorants(integrand, integrals, cell, left, {**box, name: (low, place)})
    return first + _minorants(integrand, integrals, cell, right, {**box, name: (place, high)})


def _within(cell: Cell, integrals: Integrals, box: Box) -> Cell:
    """Almost surely, a continuous variable misses its ends and a discrete one stays among its values."""
    cell = Cell(cell.terms, cell.scope, cell.recourse, cell.convex)
    spend(len(box))
    for name, ends in box.items():
        x, law = cell.terms.variable(name), integrals.law(name)
        low, high = clipped(law, *ends)
        if isinstance(law, Discrete):
            inside = positions(law, *ends)
            require(inside, f"a cell holds no value of {name}")
            low, high = law.values[inside[0]], law.values[inside[-1]]
        if low is not None:
            cell.learn(x - number(low), strict=not isinstance(law, Discrete))
        if high is not None:
            cell.learn(number(high) - x, strict=not isinstance(law, Discrete))
    return cell


def _domain(tree: Expression) -> Iterator[Expression]:
    """Events under which every operation that an expression carries out is defined."""
    if not isinstance(tree, tuple):
        return
    spend(len(tree))
    match tree:
        case ("if", event, first, second):
            yield from _domain(event)
            yield from (("or", ("not", event), needed) for needed in _domain(first))
            yield from (("or", event, needed) for needed in _domain(second))
            return
        case ("/", _, divisor) if not (isinstance(divisor, Fraction) and divisor):
            yield ("not", ("=", divisor, _ZERO))
        case ("log", argument):
            yield (">", argument, _ZERO)
        case ("sqrt", argument):
            yield (">=", argument, _ZERO)
        case ("^", base, power) if power.denominator > 1:
            yield (">=" if power > 0 else ">", base, _ZERO)
        case ("^", base, power) if power < 0:
            yield ("not", ("=", base, _ZERO))
    for part in tree[1:]:
        yield from _domain(part)
