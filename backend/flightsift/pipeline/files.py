"""Decide what becomes of a file: which of its flights are new, or why none is."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from flightsift import segmentation
from flightsift.formats.versions import VERSIONS
from flightsift.pipeline.copies import Whole, salted
from flightsift.recording import Recording
from flightsift.recording.questions import Question, Topic
from flightsift.segmentation import Flight
from flightsift.segmentation.craft import Craft, craft_of
from flightsift.segmentation.flights import what_is_missing, why_no_flight, why_unchecked
from flightsift.segmentation.likeness import Piece
from flightsift.wording import count


class UploadStatus(StrEnum):
    WAITING = "waiting"
    IMPORTED = "imported"
    DUPLICATE = "duplicate"
    NO_FLIGHT = "no_flight"
    NEEDS_MAPPING = "needs_mapping"
    NEEDS_ANSWER = "needs_answer"
    REJECTED = "rejected"
    UNPACKED = "unpacked"  # an archive, whose files each have a status of their own


@dataclass(frozen=True)
class Original:
    """The earlier file that a new one repeats."""

    name: str
    upload_id: int | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a file: its new `flights`, or the `original` that it duplicates.

    `remarks` are the parts of the message that follow the count of flights.
    """

    status: UploadStatus
    message: str
    flights: Sequence[Flight] = ()
    original: Original | None = None
    remarks: Sequence[str] = ()
    questions: Sequence[Question] = ()


def reader_of(file_format: str | None) -> str:
    """Return a label for the present versions of a format's reader and of the flight finder.

    A file of no known format gets a label that changes with every reader, since any may come to
    read it.
    """
    known = file_format in VERSIONS
    version = VERSIONS[file_format] if file_format and known else sum(VERSIONS.values())
    return f"{file_format if known else 'any'} {version}.{segmentation.VERSION}"


def current_readers() -> list[str]:
    """Return every label that `reader_of` now gives. A file with another label is read again."""
    return [reader_of(file_format) for file_format in (None, *VERSIONS)]


def by_fingerprint(recordings: Sequence[Recording]) -> dict[str, Recording]:
    """Return a file's recordings by their fingerprints, without repeats.

    The same samples count as another recording if their time or their aircraft differs.
    """
    found: dict[str, Recording] = {}
    for recording in recordings:
        fingerprint = recording.fingerprint()
        if (same := found.get(fingerprint)) and same.tail != recording.tail:
            fingerprint = salted(fingerprint, recording.start, recording.tail)
        elif same and same.start != recording.start:
            fingerprint = hashlib.sha256(f"{fingerprint} {recording.start}".encode()).hexdigest()
        found.setdefault(fingerprint, recording)
    return found


def duplicate_of(original: Original) -> Outcome:
    """Return the outcome of a file that repeats an earlier one."""
    return Outcome(UploadStatus.DUPLICATE, f"the same recording as {original.name}", (), original)


def tells_more(recording: Recording, start: datetime | None, tail: str | None) -> bool:
    """Whether a recording states a date or a tail that an earlier copy of it lacked."""
    return bool((recording.start and not start) or (recording.tail and not tail))


def outcome_of(
    recording: Recording,
    pieces: Sequence[Piece],
    wholes: Mapping[Piece, Whole],
    file_of: Callable[[Piece], Original | None],
) -> Outcome:
    """Return the status and message for one recording, given the flights that it holds.

    `pieces` are those flights. `wholes` has an entry for each that has copies or parts elsewhere.
    `file_of` gives the file that a piece is in, or None for this recording's own file.
    """
    if not pieces:
        return Outcome(UploadStatus.NO_FLIGHT, why_no_flight(recording))
    flights, remarks, elsewhere = list[Flight](), list[str](), list[tuple[str, Original | None]]()
    for piece in pieces:
        if (whole := wholes.get(piece)) is None:
            flights.append(piece.flight)
        elif whole.fullest is piece:
            flights += whole.flights
            names = [file.name for part in whole.parts if (file := file_of(part))]
            remarks += [f"joined with {', '.join(dict.fromkeys(names))}"] * bool(names)
        elif original := file_of(whole.fullest):
            elsewhere.append((_as_copy(piece, whole, original), original))
        elif piece not in whole.parts and piece.load is not whole.fullest.load:
            remarks.append("a flight that it holds twice counts once")
    if not flights:
        message, original = elsewhere[0] if elsewhere else (next(iter(remarks), ""), None)
        return Outcome(UploadStatus.DUPLICATE, message, (), original, remarks)
    remarks += [f"it also holds {message}" for message, _ in elsewhere[:1]]
    return _imported(flights, [_limits(recording, flights), *remarks])


def _as_copy(piece: Piece, whole: Whole, original: Original) -> str:
    if piece in whole.parts:
        return f"a part of the flight in {original.name}, to which it is joined"
    message = f"the same flight as {original.name}, which is the fuller copy"
    if differing := whole.differing(piece):
        message += f", though they differ in {', '.join(differing[:3])}"
    return message


def _limits(recording: Recording, flights: Sequence[Flight]) -> str:
    """Say why less was found, or will be checked, than an officer would expect."""
    if flights[0].undivided and not recording.asks(Topic.UNIT):
        return (
            f"too little is understood to find a take-off or a landing: none of its columns is "
            f"known as {what_is_missing(recording)}. Map its columns to have its approaches checked"
        )
    if flights[0].stayed_down:
        return "its take-off was rejected, and it did not fly"
    if recording.asks(Topic.UNIT) or craft_of(recording, flights[0]) is not Craft.AEROPLANE:
        return f"not checked, since {why_unchecked(recording, flights[0])}"
    if what_is_missing(recording):
        return "with no altitude, its approaches cannot be compared"
    return "" if any(flight.approaches for flight in flights) else "the recording ends in the air"


def _imported(flights: Sequence[Flight], remarks: Sequence[str], cycles: int = 1) -> Outcome:
    approaches = count(sum(len(flight.approaches) for flight in flights), "approach", "approaches")
    counts = f"{count(len(flights), 'flight')}, {approaches}"
    if all(flight.undivided for flight in flights):
        counts = f"kept whole, as {count(len(flights), 'flight')}"
    counts += f", in {cycles} power cycles" * (cycles > 1)
    remarks = list(dict.fromkeys(filter(None, remarks)))
    return Outcome(UploadStatus.IMPORTED, "; ".join([counts, *remarks]), flights, remarks=remarks)


def of_whole_file(outcomes: Sequence[Outcome]) -> Outcome:
    """Combine the outcomes of a file's recordings into one for the file."""
    repeated = [each for each in outcomes if each.original]
    if flights := [flight for each in outcomes for flight in each.flights]:
        remarks = [remark for each in outcomes for remark in each.remarks]
        remarks += [f"it also holds {each.message}" for each in repeated[:1]]
        return _imported(flights, remarks, len(outcomes))
    if repeated or len(outcomes) == 1:
        return [*repeated, *outcomes][0]
    causes = "; ".join(list(dict.fromkeys(each.message for each in outcomes))[:3])
    return Outcome(UploadStatus.NO_FLIGHT, f"none in {len(outcomes)} power cycles: {causes}")


def questions_of(recordings: Sequence[Recording]) -> list[Question]:
    """Return the questions that a file's recordings leave open, without repeats."""
    asked = [question for recording in recordings for question in recording.questions]
    return list({(each.topic, each.column): each for each in reversed(asked)}.values())[::-1]
