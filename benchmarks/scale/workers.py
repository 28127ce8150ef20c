"""Real workers on PostgreSQL and Redis, and what each kind of job costs."""

import io
import multiprocessing
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from flightsift.formats import read_recording
from flightsift.recording.packing import pack_recording
from flightsift.segmentation import find_flights
from flightsift.server.archive.uploads.service import Delivery, count_by_status, receive
from flightsift.server.core.jobs import service
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.simulation.fleet import demo_plan
from flightsift.simulation.recorder import simulate
from flightsift_workers.handlers import HANDLERS
from tests.deployments import opened, team
from tests.samples import garmin_log
from tests.support import make_due, train, wait_for

# Enough for the slower worker to have started, and for the polling to be a small error.
_WARM_UP, _TIMED = 30, 170


def _upload(store: Store, files: Iterable[bytes]) -> None:
    with store.session() as db:
        delivery = Delivery("", aircraft_type="Jets", simulated=True)
        receive(db, store.blobs, delivery, [("flight", io.BytesIO(data)) for data in files])


def _waiting(store: Store) -> int:
    with store.session() as db:
        return count_by_status(db, None).get("waiting", 0)


def _rate(folder: Path, files: list[bytes], workers: int) -> float:
    """Files a second, once every worker has warmed up."""
    with team(folder / str(workers)) as settings, opened(settings) as store:
        _upload(store, files)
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
    """The machine's own limit: processes that share nothing, and store nothing."""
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


def jobs(folder: Path) -> None:
    """Ten more flights into a fleet of 36 whose baselines are trained."""
    flights = [simulate(demo_plan(n)).data for n in range(0, 184, 4)]
    with opened(Settings(data_dir=folder)) as store:
        _upload(store, flights[:36])
        train(store)
        before, runner, seconds = _bytes(folder), Runner(store, HANDLERS), Counter[str]()
        for flight in flights[36:]:
            _upload(store, [flight])
            while kind := _next_kind(store):
                started = time.perf_counter()
                runner.run_next()
                seconds[kind] += int(100 * (time.perf_counter() - started))
        print(f"Milliseconds a flight: {seconds.total()}, of which {dict(seconds)}")
        print(f"Megabytes a flight: {(_bytes(folder) - before) / 1e7:.1f}", end=", ")
        print(f"of which the original is {len(flights[0]) / 1e6:.1f}")


def _next_kind(store: Store) -> str | None:
    make_due(store)
    with store.session() as db:
        return next((job.kind for job in service.due(db, Queue.JOBS)), None)


def _bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
