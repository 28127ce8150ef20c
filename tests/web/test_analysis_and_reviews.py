import pytest
from sqlalchemy import func, select

from flightsift.server.analysis.cohorts import jobs
from flightsift.server.analysis.cohorts.models import Analysis
from tests.samples import garmin_log, school
from tests.support import analysed, work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def finding(office):
    """The finding on the fast approach, in a school of 24."""
    office.upload(school())
    return office.items("/queue")[0]["finding"]


def analyses(office):
    with office.store.session() as db:
        return db.scalar(select(func.count()).where(Analysis.detector == "lof"))


def review(office, finding, verdict, **more):
    given = {"verdict": verdict, "finding_id": finding["id"]} | more
    return office.call("POST", f"/flights/{finding['flight_id']}/reviews", json=given)


def queued(office, **query):
    return [entry["finding"]["id"] for entry in office.items("/queue", detector="lof", **query)]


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
        "views 1",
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


def test_reviews_add_up_and_the_latest_is_the_verdict(office, finding):
    review(office, finding, "unsure", note="ask the crew")
    last = review(office, finding, "confirmed")
    assert (last["author"], last["created_at"][-1]) == ("officer", "Z")
    assert [r["verdict"] for r in office.items("/reviews")] == ["confirmed", "unsure"]
    assert finding["id"] not in queued(office) + queued(office, verdict="unsure")
    assert queued(office, verdict="confirmed") == [finding["id"]]
    assert office.call("GET", "/overview")[0]["reviewed"] == 1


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


def test_a_registration_replaces_the_system_id_everywhere(office, finding):
    office.upload({"other.csv": garmin_log(seed=70, tail="FFFF")})
    first, second = office.items("/aircraft")
    office.call("PATCH", f"/aircraft/{first['id']}", json={"registration": " G-ABCD "})
    assert office.items("/cohorts")[0]["name"] == "G-ABCD at KGFK"
    assert "1A2B3C" not in office.page("/queue")
    office.call("PATCH", f"/aircraft/{second['id']}", expect=400, json={"registration": "g-abcd"})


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


def test_a_failed_analysis_shows_and_can_be_tried_again(office, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "load_recording", lambda *_: 1 / 0)
        office.upload(school())
    assert "The analysis failed on 48 approaches or take-offs" in office.page("/")
    office.call("POST", f"/fleets/{office.items('/fleets')[0]['id']}/analysis")
    work(office.store)
    assert queued(office)
    assert "The analysis failed" not in office.page("/")
