"""A fleet's limits: those in force, those to start from, and those that its flights suggest."""

from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.limits.in_force import are_lessons_common, limits_in_force
from flightsift.limits.measures import LESSON
from flightsift.limits.profile import Event, Profile, not_monitored
from flightsift.limits.proposal import Proposal, propose
from flightsift.limits.starting import TYPES, sources, starting_profile, type_of
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.analysis.measurements.schemas import ProfileOut
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind

_LATEST_FLIGHTS = 1000


def flights_of(fleet_id: int) -> Select[Any]:
    """Select the ids of a fleet's flights."""
    return select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id)


def _type_of(db: Session, fleet: Fleet) -> str:
    """Return the key of the aircraft type whose starting limits fit a fleet.

    It follows from the type that the files stated, which renaming the fleet leaves alone, or else
    from the first flight's parameters.
    """
    first = select(StoredRecording.parameters).join(Flight).join(Aircraft)
    first = first.where(Aircraft.fleet_id == fleet.id).order_by(Flight.id).limit(1)
    stated = fleet.key.partition(":")[2]
    return type_of(stated, [parameter["name"] for parameter in db.scalar(first) or []])


def _saved(fleet: Fleet) -> Profile | None:
    return Profile.model_validate(fleet.profile) if fleet.profile else None


def in_force(db: Session, fleet: Fleet, own: Profile | None) -> Profile:
    """Return the limits that would apply to a fleet if it saved `own`, or if it had none of its
    own.
    """
    return limits_in_force(own, starting_profile(_type_of(db, fleet)), fleet.lessons_common)


def profile_of(db: Session, fleet: Fleet) -> Profile:
    """Return the limits that apply to a fleet: its own, or else the starting ones of its type."""
    return in_force(db, fleet, _saved(fleet))


def measured_keys(db: Session, fleet_id: int, keys: set[str]) -> set[str]:
    """Return those of the measurements `keys` that any of a fleet's flights has."""
    of_fleet = select(Measurement.id).where(Measurement.flight_id.in_(flights_of(fleet_id)))
    return {key for key in keys if db.scalar(of_fleet.where(Measurement.key == key).limit(1))}


def describe_profile(db: Session, fleet: Fleet, start_from: str | None = None) -> ProfileOut:
    """Describe the limits that apply to a fleet or, with `start_from`, the starting ones of that
    aircraft type.
    """
    if start_from is not None and start_from not in TYPES:
        raise NotFoundError(f"There is no type {start_from}. The types are {', '.join(TYPES)}.")
    fitting = _type_of(db, fleet)
    profile = limits_in_force(_saved(fleet), starting_profile(fitting), fleet.lessons_common)
    starting = starting_profile(kind := start_from or fitting)
    if start_from:
        keys = {event.key for event in starting.events}
        own = [event for event in profile.events if event.own_parameters and event.key not in keys]
        profile = limits_in_force(None, starting, fleet.lessons_common)
        profile = profile.model_copy(update={"events": [*profile.events, *own]})
    measured = measured_keys(db, fleet.id, {event.measured_by for event in profile.events})
    return ProfileOut(
        own=fleet.profile is not None and not start_from,
        profile=profile,
        not_monitored=[event.key for event in not_monitored(measured, profile)],
        type=kind,
        sources=_sources(profile, starting, sources(kind)),
    )


def _sources(profile: Profile, starting: Profile, quoted: dict[str, str]) -> dict[str, str]:
    """Return where each limit comes from: a handbook, or "generic". Limits that an analyst changed
    are left out.
    """
    limits = {event.key: event.limits for event in starting.events}
    kept = [event.key for event in profile.events if limits.get(event.key) == event.limits]
    if profile.aircraft and starting.aircraft:
        kept += [
            name for name, figure in profile.aircraft if getattr(starting.aircraft, name) == figure
        ]
    return {key: quoted.get(key, "generic") for key in kept}


def check_parameters(fleet: Fleet, events: list[Event]) -> None:
    """Raise an error if a de-identified fleet's event watches an unmapped parameter, which could
    hold the date.
    """
    for event in events if fleet.deidentified else ():
        if not set(event.own_parameters) <= set(CATALOGUE):
            raise FlightsiftError(
                f"{event.name}: a de-identified fleet's events need a mapped parameter."
            )


def set_profile(db: Session, fleet: Fleet, profile: Profile) -> ProfileOut:
    """Save a fleet's limits, and have its flights measured again. Verdicts are kept."""
    profile = merged(db, profile, lambda: profile_of(db, fleet).model_dump())
    check_parameters(fleet, profile.events)
    fleet.profile = profile.model_dump(mode="json")
    fleet.profile_version += 1
    jobs.enqueue(db, JobKind.PLAN, fleet.id)
    db.commit()
    return describe_profile(db, fleet)


def notice_lessons(db: Session, fleet: Fleet) -> None:
    """Mark a fleet as a training fleet once many of its flights are lessons, so that its flights
    are measured again with that in mind.
    """
    if fleet.lessons_common:
        return
    counts = select(func.coalesce(func.sum(Measurement.value), 0), func.count())
    counts = counts.where(
        Measurement.key == LESSON, Measurement.flight_id.in_(flights_of(fleet.id))
    )
    lessons, flights = db.execute(counts).one()
    if are_lessons_common(int(lessons), flights):
        if profile_of(db, fleet).trains is None:
            fleet.profile_version = Fleet.profile_version + 1
        fleet.lessons_common = True
        db.flush()


def proposals(db: Session, fleet: Fleet) -> list[Proposal]:
    """Propose limits from the spread of the fleet's latest flights. Nothing is saved."""
    latest = db.scalars(
        flights_of(fleet.id).order_by(Flight.id.desc()).limit(_LATEST_FLIGHTS)
    ).all()
    values = select(Measurement.value).where(Measurement.flight_id.in_(latest))
    proposed = (
        propose(event, db.scalars(values.where(Measurement.key == event.measured_by)).all())
        for event in profile_of(db, fleet).events
        if event.enabled and not event.measure.has_occurrences
    )
    return [each for each in proposed if each]
