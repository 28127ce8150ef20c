"""A page that was opened earlier changes only what its user changed. The flights are simulated."""

import pytest

from flightsift.server.archive.fleets.models import Fleet
from harness.samples import garmin_log

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def office(office):
    office.upload({"fast.csv": garmin_log(fast_kt=95)})
    office.member("colleague", "analyst")
    return office


def own_event(key):
    return {"key": key, "name": key.title(), "measurement": "most_speed", "limits": [200, 210, 220]}


def with_limits(profile, limits):
    first, *others = profile["events"]
    return profile | {"events": [first | {"limits": limits}, *others]}


def test_saving_limits_keeps_a_colleagues_own_events(office):
    def save(profile, expect=None):
        return office.call("PUT", "/fleets/1/profile", expect, json=profile | {"was": seen})

    seen = office.call("GET", "/fleets/1/profile")["profile"]
    save(seen | {"events": [*seen["events"], own_event("theirs")]})
    mine = with_limits(seen, [None, None, 7])

    saved = save(mine | {"events": [*mine["events"], own_event("mine")]})["profile"]["events"]

    assert [each["key"] for each in saved[-2:]] == ["theirs", "mine"]
    assert saved[0]["limits"] == [None, None, 7]
    [conflict] = save(with_limits(seen, [None, None, 8]), 409)["conflicts"]
    what = f"{saved[0]['name']}, limits"
    assert conflict == {"what": what, "theirs": "none, none, 7", "yours": "none, none, 8"}


def test_saving_retention_leaves_de_identification_on(office):
    seen = {"deidentified": False, "retention_days": ""}
    office.protect(1, deidentified=True)
    body = {"deidentified": False, "retention_days": "9000", "was": seen}
    saved = office.call("PUT", "/fleets/1/protection", json=body)
    assert (saved["deidentified"], saved["retention_days"]) == (True, 9000)


def test_a_comment_leaves_the_case_as_a_colleague_set_it(office):
    seen = {"status": "open", "assignee": "", "tags": ""}
    theirs = {"status": "investigating", "assignee": "colleague", "tags": "b, a"}
    office.call("POST", "/cases", json={"flight_ids": [1], **theirs})
    office.call("POST", "/cases", json={"flight_ids": [1], "comment": "Hm", **seen, "was": seen})
    case = office.call("GET", "/flights/1/case")
    assert (case["status"], case["assignee"], case["tags"]) == (
        "investigating",
        "colleague",
        ["a", "b"],
    )
    assert case["notes"][0]["text"] == "Hm"


@pytest.mark.parametrize(
    ("choice", "status"), [("keep_mine", "closed"), ("keep_theirs", "investigating")]
)
def test_a_conflict_shows_both_and_either_can_be_kept_with_what_else_was_typed(
    office, choice, status
):
    office.call("POST", "/cases", json={"flight_ids": [1], "status": "investigating"})
    mine = {"flight_ids": [1], "status": "closed", "comment": "Done", "was": {"status": "open"}}
    refusal = office.call("POST", "/cases", 409, json=mine)
    assert "Status is now investigating, and you gave closed." in refusal["detail"]
    office.call("POST", "/cases", json=mine | refusal[choice] | {"was": refusal["was"]})
    case = office.call("GET", "/flights/1/case")
    assert (case["status"], case["notes"][0]["text"]) == (status, "Done")


@pytest.mark.parametrize("seen", [None, "normal"])
@pytest.mark.parametrize("path", ["/flights/1/reviews", "/cases"])
def test_a_verdict_does_not_replace_one_that_its_author_has_not_seen(office, path, seen):
    finding_id = office.items("/queue")[0]["finding"]["id"]
    about = {"finding_id": finding_id, "flight_ids": [1], "finding_ids": [finding_id]}
    office.call("POST", path, json=about | {"verdict": "confirmed"})
    mine = about | {"verdict": "normal", "note": "A lesson", "was": {"verdict": seen}}

    refusal = office.call("POST", path, 409, json=mine)
    office.call("POST", path, json=mine | refusal["keep_mine"] | {"was": refusal["was"]})

    said = [(each["verdict"], each["note"]) for each in office.items("/reviews")]
    assert said == [("normal", "A lesson"), ("confirmed", "")]


def test_a_note_is_kept_even_if_no_finding_is_left_to_answer(office):
    office.call("POST", "/cases", json={"flight_ids": [1], "verdict": "normal"})
    office.call("POST", "/cases", json={"flight_ids": [1], "verdict": "normal", "note": "Agreed"})
    assert "Agreed" in office.page("/flights/1")


