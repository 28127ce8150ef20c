"""The Celery app, set up from the environment, and the periodic sweep that recovers lost jobs."""

import gc
import logging
import os
import socket
import threading
import time
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

from celery import bootsteps, signals
from sqlalchemy.exc import SQLAlchemyError

from flightsift.server.core import logs
from flightsift.server.core.jobs import doorbell
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.limits import memory_limit
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.jobs.runner import Handler, Runner
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift_workers.watchdog import Watchdog

SWEEP_EVERY_S = 1.0
IN_A_ROW_S = 1.0
CHORES_EVERY_S = 3600.0
# This module is imported late: it loads the whole library, which the training worker's parent
# process does not need.
_HANDLERS = "flightsift_workers.handlers"

log = logging.getLogger(__name__)
settings = Settings()
app = doorbell.make_celery(settings)
# In KiB. What one job leaves behind must not count against the next.
app.conf.worker_max_memory_per_child = memory_limit(settings) // 2 // 1024
app.conf.worker_autoscaler = "flightsift_workers.scaling:AllOrNone"
_watchdog = Watchdog()
_consuming = threading.Event()
# A process that was forked in mid-sweep would inherit SQLite's locks, with no thread to free them.
_sweeping = threading.RLock()
os.register_at_fork(
    before=_sweeping.acquire, after_in_parent=_sweeping.release, after_in_child=_sweeping.release
)


class _HandlersOnDemand(dict[str, Handler]):
    def __missing__(self, kind: str) -> Handler:
        return import_module(_HANDLERS).HANDLERS[kind]


@cache
def _runner(_process_id: int) -> Runner:
    """Return this process's job runner. Database connections must not be shared across a fork."""
    return Runner(Store(settings), _HandlersOnDemand(), watched=True)


@app.task(name=doorbell.TASK)
def run_next_job(queue: str = Queue.JOBS) -> None:
    """Run the jobs that are due, for up to a second, then send a message for any that are left."""
    # Every table must be declared before a job's lease is renewed from another thread. SQLAlchemy
    # never recovers from a query that it gets while a module of tables is half imported.
    import_module(_HANDLERS)
    until = time.monotonic() + IN_A_ROW_S
    try:
        while _runner(os.getpid()).run_next(Queue(queue)):
            if time.monotonic() > until:
                doorbell.ring(app, Queue(queue))
                break
    except SQLAlchemyError as error:
        log.warning("could not reach the database: %s", str(error).splitlines()[0])


@signals.setup_logging.connect
def _set_up_logging(**_: Any) -> None:
    """Configure logging, which also stops Celery from taking over the logs and standard streams."""
    logs.configure(settings.log_level)


@signals.worker_ready.connect
def _note_ready(**_: Any) -> None:
    """Mark the worker as running.

    This waits until Celery is ready, so that a worker that fails at every start never counts.
    """
    _consuming.set()


@lru_cache(maxsize=1)
def _report(queue: Queue, _period: int) -> None:
    with _runner(os.getpid()).store.session.begin() as db:
        jobs.report_worker(db, queue, _processes(queue))


def _processes(queue: Queue) -> int:
    return settings.worker_processes if queue is Queue.JOBS else 1


@lru_cache(maxsize=1)
def _schedule_chores(_hour: int) -> None:
    """Queue the periodic jobs. The cache on `_hour` limits this to once an hour."""
    with _runner(os.getpid()).store.session.begin() as db:
        import_module(_HANDLERS).schedule_chores(db)


def sweep(queue: Queue) -> None:
    """Stop runaway jobs, recover lost jobs, report the worker alive, and wake it for due jobs."""
    with _sweeping:
        _sweep(queue)


def _sweep(queue: Queue) -> None:
    try:
        _watchdog.look(_runner(os.getpid()), queue)
        if not _consuming.is_set():
            return
        _report(queue, int(4 * time.time() / settings.lease_s))
        if queue is Queue.JOBS:
            _schedule_chores(int(time.time() // CHORES_EVERY_S))
        if _runner(os.getpid()).sweep(queue):
            doorbell.ring(app, queue)
    except SQLAlchemyError as error:
        log.warning("could not reach the database: %s", str(error).splitlines()[0])
    else:
        if settings.heartbeat_file and queue is Queue.JOBS:
            settings.heartbeat_file.touch()


class Sweeper(bootsteps.StartStopStep):
    """The Celery start-up step that runs `sweep` every second."""

    requires = ("celery.worker.components:Timer",)

    def start(self, worker: Any) -> None:
        [queue] = app.amqp.queues.consume_from
        self.entry = worker.timer.call_repeatedly(SWEEP_EVERY_S, sweep, (Queue(queue),))

    def stop(self, worker: Any) -> None:
        if entry := getattr(self, "entry", None):
            entry.cancel()


app.steps["worker"].add(Sweeper)


def run_worker(queue: Queue) -> None:
    """Run a Celery worker for one job queue, until the worker is stopped."""
    if queue is Queue.JOBS:
        import_module(_HANDLERS)  # so that a new process starts at once
    gc.freeze()  # so that the forked processes go on sharing what was imported
    name = f"--hostname=flightsift-{os.getpid()}@{socket.gethostname()}"
    pool = "--pool=prefork", f"--queues={queue}", f"--autoscale={_processes(queue)},0"
    alone = "--without-gossip", "--without-mingle", "--without-heartbeat"
    app.worker_main(["--quiet", "worker", name, "--loglevel=WARNING", *pool, *alone])
