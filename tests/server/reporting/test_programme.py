"""The programme's health, on simulated flights."""

from datetime import timedelta

import numpy as np
import pytest

from flightsift.server.core.storage.database import now
from harness.samples import START, circuits, garmin_text

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def log(day, place=("KGFK", "35L"), lost=()):
    columns, _ = circuits(["landing"], day, airport=place[0], runway=place[1])
    columns |= {name: np.full(len(columns["IAS"]), np.nan) for name in lost}
    return garmin_text(columns, start=START + timedelta(day)).encode()


def test_it_counts_what_is_missing_by_airports_and_then_by_the_roster(office):
    away = ("KFAR", "36")
    office.upload({"0.csv": log(0), "1.csv": log(1), "3.csv": log(3, away, ["E1 RPM"])})
    office.call("POST", "/flights/1/reviews", json={"verdict": "normal"})
    found = office.call("GET", "/fleets/1/programme")
    month = found["month"]
    assert (month["captured"], month["expected"], month["tails"][0]["by"]) == (3, 4, "airports")
    assert month["to_upload"]["median_days"] == pytest.approx((now() - START).days, abs=2)
    assert (month["to_verdict"]["flights"], month["to_verdict"]["median_days"]) == (1, 0)
    assert (found["bad_parameters"], found["silent"][0]["aircraft_id"]) == ([], None)

    office.upload({f"{day}.csv": log(day, away, ["E1 RPM"]) for day in (4, 5)})
    rows = "".join(f"1A2B3C,2024-06-{day},14:00,15:00,A1\n" for day in range(20, 28))
    keeper = office.member("keeper", "gatekeeper")
    keeper.post("/api/v1/roster?zone=UTC", content=f"Tail,Date,Start,End,Crew\n{rows}")

    found = office.call("GET", "/fleets/1/programme")
    assert (found["month"]["captured"], found["month"]["expected"]) == (5, 8)
    [bad] = found["bad_parameters"]
    assert (bad["parameter"], bad["fault"], bad["flights"]) == ("Engine 1 speed", "missing", 3)
    assert "62%" in office.page("/programme") and "62%" in office.page("/report")
    office.call("PUT", "/fleets/1/protection", json={"deidentified": True})
    assert office.call("GET", "/fleets/1/programme")["month"]["to_upload"] is None
