"""Events that depend on many factors at once: a sum of whole scores reaches a threshold.

Soundness. The factors are independent. So the probability that the event holds and factor k has a given
outcome is that outcome's probability, times a sum over s: the probability that the earlier factors score s,
times the probability that the later ones make up the rest. Scores are not negative, so every total from the
threshold on behaves alike, and they are tabulated as one. An entry of a factor that is not scored is
independent of the event, and keeps its mean.
"""

from dataclasses import replace
from fractions import Fraction
from operator import mul

from ..errors import require
from ..intervals import Interval
from ..limits import spend
from ..reading import Json, index, items
from .factors import Factor, Spread, common_denominator


def condition_on(scores: Json, threshold: Json, factors: list[Factor]) -> tuple[Interval, dict[int, Spread]]:
    """The probability of the event, and the means of the scored factors' entries given that it holds."""
    top = index(threshold, "the threshold of an event", 1 << 12)
    scored: dict[int, list[tuple[int, int]]] = {}  # each outcome's score and whole weight
    whole = 1
    for entry in items(scores, "the scores of an event"):
        number, points = items(entry, "a factor with its scores", 2)
        outcomes = factors[index(number, "a factor", len(factors))].outcomes
        require(outcomes and number not in scored, "an event scores finite factors, each once")
        unit = common_denominator([weight for weight, _ in outcomes])
        pairs = zip(items(points, "the scores of a factor", len(outcomes)), outcomes, strict=True)
        scored[number] = [(index(s, "a score", top + 1), int(weight * unit)) for s, (weight, _) in pairs]
        whole *= sum(weight for _, weight in scored[number])
        spend((top + 1) * (len(outcomes) + 8))
    spend((top + 1) * sum(map(len, scored.values())) * (whole.bit_length() >> 9) ** 2)
    # later[-1][s] is the weight with which the factors still to come raise the total s to the threshold.
    later = [[0] * top + [1]]
    for outcomes_of in reversed(scored.values()):
        rows = [[weight * w for w in _from(later[-1], score)] for score, weight in outcomes_of]
        later.append(list(map(sum, zip(*rows, strict=True))))
    inside = later.pop()[0]
    require(inside, "an event must have positive probability")
    earlier, spreads = [1] + [0] * top, {}
    for number, outcomes_of in scored.items():
        factor, rest, following = factors[number], later.pop(), [0] * (top + 1)
        joint = [weight * sum(map(mul, earlier, _from(rest, score))) for score, weight in outcomes_of]
        for k, (entry, spread) in enumerate(zip(factor.entries, factor.whole.spreads, strict=True)):
            terms = (
                Interval.of(values[k]) * w for w, (_, values) in zip(joint, factor.outcomes, strict=True)
            )
            spreads[entry] = replace(spread, mean=sum(terms, Interval.of(0)) / inside)
        for score, weight in outcomes_of:
            for total, w in enumerate(earlier, score):
                following[min(total, top)] += weight * w
        earlier = following
    return Interval.of(Fraction(inside, whole)), spreads


def _from(table: list[int], score: int) -> list[int]:
    """The table as seen after scoring so much."""
    return table[score:] + table[-1:] * score
