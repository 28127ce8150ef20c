"""Find the parameters that an aircraft has stopped recording properly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload, undefer

from flightsift.recording.catalogue import CATALOGUE, Role
from flightsift.segmentation.altitudes import ALTITUDES
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.reporting.programme.schemas import BadParameterOut

_LATEST_FLIGHTS = 30
# A fault must last this many flights in a row. A shorter fault shows on the flight's own page.
_LEAST_FLIGHTS = 3
_BAD_SHARE = 0.5
_NEEDED = {name for name, each in CATALOGUE.items() if each.role is Role.BEHAVIOUR}
_NEEDED |= {*ALTITUDES, "latitude", "radio_height"}


@dataclass(frozen=True)
class _State:
    """What one flight recorded, by catalogue name, and what was wrong with it."""

    recorded: set[str]
    faults: dict[str, str]

    def fault(self, name: str) -> str | None:
        return self.faults.get(name) if name in self.recorded else "missing"


def _state(flight: Flight) -> _State:
    names = {p["source"]: p["name"] for p in flight.recording.parameters if p["name"] in _NEEDED}
    quality, faults = flight.quality or {}, {}
    for source, share in quality.get("dropouts", {}).items():
        # A radio altimeter reads nothing above its range.
        if source in names and share >= _BAD_SHARE and names[source] != "radio_height":
            faults[names[source]] = "dropouts"
    for source, stretches in quality.get("frozen", {}).items():
        frozen_s = sum(end - start for start, end in stretches)
        if source in names and frozen_s >= _BAD_SHARE * (flight.airborne_s or 0):
            faults[names[source]] = "frozen"
    return _State(set(names.values()), faults)


def _gone_bad(states: Sequence[_State]) -> Iterator[tuple[str, str, int]]:
    """Yield the name, fault and number of flights of each parameter that has lately gone bad.

    `states` run from the latest flight back.
    """
    for name in sorted(set().union(*(state.recorded for state in states))):
        faults = list(takewhile(bool, (state.fault(name) for state in states)))
        earlier = [name in state.recorded for state in states[len(faults) :]]
        if len(faults) >= _LEAST_FLIGHTS and 2 * sum(earlier) >= len(earlier):
            yield name, faults[0] or "", len(faults)


def bad_parameters(db: Session, fleet_id: int) -> list[BadParameterOut]:
    """Return the parameters that are missing, frozen or patchy in each aircraft's latest flights.

    Only flights of one format are compared, since a track has less than a recorder's file.
    """
    tails = select(Aircraft).where(Aircraft.fleet_id == fleet_id, Aircraft.system_id.is_not(None))
    parameters = joinedload(Flight.recording).undefer(StoredRecording._parameters)
    whole = undefer(Flight._quality), parameters
    found = []
    for aircraft in db.scalars(tails.order_by(Aircraft.id)).all():
        query = select(Flight).where(Flight.aircraft_id == aircraft.id, Flight.airborne_s > 0)
        query = query.options(*whole).order_by(*ordering.newest_first(db)).limit(_LATEST_FLIGHTS)
        flights = db.scalars(query).all()
        alike = [each for each in flights if each.recording.format == flights[0].recording.format]
        for name, fault, number in _gone_bad(list(map(_state, alike))):
            about = {
                "aircraft_id": aircraft.id,
                "aircraft": aircraft.name,
                "flight_id": alike[0].id,
            }
            told = {"parameter": CATALOGUE[name].label, "fault": fault, "flights": number}
            found.append(BadParameterOut.model_validate(about | told))
    return found
