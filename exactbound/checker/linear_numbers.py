"""Vectors of rationals as integers over one denominator, so that long numbers need no gcds."""

import re
from math import lcm

from .errors import InvalidCertificate, require
from .limits import spend, within
from .numbers import rational
from .reading import Json, fields, items

Ratio = tuple[int, int]  # a numerator, and a positive denominator
Scaled = tuple[list[int], int]  # numerators, and their one positive denominator

_SHORT = re.compile(r"(-?[0-9]{1,150})(?:/([1-9][0-9]{0,149}))?")
_HEXADECIMAL = re.compile(r"-?0x[0-9a-f]+")


def blocks(number: int) -> int:
    """A length such that a product of two numbers takes about the product of their lengths in steps."""
    return 1 + number.bit_length() // 512


class Ratios(dict[str, Ratio]):
    """Reads each distinct text once, for a program repeats few values often."""

    def __missing__(self, text: str) -> Ratio:
        if isinstance(text, str):
            if match := _SHORT.fullmatch(text):  # no rule needs lowest terms, which take most of the time
                return self.setdefault(text, (int(match[1]), int(match[2] or 1)))
            spend((len(text) // 150) ** 2)
        return self.setdefault(text, rational(text).as_integer_ratio())

    def read(self, texts: list[Json]) -> list[Ratio]:
        try:
            return list(map(self.__getitem__, texts))
        except TypeError:
            raise InvalidCertificate(f"expected rationals, found {texts!r:.60}") from None


def common(ratios: list[Ratio]) -> Scaled:
    """The same numbers over the least common multiple of their denominators."""
    scale, tops = 1, []
    for top, bottom in ratios:
        tops.append(top)
        if bottom != 1 and bottom != scale:
            if (scale | bottom).bit_length() >= 512:
                spend(blocks(scale) * blocks(bottom))
            scale = lcm(scale, bottom)
    if scale == 1:
        return tops, 1
    if scale.bit_length() >= 512:  # eight steps a block pay for the memory that the result takes
        spend(blocks(scale) * sum(8 + blocks(top) + blocks(bottom) for top, bottom in ratios if top))
    return [top and top * (scale // bottom) for top, bottom in ratios], scale


def vector(value: Json, what: str, length: int, ratios: Ratios) -> Scaled:
    if not isinstance(value, dict):
        return common(ratios.read(items(value, what, length)))
    bottom, texts = fields(value, what, "denominator", "values")
    denominator = _hexadecimal(bottom)
    require(denominator > 0, f"the denominator of {what} must be positive")
    long = {k for k, text in enumerate(items(texts, what, length)) if isinstance(text, str) and "x" in text}
    tops, scale = common(ratios.read(["0" if k in long else text for k, text in enumerate(texts)]))
    factors = [
        (_hexadecimal(texts[k]), scale) if k in long else (tops[k], denominator) for k in range(length)
    ]
    spend(sum((8 + blocks(top)) * blocks(factor) for top, factor in [*factors, (scale, denominator)] if top))
    return [top * factor for top, factor in factors], scale * denominator


def _hexadecimal(text: Json) -> int:
    if not isinstance(text, str) or not _HEXADECIMAL.fullmatch(text):
        raise InvalidCertificate(f'expected a hexadecimal such as "-0x1f", found {text!r:.60}')
    within("digits", len(text), f"a number of {len(text):,} digits")
    return int(text, 16)
