"""Sparse polynomials with rational coefficients, in symbols that are numbered."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from ..limits import spend, within

Monomial = tuple[int, ...]
"""Its symbols in order, each as often as its power."""


class Polynomial:
    __slots__ = ("_key", "terms")

    def __init__(self, terms: Mapping[Monomial, Fraction]) -> None:
        """No coefficient may be zero."""
        self.terms = terms
        self._key: frozenset[tuple[Monomial, int, int]] | None = None

    @property
    def key(self) -> frozenset[tuple[Monomial, int, int]]:
        if self._key is None:
            self._key = frozenset((m, c.numerator, c.denominator) for m, c in self.terms.items())
        return self._key

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.key == other.key

    @property
    def constant_term(self) -> Fraction:
        return self.terms.get((), _ZERO)

    @property
    def number(self) -> Fraction | None:
        return None if any(self.terms) else self.constant_term

    @property
    def symbols(self) -> set[int]:
        return {symbol for monomial in self.terms for symbol in monomial}

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    def __neg__(self) -> "Polynomial":
        return Polynomial({m: -c for m, c in self.terms.items()})

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return total((self, other))

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return total((self, -other))

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        if self is ONE:
            return other
        bits, degree = self._bits() + other._bits(), self.degree + other.degree
        spend(len(self.terms) * len(other.terms) * (1 + (degree >> 5) + (bits >> 9) ** 2))
        if bits > 1000 or degree > 100:
            within("digits", bits * 3 // 10, "a coefficient")
            within("exponent", degree, "the degree of a polynomial")
        terms: dict[Monomial, Fraction] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right)) if left else right
                terms[monomial] = terms[monomial] + a * b if monomial in terms else a * b
        return Polynomial({m: c for m, c in terms.items() if c})

    def _bits(self) -> int:
        return max([abs(c.numerator) | c.denominator for c in self.terms.values()], default=0).bit_length()

    def normalized(self) -> "Polynomial":
        """The one positive multiple that all of its positive multiples share."""
        scale = abs(self.terms[max(self.terms)]) if self.terms else 1
        return self if scale == 1 else Polynomial({m: c / scale for m, c in self.terms.items()})


def number(value: Fraction) -> Polynomial:
    return Polynomial({(): value} if value else {})


def symbol(position: int) -> Polynomial:
    return Polynomial({(position,): _UNIT})


def total(summands: Iterable[Polynomial]) -> Polynomial:
    terms: dict[Monomial, Fraction] = {}
    work = 0
    for summand in summands:
        work += len(summand.terms)
        for monomial, c in summand.terms.items():
            if monomial in terms:
                c += terms[monomial]
                if c.denominator.bit_length() > 512:
                    spend((c.denominator.bit_length() >> 9) ** 2)
            terms[monomial] = c
    spend(work)
    return Polynomial({m: c for m, c in terms.items() if c})


def product(factors: Iterable[Polynomial]) -> Polynomial:
    result = ONE
    for factor in factors:
        result = result * factor
    return result


def compose(polynomial: Polynomial, images: Mapping[int, Polynomial]) -> Polynomial:
    """Replace the symbols that have an image."""
    return total(
        product(
            (Polynomial({tuple(s for s in m if s not in images): c}), *(images[s] for s in m if s in images))
        )
        for m, c in polynomial.terms.items()
    )


_ZERO, _UNIT = Fraction(0), Fraction(1)
ZERO, ONE = number(_ZERO), number(_UNIT)
