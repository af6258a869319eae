"""The certificates of an appendix, checked, under the names that they have in it."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from exactbound.certificate import Certificate
from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.checking import read_certificate
from exactbound.errors import InputError

_LONGEST = 40  # characters of a key


class Result(NamedTuple):
    key: str  # safe in a file name, in a label and in a shell
    certificate: Certificate
    origin: str | None = None  # the file that it was read from

    @property
    def file(self) -> str:
        return f"{self.key}.cert.json"

    @property
    def title(self) -> str:
        return str(self.certificate.data["statement"].get("title", "")).strip() or self.key


def checked(sources: object) -> list[Result]:
    """Raises InvalidCertificate, with the name, at the first certificate that fails."""
    results: list[Result] = []
    for name, source in _named(sources):
        origin = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        try:
            certificate = read_certificate(getattr(source, "certificate", source))
        except (InvalidCertificate, LimitExceeded) as error:
            shown = origin or name or f"certificate {len(results) + 1}"
            raise type(error)(str(error) if str(error).startswith(shown) else f"{shown}: {error}") from None
        wish = name or (_stem(origin) if origin else certificate.data["statement"].get("title", ""))
        results.append(Result(_key(wish, {result.key.lower() for result in results}), certificate, origin))
    if not results:
        raise InputError("an appendix needs at least one certificate")
    return results


def _named(sources: Any) -> list[tuple[str, Any]]:
    if isinstance(sources, Mapping) and not {"format", "proof"} <= sources.keys():
        return [(str(name), source) for name, source in sources.items()]
    several = isinstance(sources, Iterable) and not isinstance(sources, str | bytes | Mapping)
    return [("", source) for source in (sources if several else [sources])]


def _stem(path: str) -> str:
    return re.sub(r"(?i)(\.cert)?(\.json)?(\.gz)?$", "", os.path.basename(path), count=1)


def _key(wish: str, taken: set[str]) -> str:
    """Distinct even on a file system that ignores case."""
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", wish) if not unicodedata.combining(sign))
    stem = re.sub(r"[^A-Za-z0-9_-]+", "-", letters)[:_LONGEST].strip("-") or "result"
    key, number = stem, 1
    while key.lower() in taken:
        number += 1
        key = f"{stem}-{number}"
    return key
