"""Convert a workbook's sheets to delimited text, to be read like any other table.

As a script, this module reads a workbook from standard input, and writes the sheets as JSON.
"""

import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape, check_size

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 200_000_000
_CHILD_MEMORY_BYTES = 8 * 1024**3
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_DAMAGED = "a workbook that is damaged or cut short"


def sheets(data: bytes, from_first_row: bool = False) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the tab-separated content of each sheet that is not empty.

    With `from_first_row`, empty rows above the content are kept, so each line is its row.
    """
    try:
        if not data.startswith(OLD_OFFICE):
            _check_extent(data)
        found = _read(data) if b"xl/workbook.xml" in data else _read_in_child(data)
        for name, above, text in found:
            yield name, b"\n" * above * from_first_row + text.encode(errors="replace")
    except (UnreadableFileError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the parser is no Exception
        raise UnreadableFileError(f"{_DAMAGED} ({error})") from None


def _read(data: bytes) -> Iterator[tuple[str, int, str]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        sheet = book.get_sheet_by_name(name)
        writer.writerows(map(_written, row) for row in sheet.to_python())
        if text.getvalue().strip():
            yield name, sheet.start[0] if sheet.start else 0, text.getvalue()


def _read_in_child(data: bytes) -> list[tuple[str, int, str]]:
    """Read an xls, xlsb or ods workbook in a child process with limited memory.

    The size of such a sheet shows only on parsing.
    """
    command = [sys.executable, "-P", "-W", "ignore", "-m", __name__]
    done = subprocess.run(command, input=data, capture_output=True, timeout=60 + len(data) / 2e5)
    if done.returncode < 0 or b"MemoryError" in done.stderr:
        raise UnreadableFileError(f"{_DAMAGED}, or has a sheet too large to hold: save it as CSV")
    if done.returncode and data.startswith(OLD_OFFICE):
        raise UnreadableFileError(
            "an Office file that is protected, damaged or no workbook: save its table as CSV"
        )
    if done.returncode:
        raise ValueError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200])
    return json.loads(done.stdout)


def _check_extent(data: bytes) -> None:
    """Refuse a workbook with a sheet of too many rows and columns.

    The parser takes memory for a sheet's whole rectangle, however few cells are filled.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        check_size(sum(entry.file_size for entry in book.infolist()))
        for entry in book.infolist():
            columns, rows, carried = 0, 0, b""
            with book.open(entry) as part:
                while chunk := part.read(1024**2):
                    found = _CELL.findall(carried + chunk)
                    last = max((letters for letters, _ in found), key=_column, default=b"")
                    columns = max(columns, _column(last))
                    rows, carried = max([rows, *(int(n[:12]) for _, n in found)]), chunk[-40:]
            check_shape(columns)
            if columns * rows > _MOST_CELLS:
                raise UnreadableFileError(f"more than the limit of {_MOST_CELLS:,} cells a sheet")


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _written(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return f"-{clock}" if cell < timedelta(0) else clock
    return " ".join(str(cell).split())


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_CHILD_MEMORY_BYTES, _CHILD_MEMORY_BYTES))
    json.dump(list(_read(sys.stdin.buffer.read())), sys.stdout)
