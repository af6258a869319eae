"""Events of the form: the scores of the factors' outcomes sum to at least a threshold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactbound.twostage.separable.tableau import Indices, Numbers

_LEVELS = 12  # of the largest score
_HIGHEST = 160  # threshold


class Event(NamedTuple):
    scores: tuple[tuple[int, tuple[int, ...]], ...]  # by factor, and then by outcome
    threshold: int


def at_least(gains: Numbers, starts: Indices, level: float) -> Event | None:
    """About the event that the gains sum to more than the level. Each factor's outcomes have their start."""
    lows = np.minimum.reduceat(gains, starts[:-1])
    spans, needed = np.maximum.reduceat(gains, starts[:-1]) - lows, level - lows.sum()
    if not 0 < needed < spans.sum():
        return None
    unit = max(min(spans.max(), needed) / _LEVELS, needed / _HIGHEST)
    top = max(1, int(np.ceil((needed - spans[spans <= unit / 2].sum() / 2) / unit)))
    points = np.minimum(np.rint((gains - np.repeat(lows, np.diff(starts))) / unit), top).astype(int).tolist()
    scored = np.flatnonzero(spans > unit / 2).tolist()
    scores = tuple((f, tuple(points[starts[f] : starts[f + 1]])) for f in scored)
    return Event(scores, top) if sum(max(points) for _, points in scores) >= top else None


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
