"""Count the usable processor cores, and limit each process's threads to its share."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# The networks are small, and gain nothing from more.
_MOST_THREADS = 4
_FOLLOWERS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def available_cores() -> int:
    """Return how many cores this process may use, allowing for its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *(ceil(quota) for quota in _quotas())])


def _quotas() -> Iterator[float]:
    """Yield the CPU limit, in cores, of this process's control group and of each parent group."""
    groups = {Path()}
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            own = Path(line.split(":", 2)[-1].lstrip("/"))
            groups |= {own, *own.parents}
    for group in groups:
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            folder = _CGROUPS / ("cpu" if files[1:] else "") / group
            with suppress(OSError, ValueError):  # no limit reads "max", or -1
                quota, period = map(int, " ".join((folder / f).read_text() for f in files).split())
                if quota > 0:
                    yield quota / period


def limit_threads(processes: int = 1) -> None:
    """Limit the numeric libraries' threads to this process's share of the cores.

    The cores are divided among `processes`, with one more share for the rest of the machine, since
    threads that wait for each other crawl once any lacks a core. Call this before numpy, numba or
    torch is imported. Limits that the user has set are kept.
    """
    share = min(max(available_cores() // (processes + 1), 1), _MOST_THREADS)
    threads = os.environ.setdefault("OMP_NUM_THREADS", str(share)).partition(",")[0]
    for name in _FOLLOWERS if threads.isdigit() and int(threads) else ():
        os.environ.setdefault(name, threads)
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
