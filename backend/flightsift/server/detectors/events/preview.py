"""What a change of limits would do to past flights, and where in them an event would be raised."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.detectors.events.detector import Events
from flightsift.limits.profile import Event, Profile, Severity
from flightsift.pipeline.choices import Choices
from flightsift.server.analysis.measurements import limits
from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.analysis.surroundings import with_surroundings
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage import Blobs
from flightsift.server.detectors.events.schemas import (
    EffectOut,
    HitOut,
    PreviewOut,
    SearchIn,
    SearchOut,
)

REMEASURED_FLIGHTS = 30
_EXAMPLES = 8
_BY_STABILITY = ("stable_height", "speed_excess", "speed_deficit")
# Each measurement's flight ids, values and doubts.
Values = dict[str, list[tuple[int, float, float]]]


def _is_new_measure(
    event: Event, old: Event | None, stability_changed: bool, aircraft_changed: bool
) -> bool:
    if event.own_parameters:
        own = event.probe, event.pattern, event.below
        return old is None or (old.probe, old.pattern, old.below) != own
    if aircraft_changed and event.measure.has_occurrences:
        return True
    return stability_changed and (event.measurement or "").startswith(_BY_STABILITY)


def preview(db: Session, blobs: Blobs, fleet: Fleet, new: Profile) -> PreviewOut:
    """Count the events that a fleet's past flights have now, and would have with new limits.
    Nothing is saved.
    """
    limits.check_parameters(fleet, new.events)
    old, new = limits.profile_of(db, fleet), limits.in_force(db, fleet, new)
    before, after = ({event.key: event for event in each.events} for each in (old, new))
    moved = old.stability != new.stability, (old.aircraft, old.trains) != (new.aircraft, new.trains)
    afresh = {e.key for e in new.events if _is_new_measure(e, before.get(e.key), *moved)}
    keys = [key for key in before | after if key in afresh or before.get(key) != after.get(key)]
    flights = limits.flights_of(fleet.id)
    if afresh:
        latest = flights.where(~Flight.purged).order_by(Flight.id.desc()).limit(REMEASURED_FLIGHTS)
        flights = select(Flight.id).where(Flight.id.in_(db.scalars(latest).all()))
    wanted = {e.measured_by for key in keys for e in (before.get(key), after.get(key)) if e}
    stored: Values = defaultdict(list)
    query = select(Measurement.key, Measurement.flight_id, Measurement.value, Measurement.doubt)
    for key, flight_id, value, doubt in db.execute(
        query.where(Measurement.key.in_(wanted), Measurement.flight_id.in_(flights))
    ):
        stored[key].append((flight_id, value, doubt or 0))
    fresh = _measure(db, blobs, list(db.scalars(flights)), new) if afresh else stored
    return PreviewOut(
        flights=db.scalar(select(func.count()).select_from(flights.subquery())) or 0,
        effects=[_effect(key, before.get(key), after.get(key), stored, fresh) for key in keys],
    )


def search(db: Session, blobs: Blobs, fleet: Fleet, wanted: SearchIn) -> SearchOut:
    """Find where one event would be raised in a fleet's latest flights. Nothing is saved."""
    limits.check_parameters(fleet, [wanted.event])
    profile = limits.profile_of(db, fleet).model_copy(update={"events": [wanted.event]})
    query = select(Flight).where(Flight.id.in_(limits.flights_of(fleet.id)), ~Flight.purged)
    query = query.where(Flight.id < wanted.before) if wanted.before else query
    found = db.scalars(query.order_by(Flight.id.desc()).limit(REMEASURED_FLIGHTS + 1)).all()
    reports = {each.id: _report(db, blobs, each, profile) for each in found[:REMEASURED_FLIGHTS]}
    return SearchOut(
        flights=len(reports),
        monitored=sum(not report["not_monitored"] for report in reports.values()),
        hits=[
            HitOut.model_validate(event | {"flight_id": flight_id})
            for flight_id, report in reports.items()
            for event in report["events"]
        ],
        before=min(reports) if len(found) > len(reports) else None,
    )


def _report(db: Session, blobs: Blobs, flight: Flight, profile: Profile) -> Mapping[str, Any]:
    return (
        Events(Choices(profile=profile)).examine(with_surroundings(db, blobs, flight), None).report
    )


def _measure(db: Session, blobs: Blobs, flight_ids: list[int], profile: Profile) -> Values:
    values: Values = defaultdict(list)
    for flight in db.scalars(select(Flight).where(Flight.id.in_(flight_ids))).all():
        for subject in _report(db, blobs, flight, profile)["measurements"]:
            for key, value in subject["values"].items():
                values[key].append((flight.id, value, subject["doubts"].get(key, 0)))
    return values


def _effect(
    key: str, old: Event | None, new: Event | None, stored: Values, fresh: Values
) -> EffectOut:
    def raised(event: Event | None, values: Values) -> list[tuple[int, Severity]]:
        rated = [(f, event.severity(*v)) for f, *v in values[event.measured_by]] if event else []
        return [(flight_id, severity) for flight_id, severity in rated if severity]

    def counts(found: list[tuple[int, Severity]]) -> tuple[int, int, int]:
        low, medium, high = (sum(each == severity for _, each in found) for severity in Severity)
        return low, medium, high

    shown, was, would = new or old, raised(old, stored), raised(new, fresh)
    assert shown
    return EffectOut(
        key=key,
        name=shown.name,
        measured=len((fresh if new else stored)[shown.measured_by]),
        before=counts(was),
        after=counts(would),
        flight_ids=sorted({flight_id for flight_id, _ in {*was} ^ {*would}}, reverse=True)[
            :_EXAMPLES
        ],
    )
