"""A function with a known mean that lies below a piecewise one on a box, and the proof that it does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.formats.statement_json import expression_from_json
from exactbound.lp.simplex import Simplex
from exactbound.model.enclosure import Enclosure
from exactbound.model.statement import Statement
from exactbound.moments.laws.boxes import Box, Cut, has_known_mean
from exactbound.moments.laws.values import mean_on_box
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.partition import Tree
from exactbound.moments.pointwise.polyhedron import End, Polyhedron
from exactbound.moments.pointwise.polynomial import ONE, ZERO, Monomial, Polynomial
from exactbound.moments.pointwise.relaxation import Relaxation, relax
from exactbound.moments.pointwise.signs import infinity_of, outgrow
from exactbound.moments.pointwise.steps import Proof, Summand, by_cases, by_sum, lemma
from exactbound.moments.pointwise.symbols import Constant, Curve, Symbols

_TAYLOR_ORDERS = {1: 6, 2: 4, 3: 3}  # by the number of variables, so that an envelope has few terms


@dataclass(frozen=True, eq=False)
class Piece:
    cell: Cell
    value: Polynomial


class Minorant(NamedTuple):
    mean: Enclosure  # on the box
    json: Callable[[], Json]  # of the function and its proof
    is_exact: bool  # whether it is the function itself


class NoMinorant(Exception):
    """None was found on this box. With a cut, one may be found on its halves."""

    def __init__(self, why: str, cut: Cut | None = None) -> None:
        super().__init__(why)
        self.cut = cut


def find_minorant(tree: Tree[Piece], sign: fmpq, box: Box, ranges: Polyhedron) -> Minorant:
    """Of the function times the sign. `ranges` is where the variables lie, in this box or any other."""
    symbols, pieces = tree.cell.symbols, list(tree.leaves())
    infinities = {piece: infinity_of(symbols, piece.value * sign) for piece in pieces}
    if -1 in infinities.values():
        raise NoMinorant("a recourse program is infeasible, so the integrand is infinite")
    finite = [piece for piece in pieces if not infinities[piece]]
    smooth = len({piece.value for piece in finite}) <= 1
    relaxed = {piece: _relaxed(piece, sign, box, ranges, smooth=smooth) for piece in finite}
    below = {piece: relaxation.polynomial for piece, relaxation in relaxed.items()}
    if len(set(below.values())) <= 1:
        minorant, frame = next(iter(below.values()), Polynomial({})), None
    else:
        frame = _Frame(symbols, box, list(below.values()))
        minorant = frame.common_minorant(below)

    def close(piece: Piece) -> Proof:
        if infinities[piece]:
            steps, summands = outgrow(symbols, piece.value * sign - minorant)
            return steps + by_sum(symbols, summands)
        steps = [step for steps in relaxed[piece].steps for step in steps()]
        more, summands = frame.explain(below[piece] - minorant, piece.cell.polyhedron) if frame else ([], [])
        return steps + more + by_sum(symbols, [*relaxed[piece].summands, *summands])

    exact = frame is None and finite == pieces and not any(r.summands for r in relaxed.values())
    return Minorant(
        box.mean(minorant, symbols),
        lambda: {"below": symbols.json(minorant), "proof": tree.proof(close)},
        exact,
    )


def follow_pieces(
    tree: Tree[Piece], sign: fmpq, box: Box, ranges: Polyhedron, statement: Statement
) -> Minorant | None:
    """A minorant with the function's own linear kinks, if the laws give its mean in closed form."""
    symbols = tree.cell.symbols
    relaxed = {piece: _relaxed(piece, sign, box, ranges, smooth=True) for piece in tree.leaves()}

    def expression(part: Tree[Piece]) -> Json:
        if not part.children:
            return "0" if part.leaf is None else symbols.json(relaxed[part.leaf].polynomial)
        rivals, result = list(map(symbols.json, part.rivals)), expression(part.children[-1])
        for k in reversed(range(len(rivals) - 1)):
            wins = ["and", *([">=", rivals[k], other] for other in rivals[k + 1 :])]
            result = ["if", wins, expression(part.children[k]), result]
        return result

    def close(piece: Piece) -> Proof:
        return [step for steps in relaxed[piece].steps for step in steps()] + by_sum(
            symbols, relaxed[piece].summands
        )

    below = expression(tree)
    mean = mean_on_box(
        statement,
        expression_from_json(below),
        {symbols.names[x]: (side.low, side.high) for x, side in box.sides.items()},
    )
    exact = not any(relaxation.summands for relaxation in relaxed.values())
    return (
        None if mean is None else Minorant(mean, lambda: {"below": below, "proof": tree.proof(close)}, exact)
    )


def _relaxed(piece: Piece, sign: fmpq, box: Box, ranges: Polyhedron, *, smooth: bool) -> Relaxation:
    """Put polynomials in place of the curves. Where pieces differ, only exponentials on a tail are kept."""
    symbols, polyhedron, function = piece.cell.symbols, piece.cell.polyhedron, piece.value * sign
    if symbols.is_plain(function):
        return Relaxation(function)

    def is_kept(monomial: Monomial) -> bool:
        curves = [term for term in map(symbols.terms.get, monomial) if isinstance(term, Curve)]
        on_tail = any(None in box.sides[x].ends for curve in curves for x in curve.argument.symbols)
        return (smooth or on_tail) and all(has_known_mean(s, symbols) for s in monomial)

    kept = Polynomial({m: c for m, c in function.terms.items() if is_kept(m)})
    terms = {s: symbols.terms[s] for s in (function - kept).symbols if s in symbols.terms}
    domains: dict[int, tuple[End, End]] = {
        s: ranges.range(argument)
        for s, term in terms.items()
        if (argument := getattr(term, "argument", None))
    }
    centre = {x: side.centre for x, side in box.sides.items()}
    order = _TAYLOR_ORDERS.get(len(box.sides), 0) if smooth else 0
    result = relax(symbols, function - kept, polyhedron, centre, domains, order)
    if (symbol := result.blocked_by) is not None:
        why = f"no polynomial was found to bound {symbols.show(piece.value)}"
        raise NoMinorant(why, Cut(symbol, ZERO) if symbol in box.sides else None)
    result.polynomial += kept
    return result


