"""Whether a roster's row was flown. A roster opens flights to their crews, so it must say so."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import lru_cache

from flightsift.formats.records.rows import (
    WORDS,
    BadRowError,
    RecordTable,
    Row,
    heading_key,
    quoted,
)
from flightsift.formats.text import SEPARATORS

PATTERNS = {
    key: re.compile(each, re.IGNORECASE) for key, each in WORDS["roster"]["patterns"].items()
}


class Status(StrEnum):
    """Each is the name of its pattern. They are in the order in which one outweighs the next."""

    CALLED_OFF = "called_off"
    WAITING = "waiting"
    FLOWN = "flown"
    PLANNED = "planned"
    UNMARKED = "unmarked"


_NOT_FLOWN = {Status.CALLED_OFF, Status.WAITING}
_IN_WORDS = {
    Status.CALLED_OFF: "cancelled",
    Status.WAITING: "not flown",
    Status.FLOWN: "flown",
    Status.PLANNED: "planned",
    Status.UNMARKED: "no objection",
    None: "unknown",
}
# It returns what a cell says, or None for a word that is not known.
_Reader = Callable[[str], Status | None]


@lru_cache(maxsize=4096)
def _meaning(text: str) -> Status | None:
    bare = re.sub(r"[^\w)]+$", "", text)
    return next((each for each in Status if PATTERNS[each].fullmatch(bare)), None)


def _meaning_of_label(text: str) -> Status | None:
    """Read a subheading or a title, such as "Scheduled flights"."""
    return _meaning(text) or _meaning(text.partition(" ")[0])


def _yes_or_no(yes: Status) -> _Reader:
    """Return the reader of a column such as Flown or Confirmed, in which a yes means `yes`."""

    def read(cell: str) -> Status | None:
        if not cell or PATTERNS["no"].fullmatch(cell):
            return Status.WAITING
        return yes if PATTERNS["yes"].fullmatch(cell) else _meaning(cell)

    return read


def _when_flown(cell: str) -> Status | None:
    """Read a column that holds the day or the time of each row that was flown."""
    return Status.FLOWN if re.search(r"\d", cell) else _meaning(cell) if cell else Status.PLANNED


def _named(cell: str) -> str:
    """Return what to call a cell in a message. Days and times are all called alike."""
    if re.search(r"\d[-:/.]\d|\d{3}", cell):
        return "a day or a time"
    return quoted(cell) if cell else "a blank"


def _is_status_subheading(row: Row) -> bool:
    """Whether a row is a line such as "Cancelled bookings", perhaps with their number beside it."""
    filled = [cell for cell in row.cells if cell]
    return 0 < len(filled) <= 2 and bool(_meaning_of_label(filled[0]))


def _subheadings(rows: list[Row]) -> dict[str, str]:
    """Return the subheading that gives each row a status, by the row's place.

    Where the first subheading is a status, all are, except days and tails listed under them.
    Elsewhere a status holds down to the next subheading.
    """
    found, current, by_status = {}, "", None
    for row in rows:
        filled, is_status = [cell for cell in row.cells if cell], _is_status_subheading(row)
        if is_status or len(filled) == 1:
            by_status = is_status if by_status is None else by_status
            if is_status or (by_status and not PATTERNS["day_or_tail"].fullmatch(filled[0])):
                current = filled[0]
            elif not by_status:
                current = ""
        elif current:
            found[row.place] = current
    return found


class Statuses:
    """What says whether a table's rows were flown: its columns, subheadings, titles and name."""

    def __init__(self, table: RecordTable, others: set[int | None], actual: Sequence[int]) -> None:
        """`others` are the columns that hold something else, and `actual` those of actual times."""
        self.table, self.subheadings = table, _subheadings(table.rows)
        self.readers: dict[int, _Reader] = dict.fromkeys(actual, _when_flown)
        for at, heading in enumerate(table.headings):
            if at not in others and (reader := self._reader(at, heading_key(heading))):
                self.readers[at] = reader
        # A longer title, such as "Cancelled flights are left out", may mean the opposite.
        titles = (each.strip(f' "{SEPARATORS}') for each in (table.sheet, *table.titles))
        self.titles = [t for t in titles if len(t.split()) <= 2 and _meaning_of_label(t)]

    def _reader(self, at: int, key: str) -> _Reader | None:
        cells = {row[at] for row in self.table.rows} - {""}
        meanings = set(map(_meaning, cells))
        own = _meaning(key)
        if own in _NOT_FLOWN:  # a yes, or else the day or the reason
            return lambda cell: (
                own if cell and not PATTERNS["no"].fullmatch(cell) else Status.UNMARKED
            )
        if own in (Status.FLOWN, Status.PLANNED):
            if any(PATTERNS[word].fullmatch(cell) for cell in cells for word in ("yes", "no")):
                return _yes_or_no(own)
            if own is Status.FLOWN and all(map(_when_flown, cells)):
                return _when_flown
        if PATTERNS["no_status"].fullmatch(key):
            return None
        if PATTERNS["status"].fullmatch(key):
            # Where only the exceptions are marked, a blank is the rule.
            blank = None if meanings & {Status.FLOWN, Status.PLANNED, None} else Status.UNMARKED
            return lambda cell: _meaning(cell) if cell else blank
        # Any other column that tells rows apart, such as the remarks or the kind.
        if meanings & _NOT_FLOWN or meanings >= {Status.FLOWN, Status.PLANNED}:
            return lambda cell: _meaning(cell) or Status.UNMARKED
        return None

    def _labels(self, row: Row) -> list[str]:
        return [*self.titles, *filter(None, [self.subheadings.get(row.place)])]

    def of(self, row: Row) -> Status:
        """Return a row's status. One that is unknown is a BadRowError, unless the row is off."""
        if _is_status_subheading(row):
            return Status.WAITING  # it gives no duty, and is no bad row
        columns = {at: read(row[at]) for at, read in self.readers.items()}
        labels = {text: _meaning_of_label(text) for text in self._labels(row)}
        said = {*columns.values(), *labels.values()}
        status = next((each for each in Status if each in said), Status.UNMARKED)
        if None in said and status not in _NOT_FLOWN:
            headings = self.table.headings
            unknown = [
                f"{_named(row[at])} under {headings[at]}" for at in columns if not columns[at]
            ]
            unknown += [f"the heading {quoted(text)}" for text in labels if not labels[text]]
            raise BadRowError(f"{unknown[0]} is not known to mean that it was flown")
        return status

    @property
    def marks_flown(self) -> bool:
        """Whether any row is marked as flown, if only by the first word of "Completed late"."""
        labels = {*self.titles, *self.subheadings.values()}
        return Status.FLOWN in map(_meaning_of_label, labels) or any(
            read(cell) is Status.FLOWN
            or (not read(cell) and _meaning_of_label(cell) is Status.FLOWN)
            for at, read in self.readers.items()
            for cell in {row[at] for row in self.table.rows}
        )

    @property
    def notes(self) -> list[str]:
        """Say how each word was taken, for whoever imports the roster to check."""
        rows = [row for row in self.table.rows if not _is_status_subheading(row)]
        labels = Counter(text for row in rows for text in self._labels(row))
        notes = [
            f"It takes the rows under {quoted(text)} ({number:,}) as "
            f"{_IN_WORDS[_meaning_of_label(text)]}."
            for text, number in labels.most_common(8)
        ]
        for at, read in self.readers.items():
            counts = Counter((_named(row[at]), read(row[at])) for row in rows)
            each = (
                f"{word} ({n:,}) as {_IN_WORDS[status]}"
                for (word, status), n in counts.most_common(8)
            )
            notes.append(f"Under {self.table.headings[at]}, it takes {', '.join(each)}.")
        return notes or ["No column gives a status, so every row is taken as flown."]
