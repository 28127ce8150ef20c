"""python -m benchmarks.reading [--data FOLDER]

Reading and importing real Garmin logs, against pandas.read_csv on the same bytes.
"""

import argparse
import io
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from flightsift.formats import read_recording
from flightsift.server.archive.uploads import service
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.schema import migrate
from flightsift_workers.handlers import HANDLERS

_REPEATS = 5


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _pandas(log: bytes) -> object:
    """Parse a log with pandas, using the one option that turns padded cells into numbers."""
    return pd.read_csv(io.BytesIO(log), skiprows=2, skipinitialspace=True, encoding="latin-1")


def _imports(logs: list[bytes], trace: bool = False) -> float:
    """Import the logs into a new embedded store, and return the seconds that the jobs took.

    With `trace`, return the peak of memory in bytes instead.
    """
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Settings(data_dir=Path(folder)))
        migrate(store.engine)
        with store.session() as db:
            files = [(f"{number}.csv", io.BytesIO(log)) for number, log in enumerate(logs)]
            service.receive(db, store.blobs, service.Delivery("benchmark"), files)
        runner, arrow = Runner(store, HANDLERS), pa.proxy_memory_pool(pa.system_memory_pool())
        if trace:
            pa.set_memory_pool(arrow)
            tracemalloc.start()
        seconds = _seconds(lambda: [runner.run_next() for _ in logs])
        peak = tracemalloc.get_traced_memory()[1] + arrow.max_memory()
        tracemalloc.stop()
        pa.set_memory_pool(pa.system_memory_pool())
        with store.session() as db:
            assert service.count_by_status(db, None).keys() <= {"imported", "no_flight"}
        store.close()
    return peak if trace else seconds


def _repeated(log: bytes, times: int) -> bytes:
    """Make a longer log by repeating the rows of this one under a clock that runs on."""
    *head, body = log.split(b"\n", 3)
    rows = [row.split(b",", 3)[3] for row in body.split(b"\n")[:-1]] * times
    clock = (datetime.fromisoformat("2020-01-01") + timedelta(seconds=n) for n in range(len(rows)))
    stamped = [
        f"{at:%Y-%m-%d, %H:%M:%S},  +00:00,".encode() + row
        for at, row in zip(clock, rows, strict=True)
    ]
    return b"\n".join([*head, *stamped, b""])


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    logs = [path.read_bytes() for path in sorted(parser.parse_args().data.glob("c172-g1000/*/*"))]
    works: dict[str, Callable[[], float]] = {
        "pandas": lambda: sum(_seconds(partial(_pandas, log)) for log in logs),
        "parsing": lambda: sum(_seconds(partial(read_recording, log)) for log in logs),
        "whole import": lambda: _imports(logs),
    }
    rounds = [{name: work() for name, work in works.items()} for _ in range(_REPEATS)]
    best = {name: min(each[name] for each in rounds) for name in works}
    print(f"{len(logs)} logs, {sum(map(len, logs)) / 1e6:.0f} MB, the best of {_REPEATS} rounds:")
    for name, seconds in best.items():
        print(f"  {name}: {seconds:.2f} s, {seconds / best['pandas']:.2f} x pandas's time")
    one, ten = ([_repeated(max(logs, key=len), times)] for times in (1, 10))
    took = [min(_imports(log) for _ in range(_REPEATS)) for log in (one, ten)]
    peaks = [_imports(log, trace=True) for log in (one, ten)]
    print(
        f"At ten times the length, an import takes {took[1] / took[0]:.1f} x the time and "
        f"{peaks[1] / peaks[0]:.1f} x the memory, which is {peaks[1] / len(ten[0]):.1f} x the file"
    )


if __name__ == "__main__":
    main()
