"""Random moves, merges, corrections, mappings, deletions and undos lose nothing and leak nothing.

The flights are simulated. Each step that succeeds notes how an officer would take it back, and is
printed, so that a failure shows what led to it.
"""

import copy
import hashlib
import json
import os
import random

import pytest
from sqlalchemy import select

from flightsift.server.operations import retention
from flightsift.server.operations.deletions.models import DeletedRows
from flightsift.server.operations.verification import verify
from flightsift.server.tables import metadata
from harness.samples import VENDOR_MAPPING, garmin_log, vendor_table
from harness.support import AGREED, a_month_on, work
from tests.follow_up import follow_up

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_sensor_checks")]
RUNS = int(os.environ.get("TEST_FUZZ_EXAMPLES", 2))
# What must never be lost: each table with the columns that tell its rows.
KEPT = {
    "reviews": ("id", "verdict", "note"),
    "case_notes": ("id", "text"),
    "uploads": ("id", "blob_key"),
    "work_entries": ("id", "text"),
    "duties": ("id",),
    "actions": ("id",),
    "action_cases": ("action_id", "flight_id"),
}
TYPES = ["Open", "Line", "Brief", "Vendor", "New"]
TAILS = ["O1", "o-2", "L1", "L2", "B1", "N-7RV"]
CORRECTIONS = [{"departure": "KFAR"}, {"started_at": "2001-02-03T04:05"}]
CORRECTIONS += [{"tail": tail} for tail in TAILS]


def mapping_with(speed_unit):
    mapping = copy.deepcopy(VENDOR_MAPPING)
    mapping["columns"]["gs"]["unit"] = speed_unit
    return mapping


def fill(office):
    """An open fleet, a de-identified one, one with a retention period, and a mapped one."""
    flown = [("O1", "Open"), ("O2", "Open"), ("L1", "Line"), ("L2", "Line"), ("B1", "Brief")]
    logs = {
        f"{tail}.csv": garmin_log(["park", "landing"][tail[1] == "2" :], n, tail, kind, fast_kt=95)
        for n, (tail, kind) in enumerate(flown)
    }
    office.upload(logs)
    table = vendor_table(9)
    first = office.upload({"table.csv": table, "again.csv": table, "L1 again.csv": logs["L1.csv"]})
    office.upload({"resaved.csv": table.replace(b"\n", b"\r\n")})
    mapped = {"aircraft_type": "Vendor", "mapping": mapping_with("m/s")}
    office.call("PUT", f"/uploads/{first['table.csv']['id']}/mapping", json=mapped)
    work(office.store)
    keeper = office.member("keeper", "gatekeeper")
    office.member("viewer", "viewer")
    office.call("PATCH", "/aircraft/1", json={"registration": "N7RV"})
    for flight in office.items("/flights"):
        said = {
            "flight_ids": [flight["id"]],
            "verdict": "confirmed",
            "comment": f"On {flight['id']}",
        }
        office.call("POST", "/cases", json=said)
        verdict = {"verdict": "unsure", "approach_id": flight["approaches"][0]["id"]}
        office.call("POST", f"/flights/{flight['id']}/reviews", json=verdict)
    for flight_id in (1, 4):
        follow_up(keeper, flight_id)
    a_month_on(office.store)
    office.protect(2, deidentified=True)
    office.protect(3, retention_days=10)
    work(office.store)


