"""Two stores that differ only in withheld facts, in who flew, or in another fleet's data, give a
user who may not know those the same bytes on every route. docs/access.md explains the exceptions.
"""

import itertools
import re
import shutil
from pprint import pformat

import pytest

from flightsift.server.core.accounts.rules import OPEN, allows
from harness.support import routes
from tests.crawling import TABS
from tests.server.core import two_stores
from tests.server.core.two_stores import USERS, World

pytestmark = pytest.mark.slow

WHOLE_DEPLOYMENT = {"/metrics", "/system", "/api/v1/system"}
# What is asked of a list, besides its first page.
LIST_QUERIES = [
    "verdict=all&fleet_id=2&limit=3&offset=2",
    "first_day=2024-06-10&by=week&waited=under_3_days",
    "upload_id=5",
]
# And of the routes that search, or go by a month.
SEARCHING = r"search|v1/flights$|/crew$|doubts"
SEARCH_QUERIES = [
    "month=2024-06&words=speed&tag=fast&fleet_id=2",
    'pattern={"conditions":[{"parameter":"FlightNo","at_least":0}]}',
    'pattern={"conditions":[{"parameter":"airspeed","at_least":100}]}&measurement=most_speed',
]
QUERY = "verdict=all&parameter=FlightNo&show=FlightNo&kind=Fast approach&aircraft_type=Line"
# One body for every change. Each route takes the fields that it knows.
BODY = {"verdict": "unsure", "name": "Mine", "airport": "KFAR", "registration": "N1", "note": "x"}
BODY |= {"start_s": 100, "end_s": 200, "false_alarms_per_hour": 1, "query": ""}
BODY |= {"detector": "futura", "parameters": ["airspeed"], "missed": False, "kind": "Fast approach"}
BODY |= {"sensitivity": "usual", "lof_method": "views", "assignee": "stranger", "into_id": 2}
BODY |= {"started_at": "2024-06-13T08:30:42Z", "deidentified": True, "events": []}
BODY |= {"event": {"key": "s", "name": "S", "measurement": "most_speed", "limits": [1, 2, 3]}}
BODY |= {"question": "Why?", "day": "2024-06-14", "text": "Done", "system": "oil_1", "action_id": 1}
BODY |= {
    "title": "Do",
    "owner": "officer",
    "due_on": "2025-01-01",
    "crew_code": "AA1",
    "duty_id": None,
}
BODY |= {"key": "zone", "answer": "UTC"}
# These answer with a new random secret, or end the sign-in.
OWN_SECRETS = ("/session", "/account/", "/users", "/targets", "/links")


def requests(app, role, ids):
    """Every route with every id of its kind: first those that read, last those that delete."""
    order = ["GET", "WEBSOCKET", "POST", "PUT", "PATCH", "DELETE"]
    for method, path in sorted(routes(app), key=lambda route: order.index(route[0])):
        secret = method != "GET" and any(word in path for word in OWN_SECRETS)
        if path in WHOLE_DEPLOYMENT or f"{method} {path}" in OPEN or secret or "openapi" in path:
            continue
        kinds = [name.removesuffix("_id") for name in re.findall(r"\{(\w+)\}", path)]
        if kinds == ["subject"]:
            kinds = [path.split("/")[1].removesuffix("s")]
        for chosen in itertools.product(*(ids.get(kind, [1]) for kind in kinds)):
            url = re.sub(r"\{\w+\}", "{}", path).format(*chosen)
            yield method, f"{url}?{QUERY}" if chosen or method != "GET" else url
            if not allows(role, method, url):
                break  # it is refused before anything is looked up
            if method == "GET" and not chosen:
                queries = LIST_QUERIES + SEARCH_QUERIES * bool(re.search(SEARCHING, url))
                yield from ((method, f"{url}?{query}") for query in queries)
            if path == "/flights/{flight_id}" and chosen[0] == ids["flight"][-1]:
                yield from ((method, f"{url}?tab={tab}") for tab in TABS)


