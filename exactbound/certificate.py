"""Certificates as users hold them."""

import json
from dataclasses import dataclass
from typing import Any

from exactbound import checker
from exactbound.errors import NoProofFound
from exactbound.files import PathLike, write_text

Json = Any


@dataclass(frozen=True, repr=False)
class Certificate:
    """A certificate that the checker has accepted, with the theorem that it proves."""

    data: dict[str, Json]
    theorem: checker.Theorem

    def to_json(self) -> str:
        return json.dumps(self.data, ensure_ascii=False, separators=(",", ":")) + "\n"

    def save(self, path: PathLike) -> None:
        write_text(path, self.to_json())

    def __repr__(self) -> str:
        return f"<Certificate: {self.theorem.kind}, {self.theorem.claim['status']}>"


def certify(statement: Json, claim: Json, proof: Json) -> Certificate:
    """The one gate between a search and a user: a proof that the checker rejects yields no result."""
    header = {"name": "exactbound-certificate", "version": 1}
    data = {"format": header, "statement": statement, "claim": claim, "proof": proof}
    try:
        return Certificate(data, checker.verify(data))
    except checker.InvalidCertificate as error:
        raise NoProofFound(f"the checker rejected the proof that the search found: {error}") from error
