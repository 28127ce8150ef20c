"""Real workers stop a job that runs away, say so, and go on with the rest."""

import pytest

from harness.cluster import Cluster
from harness.deployments import opened
from harness.samples import garmin_log
from harness.support import wait_for

pytestmark = pytest.mark.slow


def test_a_job_that_runs_away_is_stopped_and_reported_and_the_rest_go_on(settings, tmp_path):
    limits = {"job_limit_s": 15, "job_memory_bytes": 1536 * 1024**2}
    (traps := tmp_path / "traps").mkdir()
    with (
        opened(settings.model_copy(update=limits)) as store,
        Cluster(store, tmp_path / "log", traps=traps) as cluster,
    ):
        for seed, action in enumerate(("spin", "hoard")):
            (tmp_path / action).write_text(action)
            (tmp_path / action).rename(traps / "import")
            cluster.upload({f"{action}.csv": garmin_log(seed=seed)}).raise_for_status()
            wait_for(lambda: not (traps / "import").exists())
        cluster.upload({"calm.txt": b"?"}).raise_for_status()
        wait_for(lambda: [job.state for job in cluster.jobs(kind="import")] == ["failed"] * 2)

        calm, hoard, spin = cluster.client.get("/uploads").json()["items"]
        assert calm["status"] != "waiting" and "stopped" not in calm["message"]
        assert "reading it was stopped: it took over 1.5 GB of memory" in hoard["message"]
        assert "reading it was stopped: it ran for over 15 s" in spin["message"]
        troubled = cluster.client.get("/system").json()["troubled"]
        assert [job["error"] in spin["message"] for job in troubled] == [False, True]

        for job in troubled:
            cluster.client.post(f"/jobs/{job['id']}/retry").raise_for_status()
        wait_for(lambda: cluster.client.get("/flights").json()["total"] == 2)
