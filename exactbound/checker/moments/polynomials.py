"""Sparse polynomials with rational coefficients, in symbols that are numbered."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from ..limits import spend, spend_on_memory, within

Monomial = tuple[int, ...]
"""Its symbols in order, each as often as its power."""


class Polynomial:
    __slots__ = ("_bits", "_key", "terms")

    def __init__(self, terms: Mapping[Monomial, Fraction]) -> None:
        """No coefficient may be zero."""
        self.terms = terms
        self._key: frozenset[tuple[Monomial, int, int]] | None = None
        self._bits: int | None = None

    @property
    def bits(self) -> int:
        """The length of the longest coefficient."""
        if self._bits is None:
            self._bits = max(map(length, self.terms.values()), default=0)
        return self._bits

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
        bits, degree = self.bits + other.bits, self.degree + other.degree
        pairs = len(self.terms) * len(other.terms)
        spend_on_memory(pairs * (16 + degree + (bits >> 6)))
        if bits > 1000 or degree > 100:
            spend(pairs * (bits >> 9) ** 2)
            within("digits", bits * 3 // 10, "a coefficient")
            within("exponent", degree, "the degree of a polynomial")
        terms: dict[Monomial, Fraction] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right)) if left else right
                terms[monomial] = terms[monomial] + a * b if monomial in terms else a * b
        return Polynomial({m: c for m, c in terms.items() if c})

    def normalized(self) -> "Polynomial":
        """The one positive multiple that all of its positive multiples share."""
        scale = abs(self.terms[max(self.terms)]) if self.terms else _UNIT
        if scale == 1:
            return self
        if (bits := length(scale)) > 512:
            spend_on_memory(len(self.terms) * (bits >> 6))
            spend(len(self.terms) * (bits >> 9) ** 2)
        return Polynomial({m: c / scale for m, c in self.terms.items()})


def length(value: Fraction) -> int:
    """In bits. Arithmetic on a number takes about the square of a 512th of this in steps."""
    return (abs(value.numerator) | value.denominator).bit_length()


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
    spend(4 * work)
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
