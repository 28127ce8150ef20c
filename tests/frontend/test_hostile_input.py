import csv
import io
import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.service import set_password
from harness.samples import circuits, garmin_text, rig_table, vendor_table
from harness.support import PASSWORD, submit
from tests.crawling import crawl

pytestmark = pytest.mark.usefixtures("no_sensor_checks")

EXAMPLES = int(os.environ.get("TEST_FUZZ_EXAMPLES", 3))
HOSTILE = "=1+1<img src=x>'; DROP TABLE flights;--{{7*7}}"


@pytest.mark.slow
@pytest.mark.parametrize("settings", ["postgresql"], indirect=True)
def test_no_route_answers_generated_input_with_a_server_error(office):
    log = garmin_text(circuits(["touch_and_go", "landing"], fast_kt=60)[0])
    office.upload({"a.csv": log.encode(), "vendor.csv": vendor_table()})
    schema = schemathesis.openapi.from_dict(office.call("GET", "/openapi.json"))
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) > 90
    failures = {}
    for operation in sorted(operations, key=lambda each: each.method.lower() == "delete"):
        if office.client.get("/api/v1/users").status_code != 200:
            with office.store.session() as db:
                set_password(db, "officer", PASSWORD, Role.ADMINISTRATOR)
            office.client = office.sign_in("officer")
        modes = (
            operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode
        )

        @settings(
            max_examples=EXAMPLES,
            derandomize=True,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of(*modes))
        def send(case):
            # Generated ids hardly ever exist, so each case is also sent to rows that do.
            known = {name: 1 for name in case.path_parameters or {} if name.endswith("_id")}
            for ids in ({}, known) if known else ({},):
                case.path_parameters = (case.path_parameters or {}) | ids
                request = case.as_transport_kwargs(base_url="http://testserver")
                request.pop("cookies", None)
                if isinstance(request.get("data"), bytes | str):
                    request["content"] = request.pop("data")
                try:
                    built = office.client.build_request(**request)
                    built.read()
                except (TypeError, ValueError, AttributeError):
                    continue  # no client can send it
                if (answer := office.client.send(built)).status_code >= 500:
                    failures[case.operation.label] = request, answer.text

        send()
    assert failures == {}


@pytest.mark.slow
def test_markup_formulas_and_sql_stay_text_in_every_page_and_export(embedded):
    office = embedded
    columns, _ = circuits(["touch_and_go"] * 19 + ["landing"], fast_kt=60)
    log = garmin_text(columns | {HOSTILE: [HOSTILE] * len(columns["IAS"])}, HOSTILE, HOSTILE)
    office.upload({f"{HOSTILE}.csv": log.encode()})
    table = rig_table(names={"flow": HOSTILE}, seconds=200)
    vendor = vendor_table().replace(b"pump", HOSTILE.encode())
    others = {
        f"{HOSTILE}1.csv": vendor,
        f"{HOSTILE}2.csv": table,
        f"{HOSTILE}.txt": HOSTILE.encode(),
    }
    office.upload(others, batch=HOSTILE, aircraft_type=f"{HOSTILE}2", tail=f"{HOSTILE}2")
    profile = office.call("GET", "/fleets/1/profile")["profile"]
    for event in profile["events"]:
        event["name"] = HOSTILE
    action = {"title": HOSTILE, "due_on": "2024-07-01", "done_on": "2024-05-01", "event": "fast"}
    for method, path, body in [
        ("PATCH", "/fleets/1", {"name": f"{HOSTILE}3"}),
        ("PATCH", "/aircraft/1", {"registration": HOSTILE}),
        ("PUT", "/fleets/1/profile", profile),
        ("POST", "/flights/1/reviews", {"verdict": "confirmed", "note": HOSTILE, "finding_id": 1}),
        ("POST", "/flights/1/marks", {"start_s": 100, "end_s": 200, "note": HOSTILE}),
        ("POST", "/cases", {"flight_ids": [1], "comment": HOSTILE, "tags": HOSTILE}),
        ("POST", "/filters", {"name": HOSTILE, "query": "level=probable"}),
        ("POST", "/account/tokens", {"name": HOSTILE}),
        ("POST", "/users", {"username": HOSTILE, "role": "analyst", "all_fleets": True}),
        ("POST", "/cases", {"flight_ids": [1], "assignee": HOSTILE}),
        ("POST", "/flights/1/crew-requests", {"question": HOSTILE}),
        ("POST", "/aircraft/1/work-log", {"day": "2024-07-01", "text": HOSTILE, "system": "oil_1"}),
        ("POST", "/fleets/1/indicators", {"name": HOSTILE, "event": "fast", "airport": HOSTILE}),
        ("POST", "/fleets/1/actions", action | {"owner": HOSTILE, "flight_ids": [1]}),
        ("POST", "/groups", {"name": HOSTILE, "role": "viewer", "all_fleets": True}),
    ]:
        office.call(method, path, json=body)
    office.upload({"again.txt": b"?"})

    office.call("POST", "/weather", content=f"2024-06-21,KGFK 211353Z 36010KT RMK {HOSTILE}")
    keeper = office.member("keeper", "gatekeeper")
    roster = f"Tail,Start,End,Pilot\n{HOSTILE},2024-06-21 14:00Z,18:00Z,{HOSTILE}"
    assert keeper.post("/api/v1/roster", params={"name": HOSTILE}, content=roster).json()["kept"]
    links = [keeper.post("/api/v1/crew-requests/1/links", json={}).json()["link"] for _ in "ab"]
    submit(keeper, links[0], text=HOSTILE)

    fetched = crawl(office.client, office.app)
    fetched |= {url: f"text/html\n{keeper.get(url).text}" for url in ("/crew", links[1])}

    pages = [text for text in fetched.values() if "text/html" in text[:2000]]
    assert sum("&lt;img src=x&gt;" in page for page in pages) > 20
    assert [page[-300:] for page in pages if "<img src=x" in page.lower() or "--49" in page] == []
    cells = {
        cell
        for text in fetched.values()
        if "text/csv" in text.partition("\n")[0]
        for row in csv.reader(io.StringIO(text.partition("\n")[2]))
        for cell in row
    }
    assert f"'{HOSTILE}" in cells and not any(cell.startswith("=") for cell in cells)
    assert office.items("/reviews")[0]["note"] == HOSTILE
