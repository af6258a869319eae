"""Sums as their terms."""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq

from exactbound.model.expression import Expression, Node
from exactbound.moments.pointwise.polynomial import ONE
from exactbound.rationals import to_fmpq

Term = tuple[fmpq, Expression]


def terms_of(tree: Expression, weight: fmpq = ONE) -> Iterator[Term]:
    """A sum, through differences and rational multiples, as its terms with their weights."""
    match tree:
        case Node("+", parts):
            for part in parts:
                yield from terms_of(part, weight)
        case Node("-", (*first, last)):
            for part in first:
                yield from terms_of(part, weight)
            yield from terms_of(last, -weight)
        case Node("*", (Fraction() as factor, part)) | Node("*", (part, Fraction() as factor)) if factor:
            yield from terms_of(part, weight * to_fmpq(factor))
        case Node("/", (part, Fraction() as divisor)) if divisor:
            yield from terms_of(part, weight / to_fmpq(divisor))
        case _:
            yield weight, tree
