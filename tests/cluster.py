"""A deployment of real processes that can be killed, and what an undisturbed one would hold."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import httpx
from sqlalchemy import select

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.service import set_password
from flightsift.server.core.jobs.models import Job
from flightsift.server.operations.health.service import live_workers
from flightsift.server.operations.verification import verify
from tests.support import PASSWORD, free_port, wait_for


class Cluster:
    """`flightsift serve`, with its own workers or with `flightsift worker` beside it."""

    def __init__(self, store, log, lease_s=3):
        self.store, self.log, self.port, self.processes = store, log, free_port(), {}
        self.environment = os.environ | store.settings.environment()
        self.environment |= {"FLIGHTSIFT_LEASE_S": str(lease_s), "FLIGHTSIFT_LOG_LEVEL": "info"}
        self.url = f"http://127.0.0.1:{self.port}"
        self.commands = {"web": ["serve", "--port", str(self.port)]}
        self.commands |= {"worker": ["worker"]} if store.settings.broker_url else {}
        with store.session() as db:
            set_password(db, "officer", PASSWORD)

    def __enter__(self):
        try:
            self.revive()
            self.client = self.sign_in("officer")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        for name in self.processes:
            self.kill(name)

    def revive(self):
        """Start whatever is not running, as a service manager would."""
        for name, arguments in self.commands.items():
            if name not in self.processes or self.processes[name].poll() is not None:
                self.kill(name)
                with self.log.open("a") as log:
                    self.processes[name] = subprocess.Popen(
                        [sys.executable, "-m", "flightsift", *arguments],
                        env=self.environment,
                        stdout=log,
                        stderr=log,
                        start_new_session=True,
                    )
        wait_for(lambda: self.status("/healthz") == 200)

    def status(self, path):
        with suppress(httpx.TransportError):
            return httpx.get(self.url + path, timeout=60, trust_env=False).status_code

    def sign_in(self, name):
        client = httpx.Client(base_url=f"{self.url}/api/v1", timeout=120, trust_env=False)
        answer = client.post("/session", json={"username": name, "password": PASSWORD})
        client.headers["X-CSRF-Token"] = answer.json()["csrf_token"]
        return client

    def kill(self, name):
        if process := self.processes.get(name):
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def jobs(self, **wanted):
        with self.store.session() as db:
            return db.scalars(select(Job).filter_by(**wanted)).all()

    def worker_pids(self, queue):
        with self.store.session() as db:
            return [pid_of(worker.name) for worker in live_workers(db) if worker.queue == queue]

    def freeze_during(self, kind):
        """Stop a process in the middle of such a job, and return its id."""
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            for job in self.jobs(kind=kind, state="running"):
                with suppress(ProcessLookupError):
                    os.kill(pid := pid_of(job.process), signal.SIGSTOP)
                    if self.jobs(id=job.id, lease=job.lease):
                        return pid
                    os.kill(pid, signal.SIGCONT)
            time.sleep(0.005)
        raise AssertionError(f"no {kind} job was caught running")

    def upload(self, files, client=None):
        return (client or self.client).post("/uploads", files=[("files", f) for f in files.items()])

    def settle(self, seconds=300):
        wait_for(lambda: all(job.state == "failed" for job in self.jobs()), seconds)
        assert [job.error for job in self.jobs()] == []
        with self.store.session() as db:
            assert verify(db, self.store.blobs).problems == []


def pid_of(name):
    return int(name.rpartition(":")[2])


def results(store):
    """Each flight's scores and findings by its file, with no id or time of the run."""
    with store.session() as db:
        flights = {flight: [] for flight in db.scalars(select(Flight))}
        for each in db.scalars(select(Finding).where(Finding.active)):
            flights[each.flight].append((each.detector, each.level, each.summary))
        return sorted(
            (
                flight.file,
                [
                    (c.level, c.lof and round(c.lof, 6))
                    for c in (*flight.approaches, *flight.takeoffs)
                ],
                sorted(findings),
            )
            for flight, findings in flights.items()
        )
