"""From what went wrong to a message and an exit status."""

from collections.abc import Iterable

from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.cli import console
from exactbound.errors import InputError, NoProofFound

PROVED = 0
REJECTED = 1
BAD_INPUT = 2
NO_PROOF = 3
INTERRUPTED = 130  # as shells report SIGINT and SIGPIPE
CLOSED_PIPE = 141

EXPECTED = (InvalidCertificate, LimitExceeded, InputError, NoProofFound, OSError, MemoryError)


def report(error: BaseException, file: str | None = None) -> int:
    """Explain one of the EXPECTED errors, naming the file once, and return the exit status for it."""
    if isinstance(error, BrokenPipeError):
        raise error
    status, message = BAD_INPUT, str(error)
    if isinstance(error, InvalidCertificate):
        status, message = REJECTED, f"rejected: {error}"
    elif isinstance(error, NoProofFound):
        status, message = NO_PROOF, f"no proof found: {error}"
    elif isinstance(error, MemoryError):
        message = "the limit on memory was reached; allow the process more, or make the input smaller"
    elif isinstance(error, OSError) and error.filename:
        file, message = str(error.filename), str(error.strerror)
    console.complain(message if file is None or message.startswith(file) else f"{file}: {message}")
    return status


def interrupted() -> int:
    console.complain("interrupted")
    return INTERRUPTED


def gravest(statuses: Iterable[int]) -> int:
    """The status of a run over several files."""
    return max(statuses, key=(PROVED, NO_PROOF, BAD_INPUT, REJECTED, INTERRUPTED).index)
