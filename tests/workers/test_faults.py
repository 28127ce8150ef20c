"""One deployment goes through every fault in turn, and must end as an undisturbed one does."""

import functools
import json
import os
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest
from sqlalchemy import select

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.core.jobs import doorbell
from flightsift.server.core.settings import Settings
from harness.cluster import Cluster, results
from harness.deployments import administer, opened
from harness.samples import garmin_log, jet
from harness.support import PASSWORD, Office, free_port, train, wait_for

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit"),
]

TRAINING = {"detector": "futura"}


@functools.cache
def logs():
    """Too few flights and landings for any training but the one that is asked for."""
    circuits = ["touch_and_go"] * 3 + ["landing"]
    return [{f"{s}.csv": garmin_log(circuits, seed=s, fast_kt=30 * (s == 6))} for s in range(7)]


def jets():
    return {f"{number}.mat": jet(number).data for number in range(3)}


def models(store):
    with store.session() as db:
        return db.scalars(select(Baseline.blob_key)).all()


@functools.cache
def undisturbed():
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=folder)) as store:
        office = Office(store)
        office.upload(functools.reduce(dict.__or__, logs()) | jets())
        office.call("POST", "/fleets/2/baselines", json=TRAINING)
        train(store)
        return results(store), models(store)


@contextmanager
def redis_server(port):
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("Ready to accept" in line for line in server.stdout), f"no Redis at {port}"
            yield server
        finally:
            server.kill()


def files_of_at_most(size, pids):
    """Writes past this size fail, as on a full disk."""
    for pid in pids:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def family(pid):
    """A worker and its processes. Those that it starts later inherit its limits."""
    return [pid, *(child.pid for child in psutil.Process(pid).children())]


def ids(cluster, path):
    """Oldest first. PostgreSQL skips the id of a row whose worker died or lost a race."""
    return sorted(each["id"] for each in cluster.client.get(path).json()["items"])


def freeze_the_import_of(files, cluster):
    def upload():
        assert cluster.upload(files).status_code == 202

    return cluster.freeze_during("import", upload)


def kill_the_whole_worker_mid_import(cluster):
    os.killpg(os.getpgid(freeze_the_import_of(logs()[0], cluster)), signal.SIGKILL)
    assert cluster.client.get("/flights").json()["total"] == 0
    if worker := cluster.processes.get("worker"):
        worker.wait()
    cluster.revive()


def kill_the_web_server_mid_upload(cluster):
    [content] = logs()[1].values()
    part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="cut.csv"\r\n\r\n'
    request = cluster.client.build_request("POST", "/uploads")
    headers = dict(request.headers) | {"content-type": "multipart/form-data; boundary=b"}
    headers["content-length"] = str(len(content) + 1000)
    head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    assert cluster.upload(logs()[1]).status_code == 202
    with socket.create_connection(("127.0.0.1", cluster.port)) as line:
        line.sendall(f"POST /api/v1/uploads HTTP/1.1\r\n{head}\r\n".encode() + part + content)
        time.sleep(0.3)
        cluster.kill("web")
    cluster.revive()


def upload_one_file_from_two_clients(cluster):
    with ThreadPoolExecutor() as pool:
        clients = [cluster.sign_in("officer") for _ in range(2)]
        answers = pool.map(functools.partial(cluster.upload, logs()[2]), clients)
        assert [answer.status_code for answer in answers] == [202, 202]


def fill_the_disk(cluster):
    web = [cluster.processes["web"].pid]
    files_of_at_most(1000, web)
    refused = cluster.upload(logs()[3])
    assert (refused.status_code, "disk is full" in refused.text) == (503, True)
    assert cluster.status("/healthz") == 503
    files_of_at_most(resource.RLIM_INFINITY, web)
    [worker] = [pid for pid in cluster.worker_pids("jobs") if Path(f"/proc/{pid}").exists()]
    files_of_at_most(1000, family(worker))
    assert cluster.upload(logs()[3]).status_code == 202
    time.sleep(4)
    assert cluster.client.get("/uploads").json()["items"][0]["status"] == "waiting"
    files_of_at_most(resource.RLIM_INFINITY, family(worker))


