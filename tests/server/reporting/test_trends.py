"""Trends, tallies and exports."""

import csv
import io

import pytest

from flightsift.server.reporting.exports.csv_text import as_text
from flightsift.server.reporting.trends.service import wilson
from harness.samples import garmin_log, rig_table
from tests.frontend.charts import figure_in
from tests.server.steps import limit_speed

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_every_mark_of_a_trend_leads_to_the_flights_behind_it(flown):
    flown.upload({"far.csv": garmin_log(seed=1, tail="FFFF", airport="KFAR", runway="36")})
    limit_speed(flown, [110, None, None])
    expected = {
        "month": {"2024-06": (0, 1), "2024-07": (4, 6)},
        "week": {"2024-06-17": (0, 1), "2024-07-01": (4, 6)},
        "fleet": {"Trainer": (4, 7)},
        "tail": {"1A2B3C": (4, 6), "FFFF": (0, 1)},
        "airport": {"KFAR": (0, 1), "KGFK": (4, 6)},
    }
    for by, groups in expected.items():
        rates = flown.call("GET", "/trends", params={"event": "speed", "by": by})["rates"]
        assert {rate["group"]: (rate["count"], rate["monitored"]) for rate in rates} == groups
        for rate in rates:
            assert len(flown.items("/flights", **rate["flights"])) == rate["count"]
    assert flown.call("GET", "/trends?event=n1")["rates"] == []
    assert "not a rate of zero" in flown.page("/trends?event=n1")
    bins = flown.call("GET", "/distribution?measurement=touchdown_speed")["bins"]
    assert sum(each["count"] for each in bins) == 7
    assert [len(flown.items("/flights", **b["flights"])) for b in bins] == [
        b["count"] for b in bins
    ]
    report = flown.page("/report?month=2024-07")
    assert "6 flights" in report and "667 (300 to 903)" in report


def test_a_table_with_no_date_or_approach_leaves_no_page_blank(office):
    office.upload({"rig.csv": rig_table()})
    [undated] = office.items("/flights")
    office.upload({"dated.csv": garmin_log(aircraft_type="Zlin")})

    assert "no approach or take-off" in office.page(f"/flights/{undated['id']}?tab=peers")
    assert "Safety report for" in office.page("/report")


def test_two_periods_or_groups_are_compared_and_months_lie_on_a_calendar(flown):
    flown.upload({"old.csv": garmin_log(seed=365, tail="FFFF")})
    limit_speed(flown, [110, None, None])
    for groups in (
        {"a_last_month": "2024-12", "b_first_month": "2025-01"},
        {"a_aircraft_id": 1, "b_aircraft_id": 2, "b_airport": "KGFK"},
    ):
        [speed] = flown.call("GET", "/comparison", params=groups)["differences"]
        counts = [(speed[side]["count"], speed[side]["monitored"]) for side in "ab"]
        assert (counts, speed["clear"]) == ([(4, 6), (0, 1)], False)
        assert [len(flown.items("/flights", **speed[side]["flights"])) for side in "ab"] == [4, 0]
    assert "No event differs clearly" in flown.page("/compare")

    figure = figure_in(flown.page("/trends?event=speed"), "rates")
    assert figure["layout"]["xaxis"]["type"] == "date"
    assert [x and x[:7] for x in figure["data"][0]["x"]] == [None, "2024-07", None, "2025-06"]


def test_the_interval_is_wilsons():
    assert wilson(1, 10) == pytest.approx((0.0179, 0.4042), abs=1e-4)
    assert wilson(0, 100) == pytest.approx((0, 0.0370), abs=1e-4)


def test_users_text_in_an_export_is_never_a_formula(office):
    office.upload({"=cmd().csv": garmin_log(tail="@tail", aircraft_type="+type")})
    for note in ("=1+1", " -2", 'a,"b"\n=c'):
        office.call("POST", "/flights/1/reviews", json={"verdict": "normal", "note": note})

    def rows(name):
        text = office.client.get(f"/api/v1/exports/{name}.csv").content.decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    [flight] = rows("flights")
    assert (flight["file"], flight["aircraft.name"]) == ("'=cmd().csv", "'@tail")
    assert [row["note"] for row in rows("reviews")] == ['a,"b"\n=c', "'-2", "'=1+1"]
    assert as_text(-2.5) == -2.5


def test_the_tallies_give_the_rates_that_counting_the_flights_does(office):
    office.upload(
        {f"{s}.csv": garmin_log(seed=s, fast_kt=20 * s, tail=f"T{s % 2}") for s in range(5)}
    )
    office.upload({"far.csv": garmin_log(seed=6, airport="KFAR", runway="36", fast_kt=90)})

    for subject in ({}, {"detector": "events"}, {"event": "fast", "severity": 2}):
        for by in ("month", "fleet", "tail", "airport", "runway"):
            tallied, counted = (
                [
                    (rate["group"], rate["count"], rate["monitored"])
                    for rate in office.call("GET", "/trends", params=subject | {"by": by} | more)[
                        "rates"
                    ]
                ]
                for more in ({}, {"month": "2024-06"})
            )
            assert tallied == counted and sum(count for _, count, _ in tallied) > 0
