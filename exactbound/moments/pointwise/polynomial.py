"""Sparse polynomials over FLINT's rationals, in symbols that are numbered."""

from collections.abc import Iterable, Mapping

from flint import fmpq

Monomial = tuple[int, ...]
"""Its symbols in order, each as often as its power."""

Vector = Mapping[int, fmpq]
"""A value for each symbol, or for each row of a program."""

ZERO, ONE = fmpq(0), fmpq(1)


class Polynomial:
    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, fmpq]) -> None:
        """No coefficient may be zero."""
        self.terms = terms
        self._hash: int | None = None

    @staticmethod
    def of(value: fmpq) -> "Polynomial":
        return Polynomial({(): value} if value else {})

    @staticmethod
    def symbol(position: int) -> "Polynomial":
        return Polynomial({(position,): ONE})

    @staticmethod
    def combination(summands: Iterable[tuple[fmpq, "Polynomial"]]) -> "Polynomial":
        terms: dict[Monomial, fmpq] = {}
        for weight, summand in summands:
            for monomial, c in summand.terms.items():
                terms[monomial] = terms[monomial] + weight * c if monomial in terms else weight * c
        return Polynomial({m: c for m, c in terms.items() if c})

    def __hash__(self) -> int:
        if self._hash is None:  # FLINT hashes a rational far more slowly than it prints one
            self._hash = hash(frozenset((m, str(c)) for m, c in self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def constant(self) -> fmpq:
        return self.terms.get((), ZERO)

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @property
    def symbols(self) -> list[int]:
        return sorted({symbol for monomial in self.terms for symbol in monomial})

    def slope(self, symbol: int) -> fmpq:
        return self.terms.get((symbol,), ZERO)

    def __neg__(self) -> "Polynomial":
        return Polynomial({m: -c for m, c in self.terms.items()})

    def __add__(self, other: "Polynomial | fmpq") -> "Polynomial":
        terms = dict(self.terms)
        for monomial, c in other.terms.items() if isinstance(other, Polynomial) else [((), other)]:
            if value := terms.pop(monomial, ZERO) + c:
                terms[monomial] = value
        return Polynomial(terms)

    def __sub__(self, other: "Polynomial | fmpq") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial | fmpq") -> "Polynomial":
        if not isinstance(other, Polynomial):
            return Polynomial({m: c * other for m, c in self.terms.items()} if other else {})
        terms: dict[Monomial, fmpq] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right))
                terms[monomial] = terms.get(monomial, ZERO) + a * b
        return Polynomial({m: c for m, c in terms.items() if c})

    def __pow__(self, exponent: int) -> "Polynomial":
        result = Polynomial.of(ONE)
        for _ in range(exponent):
            result *= self
        return result

    def at(self, point: Vector) -> fmpq:
        result = ZERO
        for monomial, value in self.terms.items():
            for symbol in monomial:
                value = value * point[symbol]
            result += value
        return result

    def along(self, ray: Vector) -> fmpq:
        """The slope of an affine function."""
        return self.at(ray) - self.constant

    def substitute(self, images: Mapping[int, "Polynomial"]) -> "Polynomial":
        summands = []
        for monomial, c in self.terms.items():
            summand = Polynomial({tuple(s for s in monomial if s not in images): ONE})
            for symbol in monomial:
                if symbol in images:
                    summand = images[symbol] if len(monomial) == 1 else summand * images[symbol]
            summands.append((c, summand))
        return Polynomial.combination(summands)

    def derivative(self, symbol: int) -> "Polynomial":
        return Polynomial(
            {without(m, symbol): c * m.count(symbol) for m, c in self.terms.items() if symbol in m}
        )

    def normalized(self) -> "Polynomial":
        """The one positive multiple that all of its positive multiples share."""
        scale = abs(self.terms[max(self.terms)]) if self.terms else ONE
        return self if scale == 1 else self * (1 / scale)


def without(monomial: Monomial, symbol: int) -> Monomial:
    position = monomial.index(symbol)
    return monomial[:position] + monomial[position + 1 :]
