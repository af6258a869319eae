"""The entry point: from a certificate to its theorem."""

from collections.abc import Callable
from contextvars import Context

from .errors import require
from .limits import exceeded, start_counting
from .linear import verify_lp
from .moments.claims import verify_moments
from .reading import Json, choice, fields, mapping
from .theorem import Theorem
from .twostage import verify_twostage

FORMAT = "exactbound-certificate"
VERSION = 1

KINDS: dict[str, Callable[[Json, Json, Json], Theorem]] = {
    "lp": verify_lp,
    "moments": verify_moments,
    "twostage": verify_twostage,
}


def verify(certificate: Json) -> Theorem:
    """Return the theorem that a parsed certificate proves, or raise InvalidCertificate."""
    try:
        return Context().run(_verify, certificate)  # so that the count of work ends with it
    except RecursionError:
        raise exceeded("nesting", "the depth of the certificate") from None


def _verify(certificate: Json) -> Theorem:
    start_counting()
    header, statement, claim, proof = fields(
        certificate, "the certificate", "format", "statement", "claim", "proof"
    )
    name, version = fields(header, "the format", "name", "version")
    choice(name, "the name of the format", FORMAT)
    require(type(version) is int and version == VERSION, f"unknown format version {version!r:.20}")
    kind = choice(mapping(statement, "the statement").get("kind"), "the kind of statement", *KINDS)
    return KINDS[kind](statement, claim, proof)
