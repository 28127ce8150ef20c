"""Tables of cells, independent of the file format that held them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flightsift.recording import Array

_BLANKS = pa.array(["", "NaN", "nan", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "-"])
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# The G5 writes a plus before every number, even a negative one.
_NEGATIVE = "^(?:(?:\N{MINUS SIGN}|\\+-)(.*)|\\((.*)\\)|(.*)-)$"
# Thousands marks, by whether the decimal mark is a comma.
_GROUPED = {
    False: r"^\D?\d{1,3}(([ ']\d{3})+(\.\d*)?|(,\d{3})+(\.\d*)?)\D?$",
    True: r"^\D?\d{1,3}(([ ']\d{3})+(,\d*)?|(\.\d{3})+(,\d*)?)\D?$",
}


def trimmed(cells: pa.Array) -> pa.Array:
    """Return cells without their padding, and null where they are blank."""
    cells = pc.utf8_trim_whitespace(cells.fill_null(""))
    kept = pc.invert(pc.is_in(cells, _BLANKS))
    return pa.StringArray.from_buffers(len(cells), *cells.buffers()[1:], kept.buffers()[1])


def floats(cells: pa.Array) -> Array:
    """Return cells as a writable array of numbers, or raise ArrowInvalid."""
    pc.cast(cells[:20], pa.float64())  # failing is slow, so fail early
    return np.require(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False), None, "W")


class Table:
    """Arrow columns of numbers or of trimmed text, null where blank. A damaged row is all null."""

    def __init__(self, columns: list[pa.Array], decimal_comma: bool = False) -> None:
        self._columns, self.decimal_comma = columns, decimal_comma
        self.rows, self.width = len(columns[0]) if columns else 0, len(columns)

    def _column(self, column: int) -> pa.Array:
        return self._columns[column]

    def take(self, rows: np.ndarray) -> "Table":
        """Return a view of these rows, in this order."""
        whole = len(rows) == self.rows and bool((np.diff(rows) == 1).all())
        return self if whole else _Rows(self, rows)

    def cells(self, column: int) -> pa.Array:
        """Return a column as text."""
        return pc.cast(self._column(column), pa.string())

    def numbers(self, column: int) -> tuple[Array, int]:
        """Return a column as numbers, and how many of its cells held something else."""
        if (cells := self._column(column)).type == pa.float64():
            return floats(cells), 0
        return self._parsed(pc.cast(cells, pa.string()))

    def _parsed(self, cells: pa.Array) -> tuple[Array, int]:
        try:
            # With a decimal comma, a point would be a thousands mark, or a mistake.
            return floats(self._pointed(cells)), 0
        except pa.ArrowInvalid:
            words = cells.dictionary_encode()
            plain = pc.utf8_normalize(words.dictionary, "NFKC")
            grouped = pc.match_substring_regex(plain, _GROUPED[self.decimal_comma])
            marks = "[. ']" if self.decimal_comma else "[, ']"
            pointed = pc.and_not(pc.match_substring(plain, "."), grouped)
            zero = pc.match_substring_regex(plain, r"^\D?0\.")
            if self.decimal_comma and pc.any(pc.or_(pointed, zero)).as_py():
                # This column's points are not all thousands marks, so only a comma proves one.
                spaced = pc.invert(pc.match_substring(plain, "."))
                grouped = pc.and_(grouped, pc.or_(spaced, pc.match_substring(plain, ",")))
            plain = pc.if_else(grouped, pc.replace_substring_regex(plain, marks, ""), plain)
            plain = pc.replace_substring_regex(self._pointed(plain), _NEGATIVE, r"-\1\2\3")
            numeric = pc.if_else(pc.match_substring_regex(plain, _NUMBER), plain, None)
            values = pc.cast(numeric, pa.float64()).take(words.indices)
            return floats(values), values.null_count - cells.null_count

    def _pointed(self, cells: pa.Array) -> pa.Array:
        if not self.decimal_comma:
            return cells
        return pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")

    def states(self, column: int) -> tuple[Array, tuple[str, ...]]:
        """Return a text column as indices into its distinct words, and those words."""
        encoded = self.cells(column).dictionary_encode()
        indices = encoded.indices.to_numpy(zero_copy_only=False).astype(np.float64)
        return indices, tuple(encoded.dictionary.to_pylist())


def numeric_table(columns: Iterable[Array]) -> Table:
    """Return a table of these columns of numbers, with NaN as blank."""
    return Table([pa.array(values, from_pandas=True) for values in columns])


class _Rows(Table):
    def __init__(self, table: Table, rows: np.ndarray) -> None:
        super().__init__([], table.decimal_comma)
        self._table, self._rows, self.rows, self.width = table, rows, len(rows), table.width

    def cells(self, column: int) -> pa.Array:
        return self._table.cells(column).take(self._rows)

    def numbers(self, column: int) -> tuple[Array, int]:
        values, unreadable = self._table.numbers(column)
        values = values[self._rows]
        return values, unreadable and int(np.isnan(values).sum()) - self.cells(column).null_count


@dataclass
class Sheet:
    """A table with its column names, their units ("" if none), and the title lines above.

    `start` is a start time that the file states apart from its rows. `format` is set if the file
    was not a plain table. `aliases` holds each column's name in a second row of names.
    """

    names: list[str]
    units: list[str]
    table: Table
    titles: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    start: datetime | None = None
    format: str | None = None
    aliases: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.units = (self.units + [""] * len(self.names))[: len(self.names)]
