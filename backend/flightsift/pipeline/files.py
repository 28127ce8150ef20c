"""What can become of a file."""

from collections.abc import Sequence
from enum import StrEnum

from flightsift.segmentation import Flight


class UploadStatus(StrEnum):
    WAITING = "waiting"
    IMPORTED = "imported"
    DUPLICATE = "duplicate"
    NO_FLIGHT = "no_flight"
    NEEDS_MAPPING = "needs_mapping"
    REJECTED = "rejected"
    UNPACKED = "unpacked"  # an archive, whose files each have a status of their own


def count(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def imported_message(flights: Sequence[Flight]) -> str:
    approaches = sum(len(flight.approaches) for flight in flights)
    return f"{count(len(flights), 'flight')}, {count(approaches, 'approach', 'approaches')}"


def twin_message(original: str) -> str:
    return f"the same flight as {original}, from another display or in another format"


def duplicate_message(original: str) -> str:
    return f"the same recording as {original}"