def answer(client, method, url, ids):
    if method == "WEBSOCKET":
        with client.websocket_connect(url) as socket:
            return socket.receive_text()
    body = BODY | {"flight_ids": ids["flight"][:2]} if method != "GET" else None
    if body and re.search("/indicators|/actions", url):
        body["event"] = None
    response = client.request(method, url, json=body)
    assert response.status_code < 500, url
    headers = {
        k: v for k, v in response.headers.items() if k not in ("x-request-id", "content-length")
    }
    return f"{response.status_code} {headers}\n{response.content.decode('latin-1')}"


def differences(worlds, user, ids):
    """Return where the answers first part, by request, and how many were successes."""
    found, successes = {}, 0
    for method, url in requests(worlds[0].office.app, USERS[user][0], ids):
        a, b = (answer(world.clients[user], method, url, ids) for world in worlds)
        successes += a.startswith("2")
        if a != b:
            same = itertools.takewhile(bool, map(str.__eq__, a, b))
            at = max(sum(same) - 60, 0)
            found[f"{method} {url}"] = a[at : at + 130], b[at : at + 130]
    return found, successes


@pytest.fixture
def still(monkeypatch, brief_training):
    monkeypatch.setattr("flightsift.server.core.storage.database.datetime", two_stores.Clock)


def ids_in(world, flight_id):
    """Some ids of each kind, as a gatekeeper finds them."""
    flight = world.office.call("GET", f"/flights/{flight_id}")
    analyses = {flight["approaches"][0]["analysis_id"], 1}
    ids = {
        "flight": [1, flight_id],
        "fleet": [1, 2],
        "aircraft": [1, 2],
        "upload": [1, 4, 5, 13, 14, 15],
    }
    ids |= {"approach": [flight["approaches"][0]["id"]], "analysis": sorted(analyses)}
    ids |= {kind: [1, 2] for kind in ("request", "entry", "indicator", "action")}
    return ids | {"baseline": [1, 2, 3], "detector": ["stc", "davac"], "station": ["KGFK"]}


def compared(worlds, users, ids, folder):
    """Each user gets copies of the stores, since their requests change them."""
    for user in users:
        copies = [World(folder / f"{user} {n}", world) for n, world in enumerate(worlds)]
        for world in copies:
            world.count_on_from(10_000_000)
        found, successes = differences(copies, user, ids)
        assert not found, f"{user}:\n{pformat(found, width=200)}"
        assert successes > (5 if user == "pilot" else 100)


def test_withheld_facts_and_other_fleets_change_no_answer(still, sqlite_template, tmp_path):
    ground = two_stores.common_ground(shutil.copytree(sqlite_template, tmp_path / "ground"))
    one, other = (World(tmp_path / name, ground) for name in ("one", "other"))
    [flight_id] = {two_stores.fly_the_line(world, n) for n, world in enumerate((one, other))}
    ids = ids_in(one, flight_id)
    assert len(one.office.items("/events", key="proximity")) == 1
    assert {each["state"] for each in one.office.items("/baselines")} == {"ready"}
    seen = {
        world.clients["member gatekeeper"].get("/api/v1/flights").text for world in (one, other)
    }
    assert len(seen) == 2
    compared((one, other), ["open gatekeeper"], ids, tmp_path / "keeper")

    for variant, world in enumerate((one, other)):
        two_stores.crew_the_open_fleet(world, variant)
    crews = {w.clients["open gatekeeper"].get("/api/v1/flights/1/crew").text for w in (one, other)}
    assert len(crews) == 2
    wider = World(tmp_path / "wider", one)
    theirs = two_stores.add_another_fleet(wider)
    compared(
        (one, other), ["viewer", "analyst", "administrator", "pilot"], ids, tmp_path / "withheld"
    )
    ids = {kind: [*ids.get(kind, [])[-1:], theirs[kind]] for kind in theirs} | {
        k: v for k, v in ids.items() if k not in theirs
    }
    compared(
        (one, wider),
        ["member analyst", "member gatekeeper", "pilot"],
        ids,
        tmp_path / "fleets",
    )
