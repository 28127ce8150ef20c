"""The embedded deployment with real flights: what it holds when idle, and what an hour costs."""

import tempfile
import time
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import psutil
from sqlalchemy import func, select

from benchmarks.product.commands import PANDAS, SCIPY, cessna_logs, dashlink_files, script
from benchmarks.product.jobs import run_jobs, shares, upload
from flightsift.pipeline.registry import trainings
from flightsift.server.analysis.baselines.models import Baseline, BaselineState
from flightsift.server.analysis.baselines.schemas import TrainingIn
from flightsift.server.analysis.baselines.service import request_training
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.database import now
from flightsift_workers.scaling import IDLE_S
from harness.cluster import Cluster
from harness.deployments import opened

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
    """Measure the memory of `flightsift serve` at work and when it is idle afterwards.

    The server reads the Cessna logs, trains every baseline and examines the flights. Some pages are
    then opened, since what they load stays loaded.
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


def _train_all(store: Store) -> tuple[int, float]:
    """Return how many baselines there are flights for, and the seconds that training them took."""
    run_jobs(store, train=False)
    with store.session() as db:
        for name in trainings():
            with suppress(FlightsiftError):
                request_training(db, 1, TrainingIn.model_validate({"detector": name}))
    seconds = run_jobs(store)["train"]
    return _count(store, Baseline, Baseline.state == BaselineState.READY), seconds


def _hour(title: str, files: list[Path], peer: str) -> None:
    """Measure the time and storage that an hour of flight costs a server.

    Every third file arrives alone, after the others have trained the baselines.
    """
    later = files[2::3]
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        upload(store, [file.read_bytes() for file in files if file not in later])
        trained, training_s = _train_all(store)
        hours, stored, seconds = _hours(store), _bytes(folder), dict[str, float]()
        for file in later:
            upload(store, [file.read_bytes()])
            run_jobs(store, seconds, train=False)
        hours, stored = _hours(store) - hours, _bytes(folder) - stored
    parse_s, total_s = (
        min(float(script(peer, later).output) for _ in range(5)),
        sum(seconds.values()),
    )
    print(f"{title}: training {trained} baselines takes {training_s:.0f} s")
    print(f"  then each of {hours:.1f} flight hours takes {total_s / hours:.2f} s,", end="")
    print(f" {total_s / parse_s:.0f} x the parse, and {stored / hours / 1e6:.1f} MB")
    print(f"  {shares(seconds)}", flush=True)


def hour(shared: Path) -> None:
    _hour("Cessna", cessna_logs(shared), PANDAS)
    _hour("DASHlink", dashlink_files(shared), SCIPY)
