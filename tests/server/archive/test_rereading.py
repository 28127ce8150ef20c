"""Files of several power cycles, and files that are read again after an upgrade."""

from datetime import timedelta

import pandas as pd
import pytest
from sqlalchemy import select, update

from flightsift import segmentation
from flightsift.formats import cycles, versions
from flightsift.segmentation import Approach, ApproachKind, Flight, Phase, flights
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.imports import jobs, rereading
from flightsift.server.archive.uploads.models import Upload
from harness.samples import START, garmin_log, garmin_text, rejected_run, rig_table
from harness.support import work
from tests.tables import ALT, GS, IAS, VS, as_csv, table

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def download(*days):
    cycles = (table(START + timedelta(days=n)).assign(**{VS: table()[VS] + n}) for n in days)
    return as_csv(pd.concat(cycles))


def upgrade(office):
    with office.store.session.begin() as db:
        rereading.schedule(db)
    work(office.store)


def outdated(office):
    with office.store.session() as db:
        return db.scalars(rereading.outdated()).all()


def test_each_power_cycle_is_a_flight_and_a_later_download_adds_only_the_new(office):
    first = office.upload({"june.csv": download(0, 1)})["june.csv"]
    later = office.upload({"july.csv": download(0, 1, 20)})["july.csv"]
    assert first["message"] == "2 flights, 2 approaches, in 2 power cycles"
    assert later["message"].startswith("1 flight, 1 approach, in 3 power cycles; it also holds")
    days = sorted(flight["started_at"][:10] for flight in office.items("/flights"))
    assert days == ["2024-06-21", "2024-06-22", "2024-07-11"]
    assert office.upload({"again.csv": download(1, 20)})["again.csv"]["status"] == "duplicate"


def test_corrupt_frames_are_listed_on_the_flights_page(embedded):
    rows = table()
    rows.loc[[300, 308], [ALT, IAS, GS]] = -1, 511, 800
    embedded.upload({"frames.csv": as_csv(rows)})
    assert embedded.call("GET", "/flights/1?tab=data")["quality"]["corrupt_frames"] == [
        [299, 301],
        [307, 309],
    ]
    assert "2 frames in which many parameters jumped" in embedded.page("/flights/1?tab=data")


def test_a_file_of_which_too_little_is_understood_says_so_and_leads_to_its_mapping(embedded):
    upload = embedded.upload({"rig.csv": rig_table()})["rig.csv"]
    assert "none of its columns is known as altitude, speed" in upload["message"]
    for page in ("/upload", "/flights/1?tab=data"):
        assert f'href="/uploads/{upload["id"]}/mapping"' in embedded.page(page)


def test_an_upgrade_reads_flights_and_refusals_again_and_keeps_the_verdicts(office, monkeypatch):
    with monkeypatch.context() as older:
        older.setitem(versions.VERSIONS, "table", 0)
        older.setattr(
            cycles, "split", lambda stamps, *_, **__: [pd.RangeIndex(len(stamps)).to_numpy()]
        )
        office.upload({"merged.csv": download(0, 3), "log.csv": garmin_log()})
        older.setattr(jobs, "interpret_all", lambda *_: jobs.check_size(10**12))
        assert (
            office.upload({"refused.csv": garmin_log(seed=5)})["refused.csv"]["status"]
            == "rejected"
        )
    merged = office.items("/flights", upload_id=1)[-1]
    review = {"verdict": "confirmed", "approach_id": merged["approaches"][0]["id"]}
    office.call("POST", f"/flights/{merged['id']}/reviews", json=review)
    assert (merged["started_at"][:10], outdated(office)) == ("2024-06-24", [1, 3])

    monkeypatch.setattr(rereading, "_AT_ONCE", 1)
    upgrade(office)

    assert ({each["status"] for each in office.items("/uploads")}, outdated(office)) == (
        {"imported"},
        [],
    )
    later, first = office.items("/flights", upload_id=1)
    assert (first["started_at"][:10], later["started_at"][:10]) == ("2024-06-21", "2024-06-24")
    [kept] = office.items("/reviews")
    assert (kept["flight_id"], kept["approach_id"]) == (first["id"], first["approaches"][0]["id"])


def found_otherwise(office, monkeypatch, name, content, divide):
    """Import a file whose flights an older release found as `divide` says, and judge each approach.

    Return each approach by the id of its verdict.
    """
    with monkeypatch.context() as older:
        older.setattr(segmentation, "VERSION", 0)
        older.setattr(flights, "_divide", lambda recording, airports: divide(recording))
        office.upload({name: content})
    judged = {}
    for flight in office.items("/flights")[::-1]:
        for each in flight["approaches"]:
            review = {"verdict": "confirmed", "approach_id": each["id"]}
            judged[office.call("POST", f"/flights/{flight['id']}/reviews", json=review)["id"]] = (
                each
            )
    return judged


def landing_at(start_s, at_s):
    phases = [Phase("cruise", start_s, at_s), Phase("landing", at_s, at_s + 20)]
    landing = Approach(ApproachKind.LANDING, at_s, "KGFK", None, 845, "height and speed")
    return Flight(start_s, at_s + 20, "KGFK", "KGFK", phases, [landing])


@pytest.mark.parametrize(
    ("older", "kept_s"), [([(40, 360), (400, 725)], [360, 725]), ([(40, 200)], [200])]
)
def test_verdicts_stay_on_their_approaches_when_flights_are_found_differently(
    embedded, monkeypatch, older, kept_s
):
    log = garmin_log(["landing"] * len(older))
    found = [landing_at(*each) for each in older]
    judged = found_otherwise(embedded, monkeypatch, "lesson.csv", log, lambda _: found)

    upgrade(embedded)

    [flight] = embedded.items("/flights")
    now = {a["id"]: a["touchdown_s"] for a in flight["approaches"]}
    reviews = {each["id"]: each["approach_id"] for each in embedded.items("/reviews")}
    assert [now.get(reviews[each]) for each in judged] == pytest.approx(kept_s, abs=3)


def test_a_flight_of_a_parked_aircraft_is_kept_only_for_its_verdicts(embedded, monkeypatch):
    log = garmin_text(rejected_run(knots=10)).encode()
    found_otherwise(embedded, monkeypatch, "hangar.csv", log, lambda _: [landing_at(20, 100)])

    upgrade(embedded)

    assert embedded.call("GET", "/flights/1")["no_longer_found"]
    assert embedded.items("/uploads")[0]["status"] == "no_flight"
    assert len(embedded.items("/reviews")) == 1


def test_a_reading_that_changes_nothing_keeps_the_results_and_the_fleet(embedded):
    def results():
        with embedded.store.session() as db:
            return db.execute(select(StoredResult.id, StoredResult.examined_at)).all()

    embedded.upload({"log.csv": as_csv(table())}, aircraft_type="Jet")
    before = results()
    with embedded.store.session.begin() as db:
        db.execute(update(Upload).values(reader=None, aircraft_type=None))

    upgrade(embedded)

    assert (results(), outdated(embedded)) == (before, []) != ([], [])
    assert embedded.call("GET", "/flights/1?tab=data")["aircraft"]["fleet"]["name"] == "Jet"
