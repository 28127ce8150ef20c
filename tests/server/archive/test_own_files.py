"""A data folder, a backup or a database is never taken in. The flights are simulated."""

import bz2
import shutil
from pathlib import Path

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.server.operations.backups import back_up
from flightsift.server.operations.verification import verify
from flightsift_workers.handlers import schedule_chores
from harness.samples import garmin_log
from harness.support import work, zipped

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def files_of(folder):
    found = (file for file in folder.rglob("*") if file.is_file())
    return {str(file.relative_to(folder.parent)): file.read_bytes() for file in found}


def downloads(office):
    """All that an analyst can download as an original, by its upload's path."""
    analyst = office.member("analyst", "analyst")
    answers = {
        each["path"]: analyst.get(f"/api/v1/uploads/{each['id']}/original")
        for each in office.items("/uploads")
    }
    return {path: answer.content for path, answer in answers.items() if answer.is_success}


@pytest.fixture
def office(embedded, tmp_path):
    """An office with one flight, and with a backup beside its data folder."""
    embedded.upload({"first.csv": garmin_log()})
    back_up(embedded.store, tmp_path / "monday.zip")
    return embedded


@pytest.mark.parametrize("watching", [False, True])
def test_importing_the_folder_that_holds_the_store_takes_only_the_logs(
    office, tmp_path, monkeypatch, watching
):
    (tmp_path / "new.csv").write_bytes(garmin_log(seed=1))
    shutil.copytree(tmp_path / "data", tmp_path / "copy of data")
    shutil.copy(tmp_path / "data" / "flightsift.db", tmp_path / "renamed.csv")
    (tmp_path / ".env").write_text("POSTGRES_PASSWORD=made-up")
    monkeypatch.chdir(tmp_path)
    looks = iter(range(3))

    def look_again(seconds):
        if seconds == 0.2 and len(office.items("/flights")) == 2 and next(looks) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("flightsift.cli.importing._work", lambda _: work(office.store))
    monkeypatch.setattr("flightsift.cli.importing.time.sleep", look_again)
    options = ["--watch", "--settle", "0"] * watching

    result = CliRunner().invoke(app, ["import", ".", "--data-dir", "data", *options])

    assert result.exit_code == 0 and "a database, which is never taken in" in result.output
    assert sorted(downloads(office)) == ["first.csv", "new.csv"]
    assert len(office.items("/uploads")) == 2


def test_neither_a_page_nor_an_archive_brings_in_a_store(office, tmp_path):
    store, backup = files_of(tmp_path / "data"), (tmp_path / "monday.zip").read_bytes()
    card = zipped(store | {"log.csv": garmin_log(seed=1), "deep.zip": zipped({"b.zip": backup})})
    dump = b"--\n-- PostgreSQL database dump\n--\nCOPY users"
    loose = {"b.zip": backup, "cut.zip": backup[:5000], "dump.sql": dump}
    loose["3456.dat"] = b"1\tofficer\t$argon2id$\n2\tkeeper\t$argon2id$\n\\.\n\n\n"
    loose["samples.parquet"] = next(v for k, v in store.items() if "/recordings/" in k)

    sent = office.upload(store | loose | {"card.zip": card})

    assert sorted(downloads(office)) == ["card.zip/log.csv", "first.csv"]
    assert "use flightsift restore" in sent["b.zip"]["message"]
    assert "the archive itself is not kept" in sent["card.zip"]["message"]
    assert len(list((tmp_path / "data" / "blobs" / "originals").glob("*/*"))) == 2


def test_what_could_not_be_read_goes_back_only_to_its_sender(office, tmp_path):
    cut = zipped({"a.txt": "a"} | files_of(tmp_path / "data"))[:-100]
    packed = bz2.compress((tmp_path / "data" / "flightsift.db").read_bytes())
    sent = {"cut.zip": cut, "db.bz2": packed, "card.zip": zipped({"db.bz2": packed})}
    upload = office.upload(sent)["cut.zip"]
    assert sorted(downloads(office)) == ["first.csv"]
    assert office.client.get(f"/api/v1/uploads/{upload['id']}/original").content == cut


def test_what_an_earlier_release_took_in_is_withheld_and_then_removed(
    office, tmp_path, monkeypatch
):
    taken = {Path(path).name: content for path, content in files_of(tmp_path / "data").items()}
    taken |= {"monday.zip": (tmp_path / "monday.zip").read_bytes(), "notes.txt": b"Mine"}
    taken["card.zip"] = zipped({"log.csv": garmin_log(seed=1), "x": taken["flightsift.db"]})
    with monkeypatch.context() as earlier:
        for name in ("refusal", "is_store_path"):
            earlier.setattr(f"flightsift.server.archive.uploads.own_files.{name}", lambda *_: None)
        sent = office.upload(taken)
    deletion = office.call("DELETE", f"/uploads/{sent['monday.zip']['id']}")
    with office.store.session.begin() as db:
        db.execute(text("INSERT INTO flags VALUES ('uploads unchecked', '')"))
        schedule_chores(db)
    assert "flightsift.db" not in downloads(office)

    work(office.store)
    office.call("POST", f"/deletions/{deletion['id']}/undo")

    assert sorted(downloads(office)) == ["card.zip/log.csv", "first.csv"]
    assert office.client.get(f"/api/v1/uploads/{sent['notes.txt']['id']}/original").text == "Mine"
    assert (len(office.items("/uploads")), len(office.items("/flights"))) == (4, 2)
    assert len(list((tmp_path / "data" / "blobs" / "originals").glob("*/*"))) == 3
    with office.store.session() as db:
        assert verify(db, office.store.blobs).problems == []
