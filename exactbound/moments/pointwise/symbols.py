"""The symbols of polynomials: the variables, and the terms that are not polynomial in them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from flint import fmpq

from exactbound.certificate import Json
from exactbound.formats.statement_json import expression_from_json, expression_to_json
from exactbound.model.enclosure import Enclosure
from exactbound.model.expression import Expression
from exactbound.model.notation import show
from exactbound.moments.pointwise.polynomial import ZERO, Monomial, Polynomial, Vector
from exactbound.rationals import to_fraction

Coordinates = tuple[fmpq, ...]
_HIGHEST_POWER = 9000  # of e


@dataclass(frozen=True)
class Constant:
    """An irrational constant."""

    expression: Expression
    enclosure: Enclosure = field(compare=False)


@dataclass(frozen=True)
class Curve:
    """exp, log or a power ("^") of an affine argument."""

    head: str
    argument: Polynomial
    exponent: fmpq = ZERO

    def at(self, place: fmpq) -> Enclosure | None:
        """None at a pole, and where the value is too large to write down."""
        return _curve_at(self.head, self.exponent, place)


@lru_cache(maxsize=4096)
def _curve_at(head: str, exponent: fmpq, place: fmpq) -> Enclosure | None:
    if head == "exp":
        return Enclosure.of(place).exp() if place < _HIGHEST_POWER else None
    if not place and exponent <= 0:
        return None
    return Enclosure.of(place).log() if head == "log" else Enclosure.of(place) ** to_fraction(exponent)


@dataclass(eq=False)
class ConvexOracle:
    """A convex function that is known only by asking. With `slope`, its answers are upper bounds."""

    name: str
    evaluate: Callable[[Coordinates], fmpq]
    slope: Callable[[Coordinates], fmpq | None] | None = None
    values: dict[Coordinates, fmpq] = field(default_factory=dict)
    cited: dict[Coordinates, fmpq] = field(default_factory=dict)  # the values that a proof relies on

    def at(self, point: Coordinates) -> fmpq:
        if point not in self.values:
            self.values[point] = self.evaluate(point)
        return self.values[point]

    def cite(self, point: Coordinates) -> fmpq:
        self.cited[point] = self.at(point)
        return self.cited[point]


@dataclass(frozen=True)
class Tabulated:
    """A convex oracle at one affine argument."""

    oracle: ConvexOracle
    argument: Polynomial

    def at(self, place: fmpq) -> Enclosure:
        return Enclosure.of(self.oracle.at((place,)))


@dataclass(frozen=True)
class Infinite:
    """A recourse function where a Farkas vector shows it infeasible."""

    name: str
    arguments: tuple[Polynomial, ...]
    farkas: int


@dataclass(frozen=True)
class Deferred:
    """A piecewise term of one variable, which the partition of that variable's block resolves."""

    expression: Expression
    variable: int


@dataclass(frozen=True)
class Maximum:
    """A maximum of affine functions that is left whole, and known only to be at least each of them."""

    branches: tuple[Polynomial, ...]


Term = Constant | Curve | Tabulated | Infinite | Deferred | Maximum


class Symbols:
    """Variables are numbered first, and terms after them as they are met."""

    def __init__(self, names: Sequence[str], integers: Sequence[str] = ()) -> None:
        self.names = tuple(names)
        self.position = {name: k for k, name in enumerate(names)}
        self.integers = frozenset(self.position[name] for name in integers)
        self.terms: dict[int, Term] = {}
        self._symbols: dict[Term, int] = {}

    def of(self, term: Term) -> Polynomial:
        symbol = self._symbols.setdefault(term, len(self.names) + len(self.terms))
        self.terms[symbol] = self.terms.get(symbol, term)
        return Polynomial.symbol(symbol)

    def is_plain(self, polynomial: Polynomial) -> bool:
        """Whether it is a polynomial in the variables alone."""
        return all(not m or m[-1] < len(self.names) for m in polynomial.terms)

    def is_affine(self, polynomial: Polynomial) -> bool:
        return polynomial.degree <= 1 and self.is_plain(polynomial)

    def variables_of(self, symbols: Sequence[int]) -> list[int]:
        found: set[int] = set()
        for symbol in symbols:
            match self.terms.get(symbol):
                case None:
                    found.add(symbol)
                case Curve(argument=argument) | Tabulated(argument=argument):
                    found.update(argument.symbols)
                case Infinite(arguments=arguments):
                    found.update(self.variables_of([s for argument in arguments for s in argument.symbols]))
                case Deferred(variable=variable):
                    found.add(variable)
        return sorted(found)

    def floor_at(self, polynomial: Polynomial, point: Vector) -> fmpq | None:
        """The value at a point, from below where it is irrational. None at a pole."""
        if self.is_plain(polynomial):
            return polynomial.at(point)
        result = Enclosure.of(0)
        for monomial, coefficient in polynomial.terms.items():
            summand = Enclosure.of(coefficient)
            for symbol in monomial:
                factor = self.value(symbol, point)
                if factor is None:
                    return None
                summand *= factor
            result += summand
        return result.low

    def value(self, symbol: int, point: Vector) -> Enclosure | None:
        term = self.terms.get(symbol)
        if isinstance(term, Curve | Tabulated):
            return term.at(term.argument.at(point))
        if isinstance(term, Constant):
            return term.enclosure
        return Enclosure.of(point[symbol]) if term is None else None

    def json(self, polynomial: Polynomial) -> Json:
        order = sorted(polynomial.terms, key=lambda monomial: (-len(monomial), monomial))
        summands = [self._monomial(monomial, polynomial.terms[monomial]) for monomial in order]
        return summands[0] if len(summands) == 1 else ["+", *summands] if summands else "0"

    def _monomial(self, monomial: Monomial, coefficient: fmpq) -> Json:
        factors: list[Json] = [str(coefficient)] if coefficient != 1 or not monomial else []
        for symbol, repeats in groupby(monomial):
            base, power = self._symbol(symbol), len(list(repeats))
            factors.append(base if power == 1 else ["^", base, str(power)])
        return factors[0] if len(factors) == 1 else ["*", *factors]

    def _symbol(self, symbol: int) -> Json:
        match self.terms.get(symbol):
            case None:
                return self.names[symbol]
            case Curve("^", argument, exponent):
                return ["^", self.json(argument), str(exponent)]
            case Curve(head, argument):
                return [head, self.json(argument)]
            case Tabulated(oracle, argument):
                return ["call", oracle.name, self.json(argument)]
            case Infinite(name, arguments):
                return ["call", name, *map(self.json, arguments)]
            case Maximum(branches):
                return ["max", *map(self.json, branches)]
            case Constant(expression) | Deferred(expression):
                return expression_to_json(expression)

    def expression(self, polynomial: Polynomial) -> Expression:
        return expression_from_json(self.json(polynomial))

    def show(self, polynomial: Polynomial) -> str:
        text = show(self.expression(polynomial))
        return text if len(text) < 120 else text[:117] + "..."
