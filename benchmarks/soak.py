"""Kill a deployment's processes at random while files and verdicts arrive and baselines train, and
count what is lost or doubled.

    python -m benchmarks.soak [KILLS]

Half of the kills are on each deployment, and the two run side by side. A victim is the web server,
a whole worker, or the process that is running a job. The files are simulated. Scores, findings and
trained models must be those of an undisturbed store, or the exit status is 1.
"""

import os
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
from sqlalchemy import select

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.findings.models import Review
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs.service import MAX_STOPS
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from harness.cluster import Cluster, pid_of, results
from harness.deployments import opened, team
from harness.samples import garmin_log
from harness.support import Office, train

# Every baseline falls due with a fleet's eighth flight of four landings, so what it learns from
# does not depend on when it is trained.
_FLEET_FILES = 8
_VICTIMS = ["web", "worker", "job", "job", "job", "job"]


def _file(number: int) -> dict[str, bytes]:
    fleet, place = divmod(number, _FLEET_FILES)
    named = {"tail": f"T{fleet}", "aircraft_type": f"Type {fleet}"}
    circuits = ["touch_and_go"] * 3 + ["landing"]
    return {f"{number}.csv": garmin_log(circuits, number, fast_kt=30 * (place == 3), **named)}


class _Officer(threading.Thread):
    """Sends each file until it is acknowledged, and notes each verdict that is. It starts a fleet
    when the last is nearly trained, and ends with a whole fleet."""

    def __init__(self, cluster: Cluster) -> None:
        super().__init__(daemon=True)
        self.cluster, self.files, self.done = cluster, 0, threading.Event()
        self.uploads, self.verdicts = set[int](), set[str]()

    def run(self) -> None:
        rng = random.Random(1)
        while self.files % _FLEET_FILES or not self.done.is_set():
            time.sleep(2)
            with suppress(httpx.HTTPError):
                self._review(f"note {rng.random()}")
                if self.files % _FLEET_FILES or self._is_quiet():
                    answer = self.cluster.upload(_file(self.files)).raise_for_status()
                    self.files += 1
                    self.uploads.add(answer.json()[0]["id"])

    def _is_quiet(self) -> bool:
        kinds = Counter(job.kind for job in self.cluster.jobs() if job.state != "failed")
        return not (kinds["import"] or kinds["plan"]) and kinds["train"] < 2

    def _review(self, note: str) -> None:
        client = self.cluster.client
        for flight in client.get("/flights?limit=1").raise_for_status().json()["items"]:
            given = {"verdict": "unsure", "note": note}
            client.post(f"/flights/{flight['id']}/reviews", json=given).raise_for_status()
            self.verdicts.add(note)


def _kill(cluster: Cluster, rng: random.Random, victim: str) -> str | None:
    """Return what was killed. A job is rightly given up after ten deaths, so it is aimed at only a
    few times, and its worker is spared when it is near ten."""
    worn = any(job.stops >= MAX_STOPS - 3 for job in cluster.jobs())
    if victim == "web":
        if worn and "worker" not in cluster.commands:
            return None
        cluster.kill("web")
        return victim
    running = cluster.jobs(state="running")
    running = [job for job in running if job.stops < (MAX_STOPS // 2 if job.kind == "train" else 2)]
    if not running or (worn and victim == "worker"):
        return None
    job = rng.choice(running)
    with suppress(ProcessLookupError):
        pid = pid_of(job.process)
        os.kill(pid if victim == "job" else -os.getpgid(pid), signal.SIGKILL)
        time.sleep(0.2)
        return f"{job.kind} job" if victim == "job" else victim
    return None


def _outcome(store: Store) -> Counter[str]:
    """Return a store's scores, findings and baselines, in a form that two runs can compare."""
    with store.session() as db:
        trained: list[Any] = [
            (row.fleet.name, row.detector, row.version, row.state, row.blob_key)
            for row in db.scalars(select(Baseline))
        ]
    return Counter(map(repr, results(store) + trained))


@dataclass(frozen=True)
class _Run:
    fleets: int
    outcome: Counter[str]
    whole: bool
    summary: str


def _soak(shared: bool, kills: int) -> _Run:
    rng, victims = random.Random(0), Counter[str]()
    with (
        tempfile.TemporaryDirectory() as folder,
        team(folder) if shared else nullcontext(Settings(data_dir=Path(folder))) as settings,
        opened(settings) as store,
    ):
        with Cluster(store, Path(folder) / "log") as cluster:
            (officer := _Officer(cluster)).start()
            while victims.total() < kills:
                time.sleep(rng.uniform(0, 2))
                victim = rng.choice(_VICTIMS)
                while not (killed := _kill(cluster, rng, victim)):
                    time.sleep(0.05)
                victims[killed] += 1
                cluster.revive()
                if victims.total() % 50 == 0:
                    print(f"{store.engine.name}: {victims.total()} kills", file=sys.stderr)
            officer.done.set()
            officer.join()
            cluster.settle(1800)
        with store.session() as db:
            read = select(Upload.id).where(Upload.status.in_(["imported", "duplicate"]))
            lost = officer.uploads - set(db.scalars(read))
            notes = Counter(db.scalars(select(Review.note)))
        unlabelled, doubled = officer.verdicts - set(notes), notes.total() - len(notes)
        summary = (
            f"{store.engine.name}: killed {dict(victims.most_common())}\n"
            f"  lost {len(lost)} of {officer.files} files and {len(unlabelled)} of "
            f"{len(officer.verdicts)} verdicts, and doubled {doubled} verdicts"
        )
        whole = not (lost or unlabelled or doubled)
        return _Run(officer.files // _FLEET_FILES, _outcome(store), whole, summary)


def _undisturbed(fleet: int) -> Counter[str]:
    numbers = range(fleet * _FLEET_FILES, (fleet + 1) * _FLEET_FILES)
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        Office(store).upload({name: log for n in numbers for name, log in _file(n).items()})
        train(store)
        return _outcome(store)


def main(kills: int = 1000) -> int:
    os.environ["OMP_NUM_THREADS"] = "1"  # as in a worker, or sums could round otherwise
    with ProcessPoolExecutor(2) as pool:
        runs = list(pool.map(_soak, (False, True), [kills // 2] * 2))
        calm = list(pool.map(_undisturbed, range(max(run.fleets for run in runs))))
    sound = True
    for run in runs:
        expected = sum(calm[: run.fleets], Counter[str]())
        differing = (run.outcome - expected) + (expected - run.outcome)
        print(run.summary)
        print(f"  of {expected.total()} flights and baselines, {differing.total()} differ")
        for each in differing:
            print(f"    {each}")
        sound &= run.whole and not differing
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
