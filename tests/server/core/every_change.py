"""A small office in which every change can be made, and a way to find a valid request for a route.

A field's values come from VALUES by its name, or else from its type. Nothing here lists routes: ids
and users are tried in turn until the route accepts one. The flights are simulated.
"""

import copy
import itertools
import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from enum import EnumType
from typing import Literal, get_args, get_origin

import pyotp
from fastapi import routing
from fastapi.testclient import TestClient
from pydantic import BaseModel
from sqlalchemy import select

from flightsift.pipeline.registry import DETECTORS
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.core.accounts.models import Authenticator
from flightsift.server.core.accounts.rules import allows
from flightsift.server.core.accounts.service import find_user
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.storage.database import now
from flightsift.server.tables import metadata
from harness.samples import VENDOR_MAPPING, circuits, garmin_log, garmin_text, vendor_table
from harness.support import AGREED, PASSWORD, work
from tests.containers import frames, subframes
from tests.follow_up import follow_up
from tests.rasters import plateau

SECRET = "A" * 32


def _mapped_in(unit, column="bank"):
    mapping = copy.deepcopy(VENDOR_MAPPING)
    mapping["columns"][column]["unit"] = unit
    return mapping


def _events(limit):
    limits = [limit, None, None]
    return [{"key": "speed", "name": "Speed", "measurement": "most_speed", "limits": limits}]


# Three values of each field whose type does not show any: at first, a colleague's, and one's own.
VALUES = {
    "action_id": [1, 2, 3],
    "address": [f"http://127.0.0.1:9/{n}" for n in "abc"],
    "aircraft": [{"stall_kt": kt} for kt in (40, 45, 50)],
    "aircraft_id": [2, 1, 3],
    "aircraft_type": ["Vendor", "Trainer", "Other"],
    "airport": ["KFAR", "KBIS", "KMSP"],
    "answer": ["dmy", "mdy", "dmy"],
    "area_ids": [[], [1], [2]],
    "assignee": ["officer", "keeper", ""],
    "at": ["08:00", "09:00", "10:00"],
    "ceiling": ["FL50", "FL60", "FL70"],
    "columns": [_mapped_in(unit)["columns"] for unit in ("rad", "deg", "rad")],
    "crew_code": ["A1", "B2", ""],
    "current": [PASSWORD, "a wrong password", "another wrong one"],
    "detector": ["futura"] * 3,
    "duty_id": [1, None, 2],
    "end_s": [200, 210, 220],
    "event": ["unstable", "slow_rotation", None],
    "events": [_events(limit) for limit in (100, 110, 120)],
    "finding_id": [1, 1, 1],
    "floor": ["GND", "500 ft AGL", "FL10"],
    "fleet_id": [2, 1, 3],
    "fleet_ids": [[1], [2], [3]],
    "flight_ids": [[1], [1], [1]],
    "into_id": [2, 2, 2],
    "key": ["date_order"] * 3,
    "kind": ["Fast approach"] * 3,
    "mapping": [_mapped_in("rad"), _mapped_in("deg"), _mapped_in("ft", "alt")],
    "owner": ["officer", "keeper", ""],
    "parameters": [["airspeed"], ["ground_speed"], ["vertical_speed"]],
    "password": [PASSWORD, "a colleague's password", "a password of my own"],
    "positions": [f"1, 1\n1, 2\n{n}, 1" for n in (2, 3, 4)],
    "radius_nm": [None, 1, 2],
    "role": ["viewer", "analyst", "gatekeeper"],
    "runway": ["17R", "09", "27"],
    "stability": [{"fast_kt": kt} for kt in (15, 25, 30)],
    "start_s": [100, 110, 120],
    "started_at": [f"2024-05-0{n}T10:00:00" for n in (1, 2, 3)],
    "system": ["oil_1", "gps", None],
    "time": [VENDOR_MAPPING["time"]] * 3,
    "username": ["one", "two", "three"],
    **{name: [f"2024-05-0{n}" for n in (1, 2, 3)] for name in ("day", "due_on", "done_on")},
}
VALUES["departure"] = VALUES["airport"]
_RUNWAY_END = "X_ident,X_latitude_deg,X_longitude_deg,X_elevation_ft,X_heading_degT"
_RUNWAY_ENDS = (f"{_RUNWAY_END},X_displaced_threshold_ft".replace("X", s) for s in ("le", "he"))
# The same for the routes that take a file, by the end of their path. {} is 1, 2 or 3.
FILES = {
    "airspace": "AC R\nAN R-1\nAL GND\nAH FL50\nV X=01:00 N 001:00 E\nDC {}",
    "layout": "name,unit,word,msb,bits,resolution\nX,kg,7,12,12,{}\n",
    "roster": "Tail,Start,End,Crew\n1A2B3C,2024-06-21T14:00Z,2024-06-21T15:00Z,C{}",
    "runways": ",".join(["airport_ident,length_ft,width_ft,closed", *_RUNWAY_ENDS])
    + "\nKGFK,735{},150,0,18,47.9593,-97.1812,843,180,,36,47.9391,-97.1812,845,360,\n",
    "uploads": "time,x\n0,{}\n",
    "weather": "2024-06-21,KGFK 210{}00Z 09012KT 10SM CLR 20/09 A2992",
    "work-log": "Tail,Date,Description\n1A2B3C,2024-06-21,Job {}",
}
QUERY = {"aircraft_type": "Jet", "source": "b"}


