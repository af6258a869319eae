"""Proofs under named laws: the integrand in parts, and each part bounded on the boxes of a partition."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactbound.certificate import Json
from exactbound.checker.moments.integrals import EVERYWHERE, Box
from exactbound.checker.moments.syntax import Expression, Scope, mentioned
from exactbound.checker.numbers import rational


class Part(NamedTuple):
    """On each box, open below and closed above, the function stays almost surely within the bound."""

    weight: Fraction
    function: Expression
    pieces: Sequence[tuple[Box, Expression]]


def parts(proof: Json, scope: Scope, direction: int) -> list[Part]:
    """The parts that are not constant, with their signs turned so that they add up to the integrand."""
    found = []
    for part in proof["parts"]:
        function = scope.expression(part["integrand"])
        if names := sorted(mentioned(function)):
            boxes = _boxes(part["cells"], dict.fromkeys(names, EVERYWHERE))
            pieces = [(box, _turned(scope.expression(below), direction)) for box, below in boxes]
            found.append(Part(rational(part["weight"]), _turned(function, direction), pieces))
    return found


def _turned(function: Expression, direction: int) -> Expression:
    return ("-", function) if direction > 0 else function


def _boxes(tree: Json, box: Box) -> Iterator[tuple[Box, Json]]:
    if "cut" not in tree:
        yield box, tree["below"]
        return
    name, place = tree["cut"], rational(tree["at"])
    yield from _boxes(tree["left"], {**box, name: (box[name][0], place)})
    yield from _boxes(tree["right"], {**box, name: (place, box[name][1])})


def conditions(box: Box) -> list[Expression]:
    return [
        (relation, name, end)
        for name, ends in box.items()
        for relation, end in zip((">", "<="), ends, strict=True)
        if end is not None
    ]
