"""Delimited text as recorders and spreadsheets write it: encoding, separator, cells, numbers."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import charset_normalizer
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape
from flightsift.formats.table import Table, trimmed

HEADER_SEARCH_LINES = 30
SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp932", "cp949", "gb18030", "big5"]
_CUT_SHORT = "last row is cut short"
# Avidyne's line between power cycles, which its clock shows as well.
_POWER_ON = re.compile(r"\*\*\* ?POWER ON ?\*")
_HEAD_LINES = 100
_HEAD_BYTES = 8 * 1024**2
_SCAN_FROM_BYTES = 64 * 1024


def _encoding(data: bytes) -> str | None:
    """None for UTF-8 and the code pages, which all write ASCII as ASCII."""
    marked, head = next((name for mark, name in _MARKS if data.startswith(mark)), None), data[:400]
    if marked is None and head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _decode(data: bytes) -> str:
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", text[:_HEAD_BYTES])) > 2 * text.count(
        "\ufffd", 0, _HEAD_BYTES
    ):
        return text  # UTF-8 with a stray byte
    # Numbers are ASCII in every code page, so a wrong guess harms no sample. Western text has a
    # few accents in a word; only whole words of other bytes call for a guess.
    words = re.findall(rb"[\x80-\xff]{4,}", data[:_HEAD_BYTES])[:500]
    guess = (
        words and charset_normalizer.from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    )
    return data.decode(guess.encoding if guess else "cp1252", errors="replace")


def _split(text: str) -> list[str]:
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    # A card that lost power pads the file with zero bytes.
    return text.rstrip("\0\x1a").split("\n")


class Text:
    """A file that may be text. `head` is its first lines: all are split only if they must be.

    Without `compiled`, numba is never loaded.
    """

    def __init__(self, data: bytes, compiled: bool = True) -> None:
        if encoding := _encoding(data):
            data = data.decode(encoding, errors="replace").encode()
        self._data, self._compiled = data, compiled
        self._starts = [0]
        while len(self._starts) <= _HEAD_LINES:
            if not (start := data.find(b"\n", self._starts[-1], _HEAD_BYTES) + 1):
                break
            self._starts.append(start)
        whole = len(self._starts) > _HEAD_LINES
        opening = _decode(data[: self._starts[-1] if whole else _HEAD_BYTES])
        self.head = _split(opening)[:_HEAD_LINES]
        self.is_binary = len(re.findall(r"[\x00-\x08\x0e-\x19]", opening[:400])) > 4
        longest = max(self.head, key=len)
        if not (self.is_binary or opening.lstrip().startswith("<")):  # XML may be one long line
            check_shape(max(map(longest.count, SEPARATORS)))

    def table(self, header: "Header", first_row: int, notes: list[str]) -> Table:
        """The rows from line `first_row` on."""
        scanned = self._scanned(header, first_row, notes)
        return scanned or read_table(self.lines(), header, first_row, notes)

    def lines(self) -> list[str]:
        """The last is "" after a final line end."""
        return _split(_decode(self._data))

    def _scanned(self, header: "Header", first_row: int, notes: list[str]) -> Table | None:
        data, separator, width = self._data, header.separator, len(header.names)
        if not self._compiled or len(data) < _SCAN_FROM_BYTES or first_row >= len(self._starts):
            return None
        start, end = self._starts[first_row], data.rfind(b"\n") + 1
        last = data[end:].rstrip(b"\0\x1a").strip(b" \r")
        heading = data[self._starts[header.line] : self._starts[header.line + 1]]
        body = memoryview(data)[start:end]
        content = np.frombuffer(body, dtype=np.uint8)
        if (
            not body
            or data.find(b'"', start) >= 0
            or data.find(heading, start) >= 0
            or data.count(b"\r", 0, start) != data.count(b"\r\n", 0, start)
            or last.count(separator.encode()) >= width - 1
        ):
            return None
        chunks = np.array_split(content, len(body) >> 18 or 1)
        rows = sum(int(np.count_nonzero(chunk == 10)) for chunk in chunks)
        if rows * width > len(body):
            return None
        check_shape(width, rows * width)
        from flightsift.formats import scanner

        table = scanner.scan(body, separator, width, rows, _decode)
        if table:
            step = max(1, len(body) // 50)
            some = (
                bytes(body[at : at + 300]).decode("latin-1") for at in range(0, len(body), step)
            )
            if separator != "," and _has_decimal_commas("\n".join(some), separator):
                return None
            if last.strip(separator.encode() + b" \t"):
                notes.append(_CUT_SHORT)
        return table


def split_cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A column name without the case, spacing and comment mark that editors change."""
    return re.sub(r"[\s_#]", "", unicodedata.normalize("NFKC", name)).lower()


@dataclass(frozen=True)
class Header:
    line: int
    separator: str
    names: list[str]


def find_header(lines: list[str], accept: Callable[[set[str]], bool]) -> Header | None:
    """The first of the opening lines whose cells, as name keys, satisfy `accept`."""
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        separator = max(SEPARATORS, key=line.count)
        names = [name.lstrip("# ") for name in split_cells(line, separator)]
        if names and re.fullmatch(r"\w+ = \w+", names[-1]):  # a remark, with no column under it
            names.pop()
        if accept({name_key(name) for name in names}):
            return Header(number, separator, names)
    return None


