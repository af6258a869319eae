"""The leaves of one part of a policy.

Soundness. Read a tree as a random choice of a leaf, given ξ. A cut goes to the piece that holds ξ, so no cell
can be left out. `ends` goes to b with probability (ξ − a)/(b − a) and otherwise to a, so the pinned value has
conditional mean ξ. `tail` writes ξ as a ± |ξ − a|. The policy is the conditional mean of the chosen vector,
plus the slopes met on the way. A pinned entry multiplies only fixed coordinates, so each form of the policy
at ξ is the conditional mean of the form at the leaf, plus nonnegative multiples of the form at slopes.
Factors are independent, and each step looks at one factor alone. So a leaf is reached with probability equal
to its weight, and given that, each entry that is not pinned has its mean on the leaf's piece.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction

from ..errors import require
from ..intervals import Interval
from ..limits import spend
from ..reading import Json, choice, index, items
from .factors import Factor, Piece, Spread


@dataclass(frozen=True)
class Leaf:
    vector: Json
    weight: Interval
    spreads: dict[int, Spread]  # of the part's own entries
    slope: tuple[int, Spread] | None = None  # the entry of a tail, with its direction


def leaves(tree: Json, factors: list[Factor], own: list[int], coupled: Set[int]) -> Iterator[Leaf]:
    """`coupled` holds the entries that multiply a coordinate that depends on ξ."""

    def walk(
        tree: Json, weight: Interval, pieces: Mapping[int, Piece], spreads: dict[int, Spread]
    ) -> Iterator[Leaf]:
        spend(1 + len(pieces) + len(spreads))
        if not isinstance(tree, list):
            yield Leaf(tree, weight, spreads)
            return
        rule, number, left, right = items(tree, "a tree", 4)
        number = index(number, "a factor", len(factors))
        require(number in pieces, f"factor {number} is pinned, or belongs to another part")
        factor, piece = factors[number], pieces[number]
        if choice(rule, "a tree", "cut", "ends", "tail") == "cut":
            smaller = factor.cut(piece, left)
            for part, child in zip(smaller, items(right, "the trees of a cut", len(smaller)), strict=True):
                known = spreads | dict(zip(factor.entries, part.spreads, strict=True))
                yield from walk(child, weight * part.mass / piece.mass, {**pieces, number: part}, known)
            return
        entry = factor.entries.start
        linear = len(factor.entries) == 1 and entry not in coupled
        require(linear, f"factor {number} must be one entry that multiplies only fixed coordinates")
        low, high, mean = piece.spreads[0].low, piece.spreads[0].high, piece.spreads[0].mean
        rest = {other: part for other, part in pieces.items() if other != number}
        ends = [end for end in (low, high) if end is not None]
        if rule == "ends":
            require(len(set(ends)) == 2, f"this piece of factor {number} must have two distinct ends")
            share = (mean - ends[0]) / (ends[1] - ends[0])
            yield from walk(left, weight * (1 - share), rest, spreads | {entry: Spread.at(ends[0])})
            yield from walk(right, weight * share, rest, spreads | {entry: Spread.at(ends[1])})
        else:
            require(len(ends) == 1, f"this piece of factor {number} must be a half-line")
            sign = Fraction(1 if high is None else -1)
            yield from walk(left, weight, rest, spreads | {entry: Spread.at(ends[0])})
            yield Leaf(right, weight * (mean - ends[0]) * sign, spreads, (entry, Spread.at(sign)))

    spreads = {e: s for f in own for e, s in zip(factors[f].entries, factors[f].whole.spreads, strict=True)}
    return walk(tree, Interval.of(1), {f: factors[f].whole for f in own}, spreads)