def _file(route, number):
    return plateau(number, (0, 0, 1, 1)) if route == "terrain" else FILES[route].format(number)


def furnish(office):
    """Give an office a row of every kind. Return each user's client by role, and the open links."""
    columns, _ = circuits(["landing"], 3)
    unplaced = {name: columns[name] for name in columns if name not in ("Latitude", "Longitude")}
    logs = {f"{n}.csv": garmin_log(seed=n, fast_kt=95 * (n == 0)) for n in (0, 5, 6, 7)}
    office.upload(logs | {"two.csv": garmin_log(seed=1, tail="TWO")})
    office.upload({"b.csv": garmin_text(unplaced, "B", "Other").encode()})
    undated = "date,time,speed (kt)\n" + "".join(
        f"03/04/2024,10:00:{s:02},{s}\n" for s in range(60)
    )
    files = {"vendor.csv": vendor_table(9), "undated.csv": undated, "q.dat": frames(subframes(40))}
    table = office.upload(files)["vendor.csv"]
    mapped = {"aircraft_type": "Vendor", "mapping": VENDOR_MAPPING}
    office.call("PUT", f"/uploads/{table['id']}/mapping", json=mapped)
    office.upload({"gone.csv": garmin_log(seed=2)})
    office.call("DELETE", f"/uploads/{office.items('/uploads')[0]['id']}")

    keeper = office.member("keeper", "gatekeeper")
    office.member("pilot", "pilot", [1])
    clients = [("administrator", office.client), ("gatekeeper", keeper)]
    clients += [("viewer", office.member(name, "viewer")) for name in ("enrolling", "enrolled")]
    links = {"/reply": follow_up(keeper, 1)}
    keeper.post("/api/v1/roster?name=b", content=FILES["roster"].format(0)).raise_for_status()
    invited = office.call("POST", "/users", json={"username": "new", "role": "viewer"})
    links["/welcome"] = invited["link"]
    for path, body in [
        ("/account/tokens", {"name": "A script"}),
        ("/filters", {"name": "Mine", "query": "lane=data"}),
        ("/trace-sets", {"name": "Mine", "parameters": ["airspeed"]}),
        ("/groups", {"name": "Safety", "role": "viewer", "all_fleets": True}),
        ("/fleets/2/targets", {"address": "http://127.0.0.1:9/"}),
        ("/fleets/1/normal-kinds", {"kind": office.call("GET", "/flights/1/episodes")[-1]["kind"]}),
        *(("/fleets/1/actions", {"title": t, "owner": "", "due_on": "2025-01-01"}) for t in "BC"),
    ]:
        office.call("POST", path, json=body)
    for name in ("airspace", "terrain"):
        office.call("POST", f"/{name}?name=first", content=_file(name, 9))
    drawn = {"name": "Village", "floor": "GND", "ceiling": "UNL", "positions": "1, 1"}
    office.call("POST", "/areas", json=drawn | {"radius_nm": 1})
    office.protect(2, deidentified=True)
    work(office.store)
    with office.store.session.begin() as db:
        for name in ("enrolling", "enrolled"):
            codes = Authenticator(secret=SECRET, confirmed=name == "enrolled")
            find_user(db, name).authenticator = codes
        trained = {"detector": "davac", "detector_version": DETECTORS["davac"].version}
        db.add(
            Baseline(
                fleet_id=1, version=1, seed=0, settings={}, offered=4, state="ready", **trained
            )
        )
        db.add(Job(id=1, kind="survey", subject_id=0, priority=9, state="failed", due_at=now()))
    return clients, links