class _Frame:
    """Coordinates that start at a corner of a box, so that each of their monomials is nonnegative on it."""

    def __init__(self, symbols: Symbols, box: Box, polynomials: Sequence[Polynomial]) -> None:
        self._symbols, self._box = symbols, box
        self._distances: dict[int, Polynomial] = {}  # each coordinate, in the symbols
        self._inverse: dict[int, Polynomial] = {}  # each symbol, in the coordinates
        for s in {s for p in polynomials for m in p.terms if not self._is_affine(m) for s in m}:
            term, start, sign = symbols.terms.get(s), ZERO, ONE
            if isinstance(term, Constant) and term.enclosure.low < 0:
                sign = -ONE
            elif term is None:
                low, high = box.sides[s].ends
                if low is None and high is None:
                    raise NoMinorant("the box has no corner", Cut(s, box.sides[s].middle))
                start, sign = (low, ONE) if low is not None else (high or ZERO, -ONE)
            self._distances[s] = (Polynomial.symbol(s) - start) * sign
            self._inverse[s] = Polynomial.symbol(s) * sign + start

    def _is_affine(self, monomial: Monomial) -> bool:
        return not monomial or (len(monomial) == 1 and monomial[0] in self._box.sides)

    def _parts(self, polynomial: Polynomial) -> tuple[Polynomial, dict[Monomial, fmpq]]:
        """An affine function, and the coefficients of the other monomials in the coordinates."""
        terms = polynomial.substitute(self._inverse).terms
        affine = Polynomial({m: c for m, c in terms.items() if self._is_affine(m)})
        return affine.substitute(self._distances), {m: c for m, c in terms.items() if not self._is_affine(m)}

    def common_minorant(self, functions: Mapping[Piece, Polynomial]) -> Polynomial:
        """The best plane below the affine parts, and the least coefficient of each other monomial."""
        planes, bends = zip(*map(self._parts, functions.values()), strict=True)
        least = {m: min(bend.get(m, ZERO) for bend in bends) for bend in bends for m in bend}
        plane = _supporting_plane(planes, [piece.cell.polyhedron for piece in functions], self._box)
        return plane + Polynomial({m: c for m, c in least.items() if c}).substitute(self._distances)

    def explain(self, excess: Polynomial, polyhedron: Polyhedron) -> tuple[Proof, list[Summand]]:
        """What a function has over the common minorant, as products of facts."""
        plane, bend = self._parts(excess)
        summands = list(polyhedron.least(plane).summands)
        for monomial, coefficient in bend.items():
            powers = [(self._distances[s], len(list(repeats))) for s, repeats in groupby(monomial)]
            summands.append(Summand(coefficient, powers))
        terms = sorted({s for monomial in bend for s in monomial if s in self._symbols.terms})
        curves = [(s, term) for s in terms if isinstance(term := self._symbols.terms[s], Curve)]
        return [_exp_is_nonnegative(self._symbols, s, curve) for s, curve in curves], summands


def _exp_is_nonnegative(symbols: Symbols, symbol: int, curve: Curve) -> Json:
    value = Polynomial.symbol(symbol)
    step = {
        "rule": "taylor",
        "term": symbols.json(value),
        "from": "0",
        "side": "below",
        "coefficients": ["0"],
    }
    cases = [[{**step, "to": end}, *by_sum(symbols, [])] for end in ("inf", "-inf")]
    return lemma(symbols, value, by_cases(symbols, [curve.argument, Polynomial({})], cases))


def _supporting_plane(planes: Sequence[Polynomial], regions: Sequence[Polyhedron], box: Box) -> Polynomial:
    """Of the planes below each given one on its region, one that is highest at the centre of the box.

    It is the dual of the least mean over distributions with that centre. Each region has a column for its
    probability and one for each partial mean.
    """
    program = Simplex([(ONE, ONE), *((side.centre, side.centre) for side in box.sides.values())])
    for plane, region in zip(planes, regions, strict=True):
        rows = {program.add_row({}, ZERO, None): wall.slack for wall in region.walls}
        program.add_column(plane.constant, {0: ONE, **{k: w.constant for k, w in rows.items() if w.constant}})
        for row, x in enumerate(box.sides, 1):
            entries = {row: ONE, **{k: slope for k, wall in rows.items() if (slope := wall.slope(x))}}
            program.add_column(plane.slope(x), entries, None, None)
    outcome = program.solve()
    if outcome.status != "optimal":
        endless = (Cut(x, side.middle) for x, side in box.sides.items() if side.ends == (None, None))
        raise NoMinorant("no plane lies below the integrand", next(endless, None))
    monomials = [(), *((x,) for x in box.sides)]
    return Polynomial({m: dual for m, dual in zip(monomials, outcome.duals, strict=False) if dual})
