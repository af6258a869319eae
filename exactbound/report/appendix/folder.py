"""From certificates to the folder of an appendix."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from exactbound.errors import InputError, InputWarning
from exactbound.files import PathLike, write_bytes
from exactbound.report import plots
from exactbound.report.appendix.bundle import bundle, has_picture
from exactbound.report.appendix.results import Result, checked

_MAIN = {"latex": "appendix.tex", "markdown": "appendix.md"}


def appendix(certificates: object, folder: PathLike, *, format: str = "latex", pictures: bool = True) -> Path:
    """Write an appendix, with the bundle that verifies it, and return the path of its main file.

    `certificates` lists files, certificates or results that hold one, or maps names to these. Each is checked
    first, and if one fails nothing is written. `format` is "latex" or "markdown".
    """
    if format not in _MAIN:
        raise InputError(f"the format must be 'latex' or 'markdown', not {format!r:.40}")
    root = Path(folder)
    if root.exists() and not root.is_dir():
        raise InputError(f"{root}: this is a file, and an appendix is a folder")
    results = checked(certificates)
    pictures = pictures and any(map(has_picture, results))
    if pictures and not plots.is_available():
        warnings.warn(f"the appendix has no pictures: {plots.MISSING}", InputWarning, stacklevel=2)
        pictures = False
    files = bundle(results, format, pictures)
    _require_room(root, files, results)
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        write_bytes(root / path, content)
    if strays := sorted(path.name for path in root.glob("*.cert.json") if path.name not in files):
        message = (
            f"{root} also holds {', '.join(strays[:5])}{', …' * (len(strays) > 5)}, which this appendix omits"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return root / _MAIN[format]


def _require_room(root: Path, files: Mapping[str, bytes], results: Sequence[Result]) -> None:
    """Refuse, before the first file is written, what would fail halfway or lose an input."""
    inputs = {os.path.realpath(result.origin): result.file for result in results if result.origin}
    for path in files:
        target = root / path
        if target.is_dir() or any(parent.is_file() for parent in target.parents):
            raise InputError(f"{target}: cannot write it, because a file or a folder is in the way")
        if files[inputs.get(os.path.realpath(target), path)] != files[path]:
            raise InputError(f"{target}: the output would replace an input; choose another folder")
