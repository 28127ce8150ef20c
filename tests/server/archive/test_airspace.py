"""Made-up areas around simulated circuits at Grand Forks and at Bismarck."""

import pytest

from flightsift.server.archive.airspace.models import StoredArea
from tests.server.archive.two_bases import fly_from_two_bases, waiting_flights

pytestmark = pytest.mark.usefixtures("no_sensor_checks")
VILLAGE = {"name": "Village", "floor": "GND", "ceiling": "FL95", "positions": "47.95, -97.18"}
VILLAGE |= {"radius_nm": 9}


def openair(**areas):
    """Each area is given by its name, with its class and the centre of its circle of 9 nm."""
    lines = "AC {1}\nAN {0}\nAL GND\nAH FL95\nV X={2}\nDC 9\n"
    return "".join(lines.format(name, *each) for name, each in areas.items())


GRAND_FORKS, BESIDE_IT, BISMARCK = "47:57 N 097:11 W", "47:20 N 097:40 W", "46:46 N 100:45 W"


def entered(office):
    return sorted(each["flight_id"] for each in office.items("/events", key="airspace"))


def is_monitored(office, fleet_id):
    return "airspace" not in office.call("GET", f"/fleets/{fleet_id}/profile")["not_monitored"]


def test_a_file_and_a_fleets_choice_have_only_the_flights_they_touch_examined_again(office):
    fly_from_two_bases(office)
    areas = {"Range": ("R", GRAND_FORKS), "Tower": ("D", GRAND_FORKS)}

    answer = office.call("POST", "/airspace?name=a", content=openair(**areas, Bad=("P", "?")))
    assert (answer["kept"], answer["problems"][0][:13]) == (2, "Line 17: Bad:")
    assert (waiting_flights(office), entered(office)) == ({1}, [])
    assert [is_monitored(office, n) for n in (1, 2)] == [True, False]

    areas |= {"Plant": ("P", BESIDE_IT), "Palace": ("P", BISMARCK)}
    office.call("POST", "/airspace?name=a", content=openair(**areas))
    assert (waiting_flights(office), entered(office)) == ({2}, [2])

    office.call("PUT", "/fleets/1/areas", json={"area_ids": [1], "was": {"area_ids": []}})
    assert (waiting_flights(office), entered(office)) == ({1}, [1, 2])
    office.call("PUT", "/fleets/2/areas", json={"area_ids": [], "was": {"area_ids": [4]}})
    assert (waiting_flights(office), entered(office)) == ({2}, [1])
    assert office.call("GET", "/fleets/1/areas") == {"area_ids": [1, 3, 4]}
    assert office.items("/audit")[0]["sentence"].endswith("watches: dropped Palace.")

    office.call("DELETE", "/airspace/1")
    assert (waiting_flights(office), entered(office)) == ({1, 2}, [])
    office.call("POST", "/airspace?name=next year", content=openair(**areas))
    assert (waiting_flights(office), entered(office)) == ({1, 2}, [1])
    renamed = office.call("POST", "/airspace?name=next year", content=openair(R=areas["Range"]))
    assert renamed["notes"] == ["Range, which a fleet chose, is no longer in the file."]


def test_a_drawn_area_can_be_changed_removed_and_brought_back(office):
    fly_from_two_bases(office)

    office.call("POST", "/areas", json=VILLAGE)
    assert (waiting_flights(office), entered(office)) == ({1}, [1])
    office.call("POST", "/areas", 400, json=VILLAGE)
    event = {"key": "a", "name": "A", "measurement": "airspace_time", "limits": [1, None, None]}
    assert office.call("POST", "/fleets/1/search", json={"event": event})["hits"]

    office.call("DELETE", "/areas/1")
    assert (waiting_flights(office), entered(office)) == ({1}, [])
    office.call("POST", "/deletions/1/undo")
    assert (waiting_flights(office), entered(office)) == ({1}, [1])

    office.call("PUT", "/areas/1", json=VILLAGE | {"floor": "5000 ft AGL", "was": VILLAGE})
    assert (waiting_flights(office), entered(office)) == ({1}, [])
    office.call("PUT", "/areas/1", 409, json=VILLAGE | {"floor": "FL10", "was": VILLAGE})


def test_typed_corners_are_read_or_refused_with_the_cause(embedded):
    def add(status, **changes):
        return embedded.call("POST", "/areas", status, json=VILLAGE | changes)

    for changes, cause in [
        ({"positions": "the church"}, "not a latitude"),
        ({"positions": "8.5 E, 47.5 N"}, "not a latitude"),
        ({"positions": "47.5, 208.5"}, "not a latitude"),
        ({"positions": "138.7, -9.4"}, "not a latitude"),
        ({"positions": "0045N 0115E"}, "not a latitude"),
        ({"radius_nm": ""}, "three corners"),
        ({"radius_nm": "", "positions": "1, 1\n2, 2\n3, 3"}, "encloses nothing"),
        ({"floor": "FL100"}, "not below its ceiling"),
    ]:
        assert cause in add(400, **changes)["detail"]
    add(201, radius_nm="", positions="1.5 -2\r\n\r\n1°30'n 1°00'w\r\n2:00:00 N, 001:00:00 W")

    view = embedded.client.get("/map/ground?left=-3&right=0&bottom=0&top=3&width_px=20").json()
    [drawn] = view["areas"]
    assert {each for each in drawn["x"] if each} == {-2, -1}


@pytest.mark.parametrize(
    "typed", ["384200N 0092400.0W", "384200N0092400W", "3842N 00924W", "38.700000N 9.400000W"]
)
def test_a_centre_is_read_as_an_aip_or_a_map_prints_it(embedded, typed):
    embedded.call("POST", "/areas", json=VILLAGE | {"positions": typed})
    with embedded.store.session() as db:
        box = db.get(StoredArea, 1)
    centre = (box.south + box.north) / 2, (box.west + box.east) / 2
    assert centre == pytest.approx((38.7, -9.4), abs=1e-3)


def test_an_area_of_one_fleet_is_hidden_from_the_others_and_its_name_stays_text(embedded):
    fly_from_two_bases(embedded)
    owner, other = (embedded.member(f"member{n}", "analyst", [n]) for n in (1, 2))
    secret = VILLAGE | {"name": "<b>Secret</b> %{x}"}
    views = "/airspace", "/airspace/areas", "/map/ground?left=-98&right=-97&bottom=54&top=55"

    assert owner.post("/api/v1/areas", json=secret).status_code == 403
    assert owner.post("/api/v1/airspace", content=openair(P=("P", BISMARCK))).status_code == 403
    assert other.post("/api/v1/areas", json=secret | {"fleet_id": 1}).status_code == 404
    owner.post("/api/v1/areas", json=secret | {"fleet_id": 1}).raise_for_status()

    for url in views:
        assert "&lt;b&gt;Secret" in owner.get(url).text and "<b>Secret" not in owner.get(url).text
        assert "Secret" not in other.get(url).text
    assert other.delete("/api/v1/areas/1").status_code == 404
    assert other.put("/api/v1/fleets/2/areas", json={"area_ids": [1]}).status_code == 404
    embedded.call("POST", "/areas", json=VILLAGE)
    embedded.call("DELETE", "/areas/2")
    assert owner.post("/api/v1/deletions/1/undo").status_code == 404
