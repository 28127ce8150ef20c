"""Run jobs under a lease, so that each result is committed exactly once."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from flightsift.server.core import logs
from flightsift.server.core.jobs import service
from flightsift.server.core.jobs.models import Job, JobKind, Queue
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.outages import outage

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Handler:
    """How to do one kind of job, and how to record that it failed.

    `run` takes the session, the blobs and the subject's id; `give_up` takes the session, that id
    and the cause. Both are also given the job's part, if it has one. `run` must not commit. It
    should compute first and write last, since its first write holds SQLite's one write lock.
    """

    run: Callable[..., None]
    give_up: Callable[..., None] | None = None


class Runner:
    def __init__(self, store: Store, handlers: Mapping[JobKind, Handler]) -> None:
        self.store, self.handlers = store, handlers

    def run_next(self, queue: Queue = Queue.JOBS) -> bool:
        """Run the most urgent job, and say whether there was one."""
        with self.store.session() as db:
            job = service.claim(db, queue)
            if job is None:
                return False
            with logs.about(job_id=job.id, job=job.key):
                self._run(db, job)
        return True

    def _run(self, db: Session, job: Job) -> None:
        started = time.perf_counter()
        try:
            with self._renewing(job):
                handler = self.handlers[JobKind(job.kind)]
                handler.run(db, self.store.blobs, job.subject_id, *job.parts)
                if service.finish(db, job):
                    db.commit()
            log.info("done in %.2f s", time.perf_counter() - started)
        except Exception as error:
            db.rollback()
            cause = logs.scrub((str(error).splitlines() or [""])[0])[:200]
            if what := outage(error):
                log.warning("put off, since %s: %s", what, cause)
                self._release(db, job, f"{what}: {cause}", "outage")
            else:
                log.exception("failed")
                self._release(db, job, f"{type(error).__name__}: {cause}", "error")

    def sweep(self, queue: Queue = Queue.JOBS) -> bool:
        """Take back the jobs of workers that died, and say whether a job is due."""
        with self.store.session() as db:
            for job in service.overdue(db):
                self._release(db, job, "the worker stopped, perhaps for lack of memory", "death")
            return bool(service.due(db, queue))

    def _release(self, db: Session, job: Job, error: str, cause: service.Cause) -> None:
        give_up = self.handlers[JobKind(job.kind)].give_up
        if (runs := service.release(db, job, error, cause)) and give_up:
            give_up(db, job.subject_id, f"failed {runs} times: {error}", *job.parts)
        db.commit()

    @contextmanager
    def _renewing(self, job: Job) -> Iterator[None]:
        done = threading.Event()

        def renew() -> None:
            while not done.wait(self.store.settings.lease_s / 4):
                try:
                    with self.store.session.begin() as db:
                        service.renew(db, job)
                except SQLAlchemyError as error:
                    log.warning("could not renew the lease on job %s: %s", job.id, error)

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            done.set()
