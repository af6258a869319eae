"""Every file of an appendix, in memory. The same certificates and versions give the same bytes."""

import hashlib
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version

from exactbound import __version__
from exactbound.errors import Unsupported
from exactbound.report.appendix.contents import VERIFY, contents
from exactbound.report.appendix.macros import macros
from exactbound.report.appendix.results import Result
from exactbound.report.checker_archive import checker_archive, checker_sources
from exactbound.report.typeset import latex, markdown
from exactbound.report.typeset.document import Figure, Reference, Text

_INSTRUCTIONS = f"""\
To verify every result, run this in the folder of this file. It needs Python 3.11 or later and nothing else:

    {VERIFY}

It prints each theorem from the data that it checked, and exits with status 0 only if all are verified.
checker.pyz is a zip archive of the source in checker/, which uses the standard library alone.
`sha256sum -c SHA256SUMS` confirms that no file has changed.

The files were checked and written with:

"""


def bundle(results: Sequence[Result], format: str, pictures: bool) -> dict[str, bytes]:
    """By their paths in the folder. The checksums come last."""
    files, figures = _figures(results, "pdf" if format == "latex" else "svg") if pictures else ({}, {})
    blocks = contents(results, figures)
    if format == "latex":
        preamble, body = latex.DEFINITIONS + macros(results), latex.body(blocks)
        texts = {
            "appendix.tex": latex.standalone(preamble, body),
            "appendix-macros.tex": preamble,
            "appendix-body.tex": body,
        }
    else:
        texts = {"appendix.md": markdown.for_github(blocks)}
    versions = [f"exactbound {__version__}", f"Python {platform.python_version()}"]
    versions += [f"matplotlib {version('matplotlib')}"] if figures else []
    texts["VERIFY.txt"] = _INSTRUCTIONS + "".join(f"    {line}\n" for line in versions)
    texts |= {result.file: result.certificate.to_json() for result in results}
    # A lone surrogate, which JSON allows in a title, is written as the JSON escape that it came from.
    files |= {path: text.encode("utf-8", "backslashreplace") for path, text in texts.items()}
    files |= {"checker.pyz": checker_archive(), **checker_sources()}
    return {**files, "SHA256SUMS": _checksums(files)}


def _figures(results: Sequence[Result], format: str) -> tuple[dict[str, bytes], dict[str, Figure]]:
    from exactbound.report.plots.canvas import rendered
    from exactbound.report.plots.moments import draw

    files, figures = {}, {}
    for result in filter(has_picture, results):
        with suppress(Unsupported):
            picture, path = draw(result.certificate), f"figures/{result.key}.{format}"
            if not picture.is_blank:
                caption: Text = ["For Theorem ", Reference(result.key), f", {picture.caption}"]
                files[path], figures[result.key] = rendered(picture.figure, format), Figure(path, caption)
    return files, figures


def has_picture(result: Result) -> bool:
    statement, claim = result.certificate.data["statement"], result.certificate.data["claim"]
    return (
        statement["kind"] == "moments" and len(statement["variables"]) <= 2 and claim["status"] == "bounded"
    )


def _checksums(files: Mapping[str, bytes]) -> bytes:
    return "".join(f"{hashlib.sha256(files[path]).hexdigest()}  {path}\n" for path in sorted(files)).encode()
