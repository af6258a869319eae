"""Integrands that are convex by the way they are written, as Theorem 2.1 needs them."""

from fractions import Fraction
from typing import NamedTuple, cast

from flint import fmpq

from exactbound.model.expression import Expression, Node, node
from exactbound.moments.pointwise.lowering import Functions, affine
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial, Vector
from exactbound.moments.pointwise.recourse import RecourseFunction
from exactbound.moments.pointwise.symbols import ConvexOracle, Symbols
from exactbound.rationals import to_fmpq


class Call(NamedTuple):
    function: RecourseFunction | ConvexOracle
    arguments: tuple[Polynomial, ...]


class ConvexForm(NamedTuple):
    """An affine function plus positive multiples of calls, and of maxima of such forms."""

    affine: Polynomial
    parts: tuple[tuple[fmpq, "Call | tuple[ConvexForm, ...]"], ...] = ()

    def at(self, vector: Vector, *, ray: bool = False, cite: bool = False) -> fmpq | None:
        """The value at a point, or the recession slope along a ray. None where it may be infinite."""
        linear = Polynomial.along if ray else Polynomial.at
        result = linear(self.affine, vector)
        for weight, part in self.parts:
            if isinstance(part, Call):
                values = [_call(part.function, tuple(linear(a, vector) for a in part.arguments), ray, cite)]
            else:
                values = [branch.at(vector, ray=ray, cite=cite) for branch in part]
            if any(value is None for value in values):
                return None
            result += weight * max(value for value in values if value is not None)
        return result


def _call(
    function: RecourseFunction | ConvexOracle, arguments: tuple[fmpq, ...], ray: bool, cite: bool
) -> fmpq | None:
    if isinstance(function, RecourseFunction):
        return function.value(arguments, ray=ray)
    if not ray:
        return function.cite(arguments) if cite else function.at(arguments)
    return ZERO if not any(arguments) else function.slope(arguments) if function.slope else None


def convex_form(
    symbols: Symbols, functions: Functions, tree: Expression, weight: fmpq = ONE
) -> ConvexForm | None:
    """The weight times the expression, if that is seen to be convex."""

    def total(*summands: tuple[Expression, fmpq]) -> ConvexForm | None:
        forms = [form for e, w in summands if (form := convex_form(symbols, functions, e, w)) is not None]
        if len(forms) < len(summands):
            return None
        linear = Polynomial.combination((ONE, form.affine) for form in forms)
        return ConvexForm(linear, tuple(part for form in forms for part in form.parts))

    if (linear := affine(symbols, tree)) is not None:
        return ConvexForm(linear * weight)
    match tree:
        case Node("+", summands):
            return total(*((summand, weight) for summand in summands))
        case Node("-", (*first, last)):
            return total(*((e, weight) for e in first), (last, -weight))
        case Node("/", (top, Fraction() as bottom)) if bottom:
            return total((top, weight / to_fmpq(bottom)))
        case Node("*", factors) if len(rest := [f for f in factors if not isinstance(f, Fraction)]) == 1:
            for factor in factors:
                weight *= to_fmpq(factor) if isinstance(factor, Fraction) else ONE
            return total((rest[0], weight)) if weight else None
        case Node("abs", (argument,)):
            return total((node("max", argument, node("-", argument)), weight))
        case Node("max" | "min" as head, branches) if (weight > 0) == (head == "max"):
            forms = tuple(form for e in branches if (form := total((e, weight / abs(weight)))) is not None)
            return (
                ConvexForm(Polynomial({}), ((abs(weight), forms),)) if len(forms) == len(branches) else None
            )
        case Node("call", (name, *trees)) if weight > 0:
            arguments = tuple(linear for e in trees if (linear := affine(symbols, e)) is not None)
            call = Call(functions[cast("str", name)], arguments)
            return ConvexForm(Polynomial({}), ((weight, call),)) if len(arguments) == len(trees) else None
    return None
