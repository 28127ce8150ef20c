"""A signed-in API client with a worker that runs when told, and real server processes."""

import io
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
import zipfile
from contextlib import contextmanager
from datetime import timedelta

import httpx
import uvicorn
from fastapi import routing
from fastapi.testclient import TestClient
from sqlalchemy import exists, select, update
from sqlalchemy.orm import aliased
from starlette.routing import Mount

from flightsift.cli.report import document
from flightsift.formats.sources import Source
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.files import outcome_of
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import run
from flightsift.segmentation import find_flights
from flightsift.segmentation.likeness import pieces_of
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.accounts.service import find_user, set_password
from flightsift.server.core.jobs.models import Job, JobKind, JobState, Queue
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.core.storage.database import now
from flightsift.server.operations import retention
from flightsift_frontend.app import create_app
from flightsift_workers.handlers import HANDLERS

PASSWORD = "correct horse battery"
AGREED = {"X-Confirm": "yes"}


def zipped(files):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return sink.getvalue()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.2)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def make_due(store, *conditions):
    with store.session.begin() as db:
        db.execute(update(Job).where(*conditions).values(due_at=now()))


def a_month_on(store):
    """Let the time pass in which a change or an upload is spared by retention, and apply that."""
    with store.session.begin() as db:
        db.execute(update(Aircraft).values(kept_until=None))
        for upload in db.scalars(select(Upload)):
            upload.created_at -= timedelta(days=31)
        retention.schedule(db)
    work(store)


def work(store, handlers=HANDLERS, queue=Queue.JOBS):
    """Run a queue's jobs here and now, without waiting out delays."""
    runner = Runner(store, handlers)
    # A plan that waits for imports would else keep the least urgent of them from running.
    other = aliased(Job)
    importing = exists().where(other.kind == JobKind.IMPORT, other.state == JobState.QUEUED)
    may_run = (Job.kind != JobKind.PLAN) | ~importing
    make_due(store)
    while runner.run_next(queue):
        make_due(store, may_run)


def train(store):
    """Plan, train what is due, and bring every result up to date."""
    for queue in (Queue.JOBS, Queue.TRAINING, Queue.JOBS):
        work(store, queue=queue)


def train_turbulence(office):
    office.call("POST", "/fleets/1/baselines", json={"detector": "futura"})
    train(office.store)


def submit(client, url, **fields):
    """Send a page's form, with its hidden fields."""
    page = client.get(url).text
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page))
    return client.post(url.partition("?")[0], data=hidden | fields, follow_redirects=False)


def routes(app):
    """Yield each method and path that the app serves, except static files."""
    # The lowest FastAPI that is declared keeps its routes in one flat list.
    for route in getattr(routing, "iter_route_contexts", iter)(app.routes):
        if not isinstance(getattr(route, "original_route", route), Mount):
            path = route.path or route.starlette_route.path
            yield from ((method, path) for method in getattr(route, "methods", ()) or ["WEBSOCKET"])


class Office:
    def __init__(self, store):
        self.store = store
        with store.session() as db:
            set_password(db, "officer", PASSWORD)
        self.app = create_app(store)
        self.client = self.sign_in("officer")

    def sign_in(self, username):
        client = TestClient(self.app)
        answer = client.post("/api/v1/session", json={"username": username, "password": PASSWORD})
        client.headers["X-CSRF-Token"] = answer.json()["csrf_token"]
        return client

    def member(self, username, role, fleet_ids=None):
        """Create a user, and return a client that is signed in as that user."""
        with self.store.session() as db:
            set_password(db, username, PASSWORD)
            user_id = find_user(db, username).id
        rights = {"role": role, "all_fleets": fleet_ids is None, "fleet_ids": fleet_ids or []}
        self.call("PUT", f"/users/{user_id}", json=rights)
        return self.sign_in(username)

    def call(self, method, path, expect=None, **options):
        response = self.client.request(method, f"/api/v1{path}", **options)
        assert response.status_code == expect if expect else response.is_success, response.text
        return response.json() if response.content else None

    def protect(self, fleet_id, deidentified=False, retention_days=None):
        """Set a fleet's protection, agreeing to whatever that does."""
        wanted = {"deidentified": deidentified, "retention_days": retention_days}
        return self.call("PUT", f"/fleets/{fleet_id}/protection", json=wanted, headers=AGREED)

    def items(self, path, **query):
        return self.call("GET", path, params={"limit": 500} | query)["items"]

    def upload(self, files, **query):
        """Upload, work, and return every upload's row by its path."""
        self.call("POST", "/uploads", params=query, files=[("files", f) for f in files.items()])
        work(self.store)
        return {upload["path"]: upload for upload in self.items("/uploads")}

    def page(self, url):
        response = self.client.get(url)
        assert response.status_code == 200, response.text
        return response.text


@contextmanager
def served(app):
    """Serve the app from this process, with no worker, and yield its address."""
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def working(store):
    """Run a worker for the queue of jobs in a thread of this process."""
    done = threading.Event()

    def keep_working():
        while not done.wait(0.2):
            work(store)

    (thread := threading.Thread(target=keep_working)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Server:
    """`flightsift serve`, with `flightsift worker` beside it on the team deployment."""

    def __init__(self, settings, log, *options, command=(sys.executable, "-m", "flightsift")):
        self.settings, self.log, self.options, self.command = settings, log, options, command
        self.processes = []
        self.port = 0

    def __enter__(self):
        commands = [["serve", "--port", str(self.port), *self.options]]
        commands += [["worker"]] if self.settings.broker_url else []
        with self.log.open("w") as log:
            self.processes = [
                subprocess.Popen(
                    [*self.command, *arguments],
                    env=os.environ | self.settings.environment(),
                    cwd=self.log.parent,
                    stdout=log,
                    stderr=log,
                )
                for arguments in commands
            ]
        try:
            address = wait_for(lambda: re.search(r"is at (\S+:(\d+))", self.output()))
            self.url, self.port = address[1], int(address[2])
            assert httpx.get(f"{self.url}/healthz", timeout=60, trust_env=False).status_code == 200
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        for process in self.processes:
            process.send_signal(signal.SIGINT)
        for process in self.processes:
            process.wait(60)

    def output(self):
        text = self.log.read_text()
        assert all(p.poll() is None for p in self.processes) or "is at" in text, text
        return text

    @property
    def setup_link(self):
        return re.search(r"\S+/setup\?\S+", self.output())[0]


def taken_in(files, *names):
    intake = Intake([DETECTORS[name] for name in names])
    for name, content in files.items():
        intake.add(Source(name, content))
    return intake


def analysed(files, *names, **choices):
    """Analyse files, given as names and contents, as the command line does."""
    return run(taken_in(files, *names), Choices(**choices))


def report_on(files, *names):
    """Return what `analyze --json` prints for the files."""
    return document(intake := taken_in(files, *names), run(intake))


def alone(recording):
    """Return what becomes of a recording that has no copies."""
    pieces = pieces_of(recording, find_flights(recording), "", None, lambda: recording)
    return outcome_of(recording, pieces, {}, lambda _: None)
