"""A deployment of real processes that can be killed, and what an undisturbed one would hold."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
from sqlalchemy import select

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.accounts.service import set_password
from flightsift.server.core.jobs.models import Job
from flightsift.server.operations.health.service import live_workers
from flightsift.server.operations.verification import verify
from harness.support import PASSWORD, free_port, wait_for

TRAP = Path(__file__).parent / "trap"


class Cluster:
    """`flightsift serve`, with its own workers or with `flightsift worker` beside it."""

    def __init__(self, store, log, lease_s=3, traps=None):
        """Prepare the commands of a server. `freeze_during` needs an empty folder as `traps`."""
        self.store, self.log, self.port, self.processes = store, log, free_port(), {}
        self.environment = os.environ | store.settings.environment()
        self.environment |= {"FLIGHTSIFT_LEASE_S": str(lease_s), "FLIGHTSIFT_LOG_LEVEL": "info"}
        self.traps = traps
        if traps:
            path = os.pathsep.join(filter(None, [str(TRAP), os.environ.get("PYTHONPATH")]))
            self.environment |= {"TEST_TRAPS": str(traps), "PYTHONPATH": path}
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
            self.__exit__(*sys.exc_info())
            raise
        return self

    def __exit__(self, _kind, error, _traceback):
        try:
            if error:
                error.add_note(self.state())
        finally:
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

    def freeze_during(self, kind, cause):
        """Call `cause`, and return the id of the process that then stops holding such a job."""
        (self.traps / kind).touch()
        cause()
        [sprung] = wait_for(lambda: list(self.traps.glob(f"{kind}.*")))
        sprung.unlink()
        pid = int(sprung.suffix[1:])
        wait_for(lambda: "(stopped)" in Path(f"/proc/{pid}/status").read_text())
        return pid

    def state(self):
        """Describe the processes, the jobs and the end of the log, for a failed test."""
        ended = {name: process.poll() for name, process in self.processes.items()}
        written = self.log.read_text()[-4000:] if self.log.exists() else ""
        jobs = [(job.kind, job.state, job.error) for job in self.jobs()]
        return f"Exit codes: {ended}\nJobs: {jobs}\nThe log ends:\n{written}"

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
    """Return each flight's scores and findings by file, without the ids and times of the run."""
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
