"""Named distributions of one variable."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Exponential:
    mean: Fraction


@dataclass(frozen=True)
class Normal:
    """Held by its variance, which stays rational where a file gives that instead of the deviation."""

    mean: Fraction
    variance: Fraction


@dataclass(frozen=True)
class Uniform:
    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Discrete:
    """Distinct values in increasing order, with positive weights that sum to one."""

    values: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]


Law = Exponential | Normal | Uniform | Discrete
