"""How much time and memory one job may take."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.settings import Settings

_USUAL_BYTES = 8 * 1024**3
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_LOOK_EVERY_S = 0.25
# Python drops an error that is raised in a finalizer, so it is raised again unless the block ends.
_AGAIN_AFTER_S = 5


class RunawayError(BaseException):
    """A job passed its limit of time or memory.

    This is not an Exception, which a reader or a detector would catch.
    """


def memory_limit(settings: Settings) -> int:
    """Return the bytes of memory that one job may use.

    Unless a limit is set, that is 8 GB or three quarters of the machine's or container's memory,
    whichever is less.
    """
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(_CONTAINER_LIMIT.read_text()))
    return settings.job_memory_bytes or min(_USUAL_BYTES, total * 3 // 4)


def overrun(settings: Settings, queue: Queue, seconds: float, memory_bytes: int) -> str | None:
    """Describe the limit of time or memory that a job has passed, or return None if it has not."""
    setting = "training_limit_s" if queue is Queue.TRAINING else "job_limit_s"
    if seconds > (most_s := getattr(settings, setting)):
        return f"it ran for over {most_s:,.0f} s, the limit of FLIGHTSIFT_{setting.upper()}"
    if memory_bytes > (most := memory_limit(settings)):
        taken = f"{most / 1024**3:,.1f} GB of memory"
        return f"it took over {taken}, the limit of FLIGHTSIFT_JOB_MEMORY_BYTES"
    return None


@contextmanager
def interrupting(settings: Settings, queue: Queue) -> Iterator[None]:
    """Raise RunawayError inside a `with` block that passes a job's limit of time or memory.

    This is for a command that runs jobs itself, on its main thread. A worker's processes are
    watched from outside, which also stops code that never returns to Python.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    process, started = psutil.Process(), time.monotonic()
    before = process.memory_info().rss

    def look(*_: object) -> None:
        grown = process.memory_info().rss - before
        if cause := overrun(settings, queue, time.monotonic() - started, grown):
            signal.setitimer(signal.ITIMER_REAL, _AGAIN_AFTER_S)
            raise RunawayError(cause)

    handler = signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, _LOOK_EVERY_S, _LOOK_EVERY_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
