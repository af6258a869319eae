"""Finite stand-ins for the continuous laws. Claims about those are judged to within `LOOSE`, relatively."""

import math
from fractions import Fraction

LOOSE = Fraction(1, 50)


def ends(law):
    return {"Exponential": ("0", None), "Normal": (None, None)}.get(law[0]) or (
        law[1:] if law[0] == "Uniform" else (law[1][0], law[1][-1])
    )


def atoms(law, count):
    """Pairs of a value and a probability, in increasing order. Continuous laws take the midpoint rule."""
    if law[0] == "Discrete":
        return [(Fraction(x), Fraction(w)) for x, w in zip(*law[1:], strict=True)]
    first, last = Fraction(law[1]), Fraction(law[-1])
    steps = [(k + 0.5) / count for k in range(count)]
    if law[0] == "Uniform":
        origin, scale, standard = first, last - first, [(u, 1) for u in steps]
    elif law[0] == "Exponential":  # squares crowd the points where the mass is
        origin, scale, standard = 0, first, [(16 * u * u, u * math.exp(-16 * u * u)) for u in steps]
    else:
        origin, scale = first, Fraction(round(math.sqrt(last) * 10**6), 10**6)
        standard = [(10 * u - 5, math.exp(-((10 * u - 5) ** 2) / 2)) for u in steps]
    weights = [math.ceil(w * 10**9) for _, w in standard]
    values = [origin + scale * Fraction(round(z * 10**5), 10**5) for z, _ in standard]
    return [(x, Fraction(w, sum(weights))) for x, w in zip(values, weights, strict=True)]


def matched(first, second):
    """The coupling that pairs two lists of atoms in their order."""
    first, second, pairs = [list(atom) for atom in first], [list(atom) for atom in second], []
    while first and second:
        mass = min(first[-1][1], second[-1][1])
        pairs.append(((first[-1][0], second[-1][0]), mass))
        for remaining in (first, second):
            remaining[-1][1] -= mass
            if not remaining[-1][1]:
                remaining.pop()
    return pairs
