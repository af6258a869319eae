"""Policies: vectors that depend on ξ, as sums of parts.

Soundness. Each term of a form belongs to the constant or to exactly one part: by its vector, or, for a fixed
coordinate, by its entry. So a form is its constant plus the shares of the parts. At a leaf, a share is at
least its terms at their worst, whatever the other parts' entries are. By trees.py a part's share is then at
least the least over its leaves, since slopes only add to it. An entry of another part is independent of the
leaf, so in an expectation it has its overall mean. An event is a part with two leaves, its vector and zero,
that owns no entry. Nothing here needs it to be independent of the other parts.
"""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InvalidCertificate, require
from ..intervals import Interval
from ..limits import spend
from ..numbers import rational
from ..reading import Json, fields, index, items
from .events import condition_on
from .factors import Factor, Spread, common_denominator
from .program import Demands, Form
from .trees import leaves

ZERO = Fraction(0)

Name = str | int
"""A condition by its name, or an average by its position."""
Vector = dict[int, Fraction]
Shares = dict[Name, Fraction]
Dependence = list[tuple[Name, Fraction, int]]
"""Terms that still depend on ξ: in this form, this number times this entry."""


class Forms:
    """The forms of some demands, arranged so that a sparse vector costs only the terms that it touches."""

    def __init__(self, demands: Demands, factors: list[Factor]) -> None:
        self.demands = demands
        self.overall = [spread for factor in factors for spread in factor.whole.spreads]
        self.constants: Shares = defaultdict(Fraction)
        self.of_entry: dict[int, Dependence] = defaultdict(list)
        self._random: dict[int, Dependence] = defaultdict(list)
        self._sure: dict[int, list[tuple[Name, int]]] = defaultdict(list)
        self._denominators: dict[Name, int] = {}
        fixed = demands.fixed
        named: list[tuple[Name, Form]] = [*demands.conditions.items(), *enumerate(demands.averages)]
        for name, form in named:
            denominator = self._denominators[name] = common_denominator([number for _, number, _ in form])
            for j, number, entry in form:
                if j < len(fixed) and entry is None:
                    self.constants[name] = (Interval.of(number) * fixed[j] + self.constants[name]).low
                elif entry is None:
                    self._sure[j].append((name, int(number * denominator)))
                elif j < len(fixed):
                    self.of_entry[entry].append((name, number * fixed[j], entry))
                else:
                    self._random[j].append((name, number, entry))
        self.coupled = {entry for terms in self._random.values() for _, _, entry in terms}
        self._bits = max(map(int.bit_length, self._denominators.values()))

    def read(self, data: Json) -> Vector:
        pairs = [items(pair, "a coordinate with its value", 2) for pair in items(data, "a vector")]
        vector = {index(j, "a coordinate", self.demands.width): rational(value) for j, value in pairs}
        require(len(vector) == len(pairs), "a vector repeats a coordinate")
        require(all(j >= len(self.demands.fixed) for j in vector), "a vector sets a fixed coordinate")
        return vector

    def apply(self, vector: Vector) -> tuple[Shares, Dependence]:
        """Sums run over a common denominator, because whole numbers are many times faster."""
        denominator = common_denominator(list(vector.values()))
        totals: dict[Name, int] = defaultdict(int)
        dependence = []
        for j, value in vector.items():
            whole = value.numerator * (denominator // value.denominator)
            bits = whole.bit_length() + denominator.bit_length() + self._bits
            spend((len(self._sure[j]) + len(self._random[j])) * (1 + (bits >> 9) ** 2))
            for name, number in self._sure[j]:
                totals[name] += number * whole
            dependence += [(name, number * value, entry) for name, number, entry in self._random[j]]
        sure = {name: Fraction(n, denominator * self._denominators[name]) for name, n in totals.items() if n}
        return sure, dependence


def least(number: Fraction, spread: Spread, name: Name) -> Interval:
    """The least value of number·ξ over the range of an entry, as a point."""
    end = ZERO if not number else spread.low if number > 0 else spread.high
    if end is None:
        raise InvalidCertificate(f"an unbounded entry breaks {name if isinstance(name, str) else 'a bound'}")
    return Interval.of(number) * end


@dataclass(frozen=True)
class Evaluation:
    averages: list[Interval]
    parts: list[list[tuple[Interval, Shares]]]  # each leaf's weight, and its shares of the waived conditions


def evaluate(policy: Json, forms: Forms, factors: list[Factor], waived: Set[str] = frozenset()) -> Evaluation:
    """Check that a policy surely meets every condition that is not waived."""
    table, parts, events = fields(policy, "a policy", "vectors", "parts", "events")
    require(not (waived and events), "a policy with pooling has no events")
    vectors = [forms.apply(forms.read(vector)) for vector in items(table, "the vectors")]
    parts = [items(part, "a part", 2) for part in items(parts, "the parts")]
    owned = [[index(f, "a factor", len(factors)) for f in items(own, "the factors")] for own, _ in parts]
    listed = sorted(f for own in owned for f in own)
    require(listed == list(range(len(factors))), "each factor must belong to exactly one part")
    totals: dict[Name, Interval] = defaultdict(lambda: Interval.of(0))
    totals.update({name: Interval.of(constant) for name, constant in forms.constants.items()})
    loads: list[list[tuple[Interval, Shares]]] = []
    for own, (_, tree) in zip(owned, parts, strict=True):
        lowest: Shares | None = None
        loads.append([])
        for leaf in leaves(tree, factors, own, forms.coupled):
            sure, dependence = vectors[index(leaf.vector, "a vector", len(vectors))]
            moving = dict([leaf.slope]) if leaf.slope else leaf.spreads
            terms = [*dependence, *(term for entry in moving for term in forms.of_entry[entry])]
            worst, means = _shares(sure, terms, leaf.spreads | moving, forms.overall)
            for name, mean in means.items():
                totals[name] += leaf.weight * mean
            if leaf.slope:
                for name, share in worst.items():
                    require(share >= 0, f"the slope of a tail breaks {name}")
                continue
            loads[-1].append((leaf.weight, {name: worst[name] for name in worst if name in waived}))
            lowest = worst if lowest is None else _lower(lowest, worst)
        for name, share in (lowest or {}).items():
            totals[name] += share
    for event in items(events, "the events"):
        scores, threshold, vector = items(event, "an event", 3)
        probability, spreads = condition_on(scores, threshold, factors)
        worst, means = _shares(*vectors[index(vector, "a vector", len(vectors))], spreads, forms.overall)
        for name, mean in means.items():
            totals[name] += probability * mean
        for name, share in _lower(worst, {}).items():
            totals[name] += share
    for name in forms.demands.conditions:
        require(name in waived or totals[name].low >= 0, f"the policy breaks {name}")
    return Evaluation([totals[k] for k in range(len(forms.demands.averages))], loads)


def _shares(
    sure: Shares, terms: Dependence, spreads: Mapping[int, Spread], overall: list[Spread]
) -> tuple[Shares, dict[Name, Interval]]:
    """A leaf's shares: of conditions at their worst, and of averages in the mean. Those left out are zero."""
    spend(len(sure))
    worst: Shares = {name: share for name, share in sure.items() if isinstance(name, str)}
    means: dict[Name, Interval] = {
        name: Interval.of(share) for name, share in sure.items() if isinstance(name, int)
    }
    for name, number, entry in terms:
        spread = spreads.get(entry) or overall[entry]
        if isinstance(name, str):
            worst[name] = (least(number, spread, name) + worst.get(name, ZERO)).low
        else:
            means[name] = spread.mean * number + means.get(name, ZERO)
    return worst, means


def _lower(first: Shares, second: Shares) -> Shares:
    """The lesser share of each condition, where a missing share is zero."""
    spend(len(first))
    lesser = {name: share for name, share in second.items() if share.numerator < 0 and name not in first}
    for name, share in first.items():
        if name in second:
            lesser[name] = min(share, second[name])
        elif share.numerator < 0:
            lesser[name] = share
    return lesser