class Store:
    """The rows of an embedded store, and a way back to how they were."""

    def __init__(self, store):
        self.store, self._first = store, sqlite3.connect(":memory:")
        self._file = store.settings.data_dir / "flightsift.db"
        with closing(sqlite3.connect(self._file)) as live:
            live.backup(self._first)

    def reset(self):
        with closing(sqlite3.connect(self._file)) as live:
            self._first.backup(live)

    def cells(self):
        """Each value by its table, its row's key, its column and any keys inside that."""
        found = {}
        with self.store.engine.connect() as connection:
            for table in metadata.sorted_tables:
                if table.name not in ("measurements", "tallies", "flight_cells"):
                    for row in connection.execute(select(table)).mappings():
                        key = tuple(row[column.name] for column in table.primary_key)
                        for name, value in row.items():
                            found |= _leaves((table.name, key, name), value)
        return found


def _leaves(place, value):
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        value = dict.fromkeys(value, True)  # names that are ticked one by one
    if not isinstance(value, dict):
        return {place: value}
    return {k: v for name, each in value.items() for k, v in _leaves((*place, name), each).items()}


def _three_of(name, annotation):
    options = [each for each in get_args(annotation) if each is not type(None)]
    if get_origin(annotation) is Literal:
        return (options * 3)[:3]
    if isinstance(annotation, EnumType):
        return ([member.value for member in annotation] * 3)[:3]
    if get_origin(annotation) is list:
        return [[each] for each in _three_of(name, options[0])]
    if options:
        return _three_of(name, options[0])
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [each[0] for each in map(_events, (1, 2, 3))]
    by_type = {bool: [False, True, False], str: ["one", "two", "three"]}
    return by_type.get(annotation, [1, 1, 1] if name.endswith(("_id", "_ids")) else [1, 2, 3])


def values_of(name, field):
    if name == "code":
        return [pyotp.TOTP(SECRET).now()] * 3
    is_nested = isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
    if name in VALUES and not (name == "event" and is_nested):
        return VALUES[name]
    return _three_of(name, field.annotation)


@dataclass(frozen=True)
class Change:
    """A request to a route, which comes in three versions that differ in one `field`."""

    method: str
    path: str
    fields: dict
    field: str | None = None
    client: TestClient | None = None
    url: str = ""

    def __str__(self):
        return f"{self.method} {self.path}" + (f", {self.field}" if self.field else "")

    def body(self, version):
        return {
            name: values_of(name, field)[version if name == self.field else 0]
            for name, field in self.fields.items()
            if field.is_required() or name == self.field
        }

    def send(self, version=0, was=None, headers=AGREED):
        """With `was`, the sender last saw that version."""
        options = {"headers": headers, "params": QUERY}
        if self.field == "file":
            text = _file(self.path.rpartition("/")[2], version + 1)
            multipart = self.path.endswith("uploads")
            options |= {"files": {"files": ("a.csv", text)}} if multipart else {"content": text}
        elif self.fields:
            seen = {} if was is None else {"was": self.body(was)}
            options["json"] = self.body(version) | seen
        return self.client.request(self.method, self.url, **options)


def changes(app):
    """Yield a Change for each field of each route that is no GET."""
    for route in getattr(routing, "iter_route_contexts", iter)(app.routes):
        for method in set(getattr(route, "methods", None) or ()) - {"GET", "HEAD"}:
            body = route.body_field and route.body_field.field_info.annotation
            fields = {k: v for k, v in getattr(body, "model_fields", {}).items() if k != "was"}
            takes_a_file = "requestBody" in (route.openapi_extra or {})
            for field in fields or ["file" if takes_a_file else None]:
                yield Change(method, route.path, fields, field)


def accepted(change, clients):
    """Return the change with a user and ids for which it succeeds, having made it, or None."""
    tokens = [each["id"] for each in clients[0][1].get("/api/v1/account/tokens").json()]
    names = re.findall(r"{(\w+)}", change.path)
    ids = [{"token_id": tokens, "station": ["KGFK"]}.get(name, range(1, 11)) for name in names]
    for values, (role, client) in itertools.product(itertools.product(*ids), clients):
        url = change.path.format(**dict(zip(names, values, strict=True)))
        if allows(role, change.method, url):
            found = replace(change, client=client, url=url)
            if found.send().is_success:
                return found
    return None
