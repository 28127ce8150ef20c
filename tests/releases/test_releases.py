import json
import shutil
import zipfile
from pathlib import Path

import pytest
from sqlalchemy import text

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store
from flightsift.server.operations.backups import restore
from flightsift.server.operations.verification import verify
from tests.crawling import crawl
from tests.deployments import opened
from tests.releases.surface import breaks, surface
from tests.samples import garmin_log, rig_table
from tests.support import Office

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/surface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def assert_whole(store, release):
    with store.session() as db:
        for table, rows in json.loads((release / "rows.json").read_text()).items():
            assert db.scalar(text(f"SELECT count(*) FROM {table}")) >= rows, table
        assert verify(db, store.blobs).problems == []


@each_release
def test_the_routes_and_commands_only_grow(release, embedded):
    kept = set((release / "surface.txt").read_text().splitlines())

    assert breaks(kept, surface(embedded.app)) == set()


def test_a_lost_route_and_a_new_need_are_breaks():
    old = {"GET /a", "GET /b", "needs GET /a | x"}
    new = {"GET /a", "needs GET /a | y", "GET /c", "needs GET /c | z"}

    assert breaks(old, new) == {"GET /b", "needs GET /a | y"}


@each_release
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
    store.close()
