"""What can go wrong outside the checker."""


class InputError(ValueError):
    """The input is malformed. The message names the file, the entry and the cause."""


class Unsupported(InputError):
    """The input makes sense but lies outside what can be proved. The message says what would work."""


class NoProofFound(RuntimeError):
    """The search ended without a proof. This says nothing about the truth."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant."""
