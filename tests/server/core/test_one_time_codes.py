"""One-time codes and recovery codes."""

import time

import pyotp
import pytest
from fastapi.testclient import TestClient

from harness.support import PASSWORD, submit

CODES = "/api/v1/account/one-time-codes"


@pytest.fixture
def enrolled(office):
    """An analyst's client, their app, and their recovery codes."""
    client = office.member("analyst", "analyst")
    assert client.post(CODES, json={"current": "a wrong one"}).status_code == 400
    app = pyotp.parse_uri(client.post(CODES, json={"current": PASSWORD}).json()["address"])
    assert app.secret in client.get("/account").text and status(office) == 200
    assert client.put(CODES, json={"code": "12345"}).status_code == 400
    return client, app, client.put(CODES, json={"code": app.now()}).json()["recovery_codes"]


def status(office, code="", password=PASSWORD):
    given = {"username": "analyst", "password": password, "code": code}
    return TestClient(office.app).post("/api/v1/session", json=given).status_code


def test_each_code_and_each_recovery_code_signs_in_once(office, enrolled):
    client, app, recovery = enrolled
    coming, stale = app.at(time.time() + 30), app.at(time.time() - 120)
    assert [status(office, code) for code in ("", stale, coming, coming)] == [401, 401, 200, 401]
    assert status(office, recovery[0], "a wrong one") == 401
    assert [status(office, recovery[0].lower()) for _ in range(2)] == [200, 401]
    page = client.get("/account").text
    assert "9 recovery codes" in page and app.secret not in page
    assert not any(code in str(office.items("/audit")) for code in (app.secret, *recovery))

    assert client.post(f"{CODES}/end", json={"current": PASSWORD, "code": ""}).status_code == 400
    client.post(f"{CODES}/end", json={"current": PASSWORD, "code": recovery[1]}).raise_for_status()
    assert status(office) == 200


def test_neither_guessing_nor_a_reset_link_gets_around_them(office, enrolled):
    link, browser = office.call("POST", "/users/2/reset")["link"], TestClient(office.app)
    assert submit(browser, link, password=PASSWORD).headers["location"] == "/sign-in"
    assert browser.get("/api/v1/session").status_code == 401
    assert [status(office, "0000000") for _ in range(6)][-2:] == [401, 429]

    office.call("DELETE", "/users/2/one-time-codes")
    assert [user["one_time_codes"] for user in office.call("GET", "/users")] == [False, False]
