"""The embedded deployment with real flights: what it holds when idle, and what an hour costs."""

import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import psutil
from sqlalchemy import func, select

from benchmarks.product.commands import PANDAS, cessna_logs, script
from benchmarks.product.jobs import run_jobs, shares, upload
from flightsift.server.analysis.baselines.models import Baseline, BaselineState
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.database import now
from flightsift_workers.scaling import IDLE_S
from tests.cluster import Cluster
from tests.deployments import opened

_PAGES = "/", "/queue", "/flights/1", "/flights/1?tab=sensors", "/map", "/trends", "/baselines"


def _count(store: Store, table: type[Job | Baseline], *conditions: Any) -> int:
    with store.session() as db:
        return db.scalar(select(func.count()).select_from(table).where(*conditions)) or 0


def _memory(server: psutil.Process) -> tuple[int, float]:
    """Return the number of processes, and their resident GB with shared pages counted in each."""
    held = []
    for process in (server, *server.children(recursive=True)):
        try:
            held.append(process.memory_info().rss)
        except psutil.NoSuchProcess:
            continue
    return len(held), sum(held) / 1e9


def idle(shared: Path) -> None:
    """`flightsift serve` reads the Cessna logs, trains every baseline and examines with them.

    An officer then opens some pages, since what they load stays loaded.
    """
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        upload(store, [log.read_bytes() for log in cessna_logs(shared)])
        with Cluster(store, Path(folder, "log"), lease_s=store.settings.lease_s) as cluster:
            server, peak = psutil.Process(cluster.processes["web"].pid), 0.0
            while _count(store, Job, Job.state != "failed", Job.due_at < _soon()):
                peak = max(peak, _memory(server)[1])
                time.sleep(1)
            for page in _PAGES:
                cluster.client.get(cluster.url + page).raise_for_status()
            time.sleep(2 * IDLE_S + 5)
            processes, held = _memory(server)
        trained = _count(store, Baseline, Baseline.state == BaselineState.READY)
    print(f"After training {trained} baselines: {held:.2f} GB in {processes} processes", end="")
    print(f" (target 0.8), {held / peak:.2f} of the {peak:.2f} GB at its busiest")


def _soon() -> datetime:
    return now() + timedelta(minutes=1)


def _hours(store: Store) -> float:
    with store.session() as db:
        return (db.scalar(select(func.sum(Flight.end_s - Flight.start_s))) or 0) / 3600


def _bytes(folder: str) -> int:
    return sum(file.stat().st_size for file in Path(folder, "blobs").rglob("*") if file.is_file())


def hour(shared: Path) -> None:
    """Two thirds of the Cessna logs train the baselines. The others then arrive one by one."""
    logs = cessna_logs(shared)
    later = logs[2::3]
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        upload(store, [log.read_bytes() for log in logs if log not in later])
        training_s = run_jobs(store)["train"]
        trained = _count(store, Baseline, Baseline.state == BaselineState.READY)
        hours, stored, seconds = _hours(store), _bytes(folder), dict[str, float]()
        for log in later:
            upload(store, [log.read_bytes()])
            run_jobs(store, seconds, train=False)
        hours, stored = _hours(store) - hours, _bytes(folder) - stored
    parse_s = min(float(script(PANDAS, later).output) for _ in range(5))
    total_s = sum(seconds.values())
    print(
        f"Training {trained} baselines: {training_s:.0f} s. With them, a flight hour takes", end=""
    )
    print(f" {total_s / hours:.2f} s, {total_s / parse_s:.0f} x the parse by pandas,", end="")
    print(f" and {stored / hours / 1e6:.1f} MB")
    print(f"  {shares(seconds)}")
