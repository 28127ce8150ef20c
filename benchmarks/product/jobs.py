"""Upload files, and run the workers' jobs in this process with a stopwatch on each kind."""

import io
import time
from collections.abc import Iterable

from sqlalchemy import select

from flightsift.server.archive.uploads.service import Delivery, receive
from flightsift.server.core.jobs import service
from flightsift.server.core.jobs.models import Job, Queue
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.core.storage import Store
from flightsift_workers.handlers import HANDLERS
from harness.support import make_due


def upload(store: Store, files: Iterable[bytes], simulated: bool = False) -> None:
    with store.session() as db:
        delivery = Delivery("", aircraft_type="Jets" if simulated else None, simulated=simulated)
        receive(db, store.blobs, delivery, [("flight", io.BytesIO(data)) for data in files])


def run_jobs(
    store: Store, seconds: dict[str, float] | None = None, train: bool = True
) -> dict[str, float]:
    """Run them all, without their delays, and add the processor time of each kind to `seconds`."""
    seconds = {} if seconds is None else seconds
    runner = Runner(store, HANDLERS)
    while found := _next(store, train):
        kind, queue = found
        began = time.process_time()
        runner.run_next(queue)
        seconds[kind] = seconds.get(kind, 0) + time.process_time() - began
    with store.session() as db:
        if errors := db.scalars(select(Job.error).where(Job.error.is_not(None))).all():
            raise RuntimeError(f"jobs failed: {errors}")
    return seconds


def _next(store: Store, train: bool) -> tuple[str, Queue] | None:
    """Return the kind and queue of the next due job, taking training first."""
    make_due(store)
    with store.session() as db:
        queues = [Queue.TRAINING] * train + [Queue.JOBS]
        return next(((job.kind, q) for q in queues for job in service.due(db, q)), None)


def shares(seconds: dict[str, float]) -> str:
    """Say which kinds of job took the most time."""
    most = sorted(seconds.items(), key=lambda pair: -pair[1])[:5]
    return ", ".join(f"{kind} {each / sum(seconds.values()):.0%}" for kind, each in most)
