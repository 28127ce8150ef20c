"""Start a worker's processes when there is work, and end them when there has been none for a while.

A process that has trained or examined holds torch and numba, some 0.5 GB that it cannot give back.
"""

import threading
from time import monotonic
from typing import Any

from billiard.pool import Pool
from celery import signals
from celery.worker.autoscale import Autoscaler

IDLE_S = 15.0
_changing = threading.RLock()


class _GuardedPool(Pool):
    """The pool that serves the embedded queue, made safe to grow and to shrink."""

    def _maintain_pool(self) -> None:
        """Its own thread and the autoscaler's would crash if both started processes at once."""
        with _changing:
            super()._maintain_pool()

    def shrink(self, n: int = 1) -> None:
        """Ask idle processes to end. One that is signalled can die with the lock on their shared
        pipe, and then no later process gets a task."""
        for process in self._pool:
            process._controlled_termination = True
        for _ in range(n):
            self._processes -= 1
            self._putlock.shrink()
            self._quick_put(None)


class AllOrNone(Autoscaler):
    """Celery's own starts a process for each waiting message, but one message stands for any number
    of jobs here."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.pool.BlockingPool, self.keepalive, self._busy_at = _GuardedPool, IDLE_S, monotonic()
        signals.task_received.connect(self._start_all)

    def _start_all(self, **_: Any) -> None:
        """It must run in the main thread: a process ends with the thread that forked it."""
        with _changing:
            self._busy_at = monotonic()
            if (missing := self.max_concurrency - self.processes) > 0:
                self.pool.grow(missing)
                self.pool.maintain_pool()

    def maybe_scale(self, req: Any = None) -> None:
        with _changing:
            if self.qty:
                self._busy_at = monotonic()
            elif self.processes and monotonic() - self._busy_at > IDLE_S:
                self.pool.shrink(self.processes)
                self.pool.maintain_pool()
