"""Exact solution of a sparse square system by iterative refinement (Wan, 2006).

Floats find some thirty more bits of the solution at each step, and integers keep the residual exact. Once
there are enough bits, they reveal the common denominator. Until then nothing is longer than a word or two.
"""

import math
import random
from collections.abc import Callable
from itertools import chain
from operator import mul
from typing import Any

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exactbound.lp.highs import Floats, Inverse, Matrix
from exactbound.lp.reconstruction import denominator_of

Equation = tuple[list[int], list[int]]  # the unknowns that it holds, and their integer coefficients
Digits = list[tuple[int, NDArray[np.int64]]]  # each is added after a shift by so many bits

_MOST_SHIFT, _LEAST_SHIFT = 44, 3
_ERROR_BITS = 7  # the digits so far differ from the solution by fewer units than this many bits hold
_SLACK = 16
_GROWTH = 1.2  # of the number of bits, between attempts at the denominator


class _Stuck(Exception):
    """Floats cannot make progress on this system."""


def lift(
    equations: list[Equation], sides: list[int], hint: int, watch: Callable[[int], None]
) -> tuple[list[fmpz], fmpz] | None:
    """Numerators and a denominator that solve the system, or None if it is too ill-conditioned for floats.

    `hint` may be most of the denominator, which then takes half the bits to find.
    """
    try:
        with np.errstate(all="ignore"):
            return _Lifting(equations, sides).solve(hint, watch)
    except (_Stuck, OverflowError):
        return None


