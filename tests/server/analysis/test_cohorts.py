import pytest

from flightsift.server.analysis.cohorts import jobs
from harness.samples import garmin_log, school
from harness.support import analysed, work
from tests.server.steps import analyses, queued

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.mark.parametrize("method", ["views", "published"])
def test_the_fast_approach_heads_the_queue_with_the_command_lines_score(embedded, method):
    office = embedded
    office.upload(school())
    office.call("PUT", "/fleets/1/method", json={"lof_method": method})
    work(office.store)
    finding = office.items("/queue")[0]["finding"]
    assert ("Choice of k" in office.page("/cohorts/1")) == (method == "published")
    assert "How unusual" in office.page(f"/flights/{finding['flight_id']}")
    assert office.call("GET", f"/flights/{finding['flight_id']}")["file"] == "fast.csv"
    assert (finding["level"], finding["title"]) == ("probable", "Unusual approach")
    assert "kt faster" in finding["summary"]
    flights = analysed(school(), "lof", lof_method=method)
    scores = {f.read.file: f.compared["approach"][0].result.report["lof"] for f in flights}
    stored = {f["file"]: f["approaches"][0]["lof"] for f in office.items("/flights")}
    assert stored == pytest.approx(scores)


def test_a_burst_is_analysed_once_and_an_untouched_cohort_not_again(office, finding):
    assert analyses(office) == 1
    office.upload({"elsewhere.csv": garmin_log(seed=99, airport="KFAR", runway="36")})
    assert analyses(office) == 2
    cohorts = {cohort["name"]: cohort for cohort in office.items("/cohorts")}
    assert {name: cohort["size"] for name, cohort in cohorts.items()} == {
        "1A2B3C at KGFK": 24,
        "Trainer fleet, all airports": 25,
    }
    stored = office.call("GET", f"/cohorts/{cohorts['1A2B3C at KGFK']['id']}/analysis")
    assert (stored["version"], stored["settings"]["window_s"], len(stored["members"])) == (
        "views 3",
        180,
        24,
    )


def test_a_small_fleet_is_told_how_many_landings_are_missing(office):
    office.upload({"a.csv": garmin_log(["touch_and_go", "go_around", "landing"])})
    touch, go_around, _ = office.items("/flights")[0]["approaches"]
    assert (touch["level"], touch["lof"]) == ("unscored", None)
    assert "18 more are needed" in touch["summary"]
    assert "Go-arounds are listed" in go_around["summary"]
    assert "after 18 more landings" in office.page("/")


@pytest.mark.slow
def test_a_failed_analysis_shows_and_can_be_tried_again(office, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "load_recording", lambda *_: 1 / 0)
        office.upload(school())
    said = "The analysis failed: ZeroDivisionError: division by zero, on 48 approaches or take-offs"
    assert said in office.page("/")
    office.call("POST", f"/fleets/{office.items('/fleets')[0]['id']}/analysis")
    work(office.store)
    assert queued(office)
    assert "The analysis failed" not in office.page("/")
