"""From a comparison as typed to a given: moments on the left, a constant on the right."""

from collections.abc import Iterator
from fractions import Fraction

from exactbound.errors import InputError, Unsupported
from exactbound.model import arithmetic
from exactbound.model.expression import MOMENTS, RELATIONS, Expression, Node, conjuncts, is_event, walk
from exactbound.model.notation import show
from exactbound.model.statement import Given

_MIRRORED = dict(zip(RELATIONS, reversed(RELATIONS), strict=True))

Term = tuple[Fraction, Expression]
"""A coefficient with a moment or a constant."""


def as_givens(tree: Expression) -> list[Given]:
    """One given for each comparison. A moment by itself takes its value from the laws."""
    if is_event(tree):
        return [_compared(comparison) for comparison in conjuncts(tree)]
    moments, constants = _separated(list(_terms(tree, Fraction(1))))
    if constants or (_is_conditional(moments) and not is_moment(tree)):
        raise InputError("a given needs a comparison, as in E[x] = 1")
    return [Given(tree, "=", None)]


def is_moment(tree: Expression) -> bool:
    return isinstance(tree, Node) and tree.head in MOMENTS


def _compared(comparison: Node) -> Given:
    if comparison.head not in RELATIONS:
        raise Unsupported("a given is an equation or an inequality; 'or', 'not' and != belong inside P[...]")
    relation, (left, right) = comparison.head, comparison.arguments
    if not _has_moments(left):
        relation, left, right = _MIRRORED[relation], right, left
    if is_moment(left) and _is_constant(right):
        return Given(left, relation, right)
    terms = list(_terms(left, Fraction(1)))
    moments, constants = _separated([*terms, *_terms(right, Fraction(-1))])
    scale = Fraction(1)
    if _is_conditional(moments):
        scale = moments[0][0]
        if not scale:
            raise InputError("a conditional term is multiplied by zero")
    elif _is_constant(right) and all(is_moment(term) for _, term in terms):
        return Given(left, relation, right)
    return Given(
        _combination([(coefficient / scale, moment) for coefficient, moment in moments]),
        relation if scale > 0 else _MIRRORED[relation],
        _combination([(-coefficient / scale, constant) for coefficient, constant in constants]),
    )


def _terms(tree: Expression, scale: Fraction) -> Iterator[Term]:
    if is_moment(tree) or _is_constant(tree):
        yield scale, tree
        return
    if not isinstance(tree, Node) or not _has_moments(tree):
        raise InputError(
            f"{show(tree):.80} is random, so it belongs inside E[...] or P[...]; "
            "a condition that always holds belongs in the support"
        )
    factors = [factor for factor in tree.arguments if not isinstance(factor, Fraction)]
    match tree.head, tree.arguments:
        case "+", summands:
            for summand in summands:
                yield from _terms(summand, scale)
        case "-", (*minuend, subtrahend):
            for term in minuend:
                yield from _terms(term, scale)
            yield from _terms(subtrahend, -scale)
        case "*", _ if len(factors) == 1:
            for factor in tree.arguments:
                scale *= factor if isinstance(factor, Fraction) else 1
            yield from _terms(factors[0], scale)
        case "/", (dividend, Fraction() as divisor):
            yield from _terms(dividend, scale / divisor)
        case _:
            raise Unsupported(
                f"{show(tree):.80} is not linear in E[...] and P[...] terms with rational coefficients; "
                "state each moment by itself, or use Var[...] or Cov[...]"
            )


def _separated(terms: list[Term]) -> tuple[list[Term], list[Term]]:
    moments = [term for term in terms if is_moment(term[1])]
    if not moments:
        raise InputError("a given needs an E[...] or P[...] term")
    return moments, [term for term in terms if not is_moment(term[1])]


def _is_conditional(moments: list[Term]) -> bool:
    conditional = any(
        isinstance(moment, Node) and moment.head in ("E", "P") and len(moment.arguments) == 2
        for _, moment in moments
    )
    if conditional and len(moments) > 1:
        raise Unsupported("a conditional term must stand alone against a constant, as in E[x | x > 0] <= 2")
    return conditional


def _combination(terms: list[Term]) -> Expression:
    signed: list[tuple[str, Expression]] = []
    for coefficient, term in terms:
        size = abs(coefficient) if signed or coefficient == -1 else coefficient
        scaled = term if size == 1 else arithmetic.product([size, term])
        if scaled != 0:
            signed.append(("+" if size == coefficient else "-", scaled))
    return arithmetic.total(signed)


def _has_moments(tree: Expression) -> bool:
    return any(map(is_moment, walk(tree)))


def _is_constant(tree: Expression) -> bool:
    return not any(
        isinstance(part, str) or (isinstance(part, Node) and part.head in (*MOMENTS, "call"))
        for part in walk(tree)
    )
