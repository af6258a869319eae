"""Verifying a certificate, and that it speaks about a given source."""

import os
from collections.abc import Mapping

from exactbound import checker
from exactbound.certificate import Certificate, Json
from exactbound.errors import InputError
from exactbound.files import PathLike, read_text


def check(
    certificate: Certificate | PathLike | Mapping[str, Json], against: object = None
) -> checker.Theorem:
    """Verify a certificate, its file or its parsed JSON, and return the theorem that it proves.

    With `against`, a problem, a linear program, a two-stage program or the file of one, the certificate
    must state exactly that. Raises InvalidCertificate otherwise, and LimitExceeded if it is too large.
    """
    checked = read_certificate(certificate)
    if against is not None:
        from exactbound.sources import require_source

        require_source(checked.data["statement"], against)
    return checked.theorem


def read_certificate(source: Certificate | PathLike | Mapping[str, Json]) -> Certificate:
    """The certificate with its theorem. One that was checked before is checked again: its data can change."""
    if isinstance(source, Certificate):
        data = source.data
    elif isinstance(source, Mapping):
        data = dict(source)
    elif isinstance(source, str) and source.lstrip().startswith('{"'):
        raise InputError("expected the path of a certificate, found its text; pass json.loads(text)")
    elif isinstance(source, str | os.PathLike):
        data = checker.parse(read_text(source))
    else:
        raise InputError(f"expected a certificate or its path, found {source!r:.60}")
    return Certificate(data, checker.verify(data))