@pytest.mark.parametrize(
    "change", [{"active": False, "all_fleets": True}, {"role": "viewer", "all_fleets": True}, {}]
)
def test_a_user_who_can_no_longer_review_a_flight_owns_neither_its_case_nor_its_action(
    office, change
):
    office.call("POST", "/cases", json={"flight_ids": [1], "assignee": "colleague"})
    action = {"title": "Brief", "owner": "colleague", "due_on": "2025-01-01"}
    office.call("POST", "/fleets/1/actions", json=action)
    assert len(office.items("/cases", assignee="colleague")) == 1

    office.call("PUT", "/users/2", json={"role": "analyst"} | change)

    assert office.call("GET", "/flights/1/case")["assignee"] is None
    assert [each["assignee"] for each in office.items("/cases")] == [None]
    assert office.items("/cases", assignee="colleague") == []
    assert (
        office.call("PUT", "/actions/1", json=action | {"owner": "", "title": "B"})["owner"] is None
    )


def standing_verdicts(office):
    latest = {
        (each["flight_id"], each["finding_id"]): (each["verdict"], each["author"])
        for each in reversed(office.items("/reviews"))
    }
    return sorted({(flight_id, *said) for (flight_id, _), said in latest.items()})


@pytest.mark.parametrize("choice", ["keep_mine", "keep_theirs"])
@pytest.mark.parametrize("seen", [None, "unsure"])
def test_a_verdict_on_several_flights_is_settled_once_for_those_a_colleague_answered(
    office, seen, choice
):
    office.upload({f"{seed}.csv": garmin_log(seed=seed, fast_kt=95) for seed in (1, 2)})
    gina, every = office.member("gina", "analyst"), {"flight_ids": [1, 2, 3]}
    if seen:
        office.call("POST", "/cases", json=every | {"verdict": seen})
    for flight_id, verdict in (2, "confirmed"), (3, "bad_data"):
        theirs = {"flight_ids": [flight_id], "verdict": verdict, "was": {"verdict": seen}}
        gina.post("/api/v1/cases", json=theirs | {"note": "Seen"}).raise_for_status()
    mine = every | {"verdict": "normal", "was": {"verdict": seen}}

    refusal = office.call("POST", "/cases", 409, json=mine)
    office.call("POST", "/cases", json=mine | refusal[choice] | {"was": refusal["was"]})

    shown = [each["theirs"] for each in refusal["conflicts"]]
    assert shown == ["confirmed, by gina: “Seen”", "bad data, by gina: “Seen”"]
    others = [(2, "confirmed", "gina"), (3, "bad_data", "gina")]
    if choice == "keep_mine":
        others = [(n, "normal", "officer") for n in (2, 3)]
    assert standing_verdicts(office) == [(1, "normal", "officer"), *others]


@pytest.mark.parametrize("path", ["/flights/1/reviews", "/cases"])
def test_keeping_their_verdict_gives_none_of_ones_own_and_keeps_the_note(office, path):
    finding_id = office.items("/queue")[0]["finding"]["id"]
    about = {"finding_id": finding_id, "flight_ids": [1], "finding_ids": [finding_id]}
    office.member("gina", "analyst").post(f"/api/v1{path}", json=about | {"verdict": "normal"})
    mine = about | {"verdict": "confirmed", "note": "Too fast", "was": {"verdict": None}}

    refusal = office.call("POST", path, 409, json=mine)
    office.call("POST", path, json=mine | refusal["keep_theirs"] | {"was": refusal["was"]})

    assert [each["author"] for each in office.items("/reviews")] == ["gina"]
    assert office.call("GET", "/flights/1/case")["notes"][0]["text"] == "Too fast"


def test_tags_and_tick_boxes_merge_one_by_one(office):
    for tags in ("fuel, wind", "wind, night", "Fuel, Wind, gusts"):
        was = {"tags": "fuel, wind"} if tags != "fuel, wind" else {}
        office.call("POST", "/cases", json={"flight_ids": [1], "tags": tags, "was": was})
    assert office.call("GET", "/flights/1/case")["tags"] == ["gusts", "night", "wind"]

    seen = ["airspeed", "vertical_speed"]
    office.call("PUT", "/fleets/1/monitored", json={"parameters": seen})
    for ticked in (["vertical_speed", "altitude_msl"], [*seen, "ground_speed"]):
        body = {"parameters": ticked, "was": {"parameters": seen}}
        office.call("PUT", "/fleets/1/monitored", json=body)
    with office.store.session() as db:
        assert set(db.get(Fleet, 1).monitored) == {"vertical_speed", "altitude_msl", "ground_speed"}


def test_tags_of_over_1000_characters_are_refused_as_text_and_as_a_list(office):
    office.call("POST", "/cases", json={"flight_ids": [1], "tags": "a" * 1000})
    for tags in ("a" * 1001, ["a"] * 501):
        refusal = office.call("POST", "/cases", 422, json={"flight_ids": [1], "tags": tags})
        assert refusal["detail"][0]["msg"] == "“Tags” can have 1,000 characters at most."
