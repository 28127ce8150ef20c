"""Notes on what was done in reading a file. Code uses a note's fields, and never its words."""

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
    """A note's text, with any `count` in brackets. `source` names the parameter concerned."""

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
    """Return a string as a Note. A plain string becomes a note about OTHER."""
    return note if isinstance(note, Note) else Note(note)


def notes_about(notes: Iterable[str], *about: About) -> list[Note]:
    """Return the notes whose subject is any of `about`."""
    return [note for note in map(as_note, notes) if note.about in about]


def merged(notes: Iterable[str]) -> list[str]:
    """Merge notes of the same wording, and add up their counts.

    A file repeats a note for each power cycle.
    """
    found: dict[str, Note] = {}
    for note in map(as_note, notes):
        count = note.count_of + (found[note.words].count_of if note.words in found else 0)
        found[note.words] = Note(note.words, note.about, count, note.source)
    return list(found.values())
