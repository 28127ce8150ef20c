"""Watch a worker's processes, and kill any whose job passes a limit.

Celery replaces the process.
"""

import time
from contextlib import suppress

import psutil
from celery.worker import state

from flightsift.server.core.jobs.limits import overrun
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.jobs.runner import Runner


class Watchdog:
    """A watcher of the time and memory of Celery's tasks.

    A task starts new jobs only in its first second, so its time is nearly that of its last job.
    """

    def __init__(self) -> None:
        self._first_seen: dict[str, float] = {}
        self._unreported: dict[int, str] = {}

    def look(self, runner: Runner, queue: Queue) -> None:
        """Kill the worker processes that passed a limit, and renew the leases of long-running jobs.

        The database is used last, since a runaway job may be holding its lock.
        """
        at, settings = time.monotonic(), runner.store.settings
        busy = {request.id: request.worker_pid for request in state.active_requests.copy()}
        self._first_seen = {task: self._first_seen.get(task, at) for task in busy}
        lasting = []
        for task, process_id in busy.items():
            with suppress(psutil.NoSuchProcess):
                process, seconds = psutil.Process(process_id), at - self._first_seen[task]
                if process.status() == psutil.STATUS_ZOMBIE:
                    continue
                if cause := overrun(settings, queue, seconds, process.memory_info().rss):
                    process.kill()
                    self._unreported[process_id] = cause
                elif seconds > settings.lease_s / 4:
                    lasting.append(process_id)
        for process_id, cause in list(self._unreported.items()):
            runner.report_stopped(process_id, cause)
            del self._unreported[process_id]
        for process_id in lasting:
            runner.renew_for(process_id)
