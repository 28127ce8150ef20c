"""Decide what becomes of a file: which of its flights are new, or why none is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from flightsift.pipeline.wording import count
from flightsift.recording import Recording
from flightsift.segmentation import Flight, find_flights
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.flights import why_no_flight


class UploadStatus(StrEnum):
    WAITING = "waiting"
    IMPORTED = "imported"
    DUPLICATE = "duplicate"
    NO_FLIGHT = "no_flight"
    NEEDS_MAPPING = "needs_mapping"
    REJECTED = "rejected"
    UNPACKED = "unpacked"  # an archive, whose files each have a status of their own


@dataclass(frozen=True)
class Original:
    """The earlier file that a new one repeats."""

    name: str
    upload_id: int | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a file: its new `flights`, or the `original` that it duplicates."""

    status: UploadStatus
    message: str
    flights: Sequence[Flight] = ()
    original: Original | None = None


def duplicate_of(original: Original) -> Outcome:
    return Outcome(UploadStatus.DUPLICATE, f"the same recording as {original.name}", (), original)


def new_flights(
    recording: Recording,
    find_twin: Callable[[Flight], Original | None],
    airports: Airports | None = None,
) -> Outcome:
    """Find a recording's flights, and drop those that `find_twin` knows from another file."""
    found = find_flights(recording, airports)
    if not found:
        return Outcome(UploadStatus.NO_FLIGHT, why_no_flight(recording))
    twins = [find_twin(flight) for flight in found]
    flights = [flight for flight, twin in zip(found, twins, strict=True) if twin is None]
    approaches = count(sum(len(flight.approaches) for flight in flights), "approach", "approaches")
    message = f"{count(len(flights), 'flight')}, {approaches}"
    if twin := next(filter(None, twins), None):
        same = f"the same flight as {twin.name}, from another display or in another format"
        if not flights:
            return Outcome(UploadStatus.DUPLICATE, same, original=twin)
        message += f"; it also holds {same}"
    return Outcome(UploadStatus.IMPORTED, message, flights)
