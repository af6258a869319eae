"""Building expressions, with arithmetic on rational constants done at once and within the limits."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from exactbound.checker.limits import within
from exactbound.errors import InputError, Unsupported
from exactbound.model.expression import Expression, Node, names, node
from exactbound.model.numbers import from_text

_SMALL = 2048  # bits, far below every limit
_spent: ContextVar[list[int]] = ContextVar("spent")


@contextmanager
def counting_work() -> Iterator[None]:
    """Add up the work of all the steps inside, so that many short entries cannot ask for hours of it."""
    token = _spent.set([0])
    try:
        yield
    finally:
        _spent.reset(token)


def literal(text: str) -> Fraction:
    number = from_text(text)
    if len(text) < _bits(number) // 8:  # as short a text as 1e9999 makes a long number
        _afford_power(_bits(number))
    return number


def negative(term: Expression) -> Expression:
    return -term if isinstance(term, Fraction) else node("-", term)


def total(terms: Sequence[tuple[str, Expression]]) -> Expression:
    """The sum of terms with the signs "+" and "-". It is flat, so a long sum is not a deep one."""
    if len(terms) == 2 and (terms[0][0], terms[1][0]) == ("+", "-"):
        first, second = terms[0][1], terms[1][1]
        if not (isinstance(first, Fraction) and isinstance(second, Fraction)):
            return node("-", first, second)
    signed = [negative(term) if sign == "-" else term for sign, term in terms]
    constant = Fraction(0)
    for term in signed:
        if not isinstance(term, Fraction):
            return signed[0] if len(signed) == 1 else Node("+", tuple(signed))
        _afford(constant, term)
        constant += term
    return constant


def product(factors: Sequence[Expression]) -> Expression:
    """The product, with its leading rational factors multiplied out."""
    first, count = factors[0], 1
    while count < len(factors) and isinstance(first, Fraction):
        if not isinstance(factor := factors[count], Fraction):
            break
        _afford(first, factor)
        first, count = first * factor, count + 1
    return first if count == len(factors) else node("*", first, *factors[count:])


def quotient(dividend: Expression, divisor: Expression) -> Expression:
    if divisor == 0:
        raise InputError("division by zero")
    if isinstance(dividend, Fraction) and isinstance(divisor, Fraction):
        _afford(dividend, divisor)
        return dividend / divisor
    return node("/", dividend, divisor)


def power(base: Expression, exponent: Expression) -> Expression:
    if not isinstance(exponent, Fraction):
        raise Unsupported("an exponent must be a rational number; write a^b as exp(b*log(a))")
    within("exponent", max(abs(exponent.numerator), exponent.denominator), "the exponent")
    if not isinstance(base, Fraction):
        if isinstance(base, Node) and abs(exponent) > 1:
            within("exponent", math.floor(abs(exponent) * _degree(base)), "the degree of this power")
        return node("^", base, exponent)
    if base == 0 and exponent < 0:
        raise InputError("division by zero")
    if exponent.denominator == 1:
        _afford_power(_bits(base) * abs(exponent.numerator))
        return base**exponent.numerator
    if base < 0:
        raise InputError("a negative number has only whole powers")
    root = _square_root(base) if exponent.denominator == 2 else None
    return node("^", base, exponent) if root is None else power(root, 2 * exponent)


def _degree(tree: Expression) -> Fraction:
    """The largest exponent that multiplying out could reach."""
    match tree:
        case Fraction():
            return Fraction(0)
        case Node("^", (base, Fraction() as exponent)):
            return abs(exponent) * _degree(base)
        case Node("*" | "/", factors):
            return sum(map(_degree, factors), Fraction(0))
        case Node(_, arguments):
            return max([Fraction(1), *map(_degree, arguments)])
    return Fraction(1)


def function(head: str, arguments: Sequence[Expression]) -> Expression:
    """One of max, min, abs, exp, log, sqrt and erf."""
    if head == "erf" and names(arguments[0]):
        raise Unsupported("erf takes only constants")
    constants = [argument for argument in arguments if isinstance(argument, Fraction)]
    value = _rational_value(head, constants) if len(constants) == len(arguments) else None
    return node(head, *arguments) if value is None else value


def _rational_value(head: str, constants: Sequence[Fraction]) -> Fraction | None:
    first = constants[0]
    match head:
        case "max":
            return max(constants)
        case "min":
            return min(constants)
        case "abs":
            return abs(first)
        case "sqrt" if first < 0:
            raise InputError("a negative number has no square root")
        case "sqrt":
            return _square_root(first)
        case "log" if first <= 0:
            raise InputError("only a positive number has a logarithm")
        case "log" if first == 1:
            return Fraction(0)
        case "exp" if first == 0:
            return Fraction(1)
        case "erf" if first == 0:
            return Fraction(0)
    return None


def _square_root(number: Fraction) -> Fraction | None:
    _afford(number, number)
    root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
    return root if root**2 == number else None


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _afford(left: Fraction, right: Fraction) -> None:
    """Refuse a step before it is taken. Reducing a fraction costs the product of the lengths."""
    if (bits := _bits(left) + _bits(right)) > _SMALL:
        within("digits", bits * 3 // 10, "the result")
        _spend((_bits(left) // 32 + 1) * (_bits(right) // 32 + 1))


def _afford_power(bits: int) -> None:
    if bits > _SMALL:
        within("digits", bits * 3 // 10, "the power")
        _spend((bits // 128) ** 2)


def _spend(steps: int) -> None:
    spent = _spent.get([0])
    spent[0] += steps
    within("work", spent[0], "the arithmetic on constants")
