"""A de-identified fleet's ids tell nothing of when its flights came."""

import pytest

from harness.samples import garmin_log
from tests.writing import write_to_every_table

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_they_are_in_no_order_leave_no_gaps_in_the_others_and_outgrow_their_block(
    office, monkeypatch
):
    monkeypatch.setattr("flightsift.server.archive.flights.numbering._BLOCK", 4)
    office.upload({"first.csv": garmin_log(tail="LINE", aircraft_type="Line")})
    office.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    tails = ["LINE", "OPEN", "LINE", "LINE", "OPEN", "LINE", "LINE"]
    office.upload({f"{n}.csv": garmin_log(seed=n, tail=tail) for n, tail in enumerate(tails, 1)})
    listed = office.member("keeper", "gatekeeper").get("/api/v1/flights").json()["items"][::-1]
    line, dated = (
        [f["id"] for f in listed if f["aircraft"]["name"] == t] for t in ("LINE", "OPEN")
    )
    assert len(set(line)) == 6 and line != sorted(line)
    assert dated[1] == dated[0] + 1
    write_to_every_table(office.store)
