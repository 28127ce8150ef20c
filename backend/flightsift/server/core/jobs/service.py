"""Queue, claim and finish jobs. Callers commit, except where a function says that it does."""

import os
import socket
import uuid
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Select, bindparam, delete, func, select, text, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from flightsift.server.core.jobs import models
from flightsift.server.core.jobs.models import Job, JobKind, JobState, Queue, Worker, job_key
from flightsift.server.core.storage.database import AnyText, UtcDateTime, insert, now
from flightsift.server.core.storage.flags import get_flag, set_flag

Cause = Literal["error", "death", "outage", "runaway"]
MAX_ATTEMPTS = 3
MAX_STOPS = 10
# Repeated requests put a job off for no longer than this.
LONGEST_DELAY = timedelta(seconds=15)
_UNSYNCED = {"synchronize_session": False}
# As text, since SQLAlchemy compiles an upsert anew for each use. Both databases take it.
_ENQUEUE = text(
    "INSERT INTO jobs "
    "(kind, subject_id, part, priority, state, waiting_key, created_at, due_at, attempts) "
    "VALUES (:kind, :subject_id, :part, :priority, :state, :key, :at, :due_at, 0) "
    "ON CONFLICT (waiting_key) DO UPDATE SET due_at = "
    "CASE WHEN jobs.created_at > :recent THEN excluded.due_at ELSE jobs.due_at END, "
    "priority = "
    "CASE WHEN excluded.priority < jobs.priority THEN excluded.priority ELSE jobs.priority END"
).bindparams(
    *(bindparam(name, type_=UtcDateTime) for name in ("at", "due_at", "recent")),
    *(bindparam(name, type_=AnyText) for name in ("kind", "part", "state")),
)


def lease(db: Session) -> timedelta:
    """Return how long a worker's hold on a job lasts unless the worker renews it."""
    return timedelta(seconds=db.info["settings"].lease_s)


def process_name(process_id: int | None = None) -> str:
    """Return "host:pid" for a process of this machine, by default the current process."""
    return f"{socket.gethostname()}:{process_id or os.getpid()}"


def report_worker(db: Session, queue: Queue, processes: int) -> None:
    """Record that this worker is alive. The caller commits."""
    seen = {"queue": queue, "processes": processes, "seen_at": now()}
    statement = insert(db, Worker).values(name=process_name(), **seen)
    db.execute(statement.on_conflict_do_update(index_elements=["name"], set_=seen))
    db.execute(delete(Worker).where(Worker.seen_at < now() - timedelta(days=1)))


def enqueue(
    db: Session,
    kind: str,
    subject_id: int,
    delay_s: float = 0.0,
    part: str = "",
    behind: JobKind | None = None,
) -> None:
    """Queue a job, to run after `delay_s` seconds.

    If the same job is still waiting, it is put off instead of repeated, and takes the more urgent
    of the two priorities. A job that waits for jobs of a less urgent kind must go `behind` that
    kind, or it could hold them up.
    """
    priority = models.PRIORITIES[behind or kind] + bool(behind)
    at, key = now(), job_key(kind, subject_id, part)
    job = {"kind": kind, "subject_id": subject_id, "part": part, "key": key, "priority": priority}
    times = {"at": at, "due_at": at + timedelta(seconds=delay_s), "recent": at - LONGEST_DELAY}
    db.flush()
    db.execute(_ENQUEUE, {**job, **times, "state": JobState.QUEUED})


def follow(db: Session, kind: JobKind, subject_id: int, other_id: int) -> bool:
    """Queue a job for `subject_id` behind the unfinished job of the same kind for `other_id`.

    Return False, and queue nothing, if `other_id` has no such job.
    """
    others = Job.kind == kind, Job.subject_id == other_id, Job.state != JobState.FAILED
    if (priority := db.scalar(select(func.max(Job.priority)).where(*others))) is None:
        return False
    enqueue(db, kind, subject_id, delay_s=1)
    queued = update(Job).filter_by(waiting_key=job_key(kind, subject_id))
    db.execute(queued.values(priority=priority))
    return True


def enqueue_backlog(db: Session, kind: JobKind, subject_ids: Iterable[int]) -> None:
    """Queue a job for each subject, to run after new flights are read, examined and paired."""
    waiting = select(Job.subject_id).where(Job.kind == kind, Job.waiting_key.is_not(None))
    known = set(db.scalars(waiting.where(Job.part == "")))
    for subject_id in (each for each in subject_ids if each not in known):
        enqueue(db, kind, subject_id, behind=JobKind.PAIR)


def cancel(db: Session, kinds: Iterable[str], *conditions: Any) -> None:
    """Delete the jobs of the given kinds that meet the conditions.

    A running job goes on to its end, but commits nothing.
    """
    dropped = delete(Job).where(Job.kind.in_(kinds), *conditions)
    db.execute(dropped, execution_options=_UNSYNCED)


def restart(db: Session, kind: JobKind, subject_id: int) -> None:
    """Put a running job back in the queue, because its input changed.

    The present run commits nothing.
    """
    running = update(Job).where(Job.running_key == job_key(kind, subject_id))
    db.execute(running.values(state=JobState.QUEUED, running_key=None, lease=None))


