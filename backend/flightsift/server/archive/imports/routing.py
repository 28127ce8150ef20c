"""Decide which aircraft and fleet a recording goes to, and whether its sender may put it there.

Lasting keys decide. What users can edit, such as a registration, counts only where it cannot take
a flight away from the people and the protection of its own fleet.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import (
    ask_which_aircraft,
    contradicts,
    fleet_type,
    is_unknown_type,
    tail_apart,
)
from flightsift.recording import Recording
from flightsift.recording.questions import Question, Topic
from flightsift.server.archive.aircraft import service as aircraft
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import find_fleet, fleet_for
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload

NOT_THEIRS = (
    "it is of no aircraft or type in your fleets. If it is yours, send it again with your fleet as "
    "the aircraft type; if not, ask someone of its fleet to send it"
)


@dataclass(frozen=True)
class Route:
    """Where a recording goes. The `fleet` and the `known` aircraft are None if they are new."""

    aircraft_type: str
    tail: str | None
    simulated: bool
    fleet: Fleet | None
    known: Aircraft | None = None
    allowed: bool = True

    @property
    def is_unclaimed(self) -> bool:
        """Whether it goes to a fleet of unknown type, about which nothing has been decided."""
        if self.known:
            return is_unclaimed(self.known)
        return _is_open(self.fleet) if self.fleet else is_unknown_type(self.aircraft_type)

    def take(self, db: Session) -> Aircraft:
        """Return the recording's aircraft, after creating it or moving it to the route's fleet."""
        fleet = self.fleet or fleet_for(db, self.aircraft_type, self.simulated)
        if self.known and self.known.fleet_id != fleet.id:
            aircraft.move_aircraft(db, self.known, fleet)
        return self.known or aircraft.aircraft_in(db, fleet, self.tail)


def route_of(
    db: Session,
    upload: Upload,
    recording: Recording,
    mapping: StoredMapping | None,
    before: Sequence[Flight],
) -> Route:
    """Decide which aircraft and fleet a recording goes to. Nothing is changed.

    A mapping decides the fleet. Without one, a file that is read again stays with the aircraft that
    its flights had `before`, unless nobody has claimed that aircraft. A file never leaves a
    de-identified fleet.
    """
    simulated, tail = recording.simulated, recording.tail or upload.tail
    aircraft_type = fleet_type(recording, upload.aircraft_type)
    mapped = mapping.fleet if mapping and not simulated else None
    routed = {each.aircraft for each in before if "aircraft" not in each.corrected}
    if before and len(routed) <= 1:
        had = next(iter(routed), before[0].aircraft)
        if not routed or had.fleet.deidentified or not (mapped or is_unclaimed(had)):
            return Route(aircraft_type, tail, simulated, had.fleet, had)
    own = None if before else upload.sender_fleet_ids
    if own is not None and mapped and mapping and mapping.id == upload.mapping_id:
        own = [*own, mapped.id]  # a member of that fleet chose it
    fleet = mapped or find_fleet(db, aircraft_type, simulated)
    if own is not None and not (fleet and fleet.id in own) and upload.aircraft_type:
        fleet = find_fleet(db, upload.aircraft_type, simulated)
    home = db.get(Fleet, upload.fleet_id) if upload.fleet_id and not before else None
    if (
        home
        and home.deidentified
        and home.simulated == simulated
        and not (fleet and fleet.deidentified)
    ):
        fleet = home  # it was withheld while it gave no flight
    known = _known(db, tail, simulated, fleet, own)
    if known and not (fleet and _claims(fleet, known, by_mapping=mapped is not None)):
        fleet = known.fleet
    touched = {fleet and fleet.id, *([known.fleet_id] if known else [])}
    return Route(aircraft_type, tail, simulated, fleet, known, own is None or touched <= {*own})


def set_apart_or_ask(db: Session, upload: Upload, recording: Recording) -> Question | None:
    """Return a question if a file states an aircraft type that conflicts with the aircraft which it
    names.

    If the file is already known to be of another aircraft, the recording's tail is changed instead.
    """
    tail, stated = recording.tail or upload.tail, recording.aircraft_type
    known = aircraft.find_aircraft(db, tail, recording.simulated) if tail and stated else None
    if not (tail and stated and known) or (said := upload.said.get(Topic.AIRCRAFT)) == "same":
        return None
    its = select(StoredRecording.aircraft_type).join(Flight).where(Flight.aircraft_id == known.id)
    its = its.where(StoredRecording.upload_id != upload.id)
    types = sorted(filter(None, db.scalars(its.distinct()))) or [known.fleet.name]
    if find_fleet(db, stated, recording.simulated) == known.fleet or not all(
        contradicts(stated, each) for each in types
    ):
        return None
    if said or aircraft.find_aircraft(db, tail_apart(tail, stated), recording.simulated):
        recording.tail = tail_apart(tail, stated)
        return None
    return ask_which_aircraft(tail, stated, types[0])


def _known(
    db: Session, tail: str | None, simulated: bool, fleet: Fleet | None, own: list[int] | None
) -> Aircraft | None:
    if not tail:
        return aircraft.find_tailless(db, fleet) if fleet else None
    if known := aircraft.find_aircraft(db, tail, simulated):
        return known
    typeless = fleet is None or is_unknown_type(fleet.name)
    same = aircraft.registered_as(db, tail, simulated)
    elsewhere = (
        each
        for each, routes in same.items()
        if routes or each.fleet_id in (own or ()) or (typeless and each.fleet.deidentified)
    )
    return next((each for each in same if each.fleet == fleet), None) or next(elsewhere, None)


def _claims(fleet: Fleet, known: Aircraft, by_mapping: bool) -> bool:
    """Whether a file's fleet takes over the file's aircraft from another fleet.

    A de-identified fleet does, unless an officer moved the aircraft out of it. A mapping's fleet
    does from a fleet of unknown type.
    """
    if known.fleet.deidentified:
        return False
    if fleet.deidentified and known.left_fleet_id != fleet.id:
        return True
    return by_mapping and is_unknown_type(known.fleet.name)


def _is_open(fleet: Fleet) -> bool:
    return is_unknown_type(fleet.name) and not (fleet.deidentified or fleet.retention_days)


def is_unclaimed(had: Aircraft) -> bool:
    """Whether nobody has decided anything about an aircraft: it has no registration, and its fleet
    has no known type and no protection.
    """
    return _is_open(had.fleet) and not had.registration
