"""Decide from its cells, subheadings and titles whether a roster's row was flown.

A roster gives crews access to their flights, so a row that is in doubt must not count.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import cached_property, lru_cache

from flightsift.formats.records.rows import (
    TAIL_NAMES,
    WORDS,
    BadRowError,
    Place,
    RecordTable,
    Row,
    heading_key,
    quoted,
)
from flightsift.formats.text import SEPARATORS
from flightsift.recording.tails import bare_tail

PATTERNS = {
    key: re.compile(each, re.IGNORECASE) for key, each in WORDS["roster"]["patterns"].items()
}


class Status(StrEnum):
    """A booking's status, in order of precedence. All but the last name a pattern in words.toml."""

    CALLED_OFF = "called_off"
    WAITING = "waiting"
    FLOWN = "flown"
    PLANNED = "planned"
    PUNCTUALITY = "punctuality"
    UNMARKED = "unmarked"


@lru_cache(maxsize=4096)
def meaning(text: str) -> Status | None:
    """Return the status that a whole cell names, or None if it names none."""
    bare = text.rstrip(" .!:")
    worded = (each for each in Status if each is not Status.UNMARKED)
    return next((each for each in worded if PATTERNS[each].fullmatch(bare)), None)


def _words(label: str) -> list[str]:
    """Return a label's words, without its numbers, days and months."""
    words = re.findall(r"[^\W_]+", label)
    return [word for word in words if not PATTERNS["number_or_day"].fullmatch(word)]


def _leading_status(words: list[str]) -> Status | None:
    """Return the status that the words begin with. No status takes more than three."""
    return next(filter(None, (meaning(" ".join(words[:n])) for n in (3, 2, 1))), None)


@lru_cache(maxsize=4096)
def meaning_of_subheading(text: str) -> Status | None:
    """Return the status named by a subheading such as "Not flown (3)", or None."""
    return meaning(text) or _leading_status(_words(text))


def meaning_of_title(text: str) -> Status | None:
    """Return the status named by a title or a sheet's name, such as "June cancellations".

    A title that mentions cancellations among other things is in doubt, and gives None.
    """
    words = [word for word in _words(text) if not PATTERNS["filler"].fullmatch(word)]
    if PATTERNS["leaves_out"].search(text):
        return Status.UNMARKED
    if len(words) > 1 and Status.CALLED_OFF in map(meaning, words):
        return None
    if len(words) <= 2 and (status := meaning(" ".join(words))):
        return status
    off = any(_leading_status(words[at:]) is Status.CALLED_OFF for at in range(len(words)))
    return None if off else Status.UNMARKED


def is_status_subheading(row: Row) -> bool:
    """Whether a row is a line such as "Cancelled bookings", perhaps with their number beside it."""
    filled = [cell for cell in row.cells if cell]
    return 0 < len(filled) <= 2 and bool(meaning_of_subheading(filled[0]))


def status_subheadings(rows: list[Row], tail: int | None) -> dict[Place, str]:
    """Return the subheading that gives each row a status, by the row's place.

    Subheadings are nested in the order in which their kinds first appear. In "Friday, Cancelled,
    Sunday" the status ends with Friday, and in "Cancelled, Friday, Sunday" it covers both days.
    A line that stands where a status would, such as "Weathered out", counts as an unknown status.
    """
    tails = set(map(bare_tail, {row[tail] for row in rows if not row.stands_alone}))
    found, current = {}, ""
    kinds_above: set[str] = set()
    status_seen = False
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if is_status_subheading(row):
            current, status_seen = filled[0], True
        elif 0 < len(filled) <= 2 and all(map(str.isdigit, filled[1:])):
            text = filled[0]
            kind = "tail" if bare_tail(text) in tails else "other" if _words(text) else "day"
            if not status_seen or kind in kinds_above:
                kinds_above.add(kind)
                current = ""
            elif kind == "other":
                current = text
        elif current:
            found[row.place] = current
    return found


_NOT_FLOWN = {Status.CALLED_OFF, Status.WAITING}
_IN_WORDS = {
    Status.CALLED_OFF: "cancelled",
    Status.WAITING: "not flown",
    Status.FLOWN: "flown",
    Status.PLANNED: "planned",
    Status.PUNCTUALITY: "no reason against a duty",
    Status.UNMARKED: "saying nothing",
    None: "unknown",
}
# It returns what a cell says, or None for a word that is not known.
_Reader = Callable[[str], Status | None]


def _yes_or_no(yes: Status) -> _Reader:
    """Return the reader of a column such as Flown, in which "yes" means the status `yes`."""

    def read(cell: str) -> Status | None:
        """Return the status that a cell gives. A blank or a "no" means not flown."""
        if not cell or PATTERNS["no"].fullmatch(cell):
            return Status.WAITING
        return yes if PATTERNS["yes"].fullmatch(cell) else meaning(cell)

    return read


def _when_flown(cell: str) -> Status | None:
    """Return the status shown by a cell that holds the actual day, time or hours of a flight.

    Many systems write zeros or dashes where there is none.
    """
    if re.fullmatch(r"[\W0]*", cell):
        return Status.PLANNED
    return Status.FLOWN if re.search(r"\d", cell) else meaning(cell)


def _as_written(cell: str) -> str:
    return quoted(cell) if cell else "a blank"


