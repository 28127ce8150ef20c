"""Run jobs under a lease, so that each result is committed exactly once."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from flightsift.server.core import logs
from flightsift.server.core.jobs import service
from flightsift.server.core.jobs.limits import RunawayError, interrupting
from flightsift.server.core.jobs.models import Job, Queue
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.outages import outage

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Handler:
    """The functions that do one kind of job, and that record its failure.

    `run` takes the session, the blobs and the subject's id. `give_up` takes the session, the
    subject's id and the cause. Both also get the job's part, if there is one. `run` must not
    commit. It should compute first and write last, since its first write takes SQLite's only write
    lock.
    """

    run: Callable[..., None]
    give_up: Callable[..., None] | None = None


class Runner:
    """A runner of jobs in this process.

    It enforces the jobs' limits of time and memory, unless the process is `watched` from outside.
    """

    def __init__(
        self, store: Store, handlers: Mapping[str, Handler], watched: bool = False
    ) -> None:
        self.store, self.handlers, self.watched = store, handlers, watched

    def run_next(self, queue: Queue = Queue.JOBS) -> bool:
        """Run the queue's most urgent job that is due, and return whether there was such a job."""
        with self.store.session() as db:
            job = service.claim(db, queue)
            if job is None:
                return False
            with logs.about(job_id=job.id, job=job.key):
                self._run(db, job, queue)
        return True

    def _run(self, db: Session, job: Job, queue: Queue) -> None:
        started = time.perf_counter()
        try:
            with self._renewing(job):
                handler = self.handlers[job.kind]
                with nullcontext() if self.watched else interrupting(self.store.settings, queue):
                    handler.run(db, self.store.blobs, job.subject_id, *job.parts)
                if service.finish(db, job):
                    db.commit()
            log.info("done in %.2f s", time.perf_counter() - started)
        except RunawayError as error:
            db.rollback()
            self._release(db, job, str(error), "runaway")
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
        """Release the jobs of workers that died, and return whether any job of the queue is due."""
        with self.store.session() as db:
            for job in service.overdue(db):
                self._release(db, job, "the worker stopped, perhaps for lack of memory", "death")
            return bool(service.due(db, queue))

    def report_stopped(self, process_id: int, cause: str) -> None:
        """Give up the job of a process that was stopped for passing a limit."""
        with self.store.session() as db:
            for job in service.run_by(db, process_id):
                self._release(db, job, cause, "runaway")

    def renew_for(self, process_id: int) -> None:
        """Renew the lease of a process that is alive, but too busy in compiled code to do so."""
        with self.store.session.begin() as db:
            for job in service.run_by(db, process_id):
                if job.lease_until and job.lease_until < now() + service.lease(db) / 2:
                    service.renew(db, job)

    def _release(self, db: Session, job: Job, error: str, cause: service.Cause) -> None:
        give_up = self.handlers[job.kind].give_up
        if cause == "runaway":
            log.error("job %s, %s, was stopped: %s", job.id, job.key, error)
        if (runs := service.release(db, job, error, cause)) and give_up:
            ending = "was stopped" if cause == "runaway" else f"failed {runs} times"
            give_up(db, job.subject_id, f"{ending}: {error}", *job.parts)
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
