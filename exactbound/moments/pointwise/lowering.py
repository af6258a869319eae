"""An expression on a cell, as a polynomial in variables and terms. It mirrors the checker's reading."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from flint import fmpq

from exactbound.checker.limits import exceeded, limit, within
from exactbound.errors import Unsupported
from exactbound.formats.statement_json import expression_to_json
from exactbound.model.constants import enclosure_of
from exactbound.model.expression import Expression, Node, names, node
from exactbound.model.notation import show
from exactbound.moments.pointwise.algebraic import TooHard
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.polyhedron import Wall
from exactbound.moments.pointwise.polynomial import ONE, Polynomial
from exactbound.moments.pointwise.recourse import Barrier, Basis, RecourseFunction
from exactbound.moments.pointwise.symbols import (
    Constant,
    ConvexOracle,
    Curve,
    Deferred,
    Infinite,
    Symbols,
    Tabulated,
)
from exactbound.rationals import to_fmpq

Functions = Mapping[str, RecourseFunction | ConvexOracle]
_HALF = Fraction(1, 2)


def affine(symbols: Symbols, tree: Expression) -> Polynomial | None:
    """The expression as an affine function with rational coefficients, if it is written as one."""
    if isinstance(tree, str):
        return Polynomial.symbol(symbols.position[tree])
    if not isinstance(tree, Node):
        return Polynomial.of(to_fmpq(tree))
    if tree.head == "^" and tree.arguments[1] in (0, 1):
        return affine(symbols, tree.arguments[0] if tree.arguments[1] else Fraction(1))
    if tree.head not in ("+", "-", "*", "/"):
        return None
    parts = []
    for argument in tree.arguments:
        if (part := affine(symbols, argument)) is None:
            return None
        parts.append(part)
    if tree.head == "/":
        return None if parts[1].degree or not parts[1] else parts[0] * (1 / parts[1].constant)
    result = _arithmetic(tree.head, parts)
    return result if result.degree <= 1 else None


def walls_of(symbols: Symbols, event: Node) -> list[Wall] | None:
    """The event as walls, if it is an affine comparison."""
    gap = affine(symbols, node("-", *event.arguments)) if event.head[0] in "<=>" else None
    if gap is None:
        return None
    return (
        [Wall(gap), Wall(-gap)]
        if event.head == "="
        else [Wall(gap if ">" in event.head else -gap, "=" not in event.head)]
    )


def _arithmetic(head: str, parts: list[Polynomial]) -> Polynomial:
    if head == "+":
        return Polynomial.combination((ONE, part) for part in parts)
    if head == "-":
        return parts[0] - parts[1] if parts[1:] else -parts[0]
    result = parts[0]
    for part in parts[1:]:
        result *= part
    return result


@dataclass(frozen=True)
class Lowering:
    """With `point`, variables have those values. With `deferring`, terms of one variable are left whole."""

    cell: Cell
    functions: Functions
    deferring: bool = False
    point: Mapping[int, fmpq] | None = None

    def value(self, tree: Expression) -> Polynomial:
        symbols = self.cell.symbols
        if isinstance(tree, str):
            position = symbols.position[tree]
            return Polynomial.symbol(position) if self.point is None else Polynomial.of(self.point[position])
        if not isinstance(tree, Node):
            return Polynomial.of(to_fmpq(tree))
        settled = self.cell.lowered.get(key := (id(tree), self.deferring))
        if settled is None:
            settled = self.cell.lowered[key] = self._value(tree), tree
        return settled[0]

    def _value(self, tree: Node) -> Polynomial:
        head, arguments, symbols = tree.head, tree.arguments, self.cell.symbols
        if head in ("+", "-", "*"):
            return _arithmetic(head, list(map(self.value, arguments)))
        if head == "/":
            return self.value(arguments[0]) * self._reciprocal(arguments[1])
        if head == "^":
            return self._power(arguments[0], cast("Fraction", arguments[1]))
        if (deferred := self._deferred(tree)) is not None:
            return deferred
        if head == "if":
            return self.value(arguments[1] if self.holds(arguments[0]) else arguments[2])
        if head == "call":
            return self._call(tree)
        parts = list(map(self.value, arguments))
        if head in ("max", "min", "abs") and (
            self.point is not None or not all(map(self._is_constant, parts))
        ):
            return self._extreme(tree, parts)
        if all(map(self._is_constant, parts)):
            return self._constant(Node(head, tuple(map(symbols.expression, parts))))
        if head == "erf":
            raise Unsupported(f"{show(tree)}: erf works on constants only")
        return (
            self._curve(tree, "^", parts[0], _HALF) if head == "sqrt" else self._curve(tree, head, parts[0])
        )

    def holds(self, event: Expression) -> bool:
        assert isinstance(event, Node)
        if event.head == "not":
            return not self.holds(event.arguments[0])
        if event.head in ("and", "or"):
            return (all if event.head == "and" else any)(self.holds(part) for part in event.arguments)
        inner = Lowering(self.cell, self.functions) if self.deferring and len(names(event)) == 1 else self
        gap, holds = inner.value(event.arguments[0]) - inner.value(event.arguments[1]), self.cell.holds
        if event.head == "=":
            return holds(gap) and holds(-gap)
        return holds(gap if event.head in (">=", "<") else -gap) == ("=" in event.head)

    def _deferred(self, tree: Node) -> Polynomial | None:
        if not self.deferring or len(used := names(tree)) != 1:
            return None
        return self.cell.symbols.of(Deferred(tree, self.cell.symbols.position[used.pop()]))

    def _is_constant(self, polynomial: Polynomial) -> bool:
        return all(isinstance(self.cell.symbols.terms.get(s), Constant) for s in polynomial.symbols)

    def _constant(self, tree: Node) -> Polynomial:
        enclosure = enclosure_of(tree)
        if enclosure.exact is not None:
            return Polynomial.of(enclosure.exact)
        return self.cell.symbols.of(Constant(tree, enclosure))

    def _power(self, base: Expression, exponent: Fraction) -> Polynomial:
        if exponent >= 0 and exponent.denominator == 1:
            within("exponent", exponent.numerator, "a power")
            argument = self.value(base)
            if argument.degree * exponent > limit("degree"):
                raise exceeded("degree", show(node("^", base, exponent)))
            return argument**exponent.numerator
        tree = node("^", base, exponent)
        if (deferred := self._deferred(tree)) is not None:
            return deferred
        argument = self.value(base)
        if self._is_constant(argument):
            return self._constant(node("^", self.cell.symbols.expression(argument), exponent))
        return self._curve(tree, "^", argument, exponent)

    def _reciprocal(self, tree: Expression) -> Polynomial:
        match tree:
            case Fraction() if tree:
                return Polynomial.of(1 / to_fmpq(tree))
            case Node("*", factors):
                return _arithmetic("*", list(map(self._reciprocal, factors)))
            case Node("^", (base, Fraction() as exponent)):
                return self._power(base, -exponent)
            case Node("sqrt", (base,)):
                return self._power(base, -_HALF)
            case Node("exp", (power,)):
                return self.value(node("exp", node("-", power)))
        return self._power(tree, Fraction(-1))

    def _curve(
        self, tree: Node, head: str, argument: Polynomial, exponent: Fraction = Fraction(0)
    ) -> Polynomial:
        cell, sign = self.cell, ONE
        self._require_affine(tree, argument)
        if head == "^" and exponent.denominator == 1 and cell.implies(Wall(-argument, strict=True)):
            argument, sign = -argument, (-ONE) ** exponent.numerator
        elif head != "exp":
            pole = exponent <= 0
            if not cell.implies(Wall(argument)) or (pole and cell.polyhedron.range(argument)[1] == 0):
                condition = f"{cell.symbols.show(argument)} {'>' if pole else '>='} 0"
                raise Unsupported(f"{show(tree)} is not defined on all of the support; add {condition} to it")
        return cell.symbols.of(Curve(head, argument, to_fmpq(exponent))) * sign

    def _require_affine(self, tree: Node, argument: Polynomial) -> None:
        if not self.cell.symbols.is_affine(argument):
            raise TooHard(
                f"cannot bound {show(tree)}: it would work with an argument that is piecewise affine "
                "and has rational coefficients"
            )

    def _extreme(self, tree: Node, parts: list[Polynomial]) -> Polynomial:
        sign = -ONE if tree.head == "min" else ONE
        rivals = (parts[0], -parts[0]) if tree.head == "abs" else tuple(part * sign for part in parts)
        if self.point is not None and not any(rival.degree for rival in rivals):
            return Polynomial.of(max(rival.constant for rival in rivals) * sign)
        branch = self.cell.branches.get(rivals)
        if branch is None:
            branch = self.cell.branches[rivals] = self.cell.largest(rivals)
        self._choose(tree, branch)
        return rivals[branch] * sign

    def _choose(self, tree: Node, branch: int) -> None:
        if self.point is None and tree not in self.cell.branches:
            self.cell.branches[tree] = branch
            self.cell.steps.append({"rule": "choose", "term": expression_to_json(tree), "branch": branch})

    def _call(self, tree: Node) -> Polynomial:
        cell, name = self.cell, cast("str", tree.arguments[0])
        function, arguments = self.functions[name], tuple(map(self.value, tree.arguments[1:]))
        for argument in arguments:
            self._require_affine(tree, argument)
        if isinstance(function, ConvexOracle):
            if self.point is not None:
                return Polynomial.of(function.cite(tuple(argument.constant for argument in arguments)))
            if len(arguments) != 1:
                raise TooHard(
                    f"cannot bound {show(tree)}: a declared convex function of several arguments "
                    "needs an upper bound on a box or a hull, from givens that are affine on boxes"
                )
            return cell.symbols.of(Tabulated(function, arguments[0]))
        images = dict(enumerate(arguments))
        piece = cell.bases.get(key := (name, arguments))
        while piece is None or not self._applies(piece, images):
            place = cell.polyhedron.interior
            piece = cell.bases[key] = function.piece([argument.at(place) for argument in arguments])
        if isinstance(piece, Barrier):
            return cell.symbols.of(Infinite(name, arguments, piece.position))
        self._choose(tree, piece.position)
        return piece.plane.substitute(images)

    def _applies(self, piece: Basis | Barrier, images: Mapping[int, Polynomial]) -> bool:
        if isinstance(piece, Barrier):
            return not self.cell.holds(-piece.plane.substitute(images))
        return all(self.cell.holds(condition.substitute(images)) for condition in piece.conditions)
