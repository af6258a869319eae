"""Small dense systems, solved exactly."""

from collections.abc import Sequence

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from exactbound.moments.pointwise.polynomial import ONE, ZERO

Matrix = Sequence[Sequence[fmpq]]


def echelon(rows: Matrix) -> dict[int, list[fmpq]]:
    """The nonzero rows of the reduced echelon form, by their pivot columns."""
    if not rows or not rows[0]:
        return {}
    reduced, rank = fmpq_mat([list(row) for row in rows]).rref()
    return {next(j for j, x in enumerate(row) if x): row for row in reduced.tolist()[:rank]}


def solve(matrix: Matrix, right: Sequence[fmpq]) -> list[fmpq] | None:
    """A solution whose free unknowns are zero, if there is one."""
    width = len(matrix[0])
    pivots = echelon([[*row, b] for row, b in zip(matrix, right, strict=True)])
    return None if width in pivots else [pivots[j][-1] if j in pivots else ZERO for j in range(width)]


def solve_roughly(matrix: Matrix, right: Sequence[fmpq], bits: int) -> list[fmpq] | None:
    """The same to about so many bits. A short system is solved exactly, even if it is singular."""
    if len(matrix) ** 3 * max(x.height_bits() for row in matrix for x in row) < 10**7:
        return solve(matrix, right)
    with ctx.workprec(2 * bits):
        try:
            solution = arb_mat(fmpq_mat(list(map(list, matrix)))).solve(
                arb_mat([[arb(b)] for b in right]), algorithm="approx"
            )
        except ZeroDivisionError:
            return None
        return [middle(x) for x in solution.entries()]


def middle(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def null_space(matrix: Matrix, width: int) -> list[list[fmpq]]:
    pivots = echelon(matrix)
    return [
        [-pivots[j][free] if j in pivots else ONE if j == free else ZERO for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def dot(left: Sequence[fmpq], right: Sequence[fmpq]) -> fmpq:
    return sum((a * b for a, b in zip(left, right, strict=True)), ZERO)