def drop_the_database_connections(cluster):
    """SQLite has none to drop, so its write lock is held for longer than a lease."""
    settings = cluster.store.settings
    worker = freeze_the_import_of(logs()[4], cluster)
    if settings.database_url:
        with administer() as admin:
            query = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
            admin.execute(query, [settings.key_prefix])
        os.kill(worker, signal.SIGCONT)
    else:
        os.kill(worker, signal.SIGCONT)
        with closing(sqlite3.connect(settings.data_dir / "flightsift.db", timeout=60)) as other:
            other.execute("BEGIN IMMEDIATE")
            time.sleep(4)


def deliver_every_task_many_times(cluster):
    assert cluster.upload(logs()[6]).status_code == 202
    celery = doorbell.make_celery(cluster.store.settings)
    for _ in range(10):
        doorbell.ring(celery)


def kill_a_process_mid_analysis_and_label_during_the_next(cluster):
    frozen = cluster.freeze_during("analyse", lambda: deliver_every_task_many_times(cluster))
    os.kill(frozen, signal.SIGKILL)
    [fleet_id], flight_ids = ids(cluster, "/fleets"), ids(cluster, "/flights")
    cluster.client.post(f"/fleets/{fleet_id}/analysis").raise_for_status()
    verdicts = 0
    while cluster.jobs(kind="analyse"):
        flight = cluster.client.get(f"/flights/{flight_ids[verdicts % 2]}").json()
        given = {"verdict": "unsure", "approach_id": flight["approaches"][0]["id"]}
        given["note"] = f"Look {verdicts}"  # the same words again would be a double click
        cluster.client.post(f"/flights/{flight['id']}/reviews", json=given).raise_for_status()
        verdicts += 1
        time.sleep(0.05)
    return verdicts


def kill_a_process_mid_training(cluster):
    assert cluster.upload(jets()).status_code == 202
    cluster.settle()
    _, jets_id = ids(cluster, "/fleets")
    ask = functools.partial(cluster.client.post, f"/fleets/{jets_id}/baselines", json=TRAINING)
    os.kill(cluster.freeze_during("train", lambda: ask().raise_for_status()), signal.SIGKILL)
    assert models(cluster.store) == [None]


@pytest.fixture
def broker(settings):
    """A context in which the broker runs. Leaving it loses all that the broker held."""
    if not settings.broker_url:
        queue = settings.data_dir / "queue"
        return settings, contextmanager(lambda: (yield) or shutil.rmtree(queue, True))
    if not shutil.which("redis-server"):
        pytest.skip("this test starts a redis-server of its own")
    port = free_port()
    own = settings.model_copy(update={"broker_url": f"redis://127.0.0.1:{port}"})
    return own, functools.partial(redis_server, port)


def test_nothing_is_lost_or_done_twice_whatever_fails(broker, tmp_path):
    settings, running_broker = broker
    (traps := tmp_path / "traps").mkdir()
    with opened(settings) as store, Cluster(store, tmp_path / "log", traps=traps) as cluster:
        with running_broker():
            kill_the_whole_worker_mid_import(cluster)
            kill_the_web_server_mid_upload(cluster)
            upload_one_file_from_two_clients(cluster)
            cluster.settle()
            fill_the_disk(cluster)
            cluster.settle()
            drop_the_database_connections(cluster)
        assert cluster.upload(logs()[5]).status_code == 202
        assert not settings.broker_url or cluster.status("/readyz") == 503
        with running_broker():
            cluster.settle()
            verdicts = kill_a_process_mid_analysis_and_label_during_the_next(cluster)
            kill_a_process_mid_training(cluster)
            cluster.settle()
            wait_for(lambda: cluster.status("/readyz") == 200)

        assert (results(store), models(store)) == undisturbed()
        uploads = cluster.client.get("/uploads").json()["items"]
        assert sorted(each["status"] for each in uploads) == ["duplicate"] + ["imported"] * 10
        assert cluster.client.get("/reviews").json()["total"] == verdicts > 0
    written = cluster.log.read_text()
    lines = [json.loads(line) for line in written.splitlines() if line.endswith("}")]
    assert {"request_id", "job_id"} <= {key for line in lines for key in line}
    assert PASSWORD not in written and cluster.client.headers["X-CSRF-Token"] not in written
