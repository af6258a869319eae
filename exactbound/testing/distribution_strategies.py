"""A Hypothesis strategy for the distributions that a problem admits."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq
from hypothesis import strategies as st

from exactbound.deadline import Deadline
from exactbound.errors import InputError, NoProofFound
from exactbound.model.expression import Expression, node
from exactbound.model.statement import Statement
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.search import find_bound
from exactbound.problem import Problem
from exactbound.rationals import to_fmpq
from exactbound.testing.admitted import (
    Admitted,
    Atom,
    Distribution,
    Marginal,
    Marginals,
    marginals_of,
    with_marginal,
)
from exactbound.testing.landmarks import Landmarks, simplest

_PATIENCE = 10.0  # seconds
_STEPS = st.builds(
    lambda top, bottom, power: fmpq(top, bottom) * fmpq(10) ** power,
    st.integers(-12, 12),
    st.integers(1, 6),
    st.sampled_from([0, 0, 0, 0, 1, -1, 2, -3, 4]),
)


def distributions(problem: Problem) -> st.SearchStrategy[Distribution]:
    """Finite distributions with rational atoms that meet the problem's support, givens and independence.

    Each is a tuple of (point, probability), like `Bound.distribution`, and the checker has accepted it.
    Both extreme ones and mixtures are drawn, and they shrink toward few atoms and short numbers. An equation
    with an irrational side is met to 40 digits. Raises InputError if there is no such distribution.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, found {problem!r:.60}")
    admitted, target = Admitted(problem.statement), _target(problem.statement)
    base, landmarks = simplest(admitted, target)
    worst = _worst_cases(problem.statement)
    admitted.certified(base)  # so that a product with too many atoms is refused now, and not in a test

    @st.composite
    def distributions(draw: st.DrawFn) -> Distribution:
        marginals = base
        for group, places in enumerate(landmarks):
            known = [atom for witness in worst for atom in witness[group]]
            extremes = draw(
                st.lists(_extremes(admitted, marginals, group, places, target, known), max_size=3)
            )
            if extremes:
                shares = [draw(st.integers(1, 9)) for _ in extremes] if extremes[1:] else [1]
                marginals = with_marginal(marginals, group, _mixture(extremes, shares))
        return admitted.certified(marginals)

    return distributions()


@st.composite
def _extremes(
    draw: st.DrawFn,
    admitted: Admitted,
    marginals: Marginals,
    group: int,
    places: Landmarks,
    target: Expression,
    known: Sequence[Atom],
) -> Marginal:
    """The marginal that puts most weight on some new atoms, or that takes the quantity furthest on them."""
    present = list(marginals[group])
    fresh = draw(st.lists(_atoms(present, places), min_size=1, max_size=6))
    shuffle = draw(st.integers(0, 100))
    costs = {
        atom: fmpq(shuffle * k * k % 101, 1000) for k, atom in enumerate([*present, *places.shortest], 1)
    }
    costs |= {atom: -ONE - k for k, atom in enumerate(fresh)}
    if direction := draw(st.sampled_from([0, 1, -1])):
        atoms = [*costs, *(known if draw(st.booleans()) else ())]
        means = {atom: admitted.mean(target, with_marginal(marginals, group, {atom: ONE})) for atom in atoms}
        costs = {atom: -direction * (mean or ZERO) for atom, mean in means.items()}
    return admitted.cheapest(marginals, group, costs, margin=fmpq(1, draw(st.sampled_from([1, 10, 1000]))))


@st.composite
def _atoms(draw: st.DrawFn, present: Sequence[Atom], places: Landmarks) -> Atom:
    start = draw(st.sampled_from(present))
    if corners := places.corners():
        corner, share = draw(st.sampled_from(corners)), to_fmpq(draw(st.fractions(0, 1, max_denominator=8)))
        return places.settled(start, [b + share * (a - b) for a, b in zip(start, corner, strict=True)])
    target = []
    for x, unit, values in zip(start, places.units, places.values, strict=True):
        origin = draw(st.sampled_from(values)) if draw(st.booleans()) else x
        target.append(origin + draw(st.just(ZERO) | _STEPS) * unit)
    return places.settled(start, target)


def _worst_cases(statement: Statement) -> list[Marginals]:
    """The witnesses of the two bounds, where they are quick to find. Chance would seldom hit their atoms."""
    witnesses = []
    for side in ("upper", "lower") if statement.given and not statement.decisions else ():
        with suppress(InputError, NoProofFound):
            data = find_bound(statement, side, Fraction(1, 10**6), Deadline.after(_PATIENCE)).certificate.data
            if data["claim"]["attained"] is not None:
                witnesses.append(marginals_of(data["proof"]["witness"]))
    return witnesses


def _mixture(marginals: Sequence[Marginal], shares: Sequence[int]) -> Marginal:
    mixture: dict[Atom, fmpq] = {}
    for marginal, share in zip(marginals, shares, strict=True):
        for atom, weight in marginal.items():
            mixture[atom] = mixture.get(atom, ZERO) + weight * fmpq(share, sum(shares))
    return mixture


def _target(statement: Statement) -> Expression:
    """The quantity's integrand, where that is a function of the variables alone."""
    first = statement.quantity.arguments[0]
    if statement.decisions:
        return Fraction(0)
    return node("if", first, Fraction(1), Fraction(0)) if statement.quantity.head == "P" else first
