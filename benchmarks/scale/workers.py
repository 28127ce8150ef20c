"""Real workers on PostgreSQL and Redis."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.product.jobs import upload
from flightsift.formats import read_recording
from flightsift.recording.packing import pack_recording
from flightsift.segmentation import find_flights
from flightsift.server.archive.uploads.service import count_by_status
from flightsift.server.core.storage import Store
from flightsift.simulation.fleet import demo_plan
from flightsift.simulation.recorder import simulate
from harness.deployments import opened, team
from harness.samples import garmin_log
from harness.support import wait_for

# Enough for the slower worker to have started, and for the polling to be a small error.
_WARM_UP, _TIMED = 30, 170


def _waiting(store: Store) -> int:
    with store.session() as db:
        return count_by_status(db, None).get("waiting", 0)


def _rate(folder: Path, files: list[bytes], workers: int) -> float:
    """Return how many files a second the workers import, once all have warmed up."""
    with team(folder / str(workers)) as settings, opened(settings) as store:
        upload(store, files, simulated=True)
        environment = os.environ | settings.environment() | {"FLIGHTSIFT_WORKER_PROCESSES": "1"}
        command = [sys.executable, "-m", "flightsift", "worker", "--queue", "jobs"]
        quiet = subprocess.DEVNULL
        started = [
            subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet)
            for _ in range(workers)
        ]
        try:
            wait_for(lambda: _waiting(store) <= _TIMED)
            began, left = time.perf_counter(), _waiting(store)
            wait_for(lambda: not _waiting(store), 600)
            seconds = time.perf_counter() - began
            with store.session() as db:
                if (outcomes := count_by_status(db, None)) != {"imported": len(files)}:
                    raise RuntimeError(f"not every file was imported: {outcomes}")
            return left / seconds
        finally:
            for process in started:
                process.terminate()
                process.wait()


def _read(data: bytes) -> None:
    recording = read_recording(data)
    find_flights(recording)
    pack_recording(recording)


def _bare_rate(files: list[bytes], processes: int) -> float:
    """Return how many files a second plain processes read when they share and store nothing."""
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(_read, files[:_WARM_UP]))
        began = time.perf_counter()
        list(pool.map(_read, files[_WARM_UP:], chunksize=5))
        return _TIMED / (time.perf_counter() - began)


def run(folder: Path) -> None:
    numbers = range(_WARM_UP + _TIMED)
    circuits = ["touch_and_go"] * 9 + ["landing"]
    for name, make in {
        "short jet flights": lambda n: simulate(demo_plan(n)).data,
        "Garmin logs of ten circuits": lambda n: garmin_log(circuits, n),
    }.items():
        files = [make(number) for number in numbers]
        one, two = (_rate(folder / name, files, workers) for workers in (1, 2))
        print(f"Simulated {name}, {len(files[0]) / 1e6:.1f} MB each")
        print(f"  a second: {one:.1f} with one worker, {two:.1f} with two: {two / one:.2f} times")
        one, two = (_bare_rate(files, processes) for processes in (1, 2))
        print(f"  two bare processes, against one: {two / one:.2f} times")
