"""Whether a roster's row was flown. A roster opens flights to their crews, so it must say so."""

import re
from collections import Counter
from collections.abc import Callable
from enum import StrEnum

from flightsift.formats.records.rows import (
    WORDS,
    BadRowError,
    RecordTable,
    Row,
    heading_key,
    quoted,
)

PATTERNS = {
    key: re.compile(each, re.IGNORECASE) for key, each in WORDS["roster"]["patterns"].items()
}


class Status(StrEnum):
    """Each is the name of its pattern. They are in the order in which one outweighs the next."""

    CALLED_OFF = "called_off"
    WAITING = "waiting"
    FLOWN = "flown"


def _meaning(text: str, planned: Status = Status.FLOWN) -> Status | None:
    """Return what a cell or a heading says. A word such as Scheduled means `planned`."""
    if PATTERNS["planned"].fullmatch(text):
        return planned
    if PATTERNS["ended"].fullmatch(text):
        return Status.FLOWN
    return next((each for each in Status if PATTERNS[each].fullmatch(text)), None)


def _yes_or_no(cell: str) -> Status | None:
    """Read a cell under a heading such as Flown."""
    if not cell or PATTERNS["no"].fullmatch(cell):
        return Status.WAITING
    return Status.FLOWN if PATTERNS["yes"].fullmatch(cell) else _meaning(cell)


class Statuses:
    """The columns that say whether a row was flown, found by their headings or their cells."""

    def __init__(self, table: RecordTable, others: set[int | None]) -> None:
        """`others` are the columns that are known to hold something else."""
        self.table = table
        self.readers: dict[int, Callable[[str], Status | None]] = {}
        for at, heading in enumerate(table.headings):
            if at not in others and (reader := self._reader(at, heading_key(heading))):
                self.readers[at] = reader
        # A subheading, such as "Cancelled bookings", holds for the rows down to the next.
        self.sections, section = dict[str, Status | None](), None
        for row in table.rows:
            if len(filled := [cell for cell in row.cells if cell]) == 1:
                section = _meaning(filled[0]) or _meaning(filled[0].split()[0])
            self.sections[row.place] = section

    def _reader(self, at: int, key: str) -> Callable[[str], Status | None] | None:
        cells = {row[at] for row in self.table.rows} - {""}
        meanings = set(map(_meaning, cells))
        if own := _meaning(key):
            if own is not Status.FLOWN:  # a yes, or else the day or the reason
                return lambda cell: (
                    Status.FLOWN if not cell or PATTERNS["no"].fullmatch(cell) else own
                )
            if any(PATTERNS[word].fullmatch(cell) for cell in cells for word in ("yes", "no")):
                return _yes_or_no
        if PATTERNS["no_status"].fullmatch(key):
            return None
        # Where some rows say Completed, one that still says Scheduled has not been flown.
        planned = Status.WAITING if any(map(PATTERNS["ended"].fullmatch, cells)) else Status.FLOWN
        if PATTERNS["status"].fullmatch(key):
            # Where only the exceptions are marked, a blank is the rule.
            blank = None if meanings & {Status.FLOWN, None} else Status.FLOWN
            return lambda cell: _meaning(cell, planned) if cell else blank
        if meanings & {Status.CALLED_OFF, Status.WAITING}:  # such as the remarks, or the kind
            return lambda cell: _meaning(cell, planned) or Status.FLOWN
        return None

    def of(self, row: Row) -> Status:
        """Raise BadRowError if a status is not known, unless another column calls the row off."""
        said = {at: read(row[at]) for at, read in self.readers.items()}
        known = [*said.values(), self.sections[row.place]]
        status = next((each for each in Status if each in known), Status.FLOWN)
        for at in (at for at in said if said[at] is None and status is Status.FLOWN):
            word = quoted(row[at]) if row[at] else "a blank"
            raise BadRowError(
                f"{word} under {self.table.headings[at]} is not known to mean that it was flown"
            )
        return status

    @property
    def notes(self) -> list[str]:
        if not self.readers:
            return ["No column gives a status, so every row is taken as flown."]
        words = {Status.FLOWN: "flown", Status.CALLED_OFF: "cancelled", Status.WAITING: "not flown"}
        notes = []
        for at, read in self.readers.items():
            counts = Counter(row[at] for row in self.table.rows).most_common(8)
            each = (
                f"{quoted(cell) if cell else 'a blank'} ({number:,}) as "
                + (words[status] if (status := read(cell)) else "unknown")
                for cell, number in counts
            )
            notes.append(f"Under {self.table.headings[at]}, it takes {', '.join(each)}.")
        return notes
