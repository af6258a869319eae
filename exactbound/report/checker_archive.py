"""The checker as one file, `checker.pyz`. The same source gives the same bytes on every system."""

import io
import zipfile
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable

_LAUNCHER = b"""\
import sys

if sys.version_info < (3, 11):
    sys.stderr.write("NOT CHECKED: the checker needs Python 3.11 or later\\n")
    sys.exit(2)

from checker.__main__ import main

sys.exit(main(sys.argv[1:]))
"""


def checker_sources() -> dict[str, bytes]:
    """The checker's source files by their paths, such as "checker/limits.py", in order."""
    return dict(sorted(_sources(files("exactbound").joinpath("checker"), "checker")))


def _sources(folder: Traversable, path: str) -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _sources(entry, f"{path}/{entry.name}")
        elif entry.name.endswith(".py"):
            yield f"{path}/{entry.name}", entry.read_bytes().replace(b"\r\n", b"\n")


def checker_archive() -> bytes:
    """Nothing is compressed, because the bytes of a compressed file depend on the version of zlib."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, source in {"__main__.py": _LAUNCHER, **checker_sources()}.items():
            entry = zipfile.ZipInfo(path, date_time=(1980, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # a plain file, as on Unix
            archive.writestr(entry, source)
    return content.getvalue()
