"""Naming aircraft, and moving them between fleets."""

import pytest

from harness.samples import garmin_log, school
from harness.support import work
from tests.server.steps import queued

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_a_registration_replaces_the_system_id_everywhere(office, finding):
    office.upload({"other.csv": garmin_log(seed=70, tail="FFFF")})
    first, second = office.items("/aircraft")
    office.call("PATCH", f"/aircraft/{first['id']}", json={"registration": " G-ABCD "})
    assert office.items("/cohorts")[0]["name"] == "G-ABCD at KGFK"
    assert "1A2B3C" not in office.page("/queue")
    office.call("PATCH", f"/aircraft/{second['id']}", expect=400, json={"registration": "g-abcd"})


@pytest.mark.slow
def test_moving_an_aircraft_analyses_both_fleets_again(office):
    office.upload(school(12))
    office.upload(school(12, 50, tail="FFFF", aircraft_type="Misspelt"))
    first, second = office.items("/aircraft")
    for fleet, cohorts in ((first, ["Trainer fleet at KGFK"]), (second, [])):
        office.call("PATCH", f"/aircraft/{second['id']}", json={"fleet_id": fleet["fleet"]["id"]})
        work(office.store)
        assert [cohort["name"] for cohort in office.items("/cohorts")] == cohorts
        assert bool(queued(office)) == bool(cohorts)
    assert "no longer in use" in office.page("/cohorts/1")