def _label_in_note(cell: str) -> str:
    """Return what to call a cell in a note. Days, times and amounts are all called alike."""
    if re.search(r"\d[-:/.]\d|\d{3}", cell) and re.search("[1-9]", cell):
        return "a day, time or amount"
    return _as_written(cell)


class Statuses:
    """The statuses of a roster table's rows, from its columns, subheadings, titles and name."""

    def __init__(self, table: RecordTable, others: set[int | None], actual: Sequence[int]) -> None:
        """Find the status columns.

        `others` are the columns that hold something else, and `actual` are the columns of actual
        times.
        """
        self.table = table
        self.subheadings = status_subheadings(table.rows, table.column(TAIL_NAMES))
        self.readers: dict[int, _Reader] = dict.fromkeys(actual, _when_flown)
        for at, heading in enumerate(table.headings):
            if at not in others and (reader := self._reader(at, heading_key(heading))):
                self.readers[at] = reader
        # If the status columns tell flown rows from planned ones, nothing else makes a row flown.
        keys = {at: heading_key(table.headings[at]) for at in self.readers}
        named = [at for at, key in keys.items() if PATTERNS["status"].fullmatch(key)]
        said = {self.readers[at](row[at]) for at in named for row in table.rows}
        self.deciding = named if said >= {Status.FLOWN, Status.PLANNED} else []
        titles = (each.strip(f' "{SEPARATORS}') for each in (table.sheet, *table.titles))
        meanings = {title: meaning_of_title(title) for title in titles}
        # "Bookings and cancellations" leaves no doubt if the rows say which they are.
        silent = (Status.UNMARKED, None) if self.readers or self.subheadings else (Status.UNMARKED,)
        self.titles = {title: each for title, each in meanings.items() if each not in silent}

    def _reader(self, at: int, key: str) -> _Reader | None:
        cells = {row[at] for row in self.table.rows} - {""}
        meanings = set(map(meaning, cells))
        own = meaning(key)
        if own in _NOT_FLOWN:  # a column such as Cancelled holds a yes, a day or a reason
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
            return lambda cell: meaning(cell) if cell else blank
        # Any other column that tells rows apart, such as the remarks or the kind.
        bookings = (row for row in self.table.rows if not row.stands_alone)
        if meanings >= {Status.FLOWN, Status.PLANNED} or (
            meanings & _NOT_FLOWN and all(meaning(row[at]) for row in bookings)
        ):
            return lambda cell: meaning(cell) or Status.UNMARKED
        # A remark on a few rows, such as "Diverted", does not say that the others were not flown.
        if meanings & _NOT_FLOWN:
            return lambda cell: meaning(cell) if meaning(cell) in _NOT_FLOWN else Status.UNMARKED
        return None

    def _labels(self, row: Row) -> dict[str, Status | None]:
        """Return the titles and the subheading that apply to a row, each with its status."""
        above = self.subheadings.get(row.place)
        return self.titles | ({above: meaning_of_subheading(above)} if above else {})

    def of(self, row: Row) -> Status:
        """Return a row's status.

        An unknown word raises BadRowError, unless another word says that the row was not flown.
        """
        if is_status_subheading(row):
            return Status.WAITING  # like a stand-by, it gives no duty and is no bad row
        columns = {at: read(row[at]) for at, read in self.readers.items()}
        labels = self._labels(row)
        said = {*columns.values(), *labels.values()}
        if self.deciding and not any(columns[at] is Status.FLOWN for at in self.deciding):
            said.discard(Status.FLOWN)
        status = next((each for each in Status if each in said), Status.UNMARKED)
        if None in said and status not in _NOT_FLOWN:
            headings = self.table.headings
            unknown = [
                f"{_as_written(row[at])} under {headings[at]}" for at in columns if not columns[at]
            ]
            unknown += [f"the heading {quoted(text)}" for text in labels if not labels[text]]
            raise BadRowError(f"{unknown[0]} is not known to mean that it was flown")
        return status

    @property
    def marks_flown(self) -> bool:
        """Whether any row is marked as flown, if only by the first word of "Completed late"."""
        labels = {*self.titles.values(), *map(meaning_of_subheading, self.subheadings.values())}
        return Status.FLOWN in labels or any(
            read(cell) is Status.FLOWN
            or (not read(cell) and meaning_of_subheading(cell) is Status.FLOWN)
            for at, read in self.readers.items()
            for cell in {row[at] for row in self.table.rows}
        )

    @cached_property
    def notes(self) -> list[str]:
        """Sentences on how each status word was read, for whoever imports the roster to check."""
        rows = [row for row in self.table.rows if not is_status_subheading(row)]
        labels = Counter(label for row in rows for label in self._labels(row).items())
        notes = [
            f"It takes the rows under {quoted(text)} ({number:,}) as {_IN_WORDS[status]}."
            for (text, status), number in labels.most_common(8)
        ]
        for at, read in self.readers.items():
            counts = Counter((_label_in_note(row[at]), read(row[at])) for row in rows)
            each = (
                f"{word} ({n:,}) as {_IN_WORDS[status]}"
                for (word, status), n in counts.most_common(8)
            )
            notes.append(f"Under {self.table.headings[at]}, it takes {', '.join(each)}.")
        return notes
