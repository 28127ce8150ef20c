import json
import logging
import os
import socket

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

from flightsift.cli.main import app as command_line
from flightsift.server.archive.imports import jobs as imports
from flightsift.server.core import logs
from flightsift.server.core.jobs.models import JobKind, Queue
from flightsift.server.core.jobs.service import enqueue, report_worker
from flightsift.server.core.settings import Settings
from flightsift_frontend.app import create_app
from harness.deployments import opened
from harness.samples import garmin_log
from harness.support import PASSWORD, Office, work


def test_a_failed_job_shows_its_cause_and_can_be_retried(office, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(imports, "store_recordings", lambda *_: 1 / 0)
        assert office.upload({"a.csv": garmin_log()})["a.csv"]["status"] == "rejected"
    [job] = office.call("GET", "/system")["troubled"]
    assert "ZeroDivisionError" in office.page("/system")
    metrics = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(office.page("/metrics"))
        for sample in family.samples
    }
    assert metrics["flightsift_jobs", "import", "failed"] == 1
    assert metrics["flightsift_request_seconds_count", "POST", "/api/v1/uploads", "202"] == 1

    office.call("POST", f"/jobs/{job['id']}/retry")
    office.call("POST", "/system/survey")
    abandoned = office.store.blobs.folder / "originals" / "old.partial"
    abandoned.write_bytes(b"half")
    os.utime(abandoned, (0, 0))
    work(office.store)

    system = office.call("GET", "/system")
    assert (office.items("/uploads")[0]["status"], system["troubled"]) == ("imported", [])
    assert system["storage"]["blobs"]["originals"] == len(garmin_log())
    assert system["storage"]["database"] > 0 and not abandoned.exists()


def test_it_is_ready_only_with_a_worker_for_each_queue(office, monkeypatch):
    for queue in Queue:
        answer = office.client.get("/readyz")
        assert (answer.status_code, queue in answer.json()["status"]) == (503, True)
        monkeypatch.setattr(
            "flightsift.server.core.jobs.service.process_name", lambda name=queue: name
        )
        with office.store.session.begin() as db:
            report_worker(db, queue, 1)

    assert office.client.get("/readyz").status_code == 200
    assert "Everything is running" in office.page("/system")

    with office.store.session.begin() as db:
        enqueue(db, JobKind.SURVEY, 0, delay_s=-60)
    assert "no worker is taking" in office.client.get("/readyz").json()["status"]


def test_hosts_sizes_and_rates_are_limited_and_cookies_secure_behind_tls(tmp_path, monkeypatch):
    limits = {"max_upload_bytes": 1000, "requests_per_minute": 20, "allowed_hosts": "b.example"}
    with opened(Settings(data_dir=tmp_path, **limits)) as store:
        office = Office(store)
        office.call("POST", "/uploads", 413, files={"files": ("a.csv", bytes(2000))})
        endless = (b" " * 2**20 for _ in range(5))
        office.call(
            "POST", "/cases", 413, content=endless, headers={"Content-Type": "application/json"}
        )
        assert office.items("/uploads") == []
        store.settings.public_url = "https://a.example"
        client = TestClient(create_app(store))
        hosts = {"a.example": 200, "b.example:8": 200, "[::1]:8": 200, "c.example": 400, "[": 400}
        assert {h: client.get("/sign-in", headers={"Host": h}).status_code for h in hosts} == hosts
        answer = client.post("/api/v1/session", json={"username": "officer", "password": PASSWORD})
        assert "Secure" in answer.headers["set-cookie"]
        assert {"strict-transport-security", "content-security-policy"} <= set(answer.headers)
        assert 429 in {client.get("/sign-in").status_code for _ in range(42)}


def test_an_error_is_logged_under_its_requests_id_without_secrets(embedded, monkeypatch, caplog):
    def fail(_db):
        raise ValueError("postgresql://me:se@cret@host/db?x=1&token=hush")

    monkeypatch.setattr("flightsift.server.analysis.results.service.status", fail)
    caplog.handler.setFormatter(logs.JsonLines())

    with caplog.at_level(logging.ERROR):
        answer = embedded.client.get("/api/v1/status")

    line = json.loads(caplog.text)
    assert (
        line["request_id"] == answer.headers["X-Request-ID"] and line["request_id"] in answer.text
    )
    assert line["error"].endswith("postgresql://***@host/db?x=1&token=***")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("DATABASE_URL", "mysql://me:secret@host/db", "should look like postgresql://"),
        ("DATABASE_URL", "postgresql://me:secret@127.0.0.1:{port}/db", "Cannot use the database"),
        ("BROKER_URL", "redis://:secret@host:port", "should look like redis://"),
        ("BLOB_URL", "floppy://a", "FLIGHTSIFT_BLOB_URL"),
        ("BLOB_URL", "{file}/blobs", "Cannot write to"),
        ("DATA_DIR", "{file}/data", "Not a directory"),
        ("PORT", "", "Address already in use"),
    ],
)
def test_a_wrong_setting_gives_one_plain_line(tmp_path, name, value, words):
    (tmp_path / "file").touch()
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        port = own.getsockname()[1]
        environment = {"FLIGHTSIFT_DATA_DIR": str(tmp_path / "data")}
        environment[f"FLIGHTSIFT_{name}"] = value.format(file=tmp_path / "file", port=port)
        options = ["--port", str(port if name == "PORT" else 0)]

        answer = CliRunner().invoke(command_line, ["serve", *options], env=environment)

    [line] = answer.stderr.splitlines()
    assert (answer.exit_code, words in line, "secret" in line) == (1, True, False), line
