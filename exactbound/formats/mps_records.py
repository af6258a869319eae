"""The sections and records of MPS, which SMPS shares."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from exactbound.formats.lines import LineError

Record = tuple[int, list[str]]  # the number of a line, and its fields

# A header starts in the first column, or is one word by itself.
_HEADER = re.compile(r"\n(?:[^\s*][^\n]*|[ \t]+[A-Za-z]+[ \t]*(?=\n))")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))
_ALSO_NAMES_OF_SETS = ("RHS", "RANGES", "BOUNDS")


@dataclass(frozen=True)
class Section:
    keyword: str  # in capitals
    arguments: tuple[str, ...]
    line: int
    body: str  # from the end of the header's line

    def records(self, fixed: bool = False) -> Iterator[Record]:
        """The lines that are neither blank nor comments, split at spaces or else by the fixed columns."""
        for number, line in enumerate(self.body.split("\n"), self.line):
            fields = line.split()
            if fields and line[0] != "*" and fields[0] != "*":
                yield number, _fixed_fields(line, fields) if fixed else fields


def _fixed_fields(line: str, words: list[str]) -> list[str]:
    if "\t" in line or any(line[start:stop].strip() for start, stop in _FIXED_GAPS):
        return words
    return [field for start, stop in _FIXED_FIELDS if (field := line[start:stop].strip())]


def sections(text: str, source: str, keywords: Collection[str]) -> list[Section]:
    """The sections up to and including ENDATA, and any after it. A file without ENDATA is cut short."""
    text = f"\n{text}\n"
    if first := re.search(r"\n[ \t]*(?=[^\s*])", text):  # the first header may be indented
        text = text[: first.start() + 1] + text[first.end() :]
    headers: list[tuple[re.Match[str], list[str]]] = []
    for match in _HEADER.finditer(text):
        words = match[0].split()
        keyword = words[0].upper()
        if keyword == "ENDATA" or (
            keyword in keywords and (len(words) < 3 or keyword not in _ALSO_NAMES_OF_SETS)
        ):
            headers.append((match, words))
        elif not headers or (len(words) == 1 and not _expects_a_word(headers[-1][1])):
            line = text.count("\n", 0, match.start() + 1)
            raise LineError(source, line, f"expected the name of a section, found {words[0]!r:.40}")
    found, line, counted = [], 0, 0
    for k, (match, words) in enumerate(headers):
        line += text.count("\n", counted, match.end())
        counted = match.end()
        stop = headers[k + 1][0].start() if k + 1 < len(headers) else len(text)
        found.append(Section(words[0].upper(), tuple(words[1:]), line, text[counted:stop]))
    if all(section.keyword != "ENDATA" for section in found):
        last = max(1, text.rstrip().count("\n"))
        raise LineError(source, last, "the file ends without ENDATA, so it may be cut short")
    return found


def _expects_a_word(header: list[str]) -> bool:
    return header[0].upper() in ("OBJSENSE", "OBJSENCE", "OBJNAME", "ENDATA")
