"""Find the table in a CSV file or a workbook, and give its rows with their line numbers."""

import csv
import io
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, Generic, Self, TypeVar

from flightsift.formats import archive, spreadsheet
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.text import HEADER_SEARCH_LINES, SEPARATORS, Text, split_cells
from flightsift.formats.zones import ZONE

ItemT = TypeVar("ItemT")
WORDS: dict[str, Any] = tomllib.loads((files(__package__) / "words.toml").read_text("utf-8"))
TAIL_NAMES = WORDS["tails"].split()
_BLANKS = {"", "-", "--", "?", "n/a", "#n/a", "null", "none", "nan", "tba", "tbd"}
_MOST_LINES_A_ROW = 100


class BadRowError(ValueError):
    """One row cannot be read. The message gives the cause."""


class Place(str):
    """Where a row is in a file, in words such as "line 7". Places sort by their `order`."""

    order: tuple[str, int]

    @classmethod
    def of(cls, word: str, number: int) -> Self:
        """Return the place of a row, given the result of `place_word` and the row's number."""
        place = cls(f"{word} {number}")
        place.order = word, number
        return place


@dataclass
class Records(Generic[ItemT]):
    """What a file holds: each item with its place, such as "line 7", and the rows left out."""

    items: list[tuple[Place, ItemT]] = field(default_factory=list)
    problems: list[tuple[Place, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Row:
    """One row of a table. `fault` says why its cells may not lie under their headings."""

    place: Place
    cells: list[str]
    fault: str = ""

    def __getitem__(self, column: int | None) -> str:
        """Return a cell, or "" if it is absent or holds only a placeholder such as "n/a"."""
        cell = self.cells[column] if column is not None and column < len(self.cells) else ""
        return "" if cell.lower() in _BLANKS else cell

    @property
    def stands_alone(self) -> bool:
        """Whether the row fills two cells at most, as a subheading or a total does."""
        return sum(map(bool, self.cells)) <= 2


@dataclass(frozen=True)
class RecordTable:
    """A table of records. `titles` are the lines above it, and `sheet` is its sheet's name."""

    titles: list[str]
    headings: list[str]
    rows: list[Row]
    sheet: str = ""

    def columns(self, names: Sequence[str]) -> list[int]:
        """Return the indices of the columns whose heading keys are in `names`, in that order."""
        keys = list(map(heading_key, self.headings))
        return [at for name in names for at, key in enumerate(keys) if key == name]

    def column(self, names: Sequence[str]) -> int | None:
        """Return the index of the column for the first of `names` that is present, or None."""
        return next(iter(self.columns(names)), None)

    def read_into(self, records: Records[ItemT], read: Callable[[Row], ItemT | None]) -> None:
        """Add to `records` the item that `read` makes of each row, and any row's error.

        `read` returns None for a row to skip.
        """
        for row in self.rows:
            try:
                if row.fault:
                    raise BadRowError(row.fault)
                if (item := read(row)) is not None:
                    records.items.append((row.place, item))
            except BadRowError as error:
                records.problems.append((row.place, str(error)))


def heading_key(heading: str) -> str:
    """Return a heading's letters and digits, without any zone or remark in brackets."""
    bare = ZONE.sub("", re.sub(r"\(.*?\)|\[.*?\]", "", heading))
    return re.sub(r"[\W_]+", "", re.sub(r"\b(local|lt)\b", "", bare.lower()))


def quoted(cell: str) -> str:
    """Return a cell's first 40 characters in quotation marks, for a message."""
    return f"“{cell[:40]}”"


def sheets_of(data: bytes) -> Iterator[tuple[str, list[str]]]:
    """Yield each sheet's name with its lines. A text file is one sheet with no name."""
    if archive.is_workbook(data) or data.startswith(spreadsheet.OLD_OFFICE):
        for name, content in spreadsheet.sheets(data, from_first_row=True):
            yield name, content.decode().split("\n")
    elif archive.is_archive(io.BytesIO(data)):
        raise UnreadableFileError("a packed archive: unpack it, and import the files in it")
    elif (text := Text(data)).is_binary:
        raise UnreadableFileError("neither text nor a workbook")
    else:
        yield "", text.lines


def place_word(sheet: str) -> str:
    """Return what comes before a row's number in a message, such as "line"."""
    return f"sheet {sheet}, row" if sheet else "line"


def find_tables(
    data: bytes, is_heading: Callable[[set[str]], bool], needs: str, notes: list[str]
) -> list[RecordTable]:
    """Return the table on each sheet of a file, or raise UnreadableFileError if none has any.

    `is_heading` tests the keys of a line's cells. `needs` names the required columns for the error.
    """
    tables = []
    for sheet, lines in sheets_of(data):
        if table := _table(sheet, lines, is_heading):
            tables.append(table)
        else:
            notes.append(f"The sheet {sheet} has no such table, and was left out.")
    if not tables:
        raise UnreadableFileError(f"no line of headings names {needs}")
    return tables


def _table(
    sheet: str, lines: list[str], is_heading: Callable[[set[str]], bool]
) -> RecordTable | None:
    for at, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            headings = split_cells(line, separator)
            if is_heading(set(map(heading_key, headings))):
                rows = list(_rows(place_word(sheet), lines, at + 1, separator, headings))
                return RecordTable(lines[:at], headings, rows, sheet)
    return None


def _rows(
    word: str, lines: list[str], at: int, separator: str, headings: list[str]
) -> Iterator[Row]:
    while at < len(lines):
        place = Place.of(word, at + 1)
        cells, taken = _cells(lines, at, separator)
        at += taken
        if cells is None:
            yield Row(place, [], "a quotation mark is not closed")
        elif any(cells[len(headings) :]):
            yield Row(place, cells, f"it has {len(cells)} cells under {len(headings)} headings")
        elif any(cells) and cells != headings and not cells[0].startswith("#"):
            yield Row(place, cells)


def _tidied(cell: str) -> str:
    return " ".join(cell.replace("\0", " ").split())


def _cells(lines: list[str], at: int, separator: str) -> tuple[list[str] | None, int]:
    """Return the cells of the row that starts at line `at`, and how many lines the row takes.

    A quoted cell can span lines. An unclosed quotation mark spoils only its own line.
    """
    if lines[at].count('"') % 2 == 0 or not re.search(rf'(^|[{separator}]) *"', lines[at]):
        return list(map(_tidied, split_cells(lines[at], separator))), 1
    following = (f"{line}\n" for line in lines[at : at + _MOST_LINES_A_ROW])
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return list(map(_tidied, next(reader))), reader.line_num
    except csv.Error:
        return None, 1
