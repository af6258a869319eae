"""From what went wrong to a message and an exit status."""

import os
import sys
from collections.abc import Iterable

from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.checker.limits import exceeded
from exactbound.cli import console
from exactbound.errors import InputError, NoProofFound

PROVED = 0
REJECTED = 1
BAD_INPUT = 2
NO_PROOF = 3
INTERRUPTED = 130  # as shells report SIGINT and SIGPIPE
CLOSED_PIPE = 141

EXPECTED = (InvalidCertificate, LimitExceeded, InputError, NoProofFound, OSError, MemoryError, ImportError)


def report(error: BaseException, file: str | None = None) -> int:
    """Explain an error, naming the file once, and return the exit status for it."""
    if isinstance(error, BrokenPipeError):
        raise error
    status, message = BAD_INPUT, str(error)
    if isinstance(error, InvalidCertificate):
        status, message = REJECTED, f"rejected: {error}"
    elif isinstance(error, NoProofFound):
        status, message = NO_PROOF, f"no proof found: {message.removeprefix('no proof found: ')}"
    elif isinstance(error, MemoryError):
        message = "the limit on memory was reached; allow the process more, or make the input smaller"
    elif isinstance(error, OSError) and error.filename:
        file, message = str(error.filename), str(error.strerror)
    elif isinstance(error, RecursionError):
        message = str(exceeded("nesting", "the depth of the input"))
    elif not isinstance(error, EXPECTED):
        status, message = NO_PROOF, _fault(error)
    console.complain(message if file is None or message.startswith(file) else f"{file}: {message}")
    return status


def _fault(error: BaseException) -> str:
    """Left uncaught, a fault of ours would exit with the status that means a rejected certificate."""
    import traceback

    if sys.flags.dev_mode:
        traceback.print_exception(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"nothing was proved, because of a fault in exactbound: {type(error).__name__}: {error!s:.200} "
        f"({os.path.basename(frame.filename)}, line {frame.lineno}); PYTHONDEVMODE=1 shows the details"
    )


def interrupted() -> int:
    console.complain("interrupted")
    return INTERRUPTED


def gravest(statuses: Iterable[int]) -> int:
    """The status of a run over several files."""
    return max(statuses, key=(PROVED, NO_PROOF, BAD_INPUT, REJECTED, INTERRUPTED).index)
