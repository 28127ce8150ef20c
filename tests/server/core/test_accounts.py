import re
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select, update

from flightsift.server.core.accounts import service
from flightsift.server.core.accounts.guards import COOKIE
from flightsift.server.core.accounts.models import SignIn, User
from flightsift.server.core.storage.database import now
from flightsift_frontend.app import create_app
from harness.support import PASSWORD, submit


def operations(office):
    for path, methods in office.app.openapi()["paths"].items():
        for method in methods:
            if (method, path) != ("post", "/api/v1/session"):
                yield method, re.sub(r"\{\w+\}", "1", path)


def test_no_change_is_made_without_the_csrf_token(office):
    office.client.headers["X-CSRF-Token"] = "wrong"
    changes = [operation for operation in operations(office) if operation[0] != "get"]
    assert {office.client.request(*change).status_code for change in changes} == {403}
    forged = {"username": "officer", "password": PASSWORD}
    assert TestClient(office.app).post("/sign-in", data=forged).status_code == 403


def test_the_setup_link_creates_one_administrator_once(store):
    with store.session() as db:
        first, second = service.new_setup_token(db), service.new_setup_token(db)
    client = TestClient(create_app(store))
    assert client.get("/setup?token=guess").status_code == 403
    short = submit(client, f"/setup?token={first}", username="chief", password="short")
    assert "at least 10 characters" in short.text
    submit(client, f"/setup?token={first}", username="Chief", password=PASSWORD)
    assert client.get("/api/v1/session").json()["user"]["is_administrator"]
    assert {client.get(f"/setup?token={token}").status_code for token in (first, second)} == {403}
    with store.session() as db:
        assert service.new_setup_token(db) is None
        assert db.scalars(select(User.password_hash)).one().startswith("$argon2id$")
        assert db.scalars(select(SignIn.token_digest)).one() != client.cookies[COOKIE]


@pytest.mark.parametrize("username", ["officer", "nobody"])
def test_a_wrong_name_and_a_wrong_password_get_one_answer(office, username):
    answer = submit(TestClient(office.app), "/sign-in", username=username, password="wrong")
    assert answer.status_code == 401
    assert "The user name or password is wrong." in answer.text


def test_signing_in_leads_on_only_within_this_site(office):
    def leads_to(target):
        fields = {"username": "officer", "password": PASSWORD, "next": target}
        return submit(TestClient(office.app), "/sign-in", **fields).headers["location"]

    assert leads_to("/queue?level=probable") == "/queue?level=probable"
    assert {leads_to(t) for t in ("//example.com", "/\\example.com", "http://example.com")} == {"/"}


@pytest.mark.parametrize("how", ["sign out", "expiry", "new password"])
def test_a_session_ends_on_the_server(office, how):
    copy = TestClient(office.app, cookies={COOKIE: office.client.cookies[COOKIE]})
    assert copy.get("/api/v1/flights").status_code == 200
    with office.store.session() as db:
        if how == "sign out":
            office.call("DELETE", "/session")
        elif how == "expiry":
            db.execute(update(SignIn).values(expires_at=now() - timedelta(seconds=1)))
            db.commit()
        else:
            service.set_password(db, "officer", "another password")
    assert copy.get("/api/v1/flights").status_code == 401
