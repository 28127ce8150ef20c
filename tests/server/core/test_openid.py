"""Signing in through a real OpenID provider."""

import html
import time

import pytest
from fastapi.testclient import TestClient
from pydantic import ValidationError

from flightsift.server.core.settings import Settings
from harness.samples import garmin_log

pytestmark = pytest.mark.slow
RETURN = "http://testserver/sign-in/return"


@pytest.fixture(scope="module")
def provider():
    from tests.openid import running_provider

    with running_provider() as running:
        yield running


@pytest.fixture
def office(embedded, provider):
    from tests.openid import CLIENT

    provider.register("flightsift", RETURN)
    chosen = CLIENT | {"oidc_issuer": provider.issuer, "oidc_scopes": "profile groups"}
    embedded.store.settings = embedded.store.settings.model_copy(update=chosen)
    embedded.call("POST", "/groups", json={"name": "safety", "role": "viewer", "all_fleets": True})
    return embedded


def attempt(office, provider, name):
    """A browser that has been to the provider, and the address that it is sent back to."""
    browser = TestClient(office.app, follow_redirects=False)
    asked = browser.get("/sign-in/provider", params={"next": "/queue?lane=data"})
    return browser, provider.answer(asked.headers["location"], name)


def sign_in(office, provider, name):
    browser, back = attempt(office, provider, name)
    return browser, browser.get(back)


def user_of(browser):
    return browser.get("/api/v1/session").json().get("user")


def test_groups_give_a_role_and_fleets_and_a_name_takes_over_no_account(office, provider):
    office.upload(
        {f"{kind}.csv": garmin_log(seed=ord(kind), tail=kind, aircraft_type=kind) for kind in "AB"}
    )
    office.call("POST", "/groups", json={"name": "keys", "role": "gatekeeper", "fleet_ids": [2]})
    provider.set_groups("officer", "safety", "keys", "canteen")

    browser, answer = sign_in(office, provider, "officer")

    assert answer.headers["location"] == "/queue?lane=data"
    user = user_of(browser)
    assert (user["username"], user["role"], user["fleet_ids"]) == ("officer (2)", "gatekeeper", [2])
    assert [each["id"] for each in browser.get("/api/v1/flights").json()["items"]] == [2]
    browser.headers["X-CSRF-Token"] = browser.get("/api/v1/session").json()["csrf_token"]
    assert browser.post("/api/v1/account/tokens", json={"name": "x"}).status_code == 400
    office.call("POST", f"/users/{user['id']}/reset", 400)
    assert "By the provider" in office.page("/users")
    office.call("DELETE", "/groups/2")
    assert (user_of(browser)["role"], user_of(browser)["fleet_ids"]) == ("viewer", None)
    office.call("DELETE", "/groups/1")
    assert user_of(browser) is None


def test_a_removed_group_is_refused_and_ends_the_users_other_sessions(office, provider):
    provider.set_groups("u1", "safety", "canteen")
    earlier, _ = sign_in(office, provider, "u1")
    assert user_of(earlier)["role"] == "viewer"

    provider.set_groups("u1", "canteen")
    browser, refusal = sign_in(office, provider, "u1")

    assert (refusal.status_code, "None of your groups" in refusal.text) == (403, True)
    assert (user_of(browser), user_of(earlier)) == (None, None)


def test_a_token_for_another_audience_is_refused(office, provider):
    provider.set_groups("u2", "safety")
    provider.register("canteen", RETURN)
    provider.register("flightsift", RETURN, audience="canteen")

    browser, refusal = sign_in(office, provider, "u2")

    assert (refusal.status_code, user_of(browser)) == (403, None)
    assert "invalid_claim" in refusal.text and "aud" in refusal.text


def test_a_link_back_that_is_reused_or_expired_or_another_browsers_is_refused(
    office, provider, monkeypatch
):
    provider.set_groups("u3", "safety")
    stranger, _ = attempt(office, provider, "u3")
    browser, back = attempt(office, provider, "u3")
    copy = TestClient(office.app, cookies=dict(browser.cookies), follow_redirects=False)
    assert "too old, or was used" in stranger.get(back).text
    assert browser.get(back).status_code == 303

    assert "too old, or was used" in browser.get(back).text
    assert "invalid_grant: Invalid 'code'" in html.unescape(copy.get(back).text)

    late, back = attempt(office, provider, "u3")
    slow = TestClient(office.app, cookies=dict(late.cookies), follow_redirects=False)
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert "too old, or was used" in late.get(back).text
    assert "too old, or was used" in slow.get(back).text
    assert [user_of(each) for each in (stranger, copy, late, slow)] == [None] * 4


def test_a_provider_that_is_down_or_unsafe_is_named(office):
    office.store.settings = office.store.settings.model_copy(
        update={"oidc_issuer": f"{office.store.settings.oidc_issuer}/nowhere"}
    )
    assert "cannot be reached" in TestClient(office.app).get("/sign-in/provider").text
    with pytest.raises(ValidationError, match="https"):
        Settings(oidc_issuer="http://id.example", oidc_client_id="x")
    with pytest.raises(ValidationError, match="needed with"):
        Settings(oidc_issuer="https://id.example")


def with_claims(monkeypatch, **claims):
    """Have the provider's tokens be as Microsoft Entra ID's: these claims, in place of groups."""
    from flightsift.server.core.accounts.provider import _Client

    def changed(real):
        def read(*given, **options):
            (found := real(*given, **options)).pop("groups", None)
            found.update(claims)
            return found

        return read

    for name in ("parse_id_token", "userinfo"):
        monkeypatch.setattr(_Client, name, changed(getattr(_Client, name)))


@pytest.mark.parametrize("mark", [{"_claim_names": {"groups": "src1"}}, {"hasgroups": True}])
def test_too_many_groups_change_nothing_and_name_the_remedy(office, provider, monkeypatch, mark):
    office.call("POST", "/groups", json={"name": "keys", "role": "gatekeeper", "all_fleets": True})
    provider.set_groups("officer", "keys")
    earlier, _ = sign_in(office, provider, "officer")
    before = user_of(earlier)
    with_claims(monkeypatch, **mark)

    browser, answer = sign_in(office, provider, "officer")

    assert user_of(browser) is None and user_of(earlier) == before
    assert "too many groups" in answer.text and "app role" in answer.text


def test_an_app_role_counts_as_a_group(office, provider, monkeypatch):
    provider.set_groups("officer")
    with_claims(monkeypatch, roles=["safety"], hasgroups=True)
    assert user_of(sign_in(office, provider, "officer")[0])["role"] == "viewer"
