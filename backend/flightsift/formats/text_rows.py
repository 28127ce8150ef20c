"""Parse the rows of delimited text into columns, with pyarrow."""

import re
from collections import Counter
from contextlib import suppress
from functools import partial
from math import inf

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape
from flightsift.formats.table import Table, floats, trimmed
from flightsift.formats.text import Header, split_cells
from flightsift.recording import Array

# Avidyne's line between power cycles, which its clock shows as well.
_POWER_ON = re.compile(r"\*\*\* ?POWER ON ?\*")
_PADDING = [" " * width for width in range(32)]
_ROWS_AT_ONCE = 20_000


class _Cells(Table):
    """Columns of text as they were written. A column is trimmed only when it is asked for."""

    def _column(self, column: int) -> pa.Array:
        return trimmed(self._columns[column].combine_chunks())

    def numbers(self, column: int) -> tuple[Array, int]:
        """Parse a column as plain numbers, and search for blank markers only if that fails."""
        if not self.decimal_comma:
            with suppress(pa.ArrowInvalid):
                return floats(pc.ascii_trim_whitespace(self._columns[column])), 0
        return super().numbers(column)


def read_table(lines: list[str], header: Header, first_row: int, notes: list[str]) -> Table:
    """Parse the lines from `first_row` on into a table.

    A row with the wrong number of cells is blanked, not dropped: its values may be in the wrong
    columns, but it still took its turn on the recorder's clock.
    """
    separator = header.separator
    filler = f' \t"{separator}'
    filled = [line for line in lines[first_row:] if line.strip(filler)]
    rows = _without_headings(filled, lines[:first_row], header)
    rows = [row for row in rows if not ("*" in row and _POWER_ON.search(row))]
    # After a space, pyarrow would take a quotation mark for text.
    padded = re.compile(rf'(^|[{separator}]) +"')
    rows = [padded.sub(r'\1"', row) if '"' in row else row for row in rows]
    widths = _widths(rows, separator)
    named = max(i for i, name in enumerate(header.names) if name) + 1
    width = Counter([*filter(None, widths[:-1])] or [len(header.names)]).most_common(1)[0][0]
    if rows and widths[-1] < width:
        notes.append("last row is cut short")
        rows, widths = rows[:-1], widths[:-1]
    elif lines[-1].strip(filler) and _ends_short(rows, separator):
        notes.append("the last value is masked: it is shorter than those above, with no line end")
        quoted = rows[-1].endswith('"') and separator + '"' in rows[-1]
        rows[-1] = rows[-1].rpartition(separator + '"' * quoted)[0] + separator
        widths[-1:] = _widths(rows[-1:], separator)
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
    if width < named or any(
        len(trimmed(c.combine_chunks()).drop_null()) for c in columns[len(header.names) :]
    ):
        raise UnreadableFileError(f"its header names {named} columns but its rows have {width}")
    columns += [pa.chunked_array([pa.nulls(len(rows), pa.string())])] * (len(header.names) - width)
    sample = rows[:: max(1, len(rows) // 50)]
    return _Cells(columns, _has_decimal_commas(sample, separator))


def _ends_short(rows: list[str], separator: str) -> bool:
    """Whether the last row's last cell is shorter than the cells above, or has an open quote."""
    *above, last = [row.rpartition(separator)[2].strip() for row in rows[-4:]] or [""]
    unclosed = rows and rows[-1].count('"') % 2
    return bool(last and (unclosed or len(last) < max(map(len, above), default=inf)))


def _without_headings(rows: list[str], heading: list[str], header: Header) -> list[str]:
    """Drop repeats of the heading from among the rows.

    Refuse a repeat under other titles, since its rows may be another aircraft's.
    """
    known = [line for line in heading if line]
    _check_same_columns(rows, heading[header.line :], header)
    if not any(line in rows for line in known):
        return rows
    titles = [line for line in heading[: header.line] if line.strip(f' \t"{header.separator}')]
    for at, row in enumerate(rows):
        if row == heading[header.line] and rows[max(at - len(titles), 0) : at] != titles:
            raise _joined_logs("its header appears again further down, under other titles")
    if heading[header.line] not in rows:
        raise _joined_logs("its titles appear again further down, over other columns")
    return [row for row in rows if row not in known]


def _joined_logs(sign: str) -> UnreadableFileError:
    return UnreadableFileError(f"{sign}: upload joined logs as separate files")


def _check_same_columns(rows: list[str], heading: list[str], header: Header) -> None:
    """Refuse rows among which a heading comes again with other names, order or units."""
    names, cut = {*header.names} - {""}, partial(split_cells, separator=header.separator)
    longest = sorted(names, key=lambda name: (len(name), name))[-4:]
    telling = [*filter(None, header.names[:1]), *longest]
    wanted = [cells for line in heading if any(cells := cut(line))]
    for at, row in enumerate(rows):
        # Most rows begin with a digit, which a heading does not.
        if row[0].isdigit() or not any(name in row for name in telling):
            continue
        if 2 * len(names & {*cut(row)}) <= len(names):
            continue
        below = [cut(each) for each in rows[at : at + len(wanted)]]
        # The rows under the names need not come again.
        if below[:1] != wanted[:1] or any(c not in wanted and not _has_number(c) for c in below):
            where = f"at data row {at + 1:,}"
            raise _joined_logs(f"its header appears again {where}, with other columns or units")


def _has_number(cells: list[str]) -> bool:
    return any(re.fullmatch(r"[-+\d.,:]*\d", cell) for cell in cells)


def _has_decimal_commas(rows: list[str], separator: str) -> bool:
    """Whether the rows write decimals with a comma.

    Dates are ignored, since they have points either way. Of two marks in a number, the last counts.
    """
    if separator == "," and not any('"' in row for row in rows):
        return False
    sample = " ".join(cell for row in rows for cell in split_cells(row, separator))
    sample = re.sub(r"[.,](?=\d{3}[.,]\d)", "", re.sub(r"\d+\.\d+\.\d+", "", sample))
    return len(re.findall(r"\d,\d", sample)) > len(re.findall(r"\d\.\d", sample))


def _widths(rows: list[str], separator: str) -> list[int]:
    """Count each row's cells. A row with an unclosed quotation mark counts as 0."""
    opening = rf'(?<![^{separator}])"'
    closed, left_open = re.compile(rf'{opening}(?:[^"]|"")*+"'), re.compile(opening)

    def width(row: str) -> int:
        """Count a quoted row's cells."""
        return 0 if left_open.search(bare := closed.sub("x", row)) else bare.count(separator) + 1

    return [width(row) if '"' in row else row.count(separator) + 1 for row in rows]


def _parse(rows: list[str], separator: str, width: int) -> list[pa.ChunkedArray]:
    names = [str(i) for i in range(width)]
    parsing = pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    as_text = pyarrow.csv.ConvertOptions(
        check_utf8=False,
        column_types=dict.fromkeys(names, pa.string()),
        null_values=_PADDING,
        strings_can_be_null=True,
    )
    parts = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        body = "\n".join([*rows[first : first + _ROWS_AT_ONCE], ""]).encode()
        block = min(len(body) + 1, 64 * 1024**2)
        reading = pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=block)
        parts.append(pyarrow.csv.read_csv(pa.BufferReader(body), reading, parsing, as_text))
    return pa.concat_tables(parts).columns
