"""The jobs that note which findings each target must be told of, send the messages, and retry."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from itertools import chain
from typing import Any

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import DETECTORS, cohort_detectors, correcting
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.results.service import find_result
from flightsift.server.casework.notifications.messages import Message, Queued, message_of
from flightsift.server.casework.notifications.models import Delivery, Target
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.site import site_address
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import insert, now
from flightsift.triage.rules import LIGHTEST_QUEUED, Priority

# Minutes until each further try.
RETRY_AFTER = (1, 5, 30, 120, 360, 1440)
_MOST_AT_ONCE = 100
# A message waits this long, for the flight's other findings to arrive and for a passing one to go.
_GATHER_S = 60
_LOOK_AGAIN_S = 5


def announce_changes(db: Session, before: Iterable[Any], after: Iterable[dict[str, Any]]) -> None:
    """Queue an announcement of each episode that turned urgent, or moved fleet while unreviewed.

    `before` and `after` are the same flights' rows of the episodes table, around a change.
    """
    known = {row.finding_id: row for row in before}
    for new in after:
        if (old := known.get(new["finding_id"])) and new["weight"] >= LIGHTEST_QUEUED:
            moved = new["awaiting"] and new["fleet_id"] != old.fleet_id
            if moved or (new["urgent"] and not old.urgent):
                jobs.enqueue(db, JobKind.ANNOUNCE, new["finding_id"])


def _targets_of(db: Session, fleet_id: int) -> Sequence[int]:
    """Return the ids of a fleet's own targets or, if it has none, of the office's defaults."""
    own, defaults = (select(Target.id).filter_by(fleet_id=each) for each in (fleet_id, None))
    return db.scalars(own).all() or db.scalars(defaults).all()


def announce(db: Session, _blobs: Blobs, finding_id: int) -> None:
    """Schedule a notification of a finding for each target of the finding's fleet.

    A target is notified of a finding once, and again if the finding turns urgent.
    """
    if (finding := db.get(Finding, finding_id)) is None:
        return
    targets = _targets_of(db, finding.flight.aircraft.fleet_id)
    if targets and _awaits_sensor_check(db, finding):
        jobs.enqueue(db, JobKind.ANNOUNCE, finding_id, _LOOK_AGAIN_S, behind=JobKind.EXAMINE)
        return
    due_at = now() + timedelta(seconds=_GATHER_S)
    if db.scalar(select(StoredEpisode.urgent).filter_by(finding_id=finding_id)):
        told = update(Delivery).filter_by(finding_id=finding_id, urgent=False, due_at=None)
        db.execute(told.values(due_at=due_at, sent=False, attempts=0))
    for target_id in targets:
        values = {"target_id": target_id, "finding_id": finding_id, "due_at": due_at}
        db.execute(insert(db, Delivery).values(values).on_conflict_do_nothing())
        jobs.enqueue(db, JobKind.NOTIFY, target_id, delay_s=_GATHER_S)


def _awaits_sensor_check(db: Session, finding: Finding) -> bool:
    """Whether a finding on an approach must wait for the flight's sensors to be checked.

    An approach is first compared as recorded, so a bad altimeter may be all that is unusual.
    """
    return (
        finding.detector == cohort_detectors()["approach"].name
        and not all(find_result(db, finding.flight_id, DETECTORS[name]) for name in correcting())
        and bool(jobs.unfinished(db).keys() & {JobKind.PLAN, JobKind.EXAMINE})
    )


def notify(db: Session, _blobs: Blobs, target_id: int) -> None:
    """Send a notification target its pending findings, in one message for each fleet.

    A message may arrive twice, so a webhook's payload gives each finding's id.
    """
    if (target := db.get(Target, target_id)) is None:
        return
    waiting = Delivery.target_id == target.id, Delivery.due_at.is_not(None)
    query = select(Delivery, Finding).join(Finding).where(*waiting)
    rows = db.execute(query.order_by(Finding.flight_id, Finding.id).limit(_MOST_AT_ONCE)).all()
    episodes = episodes_by_flight(db, {finding.flight_id for _, finding in rows})
    queued = {
        finding_id: episode
        for episode in chain(*episodes.values())
        if episode.priority is not Priority.ROUTINE
        for finding_id in episode.finding_ids
    }
    told = _already_told(db, target, queued)
    by_fleet = defaultdict(list)
    for _, finding in rows:
        if finding.id in queued and finding.id not in told:
            by_fleet[finding.flight.aircraft.fleet].append(finding)
    # A flight may have left the target's fleet meanwhile.
    errors = {
        fleet: _send(db, target, message_of(site_address(db), fleet, findings, queued))
        for fleet, findings in by_fleet.items()
        if target.fleet_id in (fleet.id, None)
    }
    for delivery, finding in rows:
        fleet = finding.flight.aircraft.fleet
        if fleet in errors and finding in by_fleet[fleet]:
            _record_attempt(delivery, errors[fleet], queued[finding.id].priority is Priority.URGENT)
        else:
            db.delete(delivery)  # so that it is announced if it comes back
    error = next(filter(None, errors.values()), None)
    if errors:
        target.last_error, target.last_sent_at = error, target.last_sent_at if error else now()
    if due_at := db.scalar(select(func.min(Delivery.due_at)).where(*waiting)):
        wait_s = max((due_at - now()).total_seconds(), 60 * RETRY_AFTER[0] if error else 0)
        jobs.enqueue(db, JobKind.NOTIFY, target.id, delay_s=wait_s)


def _send(db: Session, target: Target, message: Message) -> str | None:
    # Slow to import, and most commands send nothing.
    from flightsift.server.casework.notifications import channels

    return channels.send(db.info["settings"], target, message)


def _record_attempt(delivery: Delivery, error: str | None, urgent: bool) -> None:
    delivery.urgent = urgent
    if error and delivery.attempts < len(RETRY_AFTER):
        delivery.due_at = now() + timedelta(minutes=RETRY_AFTER[delivery.attempts])
        delivery.attempts += 1
    else:
        delivery.due_at, delivery.sent = None, error is None


def _already_told(db: Session, target: Target, queued: Queued) -> set[int]:
    """Return the ids of the findings whose episode's leading finding was sent to the target."""
    sent = select(Delivery.finding_id).where(Delivery.target_id == target.id, Delivery.sent)
    leads = set(db.scalars(sent.where(Delivery.finding_id.in_(queued))))
    return {finding_id for finding_id, each in queued.items() if each.finding_ids[0] in leads}