def cancel_orphans(db: Session) -> None:
    """Drop the jobs whose subject has been deleted."""
    for kind, name in models.SUBJECTS.items():
        table = Job.metadata.tables[name]
        cancel(db, [kind], ~select(table).where(table.c.id == Job.subject_id).exists())


def _due(queue: Queue, *columns: Any) -> Select[Any]:
    query = select(*columns).where(Job.state == JobState.QUEUED, Job.due_at <= now())
    return query.where(queue.holds(Job.kind)).order_by(Job.priority, Job.due_at, Job.id)


def due(db: Session, queue: Queue, limit: int = 1) -> list[Job]:
    """List up to `limit` of a queue's jobs that are due, the most urgent first."""
    return list(db.scalars(_due(queue, Job).limit(limit)))


def claim(db: Session, queue: Queue = Queue.JOBS) -> Job | None:
    """Lease the queue's most urgent job that is due and free, commit, and return the job."""
    waiting = _due(queue, Job.id, Job.kind, Job.subject_id, Job.part).limit(100)
    for row in db.connection().execute(waiting).all():
        take = (
            update(Job)
            .where(Job.id == row.id, Job.state == JobState.QUEUED, Job.due_at <= now())
            .values(
                state=JobState.RUNNING,
                waiting_key=None,
                running_key=job_key(row.kind, row.subject_id, row.part),
                process=process_name(),
                lease=uuid.uuid4().hex,
                lease_until=now() + lease(db),
            )
            .returning(Job)
        )
        try:
            job = db.scalar(take, execution_options=_UNSYNCED | {"populate_existing": True})
            set_flag(db, f"claimed/{queue}", now().isoformat())
            db.commit()
        except IntegrityError:
            db.rollback()
            continue
        if job:
            db.expunge(job)
            return job
    return None


def renew(db: Session, job: Job) -> None:
    """Extend the lease on a running job, unless the lease has been lost."""
    held = update(Job).where(Job.id == job.id, Job.lease == job.lease)
    db.execute(held.values(lease_until=now() + lease(db)))


def finish(db: Session, job: Job) -> bool:
    """Delete a finished job, and return whether its lease was still held.

    If the lease was lost, the job's result must be rolled back.
    """
    same = Job.kind == job.kind, Job.subject_id == job.subject_id, Job.part == job.part
    db.execute(delete(Job).where(Job.state == JobState.FAILED, *same), execution_options=_UNSYNCED)
    held = delete(Job).where(Job.id == job.id, Job.lease == job.lease)
    return db.scalar(held.returning(Job.id), execution_options=_UNSYNCED) is not None


def release(db: Session, job: Job, error: str, cause: Cause = "error") -> int:
    """End a job's failed run, and either queue the job again or give it up.

    Return the number of failed runs if the job is given up, and otherwise 0. A job is given up
    after a few errors of its own, many deaths of its worker, or passing a limit once. It outwaits
    any outage.
    """
    attempts = job.attempts + (cause in ("error", "runaway"))
    stops = job.stops + (cause == "death")
    last = attempts >= MAX_ATTEMPTS or stops >= MAX_STOPS or cause == "runaway"
    held = update(Job).where(Job.id == job.id, Job.lease == job.lease)
    released = held.values(
        state=JobState.FAILED if last else JobState.QUEUED,
        running_key=None,
        lease=None,
        lease_until=None,
        attempts=attempts,
        stops=stops,
        due_at=now() + (lease(db) / 2 if cause == "outage" else timedelta(seconds=attempts**2)),
        error=error,
    )
    return attempts + stops if db.scalar(released.returning(Job.id)) and last else 0


def overdue(db: Session) -> list[Job]:
    """List the running jobs whose worker has stopped renewing the lease."""
    query = select(Job).where(Job.state == JobState.RUNNING, Job.lease_until < now())
    return list(db.scalars(query))


def run_by(db: Session, process_id: int) -> list[Job]:
    """List the jobs that a process of this machine is running: one or none."""
    query = select(Job).where(Job.state == JobState.RUNNING)
    return list(db.scalars(query.where(Job.process == process_name(process_id))))


def unfinished(db: Session, *conditions: Any) -> dict[str, int]:
    """Count the queued and running jobs that meet the conditions, by kind."""
    query = select(Job.kind, func.count()).where(Job.state != JobState.FAILED, *conditions)
    return {row[0]: row[1] for row in db.execute(query.group_by(Job.kind))}


def stalled(db: Session, queue: Queue = Queue.JOBS) -> bool:
    """Whether a queue has a job that is overdue by more than a lease, with no worker active."""
    of_queue = select(Job.id).where(queue.holds(Job.kind))
    waiting = of_queue.where(Job.state == JobState.QUEUED, Job.due_at < now() - lease(db))
    running = of_queue.where(Job.state == JobState.RUNNING, Job.lease_until > now())
    # Between two jobs a busy worker holds no lease.
    last = get_flag(db, f"claimed/{queue}")
    recent = last is not None and datetime.fromisoformat(last) > now() - lease(db)
    return not recent and bool(db.scalar(select(waiting.exists() & ~running.exists())))
