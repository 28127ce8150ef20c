"""Installing and running on other machines."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from ipaddress import ip_address, ip_network
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from flightsift.detectors.entry import NO_TORCH
from flightsift.server.core.settings import Settings
from harness.samples import garmin_log
from harness.support import train

ROOT = Path(__file__).parents[1]
# These say how the containers are laid out, so the compose file decides them.
FIXED = {"data_dir", "database_url", "broker_url", "key_prefix", "heartbeat_file"}
WITHOUT_TORCH = """
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *more: None if name == "torch" else find(name, *more)
from flightsift.cli.main import app
app()
"""


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "python", "installed"),
    [
        ("linux", "x86_64", "#1 SMP PREEMPT_DYNAMIC Debian 6.1.0-1", "3.11", True),
        ("linux", "aarch64", "#22.04-Ubuntu SMP", "3.14", True),
        ("linux", "x86_64", "#1 SMP", "3.15", False),
        ("darwin", "arm64", "Darwin Kernel Version 23.1.0: root:xnu", "3.13", True),
        ("darwin", "arm64", "Darwin Kernel Version 22.6.0: root:xnu", "3.13", False),
        ("darwin", "x86_64", "Darwin Kernel Version 24.0.0: root:xnu", "3.12", False),
    ],
)
def test_torch_is_asked_for_only_where_it_has_a_wheel(system, machine, kernel, python, installed):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [torch] = [each for each in map(Requirement, listed) if each.name == "torch"]
    names = "sys_platform", "platform_machine", "platform_version", "python_version"
    where = dict(zip(names, (system, machine, kernel, python), strict=True))
    assert torch.marker.evaluate(where) == installed


@pytest.mark.slow
def test_without_torch_the_other_detectors_run_and_the_learned_ones_say_why_they_are_off(tmp_path):
    (tmp_path / "a.csv").write_bytes(garmin_log(fast_kt=95))
    arguments = ["analyze", tmp_path, "--baseline", tmp_path, "--detector", "all", "--json"]
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_TORCH, *arguments], capture_output=True, text=True
    )
    report = json.loads(done.stdout)
    assert report["failures"] == [] and report["flights"][0]["priority"] == "review"
    assert [NO_TORCH in scan["message"] for scan in report["scans"]] == [False, True]


def test_without_torch_a_server_trains_what_it_can_and_says_why_not_the_rest(embedded, monkeypatch):
    monkeypatch.setattr("flightsift.detectors.entry._has_torch", lambda: False)
    embedded.upload({f"{seed}.csv": garmin_log(seed=seed) for seed in range(8)})
    train(embedded.store)
    assert [each["detector"] for each in embedded.items("/baselines")] == ["futura", "stc"]
    for wanted in ({"detector": "davac"}, {"detector": "stc", "form": "adapted"}):
        assert NO_TORCH in embedded.call("POST", "/fleets/1/baselines", 400, json=wanted)["detail"]
    for url in ("/", "/baselines", "/flights/1?tab=sensors"):
        assert "PyTorch is not installed" in embedded.page(url), url


def test_on_windows_one_line_says_what_to_use(tmp_path):
    (uname := tmp_path / "uname").write_text("#!/bin/sh\necho MINGW64_NT-10.0\n")
    uname.chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run([ROOT / "run"], env=path, capture_output=True, text=True, timeout=20)
    [line] = done.stderr.splitlines()
    assert (done.returncode, "WSL" in line, "Docker" in line) == (1, True, True)


def composed(tmp_path, **variables):
    """The compose file as Docker Compose itself resolves it, with these lines in .env."""
    if not (program := shutil.which("docker-compose")):
        pytest.skip("docker-compose is not installed")
    lines = [f"{name}={value}" for name, value in (variables | {"POSTGRES_PASSWORD": "x"}).items()]
    (tmp_path / ".env").write_text("\n".join(lines))
    command = [program, "--env-file", tmp_path / ".env", "config", "--format", "json"]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)


def test_every_setting_reaches_the_containers(tmp_path):
    given = {f"FLIGHTSIFT_{name.upper()}": name for name in Settings.model_fields.keys() - FIXED}
    services = composed(tmp_path, **given)["services"]
    for name in ("web", "worker"):
        assert services[name]["environment"].items() >= given.items()


def test_a_proxy_on_the_host_is_trusted_and_a_client_is_not(tmp_path, monkeypatch):
    config = composed(tmp_path)
    for name, value in config["services"]["web"]["environment"].items():
        monkeypatch.setenv(name, value or "")
    [network] = config["networks"]["default"]["ipam"]["config"]
    gateway = ip_address(ip_network(network["subnet"]).network_address + 1)
    trusted = ProxyHeadersMiddleware(None, Settings().trusted_proxies).trusted_hosts
    assert (str(gateway) in trusted, "192.168.1.20" in trusted) == (True, False)
