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
        """Maintain the pool under a lock.

        The pool's thread and the autoscaler's would crash if both started processes at once.
        """
        with _changing:
            super()._maintain_pool()

    def shrink(self, n: int = 1) -> None:
        """Ask idle processes to end.

        A process that got a signal instead could die holding the lock on the shared pipe, and no
        later process would get a task.
        """
        for process in self._pool:
            process._controlled_termination = True
        for _ in range(n):
            self._processes -= 1
            self._putlock.shrink()
            self._quick_put(None)


class AllOrNone(Autoscaler):
    """An autoscaler that runs either all of a worker's processes or none.

    Celery's autoscaler starts a process for each waiting message, but here one message stands for
    any number of jobs.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.pool.BlockingPool, self.keepalive, self._busy_at = _GuardedPool, IDLE_S, monotonic()
        signals.task_received.connect(self._start_all)

    def _start_all(self, **_: Any) -> None:
        """Start every missing process.

        This must run in the main thread, because a process ends with the thread that forked it.
        """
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
