"""Means that the laws give in closed form. The checker works each one out again by itself."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce

from flint import fmpq

from exactbound.deadline import NEVER
from exactbound.errors import Unsupported
from exactbound.model.enclosure import Enclosure
from exactbound.model.expression import Expression, Node, names, node, substitute, walk
from exactbound.model.laws import Discrete, End, Law, law_range
from exactbound.model.notation import show
from exactbound.model.statement import Statement
from exactbound.moments.laws.integration import Domain, integrate
from exactbound.moments.laws.sums import terms_of
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.lowering import Lowering
from exactbound.moments.pointwise.partition import Allowance, partition
from exactbound.moments.pointwise.polyhedron import Polyhedron, Wall
from exactbound.moments.pointwise.polynomial import ONE, Polynomial
from exactbound.moments.pointwise.symbols import Constant, Curve, Symbols
from exactbound.rationals import to_fmpq

Box = Mapping[str, tuple[End, End]]
"""The event that low < x <= high for each variable that is listed."""

_FAINT = fmpq(1, 10**15)
_MODEST, _MOST = 2_000, 100_000  # cells and integrals for one mean


def law_values(statement: Statement) -> dict[int, tuple[fmpq, fmpq]]:
    """For the position of each given without a value, bounds on it that are equal where it is exact."""
    values = {}
    for position, given in enumerate(statement.given):
        if given.value is None:
            try:
                value = _Means(statement, statement.independent or [statement.variables], _MOST).of(
                    given.moments
                )
            except Unsupported as error:
                raise Unsupported(
                    f"given: cannot take {show(given.moments)} from the laws: {error}. "
                    "Write its value out, or use polynomials and exp of independent variables, "
                    "in pieces with linear, rational boundaries"
                ) from None
            values[position] = value.low, value.high
    return values


def mean_on_box(statement: Statement, function: Expression, box: Box) -> Enclosure | None:
    """Of a function of the box's variables, which are independent. None if unknown, costly or imprecise."""
    try:
        mean = _Means(statement, [[name] for name in box], _MODEST).mean(function, box)
    except Unsupported:
        return None
    return mean if mean.high - mean.low <= max(abs(mean.low), _FAINT) * _FAINT else None


