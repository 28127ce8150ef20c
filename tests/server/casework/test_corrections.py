"""Correcting a flight's aircraft, type, date, airports and runways."""

from datetime import timedelta

import pytest

from flightsift.detectors.nadca.detector import Nadca
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import read_again
from harness.samples import (
    START,
    garmin_log,
    garmin_text,
    jets_in_calm_air,
    opposite_circuit,
    school,
)
from harness.support import AGREED, train, work
from tests.server.steps import queued, review

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def correct(office, path, **change):
    answer = office.call("PATCH", path, json=change)
    work(office.store)
    return answer


def reread(office, upload_id=1):
    with office.store.session.begin() as db:
        read_again(db, [db.get(Upload, upload_id)])
    work(office.store)


def test_every_correction_is_analysed_noted_audited_and_survives_a_new_reading(office):
    office.upload({"a.csv": garmin_log(["touch_and_go", "landing"], fast_kt=95)})
    review(office, office.items("/queue")[0]["finding"], "confirmed")
    when = "2023-01-31T23:58:00Z"
    correct(
        office, "/flights/1", tail="N2", aircraft_type="Tourer", started_at=when, departure="kfar"
    )
    before = correct(office, "/approaches/1", airport="KFAR", runway="9", all_alike=True)
    for _ in range(2):
        flight = office.call("GET", "/flights/1")
        assert (flight["aircraft"]["name"], flight["aircraft"]["fleet"]["name"]) == ("N2", "Tourer")
        assert (flight["started_at"], flight["month"]) == (when, "2023-01")
        assert flight["approaches"][0]["touchdown_at"].startswith("2023-02-01T00:0")
        places = [
            flight["departure"],
            flight["arrival"],
            *(t["airport"] for t in flight["takeoffs"]),
        ]
        assert places == ["KFAR"] * 4 and flight["corrected"] == before["corrected"]
        assert {(each["airport"], each["runway"]) for each in flight["approaches"]} == {
            ("KFAR", "09")
        }
        assert {each["airport"] for each in office.items("/measurements")} == {"KFAR"}
        assert len(office.items("/queue", verdict="confirmed")) == 1
        assert [len(office.items("/flights", day=d)) for d in ("2023-01-31", "2024-06-21")] == [
            1,
            0,
        ]
        reread(office)
    assert len(office.items("/aircraft")) == 2
    notes = " ".join(note["text"] for note in office.call("GET", "/flights/1/case")["notes"])
    assert "2 approaches corrected from KGFK 35L to KFAR 09." in notes
    audited = office.items("/audit", action="correction")
    assert len(audited) == 2 and "2023" not in notes + audited[1]["detail"]
    assert correct(office, "/flights/1", started_at=None)["month"] == "2024-06"


@pytest.mark.slow
def test_a_corrected_approach_joins_the_cohort_of_its_airport(embedded):
    embedded.upload(school(21))
    [fast] = embedded.items("/flights", level="probable")
    correct(embedded, f"/approaches/{fast['approaches'][0]['id']}", airport="KFAR", runway="")
    assert [(each["airport"], each["size"]) for each in embedded.items("/cohorts")] == [
        ("KGFK", 20),
        (None, 21),
    ]
    correct(embedded, f"/flights/{fast['id']}", tail="N2", aircraft_type="Other")
    assert [each["size"] for each in embedded.items("/cohorts")] == [20]
    assert queued(embedded, flight_id=fast["id"]) == []


def test_a_baseline_that_learned_from_a_moved_flight_is_trained_again(embedded):
    embedded.upload(jets_in_calm_air())
    embedded.call("POST", "/fleets/1/baselines", json={"detector": "futura"})
    train(embedded.store)
    correct(embedded, "/flights/4", tail="N2", aircraft_type="Other")
    train(embedded.store)
    learned = [embedded.call("GET", f"/baselines/{n}")["flights"] for n in (1, 2)]
    assert [[each["flight_id"] for each in some] for some in learned] == [[1, 2, 3, 4], [1, 2, 3]]


def test_a_corrected_date_finds_the_close_pass_that_a_wrong_clock_hid(embedded):
    late = garmin_text(opposite_circuit(), "TWO", start=START + timedelta(days=3))
    embedded.upload({"one.csv": garmin_log(), "two.csv": late.encode()})
    start_s = embedded.call("GET", "/flights/2")["start_s"]
    for moment, passes in (((START + timedelta(seconds=start_s)).isoformat(), 2), (None, 0)):
        correct(embedded, "/flights/2", started_at=moment)
        assert len(embedded.items("/events", key="proximity")) == passes


def test_a_type_moves_the_whole_aircraft_and_a_bad_correction_changes_nothing(embedded):
    embedded.upload({f"{s}.csv": garmin_log(seed=s, tail="AB"[s // 2]) for s in range(3)})
    correct(embedded, "/flights/1", aircraft_type="Tourer")
    fleets = [each["aircraft"]["fleet"]["name"] for each in embedded.items("/flights")]
    assert fleets == ["Trainer", "Tourer", "Tourer"]
    before = embedded.call("GET", "/flights/1")
    for path, change, cause in [
        ("/flights/1", {"tail": "B", "aircraft_type": "Tourer"}, "is of the type Trainer"),
        ("/flights/1", {"tail": "N9", "started_at": "0001-01-01T00:00:00+01:00"}, "Give a date"),
        ("/flights/1", {"started_at": "2024-01-01T00:00", "departure": "ZZZZZ"}, "no airport"),
        ("/approaches/1", {"runway": "37"}, "no runway's name"),
    ]:
        assert cause in embedded.call("PATCH", path, 400, json=change)["detail"]
    assert embedded.call("GET", "/flights/1") == before


def test_only_a_gatekeeper_dates_a_de_identified_flight_or_moves_it_out(embedded):
    embedded.upload(
        {"a.csv": garmin_log(), "b.csv": garmin_log(seed=1, tail="B", aircraft_type="B")}
    )
    embedded.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    keeper = embedded.member("keeper", "gatekeeper")
    correct(embedded, "/flights/1", tail="SISTER")
    for change in ({"started_at": "2024-06-21T14:30:42"}, {"tail": "B"}, {"aircraft_type": "B"}):
        embedded.call("PATCH", "/flights/1", 403, json=change)
    lifted = {"tail": "B", "lift_protection": True}
    assert keeper.patch("/api/v1/flights/1", json=lifted, headers=AGREED).is_success
    assert embedded.client.get("/api/v1/uploads/1/original").is_success
    correct(embedded, "/flights/2", tail="SISTER")
    embedded.call("GET", "/uploads/2/original", 403)


def test_a_detector_that_failed_can_still_be_retried_after_a_correction(embedded, monkeypatch):
    monkeypatch.setattr(Nadca, "examine", lambda *_: 1 / 0)
    embedded.upload({"a.csv": garmin_log()})
    correct(embedded, "/flights/1", tail="N2")
    assert [job["part"] for job in embedded.call("GET", "/system")["troubled"]] == ["nadca"]


def test_a_name_that_postgresql_cannot_hold_is_kept_with_a_replacement_mark(office):
    office.upload({"a.csv": garmin_log(["landing"])})
    correct(office, "/flights/1", tail="N\x002", aircraft_type="Tou\x00rer")
    aircraft = office.call("GET", "/flights/1")["aircraft"]
    assert (aircraft["name"], aircraft["fleet"]["name"]) == ("N\ufffd2", "Tou\ufffdrer")
