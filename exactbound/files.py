"""The one place where files are read and written."""

import codecs
import gzip
import io
import os
import stat
import warnings
import zlib
from contextlib import suppress

from exactbound.checker.limits import limit, within
from exactbound.errors import InputError, InputWarning

PathLike = str | os.PathLike[str]

_CHUNK = 1 << 24
_MARKS = (  # UTF-32 comes first, because its little-endian mark starts like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_COMMENT_SIGNS = (b"#", b"*", b"\\")


def read_text(path: PathLike) -> str:
    """The text of a file, gzipped or not, with "\\n" for every line end and no byte-order mark.

    Raises InputError if it cannot be read as text, and LimitExceeded if it is too large.
    """
    name = os.fspath(path)
    try:
        content = _read(name)
        if content.startswith(b"\x1f\x8b"):
            content = _unzip(content, name)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data are damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}") from None
    text = _decode(content, name).lstrip("\ufeff").rstrip("\x1a")  # DOS editors end a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file: it holds NUL bytes")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _read(name: str) -> bytes:
    with open(name, "rb") as file:
        # A pipe reports no size, so the chunks are counted as well.
        within("bytes", os.fstat(file.fileno()).st_size, f"{name}: the size of the file")
        chunks, size = [], 0
        while chunk := file.read(_CHUNK):
            size += len(chunk)
            within("bytes", size, f"{name}: the size of the file")
            chunks.append(chunk)
    return b"".join(chunks)


def _unzip(content: bytes, name: str) -> bytes:
    """Large contents are measured before they are kept, so that a refusal needs little memory."""
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        start = file.read(_CHUNK)
        size = len(start)
        while size <= limit("bytes") and (chunk := file.read(_CHUNK)):
            size += len(chunk)
    within("bytes", size, f"{name}: the size of the file after decompression")
    return start if size == len(start) else gzip.decompress(content)


def _decode(content: bytes, name: str) -> str:
    for start, archive in _ARCHIVES.items():
        if content.startswith(start):
            raise InputError(f"{name}: this is a {archive} file; unpack it first, or use gzip")
    if encoding := _wide_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(f"{name}: not valid {encoding.upper()} text, at byte {error.start}") from None
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_code_page(content, name)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero halves of its ASCII characters.
    even, odd = content[:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd) and 2 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 2 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None


def _decode_code_page(content: bytes, name: str) -> str:
    """A code page leaves no mark, so the guess is announced unless it touches only comments."""
    lines, guessed = [], 0
    for number, line in enumerate(content.splitlines(keepends=True), 1):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            try:
                lines.append(line.decode("cp1252"))
            except UnicodeDecodeError:
                lines.append(line.decode("latin-1"))
            if not guessed and not line.lstrip().startswith(_COMMENT_SIGNS):
                guessed = number
    if guessed and b"\0" not in content:
        message = f"{name}: line {guessed} is not UTF-8 and was read as Windows-1252; save the file as UTF-8"
        warnings.warn(message, InputWarning, stacklevel=4)
    return "".join(lines)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 with "\\n" line ends, whole or not at all."""
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write a file whole or not at all. An OSError names the file that was asked for."""
    name = os.fspath(path)
    try:
        if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device cannot be replaced
            with open(name, "wb") as file:
                file.write(content)
        else:
            _replace(os.path.realpath(name), content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None


def _replace(target: str, content: bytes) -> None:
    draft = os.path.join(os.path.dirname(target), f".exactbound-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
