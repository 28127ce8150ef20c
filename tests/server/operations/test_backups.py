import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import pytest
from sqlalchemy import delete, select, update
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store, counters
from flightsift.server.core.tallies import Tally
from flightsift.server.operations import backups
from flightsift.server.operations.verification import verify
from flightsift.server.tables import metadata
from harness.cluster import results
from harness.deployments import opened
from harness.samples import garmin_log
from harness.support import Office, zipped
from tests.writing import go_on_working, write_to_every_table

CIRCUITS = ["touch_and_go"] * 19 + ["landing"]


def content(store):
    with store.engine.connect() as connection:
        rows = {
            t.name: sorted(map(repr, connection.execute(select(t)))) for t in metadata.sorted_tables
        }
    return rows, {key: sha256(store.blobs.read(key)).digest() for key, _ in store.blobs.walk()}


def flightsift(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.usefixtures("no_sensor_checks")
@pytest.mark.slow
def test_the_cessnas_go_from_sqlite_to_postgresql_and_back(embedded, team_settings, data, tmp_path):
    embedded.upload(
        {"card.zip": zipped({f.name: f.read_bytes() for f in data.glob("c172-g1000/**/*.csv")})}
    )
    assert embedded.call("GET", "/system")["troubled"] == []
    for entry in embedded.items("/queue")[:5]:
        given = {"verdict": "confirmed", "note": "Trop bas ✈", "finding_id": entry["finding"]["id"]}
        embedded.call("POST", f"/flights/{entry['finding']['flight_id']}/reviews", json=given)
    team = Store(team_settings.model_copy(update={"data_dir": tmp_path / "team"}))
    home = Store(Settings(data_dir=tmp_path / "home"))

    for source, target in ((embedded.store, team), (team, home)):
        assert backups.back_up(source, tmp_path / "backup.zip") == []
        backups.restore(target, tmp_path / "backup.zip")

    rows, blobs = content(embedded.store)
    for other_rows, other_blobs in (content(team), content(home)):
        assert [set(rows[name]) ^ set(other_rows[name]) for name in rows] == [set()] * len(rows)
        assert blobs.items() ^ other_blobs.items() == set()
    assert len(content(home)[0]["reviews"]) == 5
    answer = flightsift("verify", "--json", "--data-dir", tmp_path / "home")
    assert json.loads(answer.stdout) == {"uploads": 22, "flights": 19, "problems": []}
    assert [go_on_working(store, 1)["id"] for store in (team, home)] == [23, 23]
    team.close()


@pytest.mark.usefixtures("no_sensor_checks")
@pytest.mark.slow
def test_a_backup_taken_while_files_arrive_is_whole(office, tmp_path):
    with ThreadPoolExecutor() as pool:
        uploading = pool.submit(
            lambda: [office.upload({"a.csv": garmin_log(seed=s)}) for s in range(6)]
        )
        taken = []
        while not uploading.done():
            taken.append(tmp_path / f"{len(taken)}.zip")
            assert backups.back_up(office.store, taken[-1]) == []
        uploading.result()

    for file in taken[:: max(len(taken) // 3, 1)]:
        restored = Store(Settings(data_dir=tmp_path / file.stem))
        backups.restore(restored, file)
        with restored.session() as db:
            assert verify(db, restored.blobs).problems == []
        write_to_every_table(restored)


@pytest.mark.slow
def test_a_store_that_was_only_started_takes_a_backup_and_one_in_use_does_not(
    embedded, settings, tmp_path
):
    target = Store(settings.model_copy(update={"data_dir": tmp_path / "other"}))
    embedded.upload({"a.csv": garmin_log(), "b.csv": garmin_log(), "gone.txt": b"?"})
    with embedded.store.session.begin() as db:
        db.execute(update(Upload).where(Upload.id == 1).values(duplicate_of_id=2))
        db.execute(delete(Upload).where(Upload.id == 3))
    backups.back_up(embedded.store, file := tmp_path / "backup.zip")

    with opened(target.settings):
        backups.restore(target, file)
    with pytest.raises(FlightsiftError, match="in use"):
        backups.restore(target, file)

    assert content(target)[0] == content(embedded.store)[0]
    assert Office(target).upload({"c.txt": b"?"})["c.txt"]["id"] == 4
    write_to_every_table(target)


def test_verify_finds_and_mends_a_counter_of_ids_that_is_behind(office):
    office.upload({"a.csv": garmin_log(), "b.txt": b"?"})
    with office.store.engine.begin() as connection:
        counters.set_last_id(connection, metadata.tables["uploads"], 1)
    with office.store.session() as db:
        [problem] = verify(db, office.store.blobs).problems
    assert "table uploads is behind its rows: made again" in problem
    go_on_working(office.store, 1)


def test_a_bad_backup_is_refused_in_one_line_and_restores_nothing(embedded, tmp_path):
    good = tmp_path / "good.zip"
    embedded.upload({"a.csv": garmin_log()})
    assert flightsift("backup", good, "--data-dir", tmp_path / "data").exit_code == 0
    whole = good.read_bytes()
    with zipfile.ZipFile(good) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    newer = json.dumps(json.loads(files["manifest.json"]) | {"revision": "9999"})
    cases = [
        (whole[:-100], "damaged"),
        (whole[:500] + bytes(20) + whole[520:], "damaged"),
        (zipped({"a": "b"}), "no backup"),
        (zipped(files | {"blobs/../../escaped": "x"}), "it holds"),
        (zipped(files | {"manifest.json": newer}), "newer version"),
    ]
    for spoilt, cause in cases:
        (tmp_path / "bad.zip").write_bytes(spoilt)
        answer = flightsift("restore", tmp_path / "bad.zip", "--data-dir", tmp_path / "new")
        [line] = answer.stderr.splitlines()
        assert (answer.exit_code, "bad.zip" in line, cause in line) == (1, True, True)

    assert flightsift("restore", good, "--data-dir", tmp_path / "new").exit_code == 0
    assert "no store" in flightsift("backup", good, "--data-dir", tmp_path / "misspelt").stderr


@pytest.mark.slow
def test_verify_makes_again_all_that_is_derived_and_names_what_is_lost(embedded):
    log = garmin_log(CIRCUITS, fast_kt=60)
    embedded.upload({"a.csv": log})
    embedded.call("POST", "/flights/1/reviews", json={"verdict": "normal", "approach_id": 3})
    before, blobs = results(embedded.store), embedded.store.blobs.folder
    command = "verify", "--json", "--data-dir", embedded.store.settings.data_dir
    for kind in ("evidence", "results"):
        shutil.rmtree(blobs / kind, ignore_errors=True)
    [recording] = (blobs / "recordings").rglob("*.parquet")
    stored = recording.read_bytes()
    recording.write_bytes(stored[:5000] + bytes([stored[5000] ^ 1]) + stored[5001:])
    with embedded.store.session.begin() as db:
        db.execute(update(Tally).values(number=7))

    mended = flightsift(*command)

    assert mended.exit_code == 0
    assert all(words in mended.stdout for words in ("is damaged", "is missing", "tallies"))
    assert json.loads(flightsift(*command).stdout)["problems"] == []
    assert (results(embedded.store), len(embedded.items("/reviews"))) == (before, 1)

    [original] = (blobs / "originals").glob("*/*")
    original.write_bytes(log[:-1])
    lost = flightsift(*command)
    assert (lost.exit_code, "the original of a.csv is damaged" in lost.stdout) == (1, True)
    embedded.upload({"a.csv": log})
    assert flightsift(*command).exit_code == 0
