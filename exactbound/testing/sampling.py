"""Expressions on many samples at once, in floating point."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactbound.errors import Unsupported
from exactbound.model.expression import Expression, Node
from exactbound.moments.pointwise.lowering import Functions
from exactbound.moments.pointwise.polynomial import Polynomial
from exactbound.moments.pointwise.recourse import Barrier, RecourseFunction
from exactbound.rationals import to_fmpq

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

ROUNDING = 1e-9
"""The relative error that floating point is forgiven."""

_FOLDS: dict[str, Callable[..., Any]] = {"+": np.add, "*": np.multiply, "/": np.divide, "^": np.power}
_FOLDS |= {"max": np.maximum, "min": np.minimum, "-": np.subtract}
_UNARY: dict[str, Callable[..., Any]] = {"-": np.negative, "abs": np.abs, "exp": np.exp, "log": np.log}
_UNARY |= {"sqrt": np.sqrt, "erf": np.vectorize(math.erf)}


@dataclass(frozen=True)
class Samples:
    columns: Mapping[str, Values]
    size: int
    functions: Functions

    def values(self, tree: Expression) -> Values:
        if isinstance(tree, str):
            return self.columns[tree]
        if isinstance(tree, Fraction) or tree.head == "pi":
            return np.full(self.size, float(tree) if isinstance(tree, Fraction) else math.pi)
        head, arguments = tree.head, tree.arguments
        if head == "call":
            return self._call(str(arguments[0]), [self.values(argument) for argument in arguments[1:]])
        if head == "if":
            return np.where(self.holds(arguments[0]), self.values(arguments[1]), self.values(arguments[2]))
        parts = [self.values(argument) for argument in arguments]
        with np.errstate(all="ignore"):  # a branch that is not taken may be undefined
            result: Values = (
                _UNARY[head](*parts) if head in _UNARY and not parts[1:] else reduce(_FOLDS[head], parts)
            )
        return result

    def holds(self, event: Expression, *, forgiving: bool = False) -> Mask:
        assert isinstance(event, Node)
        if event.head == "not":
            return ~self.holds(event.arguments[0])
        if event.head in ("and", "or"):
            parts = [self.holds(part, forgiving=forgiving) for part in event.arguments]
            return reduce(np.logical_and if event.head == "and" else np.logical_or, parts)
        a, b = map(self.values, event.arguments)
        result: Mask = ((a < b) & ("<" in event.head)) | ((a > b) & (">" in event.head))
        if "=" in event.head:
            sizes = np.abs([a, b, *self.columns.values()]) if forgiving else np.zeros((1, 1))
            result |= (a == b) | (
                np.abs(a - b) <= ROUNDING * np.where(np.isfinite(sizes), sizes, 0).max(axis=0)
            )
        return result

    def _call(self, name: str, arguments: list[Values]) -> Values:
        """A basis that is optimal for one sample serves all the others at which it is feasible."""
        function, result = self.functions[name], np.full(self.size, np.nan)
        if not isinstance(function, RecourseFunction):
            raise Unsupported(f"a certificate holds too few values of {name} to sample it")
        waiting = np.asarray(np.isfinite(arguments).all(axis=0))
        while waiting.any():
            first = int(waiting.argmax())
            piece = function.piece([to_fmpq(Fraction(column[first])) for column in arguments])
            if isinstance(piece, Barrier):
                fits, value = self._plane(piece.plane, arguments) > 0, np.full(self.size, np.inf)
            else:
                fits, value = waiting.copy(), self._plane(piece.plane, arguments)
                for condition in piece.conditions:
                    fits &= self._plane(condition, arguments) >= 0
            fits[first] = True
            result, waiting = np.where(fits & waiting, value, result), waiting & ~fits
        return result

    def _plane(self, plane: Polynomial, arguments: list[Values]) -> Values:
        terms = (float(plane.slope(k)) * arguments[k] for k in plane.symbols)
        return sum(terms, np.full(self.size, float(plane.constant)))
