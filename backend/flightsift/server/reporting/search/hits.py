"""Search flights by their filters, and then by conditions on their samples."""

from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.limits.measures import MEASURES
from flightsift.limits.patterns import find_pattern
from flightsift.limits.profile import Pattern
from flightsift.limits.wording import amount
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs
from flightsift.server.reporting.search import service
from flightsift.server.reporting.search.schemas import (
    FoundOut,
    FoundPageOut,
    SearchFilter,
    parse_pattern,
)

# How many flights an export may go through: with conditions on their samples, and without.
MOST_READ, MOST_LISTED = 2000, 100_000
_PAGE = 500
# What was found on a flight, as fields of FoundOut.
Told = dict[str, float | str]


def search(db: Session, blobs: Blobs, wanted: SearchFilter) -> FoundPageOut:
    """Return a page of the flights that match a search, each with what was found in it."""
    pattern, airport = parse_pattern(wanted.pattern), (wanted.airport or "").upper()
    if (wanted.low is not None or wanted.high is not None) and not wanted.measurement:
        raise FlightsiftError("Choose the measurement that the range is of.")
    if airport and not (wanted.measurement or wanted.event or wanted.runway):
        landed = select(Approach.flight_id).where(Approach.airport == airport)
        left = select(Flight.id).where(Flight.departure == airport).correlate(None)
        query = service.matching(db, wanted.model_copy(update={"airport": None}), Flight.id)
        query = query.where(Flight.id.in_(landed.union_all(left)))
        rows = service.page_of(db, wanted, query)
    else:
        rows = service.list_flights(db, wanted)
    if pattern:
        told = {flight.id: _conditions_met(blobs, flight, pattern) for flight in rows.items}
    else:
        told = _measurements(db, wanted, [flight.id for flight in rows.items])
    items = [
        FoundOut.model_validate({"flight": flight} | (told.get(flight.id) or {}))
        for flight in rows.items
        if not pattern or told[flight.id]
    ]
    unsearchable = sum(each is None for each in told.values())
    return FoundPageOut.model_validate(vars(rows) | {"items": items, "unsearchable": unsearchable})


def _conditions_met(blobs: Blobs, flight: Flight, pattern: Pattern) -> Told | None:
    """Return where a flight first meets a pattern: {} if nowhere, or None if it cannot be tried.

    An unmapped parameter may hold the date, so it is not tried on a flight whose day is withheld.
    """
    if flight.purged or (flight.withheld and not set(pattern.parameters) <= set(CATALOGUE)):
        return None
    data = flight_data(blobs, flight)
    recording = data.load({*CATALOGUE, *(name.casefold() for name in pattern.parameters)})
    if not (found := find_pattern(recording, data.flight, pattern)):
        return None if found is None else {}
    first = found[0]
    summary = first.sentence[:1].upper() + first.sentence[1:]
    return {"at_s": first.at_s, "value": first.value, "summary": summary, "times": len(found)}


def _measurements(db: Session, wanted: SearchFilter, ids: list[int]) -> dict[int, Told | None]:
    if not wanted.measurement:
        return {}
    query = service.measured(wanted).add_columns(Measurement.at_s, Measurement.value)
    query = query.where(Measurement.flight_id.in_(ids)).order_by(Measurement.at_s)
    found = defaultdict(list)
    for flight_id, *reading in db.execute(query):
        found[flight_id].append(reading)
    measure, told = MEASURES.get(wanted.measurement), dict[int, Told | None]()
    label, unit = (measure.label, measure.unit) if measure else (wanted.measurement, "")
    for flight_id, ((at_s, value), *others) in found.items():
        summary, times = f"{label}: {amount(value, unit)}.", len(others) + 1
        told[flight_id] = {"at_s": at_s, "value": value, "summary": summary, "times": times}
    return told


def search_all(db: Session, blobs: Blobs, wanted: SearchFilter) -> Iterator[FoundOut]:
    """Yield every flight that a search finds. Raise if it would go through too many flights."""
    most = MOST_READ if wanted.pattern else MOST_LISTED
    total = search(db, blobs, wanted.model_copy(update={"limit": 1, "offset": 0})).total
    if total > most:
        raise FlightsiftError(
            f"This export can go through {most:,} flights at most. Narrow it down."
        )
    for offset in range(0, total, _PAGE):
        page = wanted.model_copy(update={"limit": _PAGE, "offset": offset})
        yield from search(db, blobs, page).items
