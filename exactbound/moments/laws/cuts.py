"""Where to cut a box, so that the integrand comes closer to one polynomial on each half."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactbound.moments.laws.boxes import Box, Cut, has_known_mean
from exactbound.moments.laws.minorants import Piece
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Polynomial
from exactbound.moments.pointwise.symbols import Symbols

_FAIR_SHARE = fmpq(1, 6)


def choose_cut(box: Box, pieces: Sequence[Piece], symbols: Symbols) -> Cut | None:
    """Along a kink, or where one leaves the box, or else through the middle. None if it is a point."""
    kinks = list(dict.fromkeys(wall.slack for piece in pieces for wall in piece.cell.path))
    planes = [kink for kink in kinks if symbols.is_affine(kink)]
    upright = [Cut(x, -k.constant / k.slope(x)) for k in planes if len(k.symbols) == 1 for x in k.symbols]
    if cut := _most_even(box, upright, ZERO):
        return cut
    exits = (cut for plane in planes for cut in _exits(box, plane))
    if cut := _most_even(box, exits, _FAIR_SHARE):
        return cut
    curves = {s for piece in pieces for s in piece.value.symbols if not has_known_mean(s, symbols)}
    return bisection(box, [*kinks, *map(Polynomial.symbol, sorted(curves))], symbols)


def bisection(box: Box, causes: Sequence[Polynomial], symbols: Symbols) -> Cut | None:
    """Halve the variable that most moves the causes of the gap."""
    influence = {x: ZERO for x, side in box.sides.items() if side.divides(side.middle)}
    for cause in causes:
        if len(cause.symbols) == 1:
            cause = getattr(symbols.terms.get(cause.symbols[0]), "argument", cause)
        if symbols.is_affine(cause):
            moves = {x: abs(cause.slope(x)) * box.sides[x].spread for x in cause.symbols}
        else:
            moves = {x: box.sides[x].moment(0).high for x in symbols.variables_of(cause.symbols)}
        for x in influence.keys() & moves.keys():
            influence[x] += moves[x] / (sum(moves.values()) or ONE)
    if not influence:
        return None
    x = max(influence, key=lambda x: (influence[x], box.sides[x].moment(0).high))
    return Cut(x, box.sides[x].middle)


def _exits(box: Box, plane: Polynomial) -> Iterable[Cut]:
    """The ends of each variable's range on the part of a plane that lies in the box."""
    for x in plane.symbols:
        for way in (0, 1):
            ends = {y: box.sides[y].ends[way ^ (plane.slope(y) > 0)] for y in plane.symbols if y != x}
            corner = {y: end for y, end in ends.items() if end is not None}
            if len(corner) == len(ends):
                yield Cut(x, -plane.at({**corner, x: ZERO}) / plane.slope(x))


def _most_even(box: Box, cuts: Iterable[Cut], least_share: fmpq) -> Cut | None:
    def share(cut: Cut) -> fmpq:
        masses = [half.moment(0).high for half in box.sides[cut.variable].halves(cut.place)]
        return min(masses) / sum(masses)

    best = max((cut for cut in cuts if box.sides[cut.variable].divides(cut.place)), key=share, default=None)
    return best if best is not None and share(best) >= least_share else None
