"""The steps of a pointwise proof, as docs/certificates/moments.md writes them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.moments.pointwise.polynomial import ONE, Polynomial
from exactbound.moments.pointwise.symbols import Symbols

Proof = list[Json]


class Summand(NamedTuple):
    """A weight times powers of polynomials."""

    weight: fmpq
    factors: Sequence[tuple[Polynomial, int]]


def times(weight: fmpq, *facts: Polynomial) -> Summand:
    return Summand(weight, [(fact, 1) for fact in facts])


def _summands(symbols: Symbols, summands: Iterable[Summand]) -> list[Json]:
    written = []
    for weight, factors in summands:
        powers = [symbols.json(f) if k == 1 else ["^", symbols.json(f), str(k)] for f, k in factors if k]
        if weight:
            written.append(powers if weight == 1 and powers else [str(weight), *powers])
    return written


def by_sum(symbols: Symbols, summands: Iterable[Summand]) -> Proof:
    return [{"rule": "sum", "of": _summands(symbols, summands)}]


def by_emptiness(symbols: Symbols, summands: Iterable[Summand]) -> Proof:
    return [{"rule": "empty", "of": _summands(symbols, summands)}]


def by_cases(symbols: Symbols, among: Sequence[Polynomial], cases: Iterable[Proof]) -> Proof:
    return [{"rule": "split", "among": list(map(symbols.json, among)), "cases": list(cases)}]


def lemma(symbols: Symbols, claim: Polynomial, proof: Proof, *, strict: bool = False) -> Json:
    return {"rule": "lemma", "claim": symbols.json(claim), "strict": strict, "proof": proof}


def by_way_of(symbols: Symbols, claim: Polynomial, proof: Proof, rest: Sequence[Summand]) -> Proof:
    """Prove a goal that is the claim plus the rest."""
    if len(proof) == 1 and proof[0]["rule"] == "sum":
        return [{"rule": "sum", "of": proof[0]["of"] + _summands(symbols, rest)}]
    return [lemma(symbols, claim, proof), *by_sum(symbols, [times(ONE, claim), *rest])]
