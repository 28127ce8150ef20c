"""Start a worker's processes when there is work, and end them when there has been none for a while.

A process that has trained or examined holds torch and numba, some 0.5 GB that it cannot give back.
"""

from time import monotonic
from typing import Any

from celery.worker.autoscale import Autoscaler

IDLE_S = 15.0


class AllOrNone(Autoscaler):
    """Celery's own starts a process for each waiting message, but one message stands for any number
    of jobs here."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.keepalive = IDLE_S

    @property
    def qty(self) -> int:
        if super().qty:
            self._last_scale_up = monotonic()  # idleness counts from the end of the last job
            return self.max_concurrency
        return 0
