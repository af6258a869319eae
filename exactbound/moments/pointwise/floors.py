"""What a search for the least value of a function finds."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactbound.moments.pointwise.polynomial import ZERO, Vector
from exactbound.moments.pointwise.steps import Proof


class Generator(NamedTuple):
    """A point. With a ray it is a limit: of point + t·ray, or of point + ray/t if the point is a pole."""

    point: Vector
    ray: Vector | None = None
    pole: bool = False


class Floor(NamedTuple):
    """A lower bound, or None if there is none; places where the function is low; and a proof of the bound.

    The proof is written only when it is asked for. It serves for any goal that is the function, less the
    bound, plus a nonnegative constant.
    """

    value: fmpq | None
    lows: Sequence[Generator] = ()
    proof: Callable[[], Proof] = list


def vacuous(proof: Proof) -> Floor:
    """On an empty cell every bound holds. Zero is the one that searches ask for."""
    return Floor(ZERO, (), lambda: proof)


def lowest(values: Iterable[fmpq | None]) -> fmpq | None:
    every = list(values)
    finite = [value for value in every if value is not None]
    return min(finite, default=ZERO) if len(finite) == len(every) else None
