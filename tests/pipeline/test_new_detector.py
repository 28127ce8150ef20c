import json
import subprocess
import sys
from pathlib import Path

import pytest

from flightsift.pipeline import registry
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.operations.backups import restore
from harness.samples import garmin_log, rig_table

REGISTRY_LINE = 'register("toy", "Top speed", "tests.pipeline.toy:TopSpeed")'
FILES = {"calm.csv": garmin_log(), "fast.csv": garmin_log(seed=1, fast_kt=80)}


@pytest.fixture
def toy():
    exec(REGISTRY_LINE, vars(registry))
    yield
    del registry.DETECTORS["toy"]


def test_one_file_and_one_registry_line_put_a_detector_on_the_command_line(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    program = (
        f"from flightsift.pipeline.registry import register; {REGISTRY_LINE};"
        "from flightsift.cli.main import app; app()"
    )
    command = [sys.executable, "-c", program, "analyze", tmp_path, "--detector", "toy", "--json"]

    report = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]))

    [finding] = report["findings"]
    assert (finding["file"], finding["detector"]) == ("fast.csv", "toy")
    ranked = [(f["file"], f["rank"], f["priority"], f["headline"]) for f in report["flights"]]
    assert ranked == [
        ("calm.csv", 2, "routine", "No finding."),
        ("fast.csv", 1, "review", finding["summary"]),
    ]


def test_they_put_it_in_the_api_the_queue_and_the_flight_page(toy, embedded):
    embedded.upload(FILES | {"rig.csv": rig_table(seconds=100)})

    [entry] = embedded.items("/queue", detector="toy")
    finding = entry["finding"]
    assert (finding["flight_id"], finding["title"]) == (2, "Top speed")
    assert [case["flight"]["id"] for case in embedded.items("/cases", detector="toy")] == [2]
    assert finding["summary"] in embedded.page("/queue?detector=toy")
    page = embedded.page(f"/flights/2?finding={finding['id']}")
    assert all(part in page for part in (finding["summary"], "Airspeed", 'id="exhibit"'))
    assert "Nothing was found." in embedded.page("/flights/1?tab=events")
    assert "the file has no airspeed" in embedded.page("/flights/3?tab=events")


@pytest.mark.slow
def test_a_folder_gives_it_a_table_a_job_and_a_route_in_a_store_that_exists(embedded, tmp_path):
    command = [sys.executable, "-m", "tests.pipeline.toy_server.day", tmp_path]

    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    with pytest.raises(FlightsiftError, match="a detector that is not here"):
        restore(Store(Settings(data_dir=tmp_path / "plain")), tmp_path / "backup.zip")
