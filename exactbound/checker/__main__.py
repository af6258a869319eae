"""Verify certificates and print their theorems.

usage: python -I -S checker.pyz CERT...

Exit status: 0 if all are verified, 1 if one is rejected, 2 if one cannot be read or is past a limit.
"""

import json
import os
import sys

from . import InvalidCertificate, LimitExceeded, parse, verify
from .limits import limit, within


def main(paths: list[str]) -> int:
    try:
        if not paths or paths[0] in ("-h", "--help"):
            _say(__doc__ or "")
            return 0 if paths else 2
        sys.setrecursionlimit(max(sys.getrecursionlimit(), min(20 * limit("nesting"), 10_000)))
        statuses = [_check(path) for path in paths]
        _say(f"{statuses.count(0)} of {len(paths)} verified")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 1 if 1 in statuses else max(statuses)


def _check(path: str) -> int:
    name = _visible(path)
    try:
        theorem = verify(parse(_read(path)))
    except InvalidCertificate as error:
        _say(f"{name}: REJECTED: {_visible(str(error))}\n")
        return 1
    except (LimitExceeded, OSError, UnicodeError, MemoryError) as error:
        _say(f"{name}: NOT CHECKED: {_visible(str(error)) or 'the limit on memory was reached'}\n")
        return 2
    _say("\n  ".join([f"{name}: verified", *map(_visible, str(theorem).split("\n"))]) + "\n")
    return 0


def _read(path: str) -> str:
    content = bytearray()
    with open(path, "rb") as file:
        within("bytes", os.fstat(file.fileno()).st_size, "the size of the file")
        while chunk := file.read(1 << 24):
            content += chunk
            within("bytes", len(content), "the size of the file")
    return content.decode(json.detect_encoding(bytes(content[:4])))


def _visible(text: str) -> str:
    """Control characters are shown, so that a certificate cannot rewrite the screen."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def _say(text: str) -> None:
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
