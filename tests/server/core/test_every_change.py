"""Every route that changes something, sent twice and sent from a page that is out of date."""

import json
import re
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from flightsift.server.core.accounts.rules import OPEN, rule_for
from flightsift.server.core.audit.sentences import SENTENCES
from flightsift.server.tables import metadata
from harness.samples import garmin_log
from harness.support import AGREED, PASSWORD, routes
from tests.server.core import every_change
from tests.server.core.every_change import Store, accepted, changes

pytestmark = pytest.mark.usefixtures("no_sensor_checks")

# These record that something happened, or are worked out from other rows.
BOOKKEEPING = {"audit_entries", "jobs", "attempts", "recent_requests"}
BOOKKEEPING |= {"tally_shares", "episodes", "awaiting"}
COUNTERS = {"profile_version", "rereadings", "changed_at", "kept_until", "left_fleet_id"}
# Without a key, a second request of these is meant: another token, link or receipt of a file.
MEANT_TWICE = {"sign_ins", "crew_links", "uploads"}
AS_A_PAGE = {"X-Confirm": "ask"}


def work_in(cells):
    return {
        key: value
        for key, value in cells.items()
        if key[0] not in BOOKKEEPING and key[2] not in COUNTERS and key[:2] != ("flags", ("turn",))
    }


def rows_by_table(cells):
    return Counter(table for table, _ in {key[:2] for key in work_in(cells)})


def recently_deleted(cells):
    """Yield the table and the key of each row that can be brought back."""
    for (table, key, column, *_), rows in cells.items():
        for row in json.loads(rows) if (table, column) == ("deleted_rows", "rows") else ():
            if (name := cells[table, key, "table_name"]) in metadata.tables:
                yield name, tuple(row[each.name] for each in metadata.tables[name].primary_key)


def faults_when_sent_twice(change, store):
    store.reset()
    keyed = AGREED | {"Idempotency-Key": uuid.uuid4().hex}
    cookies = dict(change.client.cookies)
    first, once = change.send(headers=keyed), store.cells()
    change.client.cookies.update(cookies)
    again = change.send(headers=keyed)
    change.client.cookies = cookies
    if (again.status_code, again.content) != (first.status_code, first.content):
        yield f"its repeat is answered {again.text[:200]}"
    if store.cells() != once:
        yield "its repeat changes something"
    if change.send().status_code >= 500:
        yield "a repeat with no key fails"
    change.client.cookies = cookies
    if doubled := set(rows_by_table(store.cells()) - rows_by_table(once)) - MEANT_TWICE:
        yield f"a repeat with no key adds rows to {doubled}"


def faults_when_stale(change, store, late):
    """The first version is saved, and then a colleague's. `late` sends from the first's page."""
    store.reset()
    change.send()
    first = work_in(store.cells())
    if not change.send(1, was=0).is_success:
        return
    theirs = work_in(store.cells())
    answer, after = late(), work_in(store.cells())
    if answer.status_code >= 500 or (not answer.is_success and after != theirs):
        yield f"it is refused, and still changes something: {answer.text[:200]}"
    binned = set(recently_deleted(after))
    changed = {key for key, value in theirs.items() if first.get(key, ...) != value}
    if lost := {
        key for key in changed if after.get(key, ...) != theirs[key] and key[:2] not in binned
    }:
        yield f"the colleague's change is lost: {sorted(lost, key=str)[:3]}"


def faults_of_a_form(office, store, path, url):
    """The pages that need no sign-in send their forms themselves."""
    store.reset()
    browser = TestClient(office.app, follow_redirects=False)
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', browser.get(url).text))
    typed = {"username": "officer", "password": PASSWORD, "text": "A gust."}
    sent = {"json": typed} if path.startswith("/api/") else {"data": hidden | typed}
    # The first administrator exists already.
    if browser.post(path, **sent).status_code >= 400 and path != "/setup":
        yield "no request of this test is accepted"
    once = rows_by_table(store.cells())
    browser.post(path, **sent)
    if doubled := set(rows_by_table(store.cells()) - once) - MEANT_TWICE:
        yield f"a repeat adds rows to {doubled}"


@pytest.mark.slow
def test_no_route_doubles_a_change_or_loses_a_colleagues(embedded):
    clients, links = every_change.furnish(embedded)
    store, faults, found = Store(embedded.store), [], []
    for change in changes(embedded.app):
        if f"{change.method} {change.path}" in OPEN:
            continue
        store.reset()
        cookies = [dict(client.cookies) for _, client in clients]
        found += filter(None, [accepted(change, clients)])
        for (_, client), kept in zip(clients, cookies, strict=True):
            client.cookies = kept

    for change in found:
        tried = [*faults_when_sent_twice(change, store)]
        # One's own new value, and the value that the page showed, as a whole form would send it.
        for version in (2, 0) if change.field else ():
            tried += faults_when_stale(
                change, store, lambda c=change, v=version: c.send(v, 0, AS_A_PAGE)
            )
        for edit in found if change.method == "DELETE" else ():
            if edit.path == change.path and edit.field:
                removing = replace(change, url=edit.url)
                tried += faults_when_stale(
                    edit, store, lambda c=removing: c.send(headers=AS_A_PAGE)
                )
        faults += [f"{change}: {fault}" for fault in tried]
    for method, path in routes(embedded.app):
        if method != "GET" and f"{method} {path}" in OPEN:
            tried = faults_of_a_form(embedded, store, path, links.get(path, "/sign-in"))
            faults += [f"{method} {path}: {fault}" for fault in tried]

    walked = {f"{change.method} {change.path}" for change in found} | set(OPEN)
    every = {f"{m} {path}" for m, path in routes(embedded.app) if m not in ("GET", "WEBSOCKET")}
    assert every - walked == set(), "give every_change.py a value or a row that these accept"
    assert faults == []


def test_two_of_one_request_at_the_same_moment_make_one_change_and_get_one_answer(office):
    office.upload({"a.csv": garmin_log()})
    comment = {"flight_ids": [1], "comment": "Ask the crew", "status": "closed"}

    def twice(path, body, headers):
        with ThreadPoolExecutor(4) as pool:
            sent = [
                pool.submit(office.client.post, path, json=body, headers=headers) for _ in "abcd"
            ]
        return [each.result() for each in sent]

    tokens = twice("/api/v1/account/tokens", {"name": "A script"}, {"Idempotency-Key": "k"})
    twice("/api/v1/cases", comment, {})
    twice("/api/v1/flights/1/reviews", {"verdict": "unsure"}, {})
    addresses = twice("/api/v1/targets", {"address": "http://127.0.0.1:9/"}, {})

    [token] = {each.json()["token"] for each in tokens}
    assert len(office.call("GET", "/account/tokens")) == len(office.items("/reviews")) == 1
    assert len(office.call("GET", "/flights/1/case")["notes"]) == 2
    assert sorted(each.status_code for each in addresses) == [201, 400, 400, 400]
    with office.store.engine.connect() as connection:
        assert (
            token not in connection.exec_driver_sql("SELECT answer FROM recent_requests").scalar()
        )


def test_every_audited_change_has_a_sentence_and_every_sentence_a_route(embedded):
    audited = {
        f"{method} {re.sub(r'{[a-z_]+}', '{}', path.removeprefix('/api/v1'))}"
        for method, path in routes(embedded.app)
        if (rule := rule_for(method, re.sub(r"{\w+}", "1", path))) and rule.action
    }
    assert {each for each in audited if not each.startswith("GET ")} <= set(SENTENCES) <= audited
