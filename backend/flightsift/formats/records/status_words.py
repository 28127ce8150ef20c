"""What the words in a roster's cells, subheadings and titles say about a booking's status."""

import re
from enum import StrEnum
from functools import lru_cache

from flightsift.formats.records.rows import WORDS, Row
from flightsift.recording.tails import bare_tail

PATTERNS = {
    key: re.compile(each, re.IGNORECASE) for key, each in WORDS["roster"]["patterns"].items()
}


class Status(StrEnum):
    """What a row may say, from the weightiest down. All but the last name a pattern of words."""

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
    """Read a line such as "Not flown (3)" or "Scheduled flights"."""
    return meaning(text) or _leading_status(_words(text))


def meaning_of_title(text: str) -> Status | None:
    """Read a title or a sheet's name, such as "June cancellations".

    One that speaks of cancellations among other things is in doubt, which gives None.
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


def status_subheadings(rows: list[Row], tail: int | None) -> dict[str, str]:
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
