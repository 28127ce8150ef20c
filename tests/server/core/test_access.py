"""Every route, with every kind of user; and everything that a viewer can fetch."""

import re
from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from flightsift.server.core.accounts.rules import OPEN, RULES, rule_for
from harness.samples import circuits, garmin_log, garmin_text, jet
from harness.support import routes, work
from tests.crawling import address, crawl

ROLES = ("administrator", "gatekeeper", "analyst", "viewer", "pilot")
# What a viewer may change is their own. This is said again here, apart from the rules.
OWN = ("/api/v1/session", "/api/v1/account", "/api/v1/filters", "/api/v1/trace-sets")
RESTRICTED = (
    "users",
    "targets",
    "protection",
    "settings",
    "runways",
    "demo",
    "audit",
    "system",
    "jobs",
    "groups",
)
QUERY = {"parameter": "airspeed"}


def test_every_route_has_a_rule_and_every_rule_a_route(office):
    named = {f"{method} {re.sub(r'{[a-z_]+}', '{}', path)}" for method, path in routes(office.app)}
    assert named == {*RULES, *OPEN}


def test_a_route_without_a_rule_is_refused(office, monkeypatch):
    monkeypatch.setattr("flightsift.server.core.accounts.guards.rule_for", lambda *_: None)
    assert office.client.get("/flights").status_code == 403


def test_every_route_admits_only_its_roles(embedded):
    office = embedded
    clients = {role: office.member(role, role) for role in ROLES}
    stranger = TestClient(office.app, follow_redirects=False)
    for method, path in routes(office.app):
        url = address(path, 999)
        if f"{method} {path}" in OPEN:
            continue
        allowed = rule_for(method, url).roles
        if method != "GET" and not path.startswith(OWN):
            assert "viewer" not in allowed, path
        if not path.startswith((*OWN[:2], "/account")) and path != "/":
            assert ("pilot" in allowed) == ("my-flights" in path), path
        if re.search(r"roster|pilots|/crew$|/links$|v1/crew-requests$", path):
            assert allowed == {"gatekeeper"}, path
        if any(word in path for word in RESTRICTED):
            assert "analyst" not in allowed, path
        if method == "WEBSOCKET":
            for role, client in (clients | {None: stranger}).items():
                with client.websocket_connect(url) as socket:
                    assert ("no fleet" in socket.receive_json()["error"]) == (role in allowed)
            continue
        refusal = stranger.request(method, url)
        assert refusal.status_code == 401 or "/sign-in" in refusal.headers["location"], path
        if (method, path) != ("DELETE", "/api/v1/session"):
            for role, client in clients.items():
                status = client.request(method, url).status_code
                assert (status != 403) == (role in allowed) and status < 500, (role, method, path)


@pytest.mark.parametrize("settings", ["postgresql"], indirect=True)
def test_a_member_of_another_fleet_neither_sees_nor_changes_anything_of_this_one(office):
    secret = {"tail": "SECRET", "aircraft_type": "Secret type", "fast_kt": 60}
    office.upload({"secret.csv": garmin_log(["touch_and_go"] * 19 + ["landing"], **secret)})
    office.call("POST", "/flights/1/reviews", json={"verdict": "normal", "note": "secret"})
    office.call("POST", "/cases", json={"flight_ids": [1], "add_tag": "secret"})
    office.upload({"own.csv": garmin_log(seed=3, airport="KFAR", runway="36")})
    outsider = office.member("outsider", "gatekeeper", fleet_ids=[2])
    profile = office.call("GET", "/fleets/1/profile")["profile"]
    body = {"verdict": "confirmed", "name": "x", "airport": "KGFK", "flight_ids": [1]}
    body |= {"start_s": 100, "end_s": 200, "note": "x", "false_alarms_per_hour": 1}
    body |= {"detector": "nadca", "parameters": ["a"]}

    for method, path in routes(office.app):
        if f"{method} {path}" in OPEN or method == "WEBSOCKET" or path.startswith(OWN):
            continue
        given = profile if "profile" in path else body
        for query in (QUERY, {"fleet_id": 1, "verdict": "all"}, {"flight_id": 1}):
            answer = outsider.request(method, address(path), params=query, json=given)
            assert not re.search("secret|KGFK", answer.text, re.I) or "openapi" in path, path
            if "{" in path or (path == "/api/v1/cases" and method == "POST"):
                assert answer.status_code in (403, 404, 422), (method, path)
    with outsider.websocket_connect("/api/v1/fleets/1/live") as socket:
        assert socket.receive_json() == {"error": "There is no fleet 1."}
    for name, total in {
        "flights": 1,
        "fleets": 1,
        "uploads": 1,
        "reviews": 0,
        "cohorts": 0,
    }.items():
        assert outsider.get(f"/api/v1/{name}").json()["total"] == total
    assert len(office.items("/reviews")) == 1


START = datetime(2019, 3, 27, 16, 43, tzinfo=UTC)
# A time of day counts by its hour and minute. The 11:40 in 1:11:40 is minutes and seconds.
WITHHELD = re.compile(
    r"2019-03-2|2[78] Mar|Mar(ch)? 2[78]\b|201903|(?<!\d:)1[16]:[45]\d|FS4711|smith|15537\d{5}",
    re.I,
)


@pytest.fixture
def protected(embedded):
    office = embedded
    columns, _ = circuits(["touch_and_go"] * 19 + ["landing"], fast_kt=60)
    log = garmin_text(columns | {"FlightNo": ["FS4711"] * len(columns["IAS"])}, start=START)
    office.upload({"smith_20190327.csv": log.encode()})
    office.upload({"smith_jet.mat": jet(start=START).data, "smith_again.csv": log.encode()})
    office.call("POST", "/flights/1/reviews", json={"verdict": "confirmed"})
    for fleet_id in (1, 2):
        office.call("PUT", f"/fleets/{fleet_id}/protection", json={"deidentified": True})
    work(office.store)
    return office


@pytest.mark.slow
def test_nothing_that_a_viewer_or_an_analyst_can_fetch_holds_a_withheld_detail(protected):
    today = f"{datetime.now(UTC):%Y-%m-%d}", f"{datetime.now(UTC):%b %Y}, "
    # The time of a review, or of the answer itself, is no secret.
    ours = re.compile(rf"({'|'.join(today)})T?\d\d:\d\d(:\d\d)?")

    def leaks(role, *covered):
        fetched = crawl(protected.member(role, role), protected.app, covered)
        assert len(fetched) > (10 if covered else 100)
        return {
            url: m[0] for url, text in fetched.items() if (m := WITHHELD.search(ours.sub("", text)))
        }

    assert leaks("viewer") == leaks("analyst", "viewer") == {}
    keeper = protected.member("keeper", "gatekeeper")
    for url in ("/flights/1", "/api/v1/flights", "/api/v1/exports/flights.csv", "/upload"):
        assert WITHHELD.search(keeper.get(url).text)
    assert keeper.get("/api/v1/uploads/1/original").content.startswith(b"#airframe_info")
    assert protected.client.get("/api/v1/uploads/1/original").status_code == 403
    reveals = protected.items("/audit", action="reveal")
    assert {entry["username"] for entry in reveals} == {"keeper"}
    assert "GET /flights/1" in {entry["detail"] for entry in reveals}
