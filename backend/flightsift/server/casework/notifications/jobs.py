"""The jobs that note which findings are due to a target, send them, and retry."""

from datetime import timedelta
from itertools import chain, groupby
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import SENSOR_FAULT, UNUSUAL_APPROACH
from flightsift.pipeline.triage import Priority
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.results.service import find_result
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.notifications.models import Delivery, Target
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.site import site_address
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get, insert, now

# Minutes until each further try.
RETRY_AFTER = (1, 5, 30, 120, 360, 1440)
_MOST_AT_ONCE = 100
# Long enough for a flight's other findings to come, and for a flag that comes and goes to settle.
_GATHER_S = 60
_LOOK_AGAIN_S = 5
# The episodes that are in the queue, the worst first, by the id of each of their findings.
Queued = dict[int, EpisodeOut]


def announce(db: Session, _blobs: Blobs, finding_id: int) -> None:
    """Note that a finding which grew heavier may be due to each of its fleet's targets, once."""
    query = select(Target.id).join(Aircraft, Aircraft.fleet_id == Target.fleet_id).join(Flight)
    targets = db.scalars(query.join(Finding).where(Finding.id == finding_id)).all()
    if targets and _awaits_sensor_check(db, get(db, Finding, finding_id)):
        jobs.enqueue(db, JobKind.ANNOUNCE, finding_id, _LOOK_AGAIN_S, behind=JobKind.EXAMINE)
        return
    for target_id in targets:
        due_at = now() + timedelta(seconds=_GATHER_S)
        values = {"target_id": target_id, "finding_id": finding_id, "due_at": due_at}
        db.execute(insert(db, Delivery).values(values).on_conflict_do_nothing())
        jobs.enqueue(db, JobKind.NOTIFY, target_id, delay_s=_GATHER_S)


def _awaits_sensor_check(db: Session, finding: Finding) -> bool:
    """An approach is first compared as recorded, so a bad altimeter may be all that is unusual."""
    return (
        finding.detector == UNUSUAL_APPROACH.name
        and find_result(db, finding.flight_id, SENSOR_FAULT) is None
        and bool(jobs.unfinished(db).keys() & {JobKind.PLAN, JobKind.EXAMINE})
    )


def notify(db: Session, _blobs: Blobs, target_id: int) -> None:
    """Send a target all that waits, in one message. It may arrive twice, so findings have ids."""
    if (target := db.get(Target, target_id)) is None:
        return
    waiting = Delivery.target_id == target.id, Delivery.due_at.is_not(None)
    query = (
        select(Delivery, Finding)
        .join(Finding)
        .where(*waiting)
        .order_by(Finding.flight_id, Finding.id)
    )
    rows = db.execute(query.limit(_MOST_AT_ONCE)).all()
    episodes = episodes_by_flight(db, {finding.flight_id for _, finding in rows})
    queued = {
        finding_id: episode
        for episode in chain(*episodes.values())
        if episode.priority is not Priority.ROUTINE
        for finding_id in episode.finding_ids
    }
    told = _already_told(db, target, queued)
    standing = [(d, f) for d, f in rows if f.id in queued and f.id not in told]
    error = (
        _send(
            db,
            target,
            get(db, Fleet, target.fleet_id),
            [f for _, f in standing],
            queued,
        )
        if standing
        else None
    )
    for delivery, finding in rows:
        if (delivery, finding) not in standing:
            db.delete(delivery)  # so that it is announced if it comes back
        elif error and delivery.attempts < len(RETRY_AFTER):
            delivery.due_at = now() + timedelta(minutes=RETRY_AFTER[delivery.attempts])
            delivery.attempts += 1
        else:
            delivery.due_at, delivery.sent = None, error is None
    if standing:
        target.last_error, target.last_sent_at = error, target.last_sent_at if error else now()
    if due_at := db.scalar(select(func.min(Delivery.due_at)).where(*waiting)):
        wait_s = max((due_at - now()).total_seconds(), 60 * RETRY_AFTER[0] if error else 0)
        jobs.enqueue(db, JobKind.NOTIFY, target.id, delay_s=wait_s)


def _already_told(db: Session, target: Target, queued: Queued) -> set[int]:
    """Return the findings that only add evidence to an episode whose lead has been sent."""
    sent = select(Delivery.finding_id).where(Delivery.target_id == target.id, Delivery.sent)
    leads = set(db.scalars(sent.where(Delivery.finding_id.in_(queued))))
    return {finding_id for finding_id, each in queued.items() if each.finding_ids[0] in leads}


def _payload(site: str, fleet: Fleet, findings: list[Finding], queued: Queued) -> dict[str, Any]:
    """Build a message. A de-identified fleet's flights have no day, time or file in it."""
    flights = []
    for flight, its in groupby(findings, lambda finding: finding.flight):
        found = list(its)
        worst = next(each for key, each in queued.items() if key in {f.id for f in found})
        hidden = fleet.deidentified or flight.aircraft.fleet.deidentified
        flights.append(
            {
                "id": flight.id,
                "url": f"{site}/flights/{flight.id}",
                "aircraft": flight.aircraft.name,
                "month": flight.month,
                "started_at": None
                if hidden or not flight.started_at
                else flight.started_at.isoformat(),
                "file": None if hidden else flight.file,
                "priority": worst.priority,
                "lane": worst.lane,
                "headline": worst.headline,
                "findings": [
                    {"id": f.id, "detector": f.detector, "title": f.title, "summary": f.summary}
                    for f in found
                ],
            }
        )
    flights.sort(key=lambda flight: flight["priority"] != Priority.URGENT)
    return {"fleet": fleet.name, "simulated": fleet.simulated, "flights": flights}


def _send(
    db: Session, target: Target, fleet: Fleet, findings: list[Finding], queued: Queued
) -> str | None:
    """Send findings to a target, and return the reason if that failed."""
    payload = _payload(site_address(db), fleet, findings, queued)
    lines = []
    for flight in payload["flights"]:
        when = flight["started_at"] or flight["month"] or "date unknown"
        lines += [f"{flight['aircraft']}, {when}: {flight['url']}"]
        lines += [
            f"  {flight['priority'].capitalize()}, {flight['lane']}. {flight['headline']}",
            "",
        ]
    urgent = payload["flights"][0]["priority"] == Priority.URGENT
    subject = "Urgent" if urgent else "For review"
    subject += f": {fleet.name}{' (simulated)' if fleet.simulated else ''}"
    import httpx  # slow to import, and most commands send nothing

    from flightsift.server.casework.notifications import channels

    try:
        if target.kind == "webhook":
            channels.post(target.address, target.secret, payload)
        else:
            channels.mail(db.info["settings"], target.address, subject, "\n".join(lines))
    except (FlightsiftError, httpx.HTTPError, OSError, ValueError) as error:
        return (str(error) or type(error).__name__)[:200]
    return None
