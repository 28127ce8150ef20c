"""Delimited text as recorders and spreadsheets write it: its lines, cells and headings."""

import csv
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import inf

from charset_normalizer import from_bytes

from flightsift.formats.limits import check_shape

HEADER_SEARCH_LINES = 30
SEPARATORS = ",;\t|"
_HEAD_LINES = 100
_VALUE = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?|.*\d:\d\d.*")
# Numbers say nothing of an encoding. Among more of them, a Western "°C" or "Höhe" is often taken
# for Japanese or Russian. Latin-1 takes any bytes, so there is always an answer.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_ENCODINGS += ["cp1252", "gb2312", "latin_1"]


class Text:
    """A text file's decoded lines.

    The last is "" after a final line end. `head` is the first 100.
    """

    def __init__(self, data: bytes) -> None:
        text = str(from_bytes(data, threshold=inf, cp_isolation=_ENCODINGS).best())
        self.is_binary = len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:400])) > 4
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        self.lines = text.split("\n")
        # A card that lost power pads the file with zero bytes.
        self.lines[-1] = self.lines[-1].rstrip("\0\x1a")
        self.head = self.lines[:_HEAD_LINES]
        longest = max(self.head, key=len)
        if not (self.is_binary or text[:400].lstrip().startswith("<")):  # XML may be one long line
            check_shape(max(map(longest.count, SEPARATORS)))


def split_cells(line: str, separator: str) -> list[str]:
    """Split a line into trimmed cells, respecting quotes. A malformed line gives none."""
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Return a column name without the case, spacing and comment mark that editors change."""
    return re.sub(r"[\s_#]", "", unicodedata.normalize("NFKC", name)).lower()


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    names: list[str]


def find_header(lines: list[str], accept: Callable[[set[str]], bool]) -> Header | None:
    """Return the first opening line whose set of name keys satisfies `accept`, or None."""
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        separator = max(SEPARATORS, key=line.count)
        names = [name.lstrip("# ") for name in split_cells(line, separator)]
        if names and re.fullmatch(r"\w+ = \w+", names[-1]):  # a remark, with no column under it
            names.pop()
        if accept({name_key(name) for name in names}):
            return Header(number, separator, names)
    return None


def read_units(lines: list[str], header: Header) -> tuple[list[str], int]:
    """Return the row of units under a header, or [], and the line on which the data starts."""
    for number in range(header.line + 1, min(header.line + 4, len(lines))):
        cells = [cell.lstrip("# ") for cell in split_cells(lines[number], header.separator)]
        if any(cells):
            if any(map(_VALUE.fullmatch, cells)):
                break
            if cells[:3] == header.names[:3]:  # the names once more
                return [], number + 1
            if any(cell.lower() not in ("", "nan") for cell in cells):
                return cells, number + 1
    return [], header.line + 1
