import os

import pytest

from flightsift import cores


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Sixteen cores, and a process in the control group /office/worker, with these files."""

    def write(files):
        for name, content in ({"own": "0::/office/worker\n"} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "_OWN_CGROUPS", tmp_path / "own")
    return write


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"cpu.max": "max 100000\n"}, 16),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "6400000 100000\n"}, 16),
        ({"office/cpu.max": "300000 100000\n", "office/worker/cpu.max": "800000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 16),
    ],
)
def test_a_containers_quota_limits_the_cores(machine, files, expected):
    machine(files)
    assert cores.available_cores() == expected


@pytest.mark.parametrize(("quota", "processes", "threads"), [(2, 1, 1), (12, 3, 3), (16, 1, 4)])
def test_processes_share_the_cores(machine, quota, processes, threads):
    machine({"cpu.max": f"{quota}00000 100000"})
    cores.limit_threads(processes)
    counts = {os.environ[f"{name}_NUM_THREADS"] for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
    assert counts == {str(threads)}


def test_the_users_thread_counts_stand(machine):
    os.environ |= {"OMP_NUM_THREADS": "7", "NUMBA_NUM_THREADS": "2"}
    cores.limit_threads()
    counts = [os.environ[f"{name}_NUM_THREADS"] for name in ("OMP", "OPENBLAS", "NUMBA")]
    assert counts == ["7", "7", "2"]
