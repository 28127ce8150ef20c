"""Stores of simulated flights that differ only in what some users may not know.

Fleet 1 is open and fleet 2 de-identified. The stores share their sign-ins and a clock that stands
still, so that answers can be compared byte for byte, ids included.
"""

import shutil
from datetime import UTC, datetime, timedelta

from fastapi.testclient import TestClient

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Store, counters
from flightsift.server.tables import metadata
from harness.samples import (
    START,
    VENDOR_MAPPING,
    circuits,
    garmin_log,
    garmin_text,
    opposite_circuit,
    vendor_table,
)
from harness.support import Office, submit, train, work, zipped
from tests.follow_up import follow_up, roster_of

# Each user's role and fleets.
USERS = {
    "viewer": ("viewer", None),
    "analyst": ("analyst", None),
    "administrator": ("administrator", None),
    "open gatekeeper": ("gatekeeper", [1]),
    "member analyst": ("analyst", [1, 2]),
    "member gatekeeper": ("gatekeeper", [1, 2]),
    "pilot": ("pilot", [1, 2]),
}
# A report is in force on each flight of every variant, and tells its day and hour.
WEATHER = "\n".join(
    f"2024-06-{day:02},KGFK {day:02}{hour:02}00Z 090{day:02}KT 10SM CLR {hour:02}/00 A2992"
    for day in range(1, 31)
    for hour in range(24)
)


class Clock(datetime):
    today = 1

    @classmethod
    def now(cls, _zone=None):
        return datetime(2025, 3, Clock.today, 9, tzinfo=UTC)


class World:
    """A store, with each user's client."""

    def __init__(self, folder, like=None):
        if like:
            like.store.close()
            shutil.copytree(like.store.settings.data_dir, folder)
        self.store = Store(Settings(data_dir=folder))
        self.office, self.clients = Office(self.store), {}
        for name, old in like.clients.items() if like else ():
            self.clients[name] = TestClient(
                self.office.app, cookies=old.cookies, headers=old.headers
            )

    def send(self, user, files, batch):
        files = [("files", each) for each in files.items()]
        self.clients[user].post(f"/api/v1/uploads?batch={batch}", files=files).raise_for_status()
        work(self.store)

    def count_on_from(self, last):
        """Ids are opaque: how far the counters have got is no part of what is compared."""
        with self.store.engine.begin() as connection:
            for table in (table for table in metadata.sorted_tables if "id" in table.c):
                counters.set_last_id(connection, table, last)


def _line_flight(number, start, secret):
    """Flight 0 meets an open flight, if it starts when one does."""
    columns, _ = circuits(
        ["touch_and_go"] * 2 * bool(number) + ["landing"], number + 1, fast_kt=70 * (number == 3)
    )
    columns = {name: v[number:] for name, v in columns.items()} if number else opposite_circuit()
    columns["FlightNo"] = [f"FS{secret}{number}"] * len(columns["IAS"])
    return garmin_text(columns, "LINE", "Line", start=start).encode()


def common_ground(folder):
    Clock.today = 1
    world = World(folder)
    same_track, _ = circuits(["landing"])
    days = {
        f"open{n}.csv": garmin_text(
            same_track | {"E1 OilT": same_track["E1 OilT"] + n},
            "OPEN",
            "Open",
            start=START - timedelta(10 * n),
        ).encode()
        for n in range(2)
    }
    world.office.upload(
        days | {"first.csv": garmin_log(seed=40, tail="LINE", aircraft_type="Line")}
    )
    world.office.call("PUT", "/fleets/2/protection", json={"deidentified": True})
    world.clients = {name: world.office.member(name, *rights) for name, rights in USERS.items()}
    work(world.store)
    return world