class _Means:
    def __init__(self, statement: Statement, groups: Sequence[Sequence[str]], work: int) -> None:
        self._laws, self._symbols, self._allowance = (
            statement.laws,
            Symbols(statement.variables),
            Allowance(work),
        )
        self._group = {self._symbols.position[name]: k for k, group in enumerate(groups) for name in group}

    def of(self, moments: Expression) -> Enclosure:
        """A linear form in moments."""
        match moments:
            case Node("Var" | "Cov", (*_, g) as pair):
                return self.mean(node("*", pair[0], g), {}) - self.mean(pair[0], {}) * self.mean(g, {})
            case Node("P", (event, *condition)):
                return self.of(node("E", node("if", event, Fraction(1), Fraction(0)), *condition))
            case Node("E", (body, condition)):
                return self.mean(node("if", condition, body, Fraction(0)), {}) / self.of(node("P", condition))
            case Node("E", (body,)):
                return self.mean(body, {})
            case Node("-", (*first, last)):
                return sum(map(self.of, first), -self.of(last))
            case Node(head, parts):
                operation = {"+": Enclosure.__add__, "*": Enclosure.__mul__, "/": Enclosure.__truediv__}[head]
                return reduce(operation, map(self.of, parts))
        assert isinstance(moments, Fraction)
        return Enclosure.of(moments)

    def mean(self, function: Expression, box: Box) -> Enclosure:
        return sum((self._term(term, box) * weight for weight, term in terms_of(function)), Enclosure.of(0))

    def _term(self, term: Expression, box: Box) -> Enclosure:
        symbols, used = self._symbols, sorted(names(term) | set(box))
        if lawless := [name for name in used if name not in self._laws]:
            raise Unsupported(f"{lawless[0]} has no law")
        for name in _under_kinks(term):
            if isinstance(law := self._laws[name], Discrete):
                low, high = box.get(name, (None, None))
                sides = zip((None, *law.values), law.values, strict=False)
                inside = (s for s in sides if (low is None or low < s[1]) and (high is None or s[1] <= high))
                parts = (self._term(substitute(term, {name: s[1]}), {**box, name: s}) for s in inside)
                return sum(parts, Enclosure.of(0))
        laws = {symbols.position[name]: self._laws[name] for name in used}
        domain = Domain(laws, {symbols.position[name]: side for name, side in box.items()})
        walls = [
            Wall((Polynomial.symbol(x) - to_fmpq(end)) * sign)
            for x, law in laws.items()
            for ends in (law_range(law), domain.sides.get(x, (None, None)))
            for end, sign in zip(ends, (ONE, -ONE), strict=True)
            if end is not None
        ]
        if any(isinstance(part, Node) and part.head == "call" for part in walk(term)):
            raise Unsupported(f"{show(term)} has no known mean")
        root = Cell(symbols, Polyhedron(list(laws)).cut(walls), NEVER)
        tree = partition(root, lambda cell: (cell, Lowering(cell, {}).value(term)), self._allowance)
        solid = [(cell, value) for cell, value in tree.leaves() if not (cell.path and _is_flat(cell, laws))]
        mean = sum((self._on_cell(cell, value, domain) for cell, value in solid), Enclosure.of(0))
        if mean.exact is None or not tree.children:
            return mean
        # The checker adds the cells up in another order, so it is exact only if all of their masses are.
        mass = sum((self._on_cell(cell, Polynomial.of(ONE), domain) for cell, _ in solid), Enclosure.of(0))
        return mean + (mass - mass) * max(ONE, abs(mean.low))

    def _on_cell(self, cell: Cell, value: Polynomial, domain: Domain) -> Enclosure:
        symbols, walls, total = self._symbols, [wall.slack for wall in cell.path], Enclosure.of(0)
        if cell.loose or not all(map(symbols.is_affine, cell.truths)):
            raise Unsupported("a curved or irrational boundary has no known mean")
        for monomial, coefficient in value.terms.items():
            scale, exponent = Enclosure.of(coefficient), Polynomial({})
            for symbol in monomial:
                match symbols.terms.get(symbol):
                    case Constant(enclosure=enclosure):
                        scale *= enclosure
                    case Curve("exp", argument):
                        exponent += argument
                    case term if term is not None:
                        raise Unsupported(f"{symbols.show(Polynomial.symbol(symbol))} has no known mean")
            factor = Polynomial({tuple(x for x in monomial if x not in symbols.terms): ONE})
            joint = {*domain.sides, *(x for part in (factor, exponent, *walls) for x in part.symbols)}
            if len({self._group[x] for x in joint}) < len(joint):
                listed = ", ".join(symbols.names[x] for x in sorted(joint))
                raise Unsupported(f"the laws give no joint moment of {listed}, which are not independent")
            total += scale * integrate(factor, exponent, domain.cut(walls), self._allowance)
        return total


def _is_flat(cell: Cell, laws: Mapping[int, Law]) -> bool:
    """Whether the cell has no volume in the continuous variables, and so no probability."""
    flats = cell.polyhedron.equalities()
    return any(not isinstance(laws[x], Discrete) for equality in flats for x in equality.symbols)


def _under_kinks(tree: Expression) -> Iterator[str]:
    """The variables that the expression is not a polynomial or an exponential in."""
    match tree:
        case Node("+" | "-" | "*" | "exp", parts) | Node("/", (*parts, Fraction())):
            for part in parts:
                yield from _under_kinks(part)
        case Node("^", (base, Fraction() as power)) if power >= 0 and power.denominator == 1:
            yield from _under_kinks(base)
        case Node():
            yield from sorted(names(tree))
