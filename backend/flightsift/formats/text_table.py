"""Find the table in delimited text of no known format: titles, names, units, types, then rows."""

import re
from collections import Counter
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa

from flightsift.formats import dates
from flightsift.formats.table import Sheet
from flightsift.formats.text import SEPARATORS, Header, Text, split_cells
from flightsift.formats.text_rows import read_table
from flightsift.formats.vocabulary import NAMES
from flightsift.recording.units import is_unit

_VALUE = re.compile(r"[+\-\N{MINUS SIGN}]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?|.*\d: ?\d.*|[\d/-]{8,10}")
_TYPE = re.compile(
    r"(?i)number|numeric|u?int(eger)?\d*|float\d*|double|real|text|string|bool(ean)?|enum|discrete"
    r"|date(time)?|time|%N\(.*"
)

_NAME_LABELS = NAMES["headings"]["names"].split()


def _separator(lines: list[str]) -> str:
    """Return the separator that gives the most lines the same number of cells.

    A comma loses a tie, since it may be a decimal mark.
    """

    def fit(separator: str) -> tuple[float, bool]:
        """Score a separator by how many lines it gives the same number of cells."""
        widths = Counter(len(split_cells(line, separator)) for line in lines)
        alike = max((n for width, n in widths.items() if width > 1), default=0)
        return min(alike, len(lines) / 2), separator != ","

    return max(SEPARATORS, key=fit)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 4 * sum(bool(_VALUE.fullmatch(cell)) for cell in filled) > len(filled)


def _width(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _find_header(rows: list[list[str]]) -> int | None:
    """Return the index of the first line of names that is nearly full and has data below."""
    widest = max(map(_width, rows))
    for number, cells in enumerate(rows):
        if _width(cells) < max(2, 0.75 * widest):
            continue
        # Columns that go on from the one before have no name, so the names can be the shorter line.
        above = rows[number - 1] if number else []
        sparse = len(above) == len(cells) and _width(above) > 1 and not _is_data(above)
        if sparse and (_is_data(cells) or _are_units(cells)):
            return number - 1
        below = [row for row in rows[number + 1 :] if any(row)][:4]
        if _is_data(cells):
            continue
        if _is_summary(cells, below):
            return rows.index(below[1], number + 1)
        first = next((i for i, row in enumerate(below) if _is_data(row)), None)
        wider = any(_width(row) > _width(cells) for row in below[:first])
        if not wider and (first is not None or not below):
            return number
    return None


def _are_units(cells: list[str]) -> bool:
    return 2 * sum(is_unit(_bare(cell)) for cell in cells if cell) > _width(cells)


def _is_summary(names: list[str], below: list[list[str]]) -> bool:
    """Whether `names` head a one-row summary, below which the real table begins."""
    if [*map(_is_data, below)] != [True, False, True, True] or _is_remark(below[1]):
        return False
    return 2 < _width(below[2]) <= _width(below[1]) != _width(names)


def _is_remark(cells: list[str]) -> bool:
    return any("=" in cell and not _TYPE.fullmatch(cell) for cell in cells)


def _find_labelled_header(rows: list[list[str]]) -> tuple[int, int] | None:
    """Return the line of names and the first line of data, if first cells label rows."""
    for at, cells in enumerate(rows[1:], start=1):
        if cells[:1] and cells[0].lower() in _NAME_LABELS and len(rows[at - 1]) >= len(cells) > 3:
            numbered = (n for n in range(at, len(rows)) if _VALUE.fullmatch("".join(rows[n][:1])))
            if (first_row := next(numbered, 0)) and _is_data(rows[first_row]):
                return at, first_row
    return None


def _read_headings(
    names: list[str], below: list[list[str]]
) -> tuple[list[str], list[str], dict[str, str]]:
    """Return the names, the units and any second names, from the rows down to the data."""
    told = []
    for cells in below:
        filled = [cell for cell in cells if cell]
        types = 2 * sum(bool(_TYPE.fullmatch(cell)) for cell in filled) >= len(filled)
        if not (types or _is_remark(cells) or cells == names):
            told.append(["" if cell in ("-", "(N/A)") else _bare(cell) for cell in cells])
    units = max(told, key=lambda cells: sum(map(is_unit, cells)), default=[])
    second = next((cells for cells in told if cells is not units), [])
    # The names can stop short of the last columns, which a later row heads.
    if _width(beyond := units[len(names) :]) and not any(map(is_unit, units)):
        names, units = names + beyond, []
    return names, units, {name: other for name, other in zip(names, second, strict=False) if other}


def open_text(text: Text) -> Sheet | None:
    """Find and parse the table in delimited text, or return None if no line holds names."""
    separator = _separator([line for line in text.head if line.strip()])
    rows = [[cell.lstrip("# ") for cell in split_cells(line, separator)] for line in text.head]
    line, first_row = _find_labelled_header(rows) or (_find_header(rows), 0)
    if line is None:
        return None
    if not first_row:
        data = (at for at in range(line + 1, len(rows)) if _is_data(rows[at]))
        first_row = next(data, len(rows))
    names, units, aliases = _read_headings(rows[line], rows[line + 1 : first_row])
    notes: list[str] = []
    table = read_table(text.lines, Header(line, separator, names), first_row, notes)
    start = _stated_start(text.head[:line])
    return Sheet(names, units, table, rows[:line], notes, start, aliases=aliases)


def _stated_start(titles: list[str]) -> datetime | None:
    """Return the start time under an Avidyne engine log's title, which is month first."""
    if len(titles) > 1 and "avidyne" in titles[0].lower():
        day, seconds, _ = dates.split_stamps(pa.array([titles[1].strip(' ",;\t')]))
        stamp = dates.days(day, "", "mdy", [], [])[0] * dates.DAY_S + seconds[0]
        return datetime.fromtimestamp(stamp, UTC) if np.isfinite(stamp) else None
    return None


def _bare(unit: str) -> str:
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
