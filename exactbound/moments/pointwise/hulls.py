"""A support given by points and rays: its facets, and the weights that show a point to be in it."""

from collections.abc import Sequence

from flint import fmpq

from exactbound.lp.simplex import Simplex
from exactbound.model.statement import Hull
from exactbound.moments.pointwise.linear_algebra import dot, null_space
from exactbound.moments.pointwise.partition import TooLarge
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.rationals import to_fmpq

_MOST_FACETS = 400


def _homogeneous(hull: Hull) -> list[list[fmpq]]:
    points = [[*map(to_fmpq, point), ONE] for point in hull.points]
    return points + [[*map(to_fmpq, ray), ZERO] for ray in hull.rays]


def facets(hull: Hull) -> list[Polynomial]:
    """Affine functions that are all nonnegative just on the hull, by Motzkin's double description."""
    generators = _homogeneous(hull)
    size = len(generators[0])
    lines = null_space([], size)
    cone: list[tuple[list[fmpq], frozenset[int]]] = []  # each with the generators that it vanishes on
    for k, generator in enumerate(generators):
        pivot = next((line for line in lines if dot(line, generator)), None)
        if pivot is not None:
            lines = [_onto(line, pivot, generator) for line in lines if line is not pivot]
            cone = [(_onto(facet, pivot, generator), tight | {k}) for facet, tight in cone]
            cone.append(([x / dot(pivot, generator) for x in pivot], frozenset(range(k))))
            continue
        sides = [dot(facet, generator) for facet, _ in cone]
        kept = [
            (f, tight if side else tight | {k})
            for (f, tight), side in zip(cone, sides, strict=True)
            if side >= 0
        ]
        for inner, inner_tight in (pair for pair, side in zip(cone, sides, strict=True) if side > 0):
            for outer, outer_tight in (pair for pair, side in zip(cone, sides, strict=True) if side < 0):
                shared = inner_tight & outer_tight
                if sum(shared <= tight for _, tight in cone) == 2:
                    kept.append((_onto(outer, inner, generator), shared | {k}))
        cone = kept
        if len(cone) > _MOST_FACETS:
            raise TooLarge(
                f"the hull is too large: it has more than {_MOST_FACETS} facets. "
                "A convex integrand with affine givens would work"
            )
    normals = [facet for facet, _ in cone] + lines + [[-x for x in line] for line in lines]
    found = [Polynomial({(j,): a for j, a in enumerate(normal[:-1]) if a}) + normal[-1] for normal in normals]
    return [facet.normalized() for facet in found if facet.degree]


def _onto(vector: Sequence[fmpq], pivot: Sequence[fmpq], generator: Sequence[fmpq]) -> list[fmpq]:
    """The vector, moved along the pivot until it vanishes on the generator."""
    step = dot(vector, generator) / dot(pivot, generator)
    return [x - step * p for x, p in zip(vector, pivot, strict=True)]


def weights_in(hull: Hull, vector: Sequence[fmpq], *, ray: bool = False) -> Sequence[fmpq] | None:
    program = Simplex([(x, x) for x in (*vector, ZERO if ray else ONE)])
    for generator in _homogeneous(hull):
        program.add_column(ZERO, {row: x for row, x in enumerate(generator) if x})
    outcome = program.solve()
    return outcome.values if outcome.status == "optimal" else None
