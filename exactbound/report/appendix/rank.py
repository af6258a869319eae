"""Linear independence, which makes a solution a basic one."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from exactbound.rationals import to_fmpq


def are_independent(vectors: Sequence[Sequence[Fraction]]) -> bool:
    entries = [to_fmpq(entry) for vector in vectors for entry in vector]
    return not vectors or bool(fmpq_mat(len(vectors), len(vectors[0]), entries).rank() == len(vectors))
