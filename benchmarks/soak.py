"""Kill a deployment's processes at random while files and verdicts arrive, and count what is lost.

    python -m benchmarks.soak [KILLS]

Half of the kills are on each deployment. A victim is the web server, a whole worker, or the process
that is running a job. The files are simulated. Exits with status 1 if anything is lost.
"""

import functools
import os
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import httpx
from sqlalchemy import select

from flightsift.server.analysis.findings.models import Review
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.settings import Settings
from tests.cluster import Cluster, pid_of, results
from tests.deployments import opened, team
from tests.samples import garmin_log
from tests.support import Office


@functools.cache
def _file(number: int) -> dict[str, bytes]:
    """Fleets of seven files: enough landings for a cohort, and too few for a baseline, whose
    training flights would depend on when it was trained."""
    fleet = {"tail": f"T{number // 7}", "aircraft_type": f"Type {number // 7}"}
    circuits = ["touch_and_go"] * 2 + ["landing"]
    return {f"{number}.csv": garmin_log(circuits, number, fast_kt=30 * (number % 7 == 3), **fleet)}


class _Officer(threading.Thread):
    """Sends each file until it is acknowledged, and notes each verdict that is."""

    def __init__(self, cluster: Cluster) -> None:
        super().__init__(daemon=True)
        self.cluster, self.files, self.verdicts = cluster, 0, set[int]()
        self.done, self.uploads = threading.Event(), set[int]()

    def run(self) -> None:
        while not self.done.wait(1.5):
            with suppress(httpx.HTTPError):
                answer = self.cluster.upload(_file(self.files)).raise_for_status()
                self.files += 1
                self.uploads.add(answer.json()[0]["id"])
                url = f"/flights/{1 + self.files // 2}/reviews"
                answer = self.cluster.client.post(url, json={"verdict": "unsure"})
                self.verdicts.add(answer.raise_for_status().json()["id"])


def _kill(cluster: Cluster, rng: random.Random) -> str | None:
    victim = rng.choice(["web", "worker", "job", "job"])
    if victim == "web":
        cluster.kill("web")
        return victim
    deadline = time.monotonic() + 20
    while not (running := cluster.jobs(state="running")) and time.monotonic() < deadline:
        time.sleep(0.01)
    with suppress(ProcessLookupError, IndexError):
        pid = pid_of(rng.choice(running).process)
        os.kill(pid if victim == "job" else -os.getpgid(pid), signal.SIGKILL)
        time.sleep(0.2)
        return victim
    return None


def soak(settings: Settings, folder: Path, kills: int) -> bool:
    rng, victims = random.Random(0), Counter[str]()
    with opened(settings) as store:
        with Cluster(store, folder / "log") as cluster:
            (officer := _Officer(cluster)).start()
            while victims.total() < kills:
                time.sleep(rng.uniform(0, 2))
                victims.update(filter(None, [_kill(cluster, rng)]))
                cluster.revive()
            officer.done.set()
            officer.join()
            cluster.settle(900)
        with store.session() as db:
            read = select(Upload.id).where(Upload.status.in_(["imported", "duplicate"]))
            lost = officer.uploads - set(db.scalars(read))
            unlabelled = officer.verdicts - set(db.scalars(select(Review.id)))
            # One that was stored, though its answer never arrived, counts too.
            names = sorted({int(path[:-4]) for path in db.scalars(select(Upload.path))})
        with opened(Settings(data_dir=folder / "undisturbed")) as calm:
            Office(calm).upload({name: log for n in names for name, log in _file(n).items()})
            same = results(store) == results(calm)
    print(f"{store.engine.name}: killed {dict(victims)}; lost {len(lost)} of {officer.files} files")
    print(f"  and {len(unlabelled)} of {len(officer.verdicts)} verdicts; same results: {same}")
    return same and not lost and not unlabelled


def main(kills: int = 100) -> int:
    with tempfile.TemporaryDirectory() as a, tempfile.TemporaryDirectory() as b, team(b) as shared:
        runs = (Settings(data_dir=Path(a)), Path(a)), (shared, Path(b))
        return int(not all([soak(each, folder, kills // 2) for each, folder in runs]))  # noqa: C419


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
