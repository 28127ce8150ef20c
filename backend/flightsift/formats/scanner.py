"""A compiled pass over tidy delimited text. Whatever it is unsure of is left to the general reader.

This module loads numba, so it is imported only when it is used.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from flightsift.compiling import compiled
from flightsift.formats.table import Table, nulled, trimmed
from flightsift.recording import Array

_ONE = np.uint64(1)
_POWERS = 10.0 ** np.arange(16)
_SPACE, _NEWLINE, _RETURN, _MINUS, _PLUS, _POINT, _ZERO = b" \n\r-+.0"


@compiled()
def _scan(
    body: np.ndarray, separator: int, values: Array, ends: np.ndarray, odd: np.ndarray
) -> bool:
    """Fill in each cell's value and end, and count the cells of each column that are no plain
    decimal. With up to 15 digits, one division rounds as a full parser does. False if a row is
    blank or has the wrong width. `body` ends with a line end.
    """
    width, rows = values.shape
    at, one = np.uint64(0), _ONE
    for row in range(rows):
        filled = False
        for column in range(width):
            while body[at] == _SPACE:
                at += one
            first, negative = at, body[at] == _MINUS
            if negative or body[at] == _PLUS:
                at += one
            whole = digits = decimals = 0
            while np.uint8(body[at] - _ZERO) < 10:
                whole, digits, at = whole * 10 + (body[at] - _ZERO), digits + 1, at + one
            if body[at] == _POINT:
                at += one
                while np.uint8(body[at] - _ZERO) < 10:
                    whole, decimals, at = whole * 10 + (body[at] - _ZERO), decimals + 1, at + one
            blank, plain = at == first, 0 < digits + decimals <= 15
            while body[at] != separator and body[at] != _NEWLINE:
                if body[at] != _SPACE and body[at] != _RETURN:
                    blank = plain = False
                at += one
            if (body[at] == _NEWLINE) != (column == width - 1):
                return False
            if plain:
                value = whole / _POWERS[decimals]
                values[column, row] = -value if negative else value
            else:
                values[column, row] = np.nan
                odd[column] += not blank
            filled |= not blank
            at += one
            ends[row * width + column + 1] = at
        if not filled:
            return False
    return True


@compiled()
def _gather(body: np.ndarray, ends: np.ndarray, column: int, width: int) -> tuple[np.ndarray, ...]:
    """Each run of equal cells once, end to end and without padding; where each starts; and each
    row's run."""
    starts, stops = ends[column:-1:width].copy(), ends[column + 1 :: width].copy()
    offsets, runs = np.zeros(len(starts) + 1, dtype=np.int32), np.empty(len(starts), dtype=np.int32)
    text, count = np.empty((stops - starts).sum(), dtype=np.uint8), 0
    for row in range(len(starts)):
        start, end = np.uint64(starts[row]), np.uint64(stops[row]) - _ONE
        before, differing = np.uint64(starts[row - 1]), np.uint8(1)
        if row and stops[row] - starts[row] == stops[row - 1] - starts[row - 1]:
            differing = np.uint8(0)
            for at in range(end - start):
                differing |= body[start + at] ^ body[before + at]
        if differing:
            while start < end and body[start] <= _SPACE:
                start += _ONE
            while start < end and body[end - _ONE] <= _SPACE:
                end -= _ONE
            free = np.uint64(offsets[count])
            for at in range(end - start):
                text[free + at] = body[start + at]
            count += 1
            offsets[count] = free + end - start
        runs[row] = count - 1
    return offsets[: count + 1], text[: offsets[count]], runs


@dataclass
class _Scanned(Table):
    """Text is cut out of the file only for the columns that are asked for."""

    _body: np.ndarray
    _values: Array
    _ends: np.ndarray
    _odd: np.ndarray
    _decode: Callable[[bytes], str]

    def __post_init__(self) -> None:
        super().__init__([])
        self.width, self.rows = self._values.shape

    def _runs(self, column: int) -> tuple[Table, np.ndarray]:
        offsets, text, runs = _gather(self._body, self._ends, column, len(self._values))
        if text.max(initial=0) > 127:
            joined = b"\n".join(text[a:b].tobytes() for a, b in pairwise(offsets))
            return Table([trimmed(pa.array(self._decode(joined).split("\n")))]), runs
        buffers = pa.py_buffer(offsets), pa.py_buffer(text)
        return Table([nulled(pa.StringArray.from_buffers(len(offsets) - 1, *buffers))]), runs

    def cells(self, column: int) -> pa.Array:
        distinct, runs = self._runs(column)
        cells = distinct.cells(0)
        return cells if len(cells) == len(runs) else cells.take(runs)

    def numbers(self, column: int) -> tuple[Array, int]:
        return self._parsed(self.cells(column)) if self._odd[column] else (self._values[column], 0)

    def states(self, column: int) -> tuple[Array, tuple[str, ...]]:
        distinct, runs = self._runs(column)
        indices, words = distinct.states(0)
        return indices[runs], words


def scan(
    body: memoryview, separator: str, width: int, rows: int, decode: Callable[[bytes], str]
) -> Table | None:
    """`body` has no quotes, is under 4 GB, and is `rows` whole lines."""
    content = np.frombuffer(body, dtype=np.uint8)
    values, ends = np.empty((width, rows)), np.zeros(width * rows + 1, dtype=np.uint32)
    odd = np.zeros(width, dtype=np.int64)
    tidy = _scan(content, ord(separator), values, ends, odd)
    return _Scanned(content, values, ends, odd, decode) if tidy else None
