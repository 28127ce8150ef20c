"""Scoring newcomers without fitting a cohort again, and take-offs."""

import numpy as np
import pytest

from flightsift.detectors.lof_views.cohort import ByViews
from flightsift.server.analysis.cohorts import fits, jobs
from harness.samples import circuits, garmin_log, garmin_text, school
from harness.support import analysed

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def peers(office):
    analysis = office.call("GET", "/cohorts/1/analysis")
    return analysis["id"], [member["approach_id"] for member in analysis["members"]]


@pytest.mark.slow
def test_a_newcomer_to_a_large_cohort_is_scored_alone_until_a_tenth_is_new(embedded, monkeypatch):
    monkeypatch.setattr(fits, "STEADY_FROM", 20)
    monkeypatch.setattr(ByViews, "most_peers", 22)
    embedded.upload(school())
    first, members = peers(embedded)
    assert members == list(range(2, 24))
    assert embedded.call("GET", "/overview")[0]["scored"] == 24
    read, load = [], jobs.load_recording
    monkeypatch.setattr(jobs, "load_recording", lambda *a: read.append(a) or load(*a))

    embedded.upload({"new.csv": garmin_log(seed=60, fast_kt=30)})

    assert (len(read), peers(embedded)[0]) == (2, first)  # its approach and its take-off
    assert embedded.call("GET", "/flights/25")["approaches"][0]["level"] == "probable"
    assert "second by second" in embedded.page("/flights/25")
    assert "These 25 approaches" in embedded.page("/cohorts/1")

    for seeds in ((61, 62), (63, 64, 65)):
        embedded.upload({f"{seed}.csv": garmin_log(seed=seed) for seed in seeds})

    assert peers(embedded)[1] == [*range(8, 24), *range(25, 31)]
    assert "90% of normal peers" in embedded.page("/flights/24")


@pytest.mark.slow
def test_a_confirmed_approach_leaves_the_peers_and_keeps_its_flag(embedded):
    embedded.upload(school())
    embedded.call("POST", "/flights/24/reviews", json={"verdict": "confirmed", "approach_id": 24})

    embedded.upload({"new.csv": garmin_log(seed=60)})

    assert 24 not in peers(embedded)[1]
    assert embedded.call("GET", "/flights/24")["approaches"][0]["level"] == "probable"


@pytest.mark.slow
def test_a_slow_climb_is_an_unusual_takeoff(office):
    columns, _ = circuits(["landing"], seed=77)
    columns["IAS"] = columns["IAS"] - np.interp(
        range(len(columns["IAS"])), [70, 80, 120, 130], [0, 20, 20, 0]
    )
    files = school() | {"slow.csv": garmin_text(columns).encode()}
    office.upload(files)

    [entry] = office.items("/queue", detector="takeoff")

    finding = entry["finding"]
    assert (finding["flight_id"], finding["title"]) == (25, "Unusual take-off")
    assert "kt slower than peers" in finding["summary"] and "after lift-off" in finding["summary"]
    assert "Seconds from lift-off" in office.page(f"/flights/25?finding={finding['id']}")
    [cohort] = office.items("/cohorts", phase="takeoff")
    assert "aligned at lift-off" in office.page(f"/cohorts/{cohort['id']}")
    assert [each.summary for f in analysed(files, "takeoff") for each in f.findings] == [
        finding["summary"]
    ]
