"""The Celery app, set up from the environment, and the sweep that keeps it honest."""

import logging
import os
import socket
from functools import cache
from typing import Any

from celery import bootsteps
from sqlalchemy.exc import SQLAlchemyError

from flightsift.jobs import doorbell
from flightsift.jobs.runner import Runner
from flightsift.settings import Settings
from flightsift.storage import Store
from flightsift_workers.handlers import HANDLERS

SWEEP_EVERY_S = 1.0

log = logging.getLogger(__name__)
settings = Settings()
app = doorbell.make_celery(settings)


@cache
def _runner(_process_id: int) -> Runner:
    """One per process: database connections must not cross a fork."""
    return Runner(Store(settings), HANDLERS)


@app.task(name=doorbell.TASK)
def run_next_job() -> None:
    if _runner(os.getpid()).run_next():
        doorbell.ring(app)


def sweep() -> None:
    try:
        if _runner(os.getpid()).sweep():
            doorbell.ring(app)
    except SQLAlchemyError as error:
        log.warning("could not reach the database: %s", str(error).splitlines()[0])
    else:
        if settings.heartbeat_file:
            settings.heartbeat_file.touch()


class Sweeper(bootsteps.StartStopStep):
    """Rings for jobs whose message was lost, whose worker died, or whose time has come."""

    requires = ("celery.worker.components:Timer",)

    def start(self, worker: Any) -> None:
        self.entry = worker.timer.call_repeatedly(SWEEP_EVERY_S, sweep)

    def stop(self, worker: Any) -> None:
        if entry := getattr(self, "entry", None):
            entry.cancel()


app.steps["worker"].add(Sweeper)


def run_worker() -> None:
    app.worker_main(
        [
            "--quiet",
            "worker",
            "--pool=prefork",
            f"--concurrency={settings.worker_processes}",
            f"--hostname=flightsift-{os.getpid()}@{socket.gethostname()}",
            "--loglevel=WARNING",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )
