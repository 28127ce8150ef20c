"""The audit log and the messages for bad input are sentences. The flights are simulated."""

import re

import pytest
from sqlalchemy import text

from harness.samples import garmin_log
from harness.support import AGREED

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
RAW = re.compile(r"/api/|[{}\[\]^$]|\b[a-z]+_[a-z]+|pattern|Input should|Field required")


def test_the_audit_log_says_what_was_done_to_what(embedded):
    office = embedded
    office.upload({f"{n}.csv": garmin_log(seed=n, tail=f"N{n}UN") for n in (3, 5)})
    office.member("colleague", "analyst", [1])
    office.protect(1, retention_days=9000)
    office.call("POST", "/flights/1/reviews", json={"verdict": "bad_data", "note": "Smith flew"})
    office.call("PATCH", "/flights/1", json={"started_at": "2024-03-27T10:00", "departure": "KFAR"})
    office.call("POST", "/aircraft/1/merge", json={"into_id": "2"}, headers=AGREED)
    office.client.get("/api/v1/exports/flights.csv")
    office.call("POST", "/deletions/1/undo", headers=AGREED)
    office.call("PATCH", "/flights/1", json={"departure": "KFAR"})
    office.call("POST", "/flights/1/marks", json={"start_s": 60, "end_s": 90, "note": "Gust"})

    assert [each["sentence"] for each in office.items("/audit")][::-1] == [
        "Signed in.",
        "Changed the rights of colleague: every fleet from yes to no; fleets set to Trainer.",
        "Signed in.",
        "Changed the protection of Trainer: days to keep raw data set to 9000.",
        "Gave a verdict on flight 1: verdict bad data.",
        "Corrected flight 1: start changed; departure from KGFK to KFAR.",
        "Merged N3UN into N5UN: 1 flight; kept as deletion 1.",
        "Downloaded the list of flights as CSV.",
        "Undid deletion 1: a merge; 1 flight.",
        "Corrected flight 1: nothing changed.",
        "Marked a stretch of flight 1: start 60 s; end 90 s.",
    ]
    assert "Merged N3UN into N5UN" in office.page("/audit") and "POST" not in office.page("/audit")


def test_an_entry_from_an_earlier_release_reads_as_a_sentence_too(embedded):
    embedded.upload({"a.csv": garmin_log(tail="N5UN")})
    old = {
        'POST /api/v1/aircraft/3/merge {"into_id": "1"} deletion 1: {"flights": 2}': "correction",
        "GET /flights/1?tab=map": "reveal",
        "one-time code": "failed_sign_in",
    }
    with embedded.store.session.begin() as db:
        insert = "INSERT INTO audit_entries (at, username, action, detail, address) VALUES "
        for detail, action in old.items():
            db.execute(text(f"{insert}('2025-01-01', 'a', :a, :d, '')"), {"a": action, "d": detail})
    assert [each["sentence"] for each in embedded.items("/audit")[:3]] == [
        "Failed to sign in: one-time code.",
        "Saw withheld details of flight 1.",
        "Merged aircraft 3 into N5UN.",
    ]


@pytest.mark.parametrize(
    ("method", "path", "body", "sentence"),
    [
        ("POST", "/fleets/1/targets", {"address": "a b@c"}, "“Address” cannot be blank, or hold"),
        ("PUT", "/fleets/1/protection", {"retention_days": 0}, "raw data” must be at least 1."),
        ("PUT", "/fleets/1/protection", {}, "“De-identified” is needed."),
        ("POST", "/fleets/1/actions", {"due_on": "soon"}, "“Due” must be a date, such as"),
        ("POST", "/weather?month=June", None, "“Month” must be a month, such as 2024-06."),
        ("PUT", "/fleets/1/profile", {"events": [{"key": "?"}]}, "“Key” can hold only"),
    ],
)
def test_bad_input_is_told_in_the_pages_words(embedded, method, path, body, sentence):
    said = " ".join(each["msg"] for each in embedded.call(method, path, 422, json=body)["detail"])
    assert sentence in said and not RAW.search(said)


@pytest.mark.parametrize("url", ["/flights?first_month=June", "/queue?verdict=x&fleet_id=y"])
def test_a_bad_address_is_told_so_too(embedded, url):
    said = re.search(r"<main.*", embedded.client.get(url).text, re.S)[0]
    assert "must be" in said and not re.search(r"first_month|fleet_id|pattern|literal", said)
