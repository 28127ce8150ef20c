"""Removing old samples."""

from datetime import UTC, datetime

import pytest

from harness.samples import garmin_log, school
from harness.support import a_month_on

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.mark.slow
def test_retention_removes_old_samples_and_keeps_the_statistics(office):
    office.upload(school())
    office.call("POST", "/cases", json={"flight_ids": [24], "verdict": "confirmed"})
    kept = [f"/{name}?limit=500" for name in ("measurements", "events", "reviews", "trends")]
    before = [office.call("GET", url) for url in kept]
    for days, purged in ((36_500, False), (30, True)):
        office.protect(1, retention_days=days)
        assert ("removed for good" in office.page("/fleets/1/settings")) == purged
        a_month_on(office.store)
        assert {flight["purged"] for flight in office.items("/flights")} == {purged}
    assert [office.call("GET", url) for url in kept] == before
    blobs = office.store.settings.data_dir / "blobs"
    assert [path for path in blobs.rglob("*") if path.is_file()] == []
    office.call("GET", "/uploads/1/original", 404)
    for url in ("/flights/24", "/flights/24/debrief", "/cohorts/1", "/aircraft/1", "/flights"):
        assert "1A2B3C" in office.page(url)


def test_a_de_identified_fleet_goes_by_whole_months_and_a_corrected_date_keeps_a_flight(embedded):
    embedded.upload({f"{seed}.csv": garmin_log(seed=seed) for seed in (0, 8, 12)})
    cutoff = datetime(2024, 7, 5, tzinfo=UTC)
    embedded.call("PATCH", "/flights/2", json={"started_at": "2024-08-01T12:00"})
    embedded.protect(1, True, (datetime.now(UTC) - cutoff).days)
    a_month_on(embedded.store)
    assert [embedded.call("GET", f"/flights/{n}")["purged"] for n in (1, 2, 3)] == [
        True,
        False,
        False,
    ]