class _Lifting:
    """Keeps A·x + residual = 2^bits·sides, where x is the whole part followed by the digits."""

    def __init__(self, equations: list[Equation], sides: list[int]) -> None:
        self.equations, self.sides = equations, sides
        size = len(equations)
        lengths = np.array([len(unknowns) for unknowns, _ in equations])
        if not lengths.all():
            raise _Stuck
        self.starts = np.cumsum(lengths) - lengths
        self.unknowns = np.fromiter(chain.from_iterable(unknowns for unknowns, _ in equations), np.intp)
        self.entries: NDArray[Any] = np.array([entry for _, row in equations for entry in row], object)
        floats = self.entries.astype(float)
        self.norms = np.add.reduceat(abs(floats), self.starts)
        self.hadamard = float(np.log2(self.norms).sum())
        rows = np.repeat(np.arange(size, dtype=np.int32), lengths)
        order = np.argsort(self.unknowns, kind="stable")
        starts = np.searchsorted(self.unknowns[order], np.arange(size + 1)).astype(np.int32)
        inverse = Inverse.of(Matrix(size, starts, rows[order], (floats / self.norms[rows])[order]))
        if inverse is None:
            raise _Stuck
        self.inverse = inverse
        self.residual: NDArray[Any] = np.array(sides, object)
        self.whole = self._whole_part()
        # Machine integers wrap around, which leaves a residual right as long as it fits in the end.
        self.wide = np.flatnonzero(self.norms >= 2.0 ** (62 - _ERROR_BITS))
        in_wide = np.isin(rows, self.wide)
        self.wide_entries, self.wide_unknowns = self.entries[in_wide], self.unknowns[in_wide]
        self.wide_starts = np.cumsum(lengths[self.wide]) - lengths[self.wide]
        self.wide_residual = self.residual[self.wide]
        self.entries[in_wide] = self.residual[self.wide] = 0
        self.entries, self.residual = self.entries.astype(np.int64), self.residual.astype(np.int64)
        self.digits: Digits = []
        self.bits = 0
        self.shift = 24

    def _correction(self, residual: Floats) -> tuple[Floats, float]:
        """A^-1·residual, and its largest entry. HiGHS drops small numbers, so it is handed large ones."""
        correction = self.inverse.solve(residual / self.norms * 2.0**40) * 2.0**-40
        largest = float(abs(correction).max())
        if not math.isfinite(largest):
            raise _Stuck
        return correction, largest

    def _whole_part(self) -> NDArray[Any]:
        whole, previous = np.zeros(len(self.sides), object), math.inf
        while True:
            correction, largest = self._correction(self.residual.astype(float))
            if largest <= 2:
                return whole
            if largest > previous / 2:
                raise _Stuck
            previous, shift = largest, max(0, math.frexp(largest)[1] - 52)
            step = np.rint(np.ldexp(correction, -shift)).astype(np.int64).astype(object) << shift
            whole += step
            self.residual -= np.add.reduceat(self.entries * step[self.unknowns], self.starts)

    def _step(self) -> None:
        residual = self.residual.astype(float)
        if len(self.wide):
            residual[self.wide] = self.wide_residual
        correction, error = self._correction(residual)
        # Rounding alone leaves an error of a half. More means that the last shift outran the floats.
        self.shift = min(
            _MOST_SHIFT, self.shift + 1 if error < 0.75 else self.shift - int(error).bit_length()
        )
        if self.shift < _LEAST_SHIFT or error > 2**_ERROR_BITS:
            raise _Stuck
        shift = self.shift
        digit = np.rint(correction * 2.0**shift).astype(np.int64)
        self.residual = (self.residual << shift) - np.add.reduceat(
            self.entries * digit[self.unknowns], self.starts
        )
        if len(self.wide):
            products = self.wide_entries * digit[self.wide_unknowns]
            self.wide_residual = (self.wide_residual << shift) - np.add.reduceat(products, self.wide_starts)
        self.digits.append((shift, digit))
        self.bits += shift

    def solve(self, hint: int, watch: Callable[[int], None]) -> tuple[list[fmpz], fmpz]:
        # The denominator of a random combination is almost that of the whole vector.
        size = len(self.sides)
        weights = np.frombuffer(random.Random(0).randbytes(size), np.uint8).astype(np.int64) // 2 + 1
        combination, counted = int(self.whole @ weights.astype(object)), 0
        slack = _SLACK + (128 * size).bit_length()
        target, hinted = 4.0 * slack, hint.bit_length() + 6 * slack
        while target < 4 * self.hadamard + 40 * slack:
            while self.bits < (min(target, hinted) if self.bits < hinted else target):
                watch(self.bits)
                self._step()
            for shift, digit in self.digits[counted:]:
                combination = (combination << shift) + (int((digit >> 26) @ weights) << 26)
                combination += int((digit & (1 << 26) - 1) @ weights)
            counted = len(self.digits)
            for factor in dict.fromkeys((hint, 1)):
                rest = denominator_of(combination * factor, self.bits, slack + factor.bit_length())
                if rest and (solution := self._exact(fmpz(factor * rest))):
                    return solution
            target = max(self.bits * _GROWTH, self.bits + 128)
        raise _Stuck

    def _exact(self, denominator: fmpz) -> tuple[list[fmpz], fmpz] | None:
        """Round the approximation to this denominator, or to a small multiple, if that solves the system."""
        count, bits = len(self.digits), self.bits
        while count > 1 and bits - self.digits[count - 1][0] > denominator.bit_length() + 400:
            count -= 1
            bits -= self.digits[count][0]
        fractions = _assemble(self.digits[:count])
        approximations = [
            fmpz((whole << bits) + part) for whole, part in zip(self.whole, fractions, strict=True)
        ]
        half = fmpz(1) << (bits - 1)
        numerators: list[fmpz] = []
        for approximation in approximations:
            scaled, slack = approximation * denominator, denominator.bit_length() + _SLACK
            numerator = (scaled + half) >> bits
            if (scaled - (numerator << bits)).bit_length() > slack:
                factor = denominator_of(int(scaled), bits, slack)
                if factor is None:
                    return None
                denominator *= factor
                numerators = [earlier * factor for earlier in numerators]
                numerator = (scaled * factor + half) >> bits
            numerators.append(numerator)
        for (unknowns, entries), side in zip(self.equations, self.sides, strict=True):
            if sum(map(mul, map(numerators.__getitem__, unknowns), entries)) != denominator * side:
                return None
        return numerators, denominator


def _assemble(digits: Digits) -> list[int]:
    """The integer that each unknown's signed digits spell, in linear time, from the last digit up."""
    size = len(digits[0][1])
    carry, filled, pieces = np.zeros(size, "<i8"), 0, []
    for shift, digit in reversed(digits):
        carry += digit << filled
        count, filled = divmod(filled + shift, 8)
        pieces.append(carry.view(np.uint8).reshape(size, 8)[:, :count])
        carry = (carry >> 8 * count).astype("<i8", copy=False)
    pieces.append(carry.view(np.uint8).reshape(size, 8))
    return [int.from_bytes(row.tobytes(), "little", signed=True) for row in np.hstack(pieces)]
