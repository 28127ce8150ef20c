import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import httpx
import pytest

from flightsift.server.core.settings import Settings
from flightsift_workers.scaling import IDLE_S
from harness.cluster import Cluster
from harness.samples import garmin_log
from harness.support import Server, wait_for

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def processes():
    """Each live process's parent."""
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True)
    rows = [line.split() for line in listing.splitlines()]
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def descendants(pid):
    children = {child for child, parent in processes().items() if parent == pid}
    return children.union(*map(descendants, children))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_the_server_stops_everything_it_started(tmp_path, how):
    with Server(Settings(data_dir=tmp_path / "data"), tmp_path / "log") as server:
        [web] = server.processes
        started = wait_for(lambda: len(found := descendants(web.pid)) >= 4 and found)
        web.send_signal(how)
        assert web.wait(30) == (-how if how == signal.SIGKILL else 0)
        wait_for(lambda: not started & processes().keys(), seconds=30)
    assert server.url.startswith("http://127.0.0.1:")
    assert "Traceback" not in server.output()


def test_processes_that_have_worked_end_when_idle_and_others_take_the_next_job(store, tmp_path):
    with Cluster(store, tmp_path / "log") as cluster:
        [worker] = wait_for(lambda: cluster.worker_pids("jobs"))
        [trainer] = wait_for(lambda: cluster.worker_pids("training"))
        for seed in (1, 2):
            cluster.upload({"a.csv": garmin_log(seed=seed)}).raise_for_status()
            cluster.settle()
            assert len(descendants(worker) - {trainer}) == store.settings.worker_processes
            wait_for(lambda last=seed == 2: last or descendants(worker) <= {trainer}, 4 * IDLE_S)
        assert cluster.client.get("/flights").json()["total"] == 2
        assert "llvmlite" not in Path(f"/proc/{worker}/maps").read_text()
        assert "numpy" not in Path(f"/proc/{trainer}/maps").read_text()
    assert "Traceback" not in cluster.log.read_text()


def test_a_wheel_serves_the_dashboard_from_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    venv.create(tmp_path / "venv")
    site = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "venv"}))
    shutil.unpack_archive(wheel, site, "zip")
    installed = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert installed == {"flightsift", "flightsift_workers", "flightsift_frontend"}
    # This lends the dependencies. Their folder's own link to the checkout is not followed.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    command = (tmp_path / "venv" / "bin" / "python", "-m", "flightsift")
    with Server(Settings(data_dir=tmp_path / "data"), tmp_path / "log", command=command) as server:
        for url in (server.setup_link, "/static/style.css", "/static/plotly/plotly.min.js"):
            with httpx.Client(base_url=server.url, trust_env=False) as client:
                assert client.get(url).status_code == 200
