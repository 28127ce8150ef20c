"""Files go to a fleet by lasting keys and by permission, whatever users have renamed."""

import pytest

from harness.samples import VENDOR_MAPPING, garmin_log, vendor_table
from harness.support import AGREED, work, zipped

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def analyst(embedded):
    """A member of fleet 1 alone. Fleet 2, renamed to Line, is de-identified."""
    embedded.upload({"own.csv": garmin_log(tail="OWN", aircraft_type="Own type")})
    embedded.upload({"line.csv": garmin_log(seed=1, tail="LINE", aircraft_type="Line type")})
    embedded.call("PATCH", "/fleets/2", json={"name": "Line"})
    embedded.call("PUT", "/fleets/2/protection", json={"deidentified": True})
    return embedded.member("analyst", "analyst", [1])


def send(office, client, log, **query):
    answer = client.post("/api/v1/uploads", params=query, files={"files": ("new.csv", log)})
    work(office.store)
    return client.get(f"/api/v1/uploads/{answer.json()[0]['id']}").json()


def fleets_of_flights(office):
    return sorted(flight["aircraft"]["fleet"]["name"] for flight in office.items("/flights"))


def test_no_name_that_an_analyst_gives_brings_them_another_fleets_flights(embedded, analyst):
    embedded.call("PATCH", "/fleets/2", json={"name": "Line again"})
    for name in ("line type", "LINE", "Line again"):
        assert analyst.patch("/api/v1/fleets/1", json={"name": name}).status_code == 400
    assert analyst.patch("/api/v1/fleets/1", json={"name": "Next type"}).is_success
    assert analyst.patch("/api/v1/aircraft/1", json={"registration": "N2"}).is_success
    for seed, kind in enumerate(("Line type", "Line", "Next type"), start=2):
        send(embedded, embedded.client, garmin_log(seed=seed, tail=f"N{seed}", aircraft_type=kind))
    assert fleets_of_flights(embedded) == ["Line again"] * 3 + ["Next type", "Next type (2)"]


def test_a_tail_that_was_first_seen_elsewhere_joins_its_de_identified_fleet(embedded, analyst):
    send(embedded, analyst, garmin_log(seed=2, tail="N2", aircraft_type="Own type"))
    send(embedded, embedded.client, garmin_log(seed=3, tail="N2", aircraft_type="Line type"))
    assert fleets_of_flights(embedded) == ["Line"] * 3 + ["Own type"]

    keeper = embedded.member("keeper", "gatekeeper")
    lifted = {"fleet_id": 1, "lift_protection": True}
    assert keeper.patch("/api/v1/aircraft/3", json=lifted, headers=AGREED).is_success
    send(embedded, embedded.client, garmin_log(seed=4, tail="N2", aircraft_type="Line type"))
    assert fleets_of_flights(embedded) == ["Line"] + ["Own type"] * 4


def test_an_analyst_imports_only_into_their_own_fleets(embedded, analyst):
    analyst.patch("/api/v1/fleets/1", json={"name": "Mine"})
    refused = [
        send(embedded, analyst, garmin_log(seed=2, tail=tail, aircraft_type=kind), **query)
        for tail, kind, query in [
            ("N2", "Line type", {}),
            ("N2", "No such type", {}),
            ("N2", "No such type", {"aircraft_type": "Line"}),
            ("LINE", "Own type", {"aircraft_type": "Mine"}),
        ]
    ]
    assert len({(each["status"], each["message"]) for each in refused}) == 1
    assert "no aircraft or type in your fleets" in refused[0]["message"]
    log = garmin_log(seed=2, tail="N2", aircraft_type="No such type")
    assert send(embedded, analyst, log, aircraft_type="Mine")["status"] == "imported"
    assert fleets_of_flights(embedded) == ["Line", "Mine", "Mine"]


def test_an_analysts_mapping_takes_only_their_own_files(embedded, analyst):
    waiting = send(embedded, analyst, vendor_table())
    mapped = {"aircraft_type": "Own type", "mapping": VENDOR_MAPPING}
    assert analyst.put(f"/api/v1/uploads/{waiting['id']}/mapping", json=mapped).is_success
    assert send(embedded, analyst, vendor_table(1))["mapping_id"] == 1
    assert send(embedded, embedded.client, vendor_table(2))["status"] == "needs_mapping"


def test_a_registration_that_an_administrator_gave_finds_its_aircraft(embedded, analyst):
    embedded.call("PATCH", "/aircraft/2", json={"registration": "N2"})
    analyst.patch("/api/v1/aircraft/1", json={"registration": "N2"})
    send(embedded, embedded.client, garmin_log(seed=2, tail="n2", aircraft_type="Other type"))
    assert fleets_of_flights(embedded) == ["Line", "Line", "Own type"]


def test_a_mapping_goes_on_reading_the_files_of_an_analyst_of_every_fleet(embedded, analyst):
    everywhere = embedded.member("everywhere", "analyst")
    waiting = send(embedded, everywhere, vendor_table())
    mapped = {"aircraft_type": "Glider", "mapping": VENDOR_MAPPING}
    assert everywhere.put(f"/api/v1/uploads/{waiting['id']}/mapping", json=mapped).is_success
    assert send(embedded, everywhere, vendor_table(1))["mapping_id"] == 1


def test_the_sender_cannot_have_back_a_withheld_file_or_what_came_with_it(embedded, analyst):
    card = zipped({"a.csv": garmin_log(seed=2, tail="LINE"), "crew.txt": "names"})
    [unread] = embedded.call("POST", "/uploads", files={"files": ("card.zip", card)})
    embedded.call("GET", f"/uploads/{unread['id']}/original", 403)
    send(embedded, embedded.client, vendor_table(), aircraft_type="Line")
    keeper, sent = embedded.member("keeper", "gatekeeper"), embedded.items("/uploads")[:4]
    assert {each["status"] for each in sent} == {
        "unpacked",
        "needs_mapping",
        "imported",
        "rejected",
    }
    for upload in sent:
        embedded.call("GET", f"/uploads/{upload['id']}/original", 403)
        assert keeper.get(f"/api/v1/uploads/{upload['id']}/original").is_success
    assert embedded.client.get("/api/v1/uploads/1/original").is_success