def fly_the_line(world, variant):
    """The same eight flights in one month. Each variant has its own days, times, order, file names,
    flight numbers and day of upload, and another open flight is passed."""
    Clock.today = 2 + 3 * variant
    days = [2, 5, 8, 13, 16, 24, 28][:: 1 - 2 * variant]
    starts = [START - timedelta(10 * variant)]
    starts += [START.replace(day=day + variant, hour=8 + 5 * variant) for day in days]
    order = sorted(range(8), key=starts.__getitem__)
    crew = ("smith", "okonkwo")[variant]
    files = {f"{crew}_{starts[n]:%d}.csv": _line_flight(n, starts[n], variant) for n in order}
    ground = {"IAS": [0] * 90, "GndSpd": [0] * 90}
    files[f"{crew}_run.csv"] = garmin_text(ground, "LINE", "Line", start=starts[1]).encode()
    world.send("member analyst", {f"{crew}.zip": zipped(files | {f"{crew}.txt": crew})}, "card")
    world.send("analyst", dict(list(files.items())[:1]), "copy")
    train(world.store)

    Clock.today = 6
    world.send("analyst", {"later.csv": garmin_log(seed=3, tail="OPEN", aircraft_type="Open")}, "b")
    keeper = world.clients["member gatekeeper"]
    [flight] = keeper.get(f"/api/v1/flights?fleet_id=2&day={starts[3]:%F}").json()["items"]
    action = {"flight_ids": [flight["id"]], "verdict": "unsure", "tags": "fast", "comment": "Ask"}
    keeper.post("/api/v1/cases", json=action | {"status": "investigating"}).raise_for_status()
    moved = {"started_at": (starts[3] + timedelta(hours=1)).isoformat()}
    keeper.patch(f"/api/v1/flights/{flight['id']}", json=moved).raise_for_status()
    keeper.delete("/api/v1/flights/3").raise_for_status()
    _close_the_loop(world, variant, flight["id"], f"2024-07-{3 + 9 * variant:02}")
    train(world.store)
    return flight["id"]


def _close_the_loop(world, variant, flight_id, repaired_on):
    """Each variant has its own crews on that flight's fleet, of another size, who reply from
    another address."""
    keeper, crews = world.clients["member gatekeeper"], (["AA1", "BB1/CC1"], ["X9/Y9/Z9", "W9"])
    fleet_id = keeper.get(f"/api/v1/flights/{flight_id}").json()["aircraft"]["fleet"]["id"]
    flights = keeper.get(f"/api/v1/flights?fleet_id={fleet_id}").json()["items"]
    flown_by = [f"{crews[variant][n % 2]}/P{variant}{each['id']}" for n, each in enumerate(flights)]
    roster = roster_of(flights, flown_by)
    keeper.post(f"/api/v1/roster?name={variant}.csv", content=roster).raise_for_status()
    link = follow_up(keeper, flight_id, crews[variant][0], repaired_on=repaired_on, weather=WEATHER)
    crew = TestClient(world.office.app, client=(f"192.0.2.{variant + 1}", 1))
    assert submit(crew, link, text="We were asked to keep our speed up.").status_code == 303


def crew_the_open_fleet(world, variant):
    """The pilot flew flight 1 in each variant, under another code and with other colleagues."""
    _close_the_loop(world, variant, 2, "2024-07-01")
    keeper = world.clients["member gatekeeper"]
    [pilot] = keeper.get("/api/v1/pilots").json()
    keeper.put(f"/api/v1/pilots/{pilot['id']}", json={"crew_code": f"P{variant}1"})
    own = world.clients["pilot"].get("/api/v1/my-flights").json()["flights"]
    assert [each["id"] for each in own] == [1]
    work(world.store)


def add_another_fleet(world):
    """With its own people, verdicts, mapping, deletion, protection and work in hand."""
    office, names = world.office, {"tail": "ELSE", "aircraft_type": "Elsewhere"}
    flying = {"airport": "KFAR", "runway": "36", "fast_kt": 95}
    office.upload({f"else{n}.csv": garmin_log(seed=n, **names, **flying) for n in (5, 6)})
    flights = office.items("/flights", airport="KFAR")
    fleet_id = flights[0]["aircraft"]["fleet"]["id"]
    stranger = office.member("stranger", "gatekeeper", [fleet_id])
    action = {
        "flight_ids": [flights[0]["id"]],
        "verdict": "confirmed",
        "tags": "else",
        "assignee": "stranger",
    }
    stranger.post("/api/v1/cases", json=action).raise_for_status()
    follow_up(stranger, flights[0]["id"], owner="stranger")
    office.member("other pilot", "pilot", [fleet_id])
    stranger.delete(f"/api/v1/flights/{flights[1]['id']}").raise_for_status()
    table = office.upload({"vendor.csv": vendor_table()})["vendor.csv"]
    office.call(
        "PUT",
        f"/uploads/{table['id']}/mapping",
        json={"aircraft_type": "Elsewhere", "mapping": VENDOR_MAPPING},
    )
    office.call("PUT", f"/fleets/{fleet_id}/protection", json={"deidentified": True})
    return {
        "flight": flights[0]["id"],
        "fleet": fleet_id,
        "upload": table["id"],
        "aircraft": flights[0]["aircraft"]["id"],
        "mapping": 1,
        "deletion": 2,
        **dict.fromkeys(["request", "entry", "indicator", "action"], 3),
        "user": len(USERS) + 3,
    }
