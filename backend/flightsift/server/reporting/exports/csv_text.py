"""Rows of the API's schemas as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

# A spreadsheet runs a cell that starts with one of these, in full width too.
_FORMULA = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet could run. Other values are unchanged."""
    if not isinstance(value, str):
        return value
    could_run = value.lstrip().startswith(_FORMULA) or value[:1] in ("\t", "\r")
    return f"'{value}" if could_run else value


def _brief(item: Any) -> str:
    if isinstance(item, dict):
        item = item.get("finding", item)
        return str(item.get("summary") or item)
    return str(item)


def _flat(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, " | ".join(map(_brief, value)) if isinstance(value, list) else value


def to_csv(items: Iterable[dict[str, Any]], fields: Iterable[str]) -> str:
    """Return rows as CSV, with nested fields flattened.

    `fields` are the headings if there are no rows. A byte order mark tells spreadsheets that the
    text is UTF-8.
    """
    rows = [dict(_flat(item)) for item in items]
    columns = list(dict.fromkeys(key for row in rows for key in row)) or list(fields)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    writer.writerows([as_text(row.get(column)) for column in columns] for row in rows)
    return f"\ufeff{text.getvalue()}"