class Officers:
    """A gatekeeper makes the changes, agreeing to every question, and a viewer looks on."""

    def __init__(self, office, chance):
        self.office, self.choose, self.made, self.undoings = office, chance.choice, set(), []
        self.keeper, self.viewer = map(self.office.sign_in, ("keeper", "viewer"))
        self.first, self.kept = self.state(), self.work_that_exists()
        self.withheld = self.hidden_from_the_viewer()
        self.files = {each["id"]: each["sha256"] for each in self.listed("/uploads")}

    def listed(self, path, client=None):
        return (client or self.keeper).get(f"/api/v1{path}?limit=500").json()["items"]

    def pick(self, path, but=None):
        found = sorted(self.listed(path), key=lambda each: each["id"])
        return self.choose([each for each in found if each != but] or [but])

    def send(self, method, path, body=None):
        answer = self.keeper.request(method, f"/api/v1{path}", json=body, headers=AGREED)
        assert answer.status_code < 500, answer.text
        work(self.office.store)
        return answer

    def step(self, kind, method, path, body, *undoing):
        """Make a change. With no `undoing`, it is taken back in Recently deleted."""
        open_fleets = [each["id"] for each in self.listed("/fleets") if not each["deidentified"]]
        known = {each["id"] for each in self.listed("/deletions")}
        if not self.send(method, path, body).is_success:
            return
        self.made.add(kind)
        print(method, path, str(body)[:80])
        deletions = {each["id"] for each in self.listed("/deletions")} - known
        steps = [undoing] if undoing else [("POST", f"/deletions/{i}/undo") for i in deletions]
        # A fleet that took in de-identified flights has become so itself.
        protected = [each["id"] for each in self.listed("/fleets") if each["deidentified"]]
        steps += [("DELETE", f"/fleets/{i}/protection") for i in protected if i in open_fleets]
        self.undoings.append((steps, set(self.withheld)))

    def move_an_aircraft(self):
        kind = self.choose(TYPES)
        if aircraft := self.pick("/aircraft"):
            path = f"/aircraft/{aircraft['id']}"
            back = {"fleet_id": aircraft["fleet"]["id"], "lift_protection": True}
            self.step("move", "PATCH", path, {"aircraft_type": kind}, "PATCH", path, back)

    def merge(self):
        if aircraft := self.pick("/aircraft"):
            into = {"into_id": self.pick("/aircraft", but=aircraft)["id"]}
            self.step("merge", "POST", f"/aircraft/{aircraft['id']}/merge", into)

    def correct_a_flight(self):
        change = self.choose(CORRECTIONS)
        if flight := self.pick("/flights"):
            path = f"/flights/{flight['id']}"
            back = {"aircraft_id": flight["aircraft"]["id"], "lift_protection": True}
            if "tail" not in change:
                back = {name: flight[name] for name in change}
            self.step("correction", "PATCH", path, change, "PATCH", path, back)

    def change_the_mapping(self):
        unit = self.choose(["m/s", "kt", "km/h"])
        tables = [each for each in self.listed("/uploads") if each["mapping_id"]]
        if tables:
            table = self.choose(tables)
            saved = self.keeper.get(f"/api/v1/mappings/{table['mapping_id']}").json()
            path, fleet = (
                f"/uploads/{table['id']}/mapping",
                {"aircraft_type": saved["fleet"]["name"]},
            )
            back = fleet | {"mapping": saved["content"]}
            self.step(
                "mapping", "PUT", path, fleet | {"mapping": mapping_with(unit)}, "PUT", path, back
            )

    def delete(self):
        kind = self.choose(["flights", "flights", "uploads", "aircraft", "fleets", "actions"])
        if row := self.pick(f"/{kind}"):
            self.step("deletion", "DELETE", f"/{kind}/{row['id']}", None)

    def undo_the_last(self):
        if not self.undoings:
            return
        # Taking a move back gives the flights the protection that they had before it.
        steps, self.withheld = self.undoings.pop()
        for request in steps:
            print(str(request)[:120])
            answer = self.send(*request)
            assert answer.is_success, (request, answer.text)

    def bring_back_an_earlier_deletion(self):
        """Out of order. It may be refused, until something that was deleted later is back."""
        deletions = [
            each for each in self.listed("/deletions") if each["kind"] in ("flight", "action")
        ]
        if deletions:
            request = "POST", f"/deletions/{self.choose(deletions)['id']}/undo"
            if self.send(*request).is_success:
                print(*request)
                for steps, _ in self.undoings:
                    steps[:] = [each for each in steps if each != request]

    def hidden_from_the_viewer(self):
        return {
            each["id"] for each in self.listed("/flights", self.viewer) if "Flight " in each["file"]
        }

    def work_that_exists(self):
        """The verdicts, notes, work entries and originals, those in Recently deleted too."""
        found = set()
        with self.office.store.session() as db:
            for name, columns in KEPT.items():
                rows = [*db.execute(select(metadata.tables[name])).mappings()]
                for chunk in db.scalars(select(DeletedRows.rows).filter_by(table_name=name)):
                    rows += json.loads(chunk)
                found |= {(name, *(row[column] for column in columns)) for row in rows}
        return found

    def nothing_is_lost(self):
        with self.office.store.session.begin() as db:
            retention.schedule(db)
        work(self.office.store)
        assert self.kept - self.work_that_exists() == set()
        for upload in self.listed("/uploads"):
            original = self.keeper.get(f"/api/v1/uploads/{upload['id']}/original").content
            assert hashlib.sha256(original).hexdigest() == self.files[upload["id"]]

    def no_flight_counts_twice(self):
        flights = self.listed("/flights")
        assert {each["id"] for each in flights} <= set(self.first["flights"])
        overview = self.keeper.get("/api/v1/overview").json()
        assert sum(each["flights"] for each in overview) == len(flights)

    def the_store_is_sound(self):
        assert self.office.call("GET", "/system")["troubled"] == []
        with self.office.store.session() as db:
            assert verify(db, self.office.store.blobs).problems == []

    def nothing_withheld_shows(self):
        self.withheld |= self.hidden_from_the_viewer()
        for flight in self.listed("/flights", self.viewer):
            if flight["id"] in self.withheld:
                assert (flight["started_at"], flight["upload_id"]) == (None, None)
        assert not {"L1.csv", "L2.csv", "L1 again.csv"} & {
            each["name"] for each in self.office.items("/uploads")
        }

    def state(self):
        """What an officer sees, but for the case notes that tell of the changes."""

        def flight(each):
            case = self.keeper.get(f"/api/v1/flights/{each['id']}/case").json()
            episodes = self.keeper.get(f"/api/v1/flights/{each['id']}/episodes").json()
            return {
                **{name: each[name] for name in ("file", "started_at", "departure", "purged")},
                "aircraft": each["aircraft"]["name"],
                "fleet": each["aircraft"]["fleet"]["name"],
                "protected": each["aircraft"]["fleet"]["deidentified"],
                "approaches": [
                    (a["id"], a["airport"], a["touchdown_s"]) for a in each["approaches"]
                ],
                "episodes": [(e["headline"], e["verdict"]) for e in episodes],
                "comments": [note["text"] for note in case["notes"] if not note["is_change"]],
                "crew": self.keeper.get(f"/api/v1/flights/{each['id']}/crew").json()["crew"],
            }

        indicators = self.keeper.get("/api/v1/indicators").json()
        return {
            "flights": {each["id"]: flight(each) for each in self.listed("/flights")},
            "uploads": {each["id"]: each["status"] for each in self.listed("/uploads")},
            "reviews": self.listed("/reviews"),
            "indicators": [(e["id"], e["fleet"]["id"], e["aircraft_id"]) for e in indicators],
            "actions": [
                (e["id"], e["fleet"]["id"], e["flight_ids"]) for e in self.listed("/actions")
            ],
        }

    def check(self):
        self.nothing_is_lost()
        self.no_flight_counts_twice()
        self.the_store_is_sound()
        self.nothing_withheld_shows()


STEPS = [
    *(Officers.move_an_aircraft, Officers.merge, Officers.correct_a_flight),
    *(Officers.change_the_mapping, Officers.delete, Officers.delete),
    *(Officers.undo_the_last, Officers.bring_back_an_earlier_deletion),
]


@pytest.mark.parametrize("seed", range(RUNS))
def test_any_order_of_changes_loses_nothing_and_can_all_be_undone(office, seed):
    fill(office)
    officers = Officers(office, chance := random.Random(seed))
    for step in chance.sample(STEPS * 2, 2 * len(STEPS)):
        step(officers)
        officers.check()
    assert len(officers.made) >= 4
    while officers.undoings:
        officers.undo_the_last()
        officers.check()
    state = officers.state()
    for flight_id, flight in officers.first["flights"].items():
        assert state["flights"][flight_id] == flight
    assert state == officers.first and officers.listed("/deletions") == []
