"""What a file leaves open is asked, and the file is read again with the answer."""

import pytest

from harness.samples import garmin_log
from harness.support import work
from tests.tables import IAS, as_csv, table

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def answer(office, upload, given, expect=None):
    wanted = {"key": upload["questions"][0]["key"], "answer": given}
    office.call("PUT", f"/uploads/{upload['id']}/answers", expect, json=wanted)
    work(office.store)


def test_a_flight_is_not_checked_until_its_airspeeds_unit_is_given(office):
    rows = table().assign(ias=table()[IAS] * 1.852).drop(columns=IAS)
    upload = office.upload({"a.csv": as_csv(rows)})["a.csv"]
    assert (
        office.items("/flights", unchecked=True)[0]["unchecked"] == "the unit of ias is not known"
    )
    for url in "/flights", "/flights/1":
        assert "Not checked" in office.page(url) and "No finding" not in office.page(url)
    assert "1 flight was not checked" in office.page("/")
    assert "Not checked" in office.page("/search?fleet_id=1")
    assert "1 flight was not checked" in office.page("/report?fleet_id=1")
    answer(office, upload, "furlongs", 400)
    answer(office, upload, "km/h")
    assert [each["unchecked"] for each in office.items("/flights")] == [None]
    assert "not checked" not in office.page("/")


def test_a_type_that_contradicts_a_known_aircrafts_waits_for_an_answer_that_may_change(embedded):
    embedded.upload({"a.csv": garmin_log(aircraft_type="Cessna 172S")})
    upload = embedded.upload({"b.csv": garmin_log(seed=1, aircraft_type="Piper PA-44")})["b.csv"]
    assert (upload["status"], len(embedded.items("/flights"))) == ("needs_answer", 1)
    for given, aircraft in ("same", 1), ("other", 2), ("same", 1):
        answer(embedded, upload, given)
        assert len(flights := embedded.items("/flights")) == 2
        assert len({each["aircraft"]["id"] for each in flights}) == aircraft