def read_units(lines: list[str], header: Header) -> tuple[list[str], int]:
    """The row of units under a header, if there is one, and the line on which the data starts."""
    for number in range(header.line + 1, min(header.line + 4, len(lines))):
        cells = [cell.lstrip("# ") for cell in split_cells(lines[number], header.separator)]
        if any(cells):
            if any(
                re.fullmatch(r"[+-]?[\d.,]+([eE][+-]?\d+)?|.*\d:\d\d.*", cell) for cell in cells
            ):
                break
            if cells[:3] == header.names[:3]:  # the names once more
                return [], number + 1
            if any(cell.lower() not in ("", "nan") for cell in cells):
                return cells, number + 1
    return [], header.line + 1


def read_table(lines: list[str], header: Header, first_row: int, notes: list[str]) -> Table:
    """The rows from line `first_row` on.

    A row with the wrong number of cells is blanked, not dropped: its values may be in the wrong
    columns, but it still took its turn on the recorder's clock.
    """
    separator = header.separator
    filler = f' \t"{separator}'
    rows = _without_headings(
        [line for line in lines[first_row:] if line.strip(filler)], lines[:first_row], header
    )
    rows = (
        [row for row in rows if not _POWER_ON.search(row)]
        if _POWER_ON.search("".join(rows))
        else rows
    )
    rows, widths = _unquote(rows, separator)
    named = max(i for i, name in enumerate(header.names) if name) + 1
    width = Counter(widths[:-1] or [len(header.names)]).most_common(1)[0][0]
    if rows and widths[-1] < width:
        notes.append(_CUT_SHORT)
        rows, widths = rows[:-1], widths[:-1]
    elif rows and lines[-1].strip(filler) and not rows[-1].rstrip().endswith(separator):
        notes.append("the last value is masked: with no line end after it, it may be cut short")
        rows[-1] = rows[-1].rpartition(separator)[0] + separator
    if not rows:
        raise UnreadableFileError("it has a header but no complete row of data")
    check_shape(width, len(rows) * width)
    damaged = [i for i, cells in enumerate(widths) if cells != width]
    for i in damaged:
        rows[i] = separator * (width - 1)
    if damaged:
        notes.append(
            f"rows with the wrong number of cells masked ({len(damaged):,}), "
            f"first data row {damaged[0] + 1:,}"
        )
    columns = _parse(rows, separator, width)
    if width < named or any(c.null_count < len(c) for c in columns[len(header.names) :]):
        raise UnreadableFileError(f"its header names {named} columns but its rows have {width}")
    columns += [pa.nulls(len(rows), pa.string())] * (len(header.names) - width)
    sample = "\n".join(rows[:: max(1, len(rows) // 50)])
    return Table(columns, _has_decimal_commas(sample, separator))


def _without_headings(rows: list[str], heading: list[str], header: Header) -> list[str]:
    """Drop the heading where it comes again. Under other titles, the rows may be another
    aircraft's."""
    known = set(heading)
    if known.isdisjoint(rows):
        return rows
    titles = [line for line in heading[: header.line] if line.strip(f' \t"{header.separator}')]
    for at, row in enumerate(rows):
        if row == heading[header.line] and rows[max(at - len(titles), 0) : at] != titles:
            raise UnreadableFileError(
                "its header appears again further down, under other titles: "
                "upload joined logs as separate files"
            )
    if heading[header.line] not in rows:
        raise UnreadableFileError(
            "its titles appear again further down, over other columns: "
            "upload joined logs as separate files"
        )
    return [row for row in rows if row not in known]


def _has_decimal_commas(sample: str, separator: str) -> bool:
    """Dates have points either way. Of two marks in a number, the last counts."""
    sample = re.sub(r"\d+\.\d+\.\d+", "", sample.replace(separator, " "))
    sample = re.sub(r"[.,\x1f](?=\d{3}[.,\x1f]\d)", "", sample)
    return len(re.findall(r"\d[,\x1f]\d", sample)) > len(re.findall(r"\d\.\d", sample))


def _unquote(rows: list[str], separator: str) -> tuple[list[str], list[int]]:
    """The rows without quotes, and their cell counts. A quoted separator becomes \\x1f."""
    plain = [
        separator.join(cell.replace(separator, "\x1f") for cell in split_cells(row, separator))
        if '"' in row
        else row
        for row in rows
    ]
    return plain, [row.count(separator) + 1 for row in plain]


def _parse(rows: list[str], separator: str, width: int) -> list[pa.Array]:
    names = [str(i) for i in range(width)]
    body = "\n".join([*rows, ""]).encode()
    table = pyarrow.csv.read_csv(
        pa.BufferReader(body),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_HEAD_BYTES),
        pyarrow.csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    quoted_separators = b"\x1f" in body
    columns = []
    for column in table.columns:
        cells = column.combine_chunks()
        if quoted_separators:
            cells = pc.replace_substring(cells, "\x1f", separator)
        columns.append(trimmed(cells))
    return columns
