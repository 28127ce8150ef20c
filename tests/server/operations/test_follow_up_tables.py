"""Backup, restore, retention, deletion and merging, for the tables of what follows a verdict."""

import pyotp
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select

from flightsift.server.core.storage import Store
from flightsift.server.operations import backups
from flightsift.server.tables import metadata
from harness.samples import garmin_log
from harness.support import PASSWORD, Office, a_month_on, submit, work
from tests.follow_up import TABLES, follow_up

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
OF_SIGN_IN = {"authenticators", "recovery_codes", "group_rights"}


def rows(store):
    with store.engine.connect() as connection:
        return {
            name: sorted(map(repr, connection.execute(select(metadata.tables[name]))))
            for name in (*TABLES, *OF_SIGN_IN, "case_notes")
        }


def emptied(store):
    return {name for name, found in rows(store).items() if not found}


def fill(office):
    """Return a gatekeeper, and a link that is still out."""
    office.upload({"a.csv": garmin_log(), "b.csv": garmin_log(seed=1, tail="OTHER")})
    keeper = office.member("keeper", "gatekeeper")
    assert submit(TestClient(office.app), follow_up(keeper, 1), text="A gust.").status_code == 303
    office.call("POST", "/groups", json={"name": "safety", "role": "viewer", "fleet_ids": [1]})
    codes = "/api/v1/account/one-time-codes"
    app = pyotp.parse_uri(keeper.post(codes, json={"current": PASSWORD}).json()["address"])
    keeper.put(codes, json={"code": app.now()}).raise_for_status()
    link = keeper.post("/api/v1/crew-requests/1/links", json={}).json()["link"]
    work(office.store)
    assert emptied(office.store) == set()
    return keeper, link


def test_a_backup_holds_them_all_and_restores_into_either_database(embedded, settings, tmp_path):
    _, link = fill(embedded)
    backups.back_up(embedded.store, tmp_path / "backup.zip")
    restored = Store(settings.model_copy(update={"data_dir": tmp_path / "restored"}))

    backups.restore(restored, tmp_path / "backup.zip")

    assert rows(restored) == rows(embedded.store)
    assert "What happened?" in TestClient(Office(restored).app).get(link).text
    restored.close()


def test_a_deletion_takes_its_own_and_undoing_it_brings_them_back(office):
    _, link = fill(office)
    before = rows(office.store)
    of_flight = {"crew_decisions", "crew_requests", "crew_links", "action_cases", "case_notes"}
    of_aircraft = of_flight | {"work_entries", "duties", "duty_members", "indicators"}
    of_fleet = TABLES | {"case_notes", "group_rights"}
    for path, gone in {"flights": of_flight, "aircraft": of_aircraft, "fleets": of_fleet}.items():
        deletion = office.call("DELETE", f"/{path}/1")
        assert emptied(office.store) == gone
        assert TestClient(office.app).get(link).status_code == 403
        office.call("POST", f"/deletions/{deletion['id']}/undo")
        assert rows(office.store) == before


def test_a_merged_aircraft_hands_on_its_log_and_its_roster(office):
    keeper, _ = fill(office)
    before = rows(office.store)

    merge = office.call("POST", "/aircraft/1/merge", json={"into_id": 2})

    assert emptied(office.store) == set()
    assert len(office.call("GET", "/aircraft/2/maintenance")["log"]) == 1
    assert keeper.get("/api/v1/flights/1/crew").json()["candidates"][0]["crew"] == ["A1", "B2"]
    office.call("POST", f"/deletions/{merge['id']}/undo")
    assert rows(office.store) == before


def test_retention_forgets_who_flew_and_the_weather_and_keeps_the_casework(office):
    fill(office)
    personal = {"duties", "duty_members", "crew_decisions", "crew_links"}
    for days, gone in (36_500, set()), (30, personal | {"weather_reports"}):
        office.protect(1, retention_days=days)
        a_month_on(office.store)
        assert emptied(office.store) == gone
    assert "A gust." in office.page("/flights/1")
