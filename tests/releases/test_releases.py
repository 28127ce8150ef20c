import json
import shutil
import zipfile
from pathlib import Path

import pytest
from sqlalchemy import select, text

from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.operations.backups import back_up, restore
from flightsift.server.operations.verification import verify
from harness.deployments import opened
from harness.samples import garmin_log, rig_table
from harness.support import Office
from tests.crawling import crawl
from tests.writing import go_on_working, write_to_every_table

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/rows.json"))
# Where the rows of former tables are now. A landing's check is evidence in its flight's result.
LANDED = (
    "approaches JOIN results USING (flight_id) WHERE detector = 'nadca' AND kind != 'go_around'"
)
MOVED_ROWS = {
    "measured_flights": "results WHERE detector = 'events'",
    "sensor_checks": LANDED,
    "flight_scans": "results WHERE detector IN ('stc', 'davac')",
    "watches": "results WHERE detector = 'futura'",
}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def assert_whole(store, release):
    with store.session() as db:
        kept = json.loads((release / "rows.json").read_text())
        for table, rows in kept.items():
            source = MOVED_ROWS.get(table, table)
            assert db.scalar(text(f"SELECT count(*) FROM {source}")) >= rows, table
        if "sensor_checks" in kept:
            checks = select(StoredResult.evidence).where(StoredResult.detector == "nadca")
            landed = db.scalar(text(f"SELECT count(*) FROM {LANDED}"))
            assert sum(map(len, db.scalars(checks))) == landed
        assert verify(db, store.blobs).problems == []


@each_release
@pytest.mark.slow
def test_its_store_opens_whole_and_its_models_score_new_flights(release, tmp_path):
    shutil.unpack_archive(release / "simulated-database.zip", tmp_path)
    with zipfile.ZipFile(release / "simulated-backup.zip") as backup:
        backup.extractall(tmp_path, [n for n in backup.namelist() if n.startswith("blobs/")])

    with opened(Settings(data_dir=tmp_path)) as store:
        assert_whole(store, release)
        office = Office(store)
        crawl(office.client, office.app)
        assert "Birds" in office.page("/flights/4")
        office.upload(
            {"new.csv": garmin_log(seed=20), "rig.csv": rig_table(30)},
            aircraft_type="Simulated rig",
        )
        rig, landing = office.items("/uploads")[:2]
        assert (rig["status"], landing["status"]) == ("imported", "imported")
        assert office.call("GET", "/system")["troubled"] == []


@each_release
def test_its_backup_restores_into_either_database(release, settings):
    store = Store(settings)

    restore(store, release / "simulated-backup.zip")

    assert_whole(store, release)
    write_to_every_table(store)
    store.close()


@each_release
@pytest.mark.slow
def test_its_backup_goes_to_postgresql_takes_new_work_and_goes_back(
    release, team_settings, tmp_path
):
    team, home = Store(team_settings), Store(Settings(data_dir=tmp_path / "home"))
    restore(team, release / "simulated-backup.zip")
    go_on_working(team, 101)
    assert back_up(team, tmp_path / "backup.zip") == []
    team.close()
    restore(home, tmp_path / "backup.zip")
    assert_whole(home, release)
    go_on_working(home, 102)
    assert [each["author"] for each in Office(home).items("/reviews")[:2]] == [
        "user 102",
        "user 101",
    ]
