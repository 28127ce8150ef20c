from datetime import timedelta

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import delete, update
from sqlalchemy.exc import DBAPIError

from flightsift.server.core.accounts import throttling
from flightsift.server.core.accounts.models import Attempt, PasswordLink
from flightsift.server.core.audit.models import AuditEntry
from flightsift.server.core.storage.database import now
from harness.samples import garmin_log
from harness.support import PASSWORD, submit


def attempt(office, password, address="192.0.2.1"):
    client = TestClient(office.app, client=(address, 1))
    return client.post("/api/v1/session", json={"username": "officer", "password": password})


def test_an_invitation_sets_a_password_once(office):
    link = office.call("POST", "/users", json={"username": "New", "role": "viewer"})["link"]
    office.call("POST", "/users", 400, json={"username": "new", "role": "viewer"})
    client = TestClient(office.app)
    assert "at least 10 characters" in submit(client, link, password="short").text
    submit(client, link, password=PASSWORD)
    user = client.get("/api/v1/session").json()["user"]
    assert (user["username"], user["role"], user["fleet_ids"]) == ("new", "viewer", [])
    assert client.get(link).status_code == 403


def test_a_reset_link_expires_and_using_one_ends_every_session(office):
    other = office.member("other", "analyst")
    old = office.call("POST", "/users/2/reset")["link"]
    with office.store.session.begin() as db:
        db.execute(update(PasswordLink).values(expires_at=now()))
    assert TestClient(office.app).get(old).status_code == 403
    submit(TestClient(office.app), office.call("POST", "/users/2/reset")["link"], password="x" * 10)
    assert other.get("/api/v1/session").status_code == 401


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(office):
    elsewhere, url = office.sign_in("officer"), "/account/password"
    office.call("PUT", url, 400, json={"current": "wrong", "password": "a new password"})
    office.call("PUT", url, json={"current": PASSWORD, "password": "a new password"})
    assert elsewhere.get("/api/v1/session").status_code == 401
    assert len(office.items("/audit", action="password")) == 1
    assert attempt(office, "a new password").status_code == 200


def test_guessing_is_slowed_without_locking_the_user_out_elsewhere(office):
    tries = [attempt(office, "wrong").status_code for _ in range(throttling.MOST_FOR_PAIR + 1)]
    assert tries == [401] * throttling.MOST_FOR_PAIR + [429]
    assert attempt(office, PASSWORD).status_code == 429
    assert attempt(office, PASSWORD, "192.0.2.2").status_code == 200
    with office.store.session.begin() as db:
        db.execute(update(Attempt).values(at=now() - throttling.WINDOW - timedelta(seconds=1)))
    assert attempt(office, PASSWORD).status_code == 200


def test_a_token_acts_as_its_user_until_it_is_revoked(office):
    made = office.call("POST", "/account/tokens", json={"name": "script"})
    script = TestClient(office.app, headers={"Authorization": f"Bearer {made['token']}"})
    assert script.post("/api/v1/filters", json={"name": "a", "query": ""}).status_code == 201
    assert script.post("/api/v1/account/tokens", json={"name": "more"}).status_code == 403
    assert made["token"] not in office.page("/account") + office.page("/audit")
    office.call("DELETE", f"/account/tokens/{made['id']}")
    assert script.get("/api/v1/flights").status_code == 401


def test_an_administrator_shuts_others_out_but_cannot_demote_themselves(office):
    other = office.member("other", "analyst")
    office.call("PUT", "/users/2", json={"role": "analyst", "active": False})
    assert other.get("/api/v1/flights").status_code == 401
    office.call("PUT", "/users/1", 400, json={"role": "gatekeeper"})


def test_the_audit_log_records_what_was_done_and_cannot_be_changed(office):
    office.upload({"a.csv": garmin_log()})
    attempt(office, "my secret typo")
    office.client.get("/api/v1/uploads/1/original")
    office.call("POST", "/flights/1/reviews", json={"verdict": "normal", "note": "a secret"})
    office.call("PATCH", "/fleets/1", 400, json={"name": ""})
    office.call("PATCH", "/fleets/1", json={"name": "Renamed"})
    entries = office.items("/audit")[::-1]
    actions = ["sign_in", "failed_sign_in", "download", "verdict", "settings"]
    assert [entry["action"] for entry in entries] == actions
    assert entries[-1]["detail"] == 'PATCH /api/v1/fleets/1 {"name": "Renamed"}'
    assert "secret" not in str(entries)
    for change in (delete(AuditEntry), update(AuditEntry).values(username="other")):
        with pytest.raises(DBAPIError), office.store.session.begin() as db:
            db.execute(change)


AS_A_PAGE = {"X-Confirm": "ask"}


def test_a_ticked_fleet_beside_every_fleet_is_refused_not_ignored(embedded):
    embedded.upload({"a.csv": garmin_log()})
    embedded.member("colleague", "viewer")
    both = {"role": "viewer", "all_fleets": True, "fleet_ids": [1]}
    for method, path in (("PUT", "/users/2"), ("POST", "/users"), ("POST", "/groups")):
        refusal = embedded.call(method, path, 400, json=both | {"username": "new", "name": "new"})
        assert "not both" in refusal["detail"]


def test_an_invitation_with_no_fleet_and_a_link_that_replaces_one_ask_first(embedded):
    invited = {"username": "new", "role": "viewer"}
    held = embedded.call("POST", "/users", 409, json=invited, headers=AS_A_PAGE)
    assert held["questions"] == ["No fleet is ticked, so new will see no flight."]
    assert len(embedded.call("GET", "/users")) == 1
    link = embedded.call("POST", "/users", json=invited, headers={"X-Confirm": held["confirm"]})
    embedded.call("POST", "/users/2/reset", 409, headers=AS_A_PAGE)
    assert embedded.client.get(link["link"]).status_code == 200


def test_a_closed_user_is_offered_no_link(embedded):
    embedded.member("colleague", "viewer")
    assert "/users/2/reset" in embedded.page("/users")
    embedded.call("PUT", "/users/2", json={"role": "viewer", "active": False})
    assert "/users/2/reset" not in embedded.page("/users")
    embedded.call("POST", "/users/2/reset", 400)


def test_setting_up_codes_again_keeps_the_key_that_an_app_has_scanned(embedded):
    begun = [
        embedded.call("POST", "/account/one-time-codes", json={"current": PASSWORD}) for _ in "ab"
    ]
    assert begun[0] == begun[1]
