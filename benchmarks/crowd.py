"""Twenty officers browse and label while 500 simulated files are imported and analysed.

    python -m benchmarks.crowd

Each pauses for up to four seconds between requests. Exits with status 1 if any sees an error.
"""

import random
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from flightsift.server.core.accounts.service import set_password
from flightsift.server.core.settings import Settings
from flightsift.server.reporting.tallies.upkeep import rebuild
from harness.cluster import Cluster
from harness.deployments import opened, team
from harness.samples import garmin_log
from harness.support import PASSWORD

_AWAITED = {"import", "analyse", "examine"}
OFFICERS, FILES = 20, 500
PAGES = ("/", "/queue", "/flights", "/trends", "/cohorts", "/upload", "/flights/{}", "/flights/{}")


def _browse(cluster: Cluster, number: int, done: threading.Event) -> list[tuple[str, float]]:
    client, rng, seen = cluster.sign_in(f"officer {number}"), random.Random(number), []

    def ask(method: str, url: str, body: object = None) -> httpx.Response | None:
        started, answer = time.perf_counter(), None
        try:
            answer = client.request(method, url, json=body)
            outcome = "ok" if answer.is_success else f"{answer.status_code} {url}"
        except httpx.HTTPError as error:
            outcome = repr(error)
        seen.append((outcome, time.perf_counter() - started))
        return answer if outcome == "ok" else None

    while not done.wait(rng.uniform(0, 4)):
        if (listed := ask("GET", "/flights?limit=10")) and (flights := listed.json()["items"]):
            flight = rng.choice(flights)
            ask("GET", cluster.url + rng.choice(PAGES).format(flight["id"]))
            verdict = {"verdict": rng.choice(["normal", "confirmed", "unsure"])}
            on = {"approach_id": flight["approaches"][0]["id"]}
            ask("POST", f"/flights/{flight['id']}/reviews", verdict | on)
            ask("POST", "/cases", verdict | {"flight_ids": [flight["id"]], "add_tag": "seen"})
    return seen


def run(settings: Settings, files: list[dict[str, bytes]]) -> bool:
    with opened(settings) as store, Cluster(store, settings.data_dir / "log", 30) as cluster:
        with store.session() as db:
            for number in range(OFFICERS):
                set_password(db, f"officer {number}", PASSWORD)
        done, started = threading.Event(), time.perf_counter()
        with ThreadPoolExecutor(OFFICERS) as pool:
            officers = [pool.submit(_browse, cluster, n, done) for n in range(OFFICERS)]
            try:
                for file in files:
                    cluster.upload(file).raise_for_status()
                while {job.kind for job in cluster.jobs(error=None)} & _AWAITED:
                    time.sleep(2)
            finally:
                done.set()
        seen = [each for officer in officers for each in officer.result()]
        imported = cluster.client.get("/flights?limit=1").json()["total"]
        with store.session() as db:
            counted_right = not rebuild(db)
        troubled = [job.error for job in cluster.jobs() if job.error]
    errors = Counter(outcome for outcome, _ in seen if outcome != "ok")
    median, slow = np.percentile([seconds for _, seconds in seen], [50, 99])
    print(f"{store.engine.name}: {imported} flights in {time.perf_counter() - started:.0f} s")
    print(f"  {len(seen)} requests, median {median:.2f} s, 99% within {slow:.1f} s")
    print(f"  errors: {dict(errors)}; of jobs: {troubled}; tallies right: {counted_right}")
    return imported == FILES and counted_right and not errors and not troubled


def main() -> int:
    files = [
        {f"{n}.csv": garmin_log(seed=n, tail=f"T{n % 5}", fast_kt=60 * (n % 20 == 0))}
        for n in range(FILES)
    ]
    with tempfile.TemporaryDirectory() as a, tempfile.TemporaryDirectory() as b, team(b) as shared:
        return int(not run(Settings(data_dir=Path(a)), files) & run(shared, files))


if __name__ == "__main__":
    sys.exit(main())
