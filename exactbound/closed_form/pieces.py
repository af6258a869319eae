"""An integrand as one polynomial on each of finitely many cells."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy
from flint import fmpq

from exactbound.closed_form.trapezoids import CurvedBoundary, Symbolic, Trapezoid, X, Y
from exactbound.errors import InputError, Unsupported
from exactbound.lp.simplex import Simplex
from exactbound.model.expression import Expression, Node, node
from exactbound.model.notation import show
from exactbound.model.statement import Recourse, Statement

_MOST_CELLS = 2000
_INSTEAD = "bound the problem without givens to enclose its value"
_FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "erf": sympy.erf, "^": sympy.Pow}


def pieces(
    integrand: Expression, values: Mapping[str, Symbolic], region: Trapezoid, statement: Statement
) -> Iterator[tuple[Trapezoid, Symbolic]]:
    """Cells that cover the region but for their edges. Each variable's value is X, Y or a number."""
    waiting = [region]
    for _ in range(_MOST_CELLS):
        cell = waiting.pop()
        try:
            yield cell, _Restriction(cell, values, statement).value(integrand)
        except _SignChanges as change:
            waiting.extend(change.parts)
        if not waiting:
            return
    raise Unsupported(f"{show(integrand)} has too many pieces for a closed form; {_INSTEAD}")


class _SignChanges(Exception):
    def __init__(self, parts: list[Trapezoid]) -> None:
        self.parts = parts


@dataclass(frozen=True)
class _Restriction:
    """Evaluation on one cell. It stops at the first condition whose sign changes there."""

    cell: Trapezoid
    values: Mapping[str, Symbolic]
    statement: Statement

    def value(self, tree: Expression) -> Symbolic:
        if isinstance(tree, Fraction):
            return sympy.Rational(tree)
        if isinstance(tree, str):
            return self.values[tree]
        try:
            value = self._apply(tree)
        except CurvedBoundary:
            raise Unsupported(f"the pieces of {show(tree)} meet along a curve; {_INSTEAD}") from None
        if value in (sympy.oo, -sympy.oo):
            return value
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo) or value.is_extended_real is False:
            raise InputError(f"{show(tree)} is undefined with positive probability under the laws")
        if not value.is_polynomial(X, Y):
            raise Unsupported(f"{show(tree)} is not piecewise polynomial; {_INSTEAD}")
        return value

    def _apply(self, tree: Node) -> Symbolic:
        head, arguments = tree.head, tree.arguments
        if head == "if":
            return self.value(arguments[1] if self._holds(arguments[0]) else arguments[2])
        if head == "call":
            if arguments[0] not in self.statement.recourse:
                raise Unsupported(f"{show(tree)} is a Python function and has no closed form; {_INSTEAD}")
            program = self.statement.recourse[str(arguments[0])]
            return self._least_cost(program, [self.value(argument) for argument in arguments[1:]])
        operands = [self.value(argument) for argument in arguments]
        match head, operands:
            case "+", _:
                return sympy.Add(*operands)
            case "*", _:
                return sympy.Mul(*operands)
            case "-", [a]:
                return -a
            case "-", [a, b]:
                return a - b
            case "/", [a, b]:
                return a / b
            case "abs", [a]:
                return self._sign(a) * a
            case "pi", _:
                return sympy.pi
            case "max" | "min", [best, *others]:
                for other in others:
                    if other != best and self._sign(other - best) == (1 if head == "max" else -1):
                        best = other
                return best
        return _FUNCTIONS[head](*operands)

    def _holds(self, event: Expression) -> bool:
        assert isinstance(event, Node)
        if event.head == "not":
            return not self._holds(event.arguments[0])
        if event.head in ("and", "or"):
            return (all if event.head == "and" else any)(self._holds(part) for part in event.arguments)
        return "<=>"[1 + self._sign(self.value(node("-", *event.arguments)))] in event.head

    def _sign(self, polynomial: Symbolic) -> int:
        polynomial = sympy.expand(polynomial)
        if parts := self.cell.cut(polynomial):
            raise _SignChanges(parts)
        sign = sympy.sign(sympy.expand(polynomial.subs(self.cell.inner_point())))
        if not sign.is_Integer:
            raise Unsupported(f"SymPy cannot tell the sign of {polynomial}; {_INSTEAD}")
        return int(sign)

    def _least_cost(self, program: Recourse, arguments: list[Symbolic]) -> Symbolic:
        """The basis that is optimal at one point stays so wherever its solution stays feasible."""
        over = [sympy.Dummy(real=True) for _ in program.over]
        scope = dict(zip((*program.arguments, *program.over), (*arguments, *over), strict=True))
        inner = _Restriction(self.cell, scope, self.statement)
        cost = sympy.expand(inner.value(program.minimize))
        rows = [sympy.expand(inner.value(node("-", *row.arguments))) for row in program.subject_to]
        origin = dict.fromkeys(over, 0)
        simplex, point = Simplex(), self.cell.inner_point()
        for y in over:
            simplex.add_column(_nearby(cost.coeff(y)), {}, None, None)
        for row, constraint in zip(rows, program.subject_to, strict=True):
            side = -_nearby(row.subs(origin).subs(point))
            entries = {j: _nearby(row.coeff(y)) for j, y in enumerate(over) if row.has(y)}
            simplex.add_row(
                entries, None if "<" in constraint.head else side, None if ">" in constraint.head else side
            )
        outcome = simplex.solve()
        if outcome.status == "infeasible":
            prices = [sympy.Rational(int(price.p), int(price.q)) for price in outcome.farkas]
            if self._sign(sum(price * row for price, row in zip(prices, rows, strict=True))) < 0:
                return sympy.oo
        elif outcome.status == "unbounded":
            raise InputError("a recourse program is unbounded below")
        else:
            tight = [row for i, row in enumerate(rows) if i not in outcome.basic_rows]
            resting = [y for j, y in enumerate(over) if j not in outcome.basic_columns]
            (solved,) = sympy.linsolve([*tight, *resting], over)
            policy = dict(zip(over, solved, strict=True))
            signs = ["<=>"[1 + self._sign(row.subs(policy))] for row in rows]
            if all(sign in row.head for sign, row in zip(signs, program.subject_to, strict=True)):
                return cost.subs(policy)
        raise Unsupported(
            f"a recourse program has irrational data too close to a change of basis; {_INSTEAD}"
        )


def _nearby(number: Symbolic) -> fmpq:
    rational = number if number.is_Rational else sympy.Rational(number.evalf(60))
    return fmpq(int(rational.p), int(rational.q))
