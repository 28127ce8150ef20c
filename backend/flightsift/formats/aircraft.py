"""Find the aircraft's tail and type in a table's columns and title lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from flightsift.formats.table import Sheet
from flightsift.formats.vocabulary import NAMES, is_called
from flightsift.recording.tails import bare_tail

_CALLED: dict[str, list[str]] = NAMES["aircraft"]


def _columns(sheet: Sheet, kind: str) -> Iterator[int]:
    for pattern in _CALLED[kind]:
        yield from (at for at, name in enumerate(sheet.names) if is_called(name, pattern))


def tails_of_rows(sheet: Sheet) -> tuple[list[str], np.ndarray]:
    """Return the tails in a table, and each row's index into them.

    A row with a blank takes the tail above it.
    """
    for at in _columns(sheet, "tail_columns"):
        indices, words = sheet.table.states(at)
        # A tail plane's angle or load is no registration.
        measured = any(re.fullmatch(r"-?\d*[.,]\d+|-\d+|0", word) for word in words)
        if words and not measured and len(words) <= max(len(indices) / 10, 1):
            first: dict[str, int] = {}
            same = np.array([first.setdefault(bare_tail(w), n) for n, w in enumerate(words)])
            known = np.isfinite(indices)
            above = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
            return list(words), same[indices[above].astype(int)]
    return [], np.zeros(sheet.table.rows, dtype=int)


def types_of_rows(sheet: Sheet, rows: Sequence[int]) -> list[str | None]:
    """Return the aircraft type that each row states, or else the whole table's type."""
    whole = stated_type(sheet)
    for at in _columns(sheet, "type_columns"):
        return [cell or whole for cell in sheet.table.cells(at).take(rows).to_pylist()]
    return [whole] * len(rows)


def stated_type(sheet: Sheet) -> str | None:
    """Return the aircraft type from a column of one value or from the title lines, or None."""
    for at in _columns(sheet, "type_columns"):
        if len(types := sheet.table.states(at)[1]) == 1:
            return types[0]
    loose = _title(sheet, "loose_type_titles") or ""
    is_model = re.search(r"\d\d", loose) and not re.search(r"(?i)recorder|fdr|qar|\.\w{3}$", loose)
    return _title(sheet, "type_titles") or (loose if is_model else None)


def stated_tail(sheet: Sheet) -> str | None:
    """Return the tail that a table's title lines state, or None."""
    return _title(sheet, "tail_titles")


def _title(sheet: Sheet, kind: str) -> str | None:
    """Return the value beside or under a label in the title lines."""

    def fits(label: str) -> bool:
        """Whether a label is of the wanted kind."""
        return any(is_called(label, pattern) for pattern in _CALLED[kind])

    for labels, values in pairwise(sheet.titles):
        for label, value in zip(labels, values, strict=False) if sum(map(bool, labels)) > 4 else ():
            if fits(label):
                return value or None
    for cells in sheet.titles:
        label, *rest = [part.strip() for part in ":".join(cells).split(":")]
        if fits(label) and any(rest):
            return next(filter(None, rest))
    return None
