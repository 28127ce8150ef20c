"""The worker's whole analysis job on one large cohort: reading, scoring and saving."""

import gc
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

import flightsift.server.tables  # noqa: F401
from benchmarks.approaches.cohorts import simulated
from flightsift.recording import Recording
from flightsift.recording.catalogue import Kind
from flightsift.recording.packing import pack_recording
from flightsift.server.analysis.cohorts.jobs import analyse_fleet
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from harness.deployments import opened
from harness.rows import add_fleet, add_flights


def _add(store: Store, ids: range, windows: list[Recording]) -> None:
    """Store flights that are copies of the simulated landings, each scaled a little."""
    with store.session.begin() as db:
        if ids.start == 1:
            add_fleet(db, 1)
        add_flights(db, ids, 1, 1, timedelta(hours=1))
    for i in ids:
        window, rng = windows[i % len(windows)], np.random.default_rng(i)
        varied = [
            replace(p, values=p.values * rng.normal(1, 0.01)) if p.kind is Kind.CONTINUOUS else p
            for p in window.parameters
        ]
        store.blobs.write(f"windows/{i}", pack_recording(replace(window, parameters=varied)))


def _analyse(settings: Settings) -> tuple[float, float]:
    """Analyse the fleet, and return the seconds taken and the peak of memory in GB."""
    with opened(settings) as store:
        gc.collect()  # or a full collection would sometimes fall into a short run
        started = time.perf_counter()
        with store.session.begin() as db:
            analyse_fleet(db, store.blobs, 1)
        seconds = time.perf_counter() - started
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def run(folder: Path) -> None:
    windows = [window for _, window in simulated(40, seed=3)]
    times = {}
    for name, steps in {"warm": [30], "600": [600, 601], "5000": [5000]}.items():
        with opened(settings := Settings(data_dir=folder / name)) as store:
            for first, last in zip([0, *steps], steps, strict=False):
                _add(store, range(first + 1, last + 1), windows)
                if last < 5000:
                    times[last] = _analyse(settings)[0]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, gigabytes = fresh.submit(_analyse, settings).result()
    print(f"A cohort of 600: {times[600]:.2f} s. One new flight: {times[601]:.3f} s, ", end="")
    print(f"{times[601] / times[600]:.3f} of that (target 0.1)")
    print(f"A cohort of 5,000: {seconds:.0f} s, {gigabytes:.2f} GB (target 4)", flush=True)
    idle = min(_analyse(settings)[0] for _ in range(3))
    print(f"  with nothing new: {idle:.3f} s, {idle / seconds:.4f} of that", flush=True)
