"""Python runs this in each process of a cluster that has traps: see `Cluster.freeze_during`."""

import os
import re
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

from flightsift.server.core.jobs import service

TRAPS = Path(os.environ["TEST_TRAPS"])
claim = service.claim


def freeze():
    os.kill(os.getpid(), signal.SIGSTOP)


def spin():
    """Keep the process busy in compiled code, which lets no other thread run."""
    re.fullmatch("(a+)+b", "a" * 100)


def hoard():
    kept = []
    for _ in range(60):
        kept.append(b"x" * 50 * 1024**2)
        time.sleep(0.1)


def claim_and_spring(*arguments):
    """Claim a job, and spring the trap that is set for its kind, if there is one.

    The first process to take such a job renames the trap file to its own id, and then does what the
    file names.
    """
    assert "flightsift.server.tables" in sys.modules, "a lease's thread would race the import"
    if job := claim(*arguments):
        with suppress(FileNotFoundError):
            action = (TRAPS / job.kind).read_text() or "freeze"
            (TRAPS / job.kind).rename(TRAPS / f"{job.kind}.{os.getpid()}")
            globals()[action]()
    return job


service.claim = claim_and_spring
