"""Verdicts, and how they outlive re-analysis."""

import pytest

from harness.samples import garmin_log, school
from tests.server.steps import analyses, queued, review

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def test_reviews_add_up_and_the_latest_is_the_verdict(office, finding):
    review(office, finding, "unsure", note="ask the crew")
    last = review(office, finding, "confirmed")
    assert (last["author"], last["created_at"][-1]) == ("officer", "Z")
    assert [r["verdict"] for r in office.items("/reviews")] == ["confirmed", "unsure"]
    assert finding["id"] not in queued(office) + queued(office, verdict="unsure")
    assert queued(office, verdict="confirmed") == [finding["id"]]
    assert office.call("GET", "/overview")[0]["reviewed"] == 1


@pytest.mark.slow
def test_a_review_survives_re_analysis_even_when_the_flag_goes_away(office, finding):
    office.call("PUT", "/fleets/1/method", json={"lof_method": "published"})
    review(office, finding, "confirmed", note="too fast")
    office.upload({"one more.csv": garmin_log(seed=50)})
    [entry] = office.items("/queue", verdict="confirmed")
    assert (entry["finding"]["id"], entry["finding"]["active"]) == (finding["id"], True)

    office.upload({f"{s}.csv": garmin_log(seed=s, fast_kt=30) for s in range(100, 125)})
    [entry] = office.items("/queue", verdict="confirmed")
    assert (entry["finding"]["active"], entry["review"]["note"]) == (False, "too fast")
    assert "too fast" in office.page(f"/flights/{finding['flight_id']}")
    evidence = (office.store.settings.data_dir / "blobs" / "evidence").rglob("*.parquet")
    # Two of the approaches' analyses, and two of the take-offs' with their references.
    assert (analyses(office), len(list(evidence))) == (3, 6)


@pytest.mark.slow
def test_a_verdict_given_before_the_flag_answers_it(office):
    office.upload({"fast.csv": school()["fast.csv"]})
    [flight] = office.items("/flights")
    given = {"verdict": "normal", "approach_id": flight["approaches"][0]["id"]}
    office.call("POST", f"/flights/{flight['id']}/reviews", json=given)
    office.upload(school())
    [entry] = office.items("/queue", verdict="normal")
    assert (entry["finding"]["flight_id"], entry["finding"]["active"]) == (flight["id"], True)


def test_a_review_must_name_its_own_flight(office, finding):
    other = next(f for f in office.items("/flights") if f["id"] != finding["flight_id"])
    for subject in ({"finding_id": finding["id"]}, {"approach_id": finding["approach_id"]}):
        given = {"verdict": "normal"} | subject
        office.call("POST", f"/flights/{other['id']}/reviews", expect=400, json=given)
    assert office.items("/reviews") == []


def test_lists_filter_and_page(office, finding):
    assert finding["id"] in queued(office, airport="kgfk", level="probable")
    assert queued(office, airport="KFAR") == queued(office, fleet_id=99) == []
    assert office.items("/flights", kind="go_around") == []
    everything = office.items("/flights")
    page = office.call("GET", "/flights?limit=5&offset=20")
    assert (page["total"], page["items"]) == (24, everything[20:])
    office.call("GET", "/flights?limit=0", expect=422)
