"""The trusted kernel: it verifies a certificate against its own statement.

It imports the standard library alone and computes without floats. docs/certificates/ specifies it.
"""

from .errors import InvalidCertificate, LimitExceeded
from .reading import parse
from .theorem import Theorem
from .verification import verify

__all__ = ["InvalidCertificate", "LimitExceeded", "Theorem", "parse", "verify"]
