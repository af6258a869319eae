"""Events of the form: the scores of the factors' outcomes sum to at least a threshold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactbound.twostage.separable.tableau import Numbers

_LEVELS = 12  # of the largest score
_HIGHEST = 160  # threshold


class Event(NamedTuple):
    scores: tuple[tuple[int, tuple[int, ...]], ...]  # by factor, and then by outcome
    threshold: int


def at_least(gains: Sequence[Numbers], level: float) -> Event | None:
    """About the event that the factors' gains, given for each outcome, sum to more than the level."""
    lows, spans = np.array([gain.min() for gain in gains]), np.array([np.ptp(gain) for gain in gains])
    needed = level - lows.sum()
    if not 0 < needed < spans.sum():
        return None
    unit = max(min(spans.max(), needed) / _LEVELS, needed / _HIGHEST)
    scores = {f: np.rint((gains[f] - lows[f]) / unit) for f in np.flatnonzero(spans > unit / 2).tolist()}
    top = max(1, int(np.ceil((needed - spans[spans <= unit / 2].sum() / 2) / unit)))
    capped = tuple((f, tuple(np.minimum(points, top).astype(int).tolist())) for f, points in scores.items())
    return Event(capped, top) if sum(max(points) for _, points in capped) >= top else None


def joint_probabilities(event: Event, probabilities: Sequence[Numbers]) -> dict[int, Numbers]:
    """For each scored factor, the probability that it has each outcome and the event holds.

    The arithmetic is that of the given probabilities: floats, or exact objects.
    """
    top, kind = event.threshold, probabilities[0].dtype
    totals = np.arange(top + 1)
    moves = [(f, np.minimum(np.array(points)[:, None] + totals, top)) for f, points in event.scores]
    later = [(totals == top).astype(int).astype(kind)]
    for f, move in reversed(moves[1:]):
        later.append(probabilities[f] @ later[-1][move])
    earlier, joint = (totals == 0).astype(int).astype(kind), {}
    for f, move in moves:
        joint[f] = probabilities[f] * (later.pop()[move] @ earlier)
        earlier, before = np.zeros(top + 1, kind), earlier
        np.add.at(earlier, move, probabilities[f][:, None] * before)
    return joint
