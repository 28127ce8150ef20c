"""A note on what was done in reading a file, with the facts that code may go by."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Self, SupportsInt


class About(StrEnum):
    """What a note is about. A note that is a plain string is about something OTHER."""

    CLOCK = "clock"
    IMPOSSIBLE = "impossible"  # values that were masked, since they cannot be true
    DOUBT = "doubt"  # a unit that does not fit the values
    CORRUPT = "corrupt"
    NOT_NUMBERS = "not_numbers"  # cells of text that were masked in a column of numbers
    OTHER = "other"


class Note(str):
    """The words of a note, followed by any `count` in brackets. `source` names its parameter."""

    words: str
    about: About
    count_of: int
    source: str

    def __new__(
        cls, words: str, about: About = About.OTHER, count: SupportsInt = 0, source: str = ""
    ) -> Self:
        note = super().__new__(cls, f"{words} ({count:,})" if count else words)
        note.words, note.about, note.count_of, note.source = words, about, int(count), source
        return note


def clock_note(words: str, count: SupportsInt = 0) -> Note:
    """Return a note about a recording's clock."""
    return Note(words, About.CLOCK, count)


def no_date_note(cause: str) -> Note:
    """Return a note that says why a recording's date is unknown."""
    return clock_note(f"the date is unknown: {cause}")


def as_note(note: str) -> Note:
    """Return a note with its facts, of which a plain string has none."""
    return note if isinstance(note, Note) else Note(note)


def notes_about(notes: Iterable[str], *about: About) -> list[Note]:
    """Return the notes that are about any of these things."""
    return [note for note in map(as_note, notes) if note.about in about]


def merged(notes: Iterable[str]) -> list[str]:
    """Return each note once, with the sum of its counts: a file has one for each power cycle."""
    found: dict[str, Note] = {}
    for note in map(as_note, notes):
        count = note.count_of + (found[note.words].count_of if note.words in found else 0)
        found[note.words] = Note(note.words, note.about, count, note.source)
    return list(found.values())
