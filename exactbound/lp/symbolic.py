"""The bases of a small program whose data are symbols, as section 4 of Birge and Wets (1987) lists them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from exactbound.errors import InputError, Unsupported
from exactbound.lp.arrays import constraints, vector
from exactbound.model.numbers import exact

Expression = Any  # SymPy's
_MOST_CANDIDATES = 5000


@dataclass(frozen=True)
class SymbolicBasis:
    """One basis. It is optimal wherever its determinant is not zero and all of its conditions hold.

    These are formulas by SymPy, and carry no certificate.
    """

    basic: tuple[str, ...]
    nonbasic: tuple[str, ...]
    determinant: Expression
    x: Mapping[str, Expression]
    duals: tuple[Expression, ...]
    objective: Expression
    primal_conditions: tuple[Expression, ...]
    dual_conditions: tuple[Expression, ...]


def bases(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    *,
    maximize: bool = False,
    names: Sequence[str] | None = None,
) -> list[SymbolicBasis]:
    """Every basis of: optimise c·x subject to A_ub·x <= b_ub, A_eq·x = b_eq and x >= 0.

    The data may hold SymPy symbols. The slack of row i of A_ub is named ub<i>. A condition that the
    symbols' assumptions settle is left out if it is true, and is `False` if it is not.
    """
    costs = [_expression(cost) for cost in vector(c, "c")]
    width = len(costs)
    inequalities = constraints(A_ub, b_ub, "ub", width)
    lines = inequalities + constraints(A_eq, b_eq, "eq", width)
    labels = [*(map(str, names) if names else (f"x{j}" for j in range(width)))]
    labels += [f"ub{i}" for i in range(len(inequalities))]
    height, total = len(lines), width + len(inequalities)
    if len(labels) != total or len(set(labels)) != total:
        raise InputError(f"names must be {width} distinct names, and none that a slack has")
    if math.comb(total, height) > _MOST_CANDIDATES:
        raise Unsupported(
            f"choosing {height} of {total} columns is past the limit of {_MOST_CANDIDATES:,} bases to list; "
            "put numbers for the symbols and use linprog"
        )
    table = [
        [*(_expression(line.get(j, int(j == width + i))) for j in range(total)), _expression(side)]
        for i, (line, side) in enumerate(lines)
    ]
    table.append(costs + [sympy.S.Zero] * (total + 1 - width))
    matrix = DomainMatrix.from_Matrix(sympy.Matrix(table)).to_field().to_dense()
    if matrix[:height, :total].rank() < height:
        raise InputError("the rows of A_eq are linearly dependent, so there is no basis; leave some out")
    candidates = (
        _basis(matrix, list(chosen), labels, maximize) for chosen in combinations(range(total), height)
    )
    return [basis for basis in candidates if basis]


def _basis(
    matrix: DomainMatrix, chosen: list[int], labels: list[str], maximize: bool
) -> SymbolicBasis | None:
    """The matrix is the rows with their right-hand sides, above the costs."""
    height, total = len(chosen), len(labels)
    square = matrix.extract(list(range(height)), chosen)
    try:
        inverse = square.inv()
    except DMNonInvertibleMatrixError:
        return None
    prices = matrix.extract([height], chosen) * inverse
    values = _entries(inverse * matrix[:height, total:])
    *reduced, negated_objective = _entries(matrix[height:, :] - prices * matrix[:height, :])
    others = [j for j in range(total) if j not in chosen]
    return SymbolicBasis(
        basic=tuple(labels[j] for j in chosen),
        nonbasic=tuple(labels[j] for j in others),
        determinant=sympy.factor(matrix.domain.to_sympy(square.det())),
        x=dict.fromkeys(labels, sympy.S.Zero)
        | {labels[j]: value for j, value in zip(chosen, values, strict=True)},
        duals=tuple(_entries(prices)),
        objective=-negated_objective,
        primal_conditions=_nonnegative(values),
        dual_conditions=_nonnegative([-reduced[j] if maximize else reduced[j] for j in others]),
    )


def _entries(matrix: DomainMatrix) -> list[Expression]:
    return [sympy.factor(entry) for entry in matrix.to_Matrix()]


def _nonnegative(expressions: list[Expression]) -> tuple[Expression, ...]:
    conditions = dict.fromkeys(_without_signed_factors(expression) >= 0 for expression in expressions)
    return tuple(condition for condition in conditions if condition is not sympy.true)


def _without_signed_factors(expression: Expression) -> Expression:
    factors = sympy.Mul.make_args(expression)
    return sympy.Mul(*(1 if part.is_positive else -1 if part.is_negative else part for part in factors))


def _expression(value: Any) -> Expression:
    if isinstance(value, sympy.Expr):
        if value.has(sympy.oo, -sympy.oo, sympy.nan, sympy.zoo, sympy.I):
            raise InputError(f"expected a finite real expression, found {value!r:.60}")
        return value.xreplace({part: sympy.Rational(exact(part)) for part in value.atoms(sympy.Float)})
    return sympy.Rational(exact(value))
