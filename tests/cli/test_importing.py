import json
import signal
import subprocess
import sys
from collections import Counter

import pytest
from sqlalchemy import select
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.formats import Options, UnreadableFileError
from flightsift.formats.arinc717.layout import read_layout
from flightsift.formats.sources import sources
from flightsift.segmentation import find_flights
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.uploads.drop_folder import DropFolder
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from harness.samples import VENDOR_MAPPING, garmin_log, school, vendor_table
from harness.support import wait_for, zipped
from tests.containers import frames, subframes


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def stored(folder, column):
    store = Store(Settings(data_dir=folder))
    with store.session() as db:
        values = db.scalars(select(column)).all()
    store.close()
    return values


@pytest.mark.slow
def test_no_job_fails_on_the_files_from_the_field(field, tmp_path):
    run("import", field, "--data-dir", tmp_path)
    assert len(stored(tmp_path, Flight.id)) > 50
    assert set(stored(tmp_path, Job.error)) == {None}


@pytest.mark.slow
def test_import_returns_with_the_files_read_and_scored(tmp_path):
    (tmp_path / "card.zip").write_bytes(zipped(school(20) | {"note.txt": "hello"}))
    result = run("import", tmp_path / "card.zip", "--data-dir", tmp_path / "data")
    assert result.exit_code == 0, result.output
    assert "card.zip/note.txt: rejected" in result.stdout
    assert "probable" in stored(tmp_path / "data", Approach.level)
    missing = run("import", tmp_path / "none.csv", "--data-dir", tmp_path / "data")
    assert (missing.exit_code, missing.stderr.split(":")[0]) == (1, "none.csv")


@pytest.mark.slow
def test_a_layout_and_a_mapping_serve_each_command_and_stay_with_the_fleet(tmp_path):
    files = {
        "a.dat": frames(subframes(40)),
        "b.dat": frames(subframes(44)),
        "layout": b"name,word,msb,bits\nX,7,12,12\n",
        "t.csv": vendor_table(),
        "mapping": json.dumps(VENDOR_MAPPING).encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    a, b, layout, table, mapping = (tmp_path / name for name in files)
    assert "need a layout" in run("inspect", a).stderr
    assert (
        json.loads(run("inspect", a, "--layout", layout, "--json").stdout)["format"] == "arinc717"
    )
    assert run("inspect", a, "--layout", mapping).stderr.startswith("mapping: a layout needs")
    report = json.loads(run("analyze", table, "--mapping", mapping, "--json").stdout)
    assert report["approaches"][0]["airport"] == "KGFK"

    into = ["--data-dir", tmp_path / "data", "--aircraft-type", "Jet"]
    assert "a.dat: imported" in run("import", a, "--layout", layout, *into).stdout
    assert "b.dat: imported" in run("import", b, *into).stdout
    assert "t.csv: imported" in run("import", table, "--mapping", mapping, *into).stdout
    assert len(stored(tmp_path / "data", Flight.id)) == 3


def test_a_dropped_file_is_taken_once_and_only_when_it_has_stopped_growing(tmp_path):
    folder, log = DropFolder([tmp_path], settle_s=10), tmp_path / "log.csv"
    (tmp_path / "copy.csv.part").write_text("x")
    log.write_text("half")
    assert folder.complete(0) == folder.complete(9) == []
    log.write_text("the whole")
    assert folder.complete(11) == folder.complete(20) == []
    assert (folder.complete(21), folder.complete(40)) == ([log], [])


@pytest.mark.slow
def test_watching_imports_what_arrives_until_it_is_stopped(tmp_path):
    (tmp_path / "drop").mkdir()
    options = ["--watch", "--settle", "0.5", "--data-dir", tmp_path / "data"]
    command = [sys.executable, "-m", "flightsift", "import", tmp_path / "drop", *options]
    with (tmp_path / "out").open("w") as out, subprocess.Popen(command, stdout=out) as watcher:
        try:
            (tmp_path / "drop" / "log.csv").write_bytes(garmin_log())
            wait_for(lambda: "log.csv: imported" in (tmp_path / "out").read_text())
        finally:
            watcher.send_signal(signal.SIGINT)
        assert watcher.wait(60) == 0


@pytest.mark.slow
def test_every_shared_file_is_imported_or_rightly_set_aside(data):
    options = Options(layout=read_layout((data / "arinc717" / "layout.csv").read_bytes()))
    outcomes = {}
    for source in sources([data]):
        try:
            outcomes[source.name] = "flight" if find_flights(source.read(options)) else "none"
        except UnreadableFileError:
            outcomes[source.name] = "refused"
    aside = {name[:17]: outcome for name, outcome in outcomes.items() if outcome != "flight"}
    grounded = ["log_170504_130414", "log_121018_105600", "log_220416_161856", "log_220502_095923"]
    assert aside == dict.fromkeys([*grounded, "sample_log_small."], "none") | dict.fromkeys(
        ["README.md", "layout.csv", "runways.csv", "rpt_220620_134709"], "refused"
    )
    assert Counter(outcomes.values())["flight"] == 60
