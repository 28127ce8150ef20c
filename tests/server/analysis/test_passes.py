"""Close passes between stored flights, and what each reader may learn of the other flight."""

from datetime import timedelta

import pytest
from sqlalchemy import func, select

from flightsift.server.analysis.jobs import forget_results
from flightsift.server.analysis.passes.models import Cell
from flightsift.server.archive.flights.changes import touch
from harness.samples import START, circuits, close_pair, garmin_text
from harness.support import a_month_on, work
from tests.frontend.charts import figure_in

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


@pytest.fixture
def met(office):
    """Flights 1 and 2, of two fleets, fly a circuit in opposite ways. Flight 3 is a day later."""
    for name, content in close_pair().items():
        office.upload({name: content})
    later = garmin_text(circuits(["landing"], 2)[0], "THREE", "First", start=START + timedelta(1))
    office.upload({"three.csv": later.encode()})
    return office


def others(client, flight_id):
    passes = client.get(f"/api/v1/flights/{flight_id}/measurements").json()["passes"]
    return [each["other_flight_id"] for each in passes]


def test_both_flights_get_the_event_whichever_came_first(met):
    events = met.items("/events", key="proximity")
    assert sorted(event["flight_id"] for event in events) == [1, 2]
    assert len({event["measurement"]["value"] for event in events}) == 1
    assert [others(met.client, flight_id) for flight_id in (1, 2, 3)] == [[2], [1], []]
    assert 'href="/flights/2?tab=events"' in met.page("/flights/1?tab=events")
    assert [each["name"] for each in met.client.get("/flights/1/scene").json()["others"]] == [
        "HIDDEN"
    ]
    assert "Passed" in met.page("/flights/1?tab=map")
    [passed] = [
        e["finding"]
        for e in met.items("/queue", flight_id=1)
        if e["finding"]["event"] == "proximity"
    ]
    apart = figure_in(met.page(f"/flights/1?finding={passed['id']}"), "exhibit")["data"][0]["y"]
    [measured] = met.call("GET", "/flights/1/measurements")["passes"]
    assert min(apart) == pytest.approx(measured["distance_ft"], abs=25)


def test_a_reader_learns_nothing_of_a_flight_in_a_fleet_that_is_not_theirs(met):
    member = met.member("member", "analyst", [1])
    page = member.get("/flights/1").text
    assert "from another aircraft" in page and others(member, 1) == [None]
    assert not [word for word in ("/flights/2", "HIDDEN", "Elsewhere", "secret") if word in page]


def test_a_pass_with_a_de_identified_flight_is_not_told_on_the_dated_one(met):
    for protected, told_on in ((True, [2]), (False, [1, 2])):
        met.protect(2, protected)
        work(met.store)
        assert (
            sorted(each["flight_id"] for each in met.items("/events", key="proximity")) == told_on
        )
        if protected:
            assert (others(met.client, 1), others(met.client, 2)) == ([], [None])
            assert "from another aircraft" not in met.page("/flights/1?tab=events")
            assert met.client.get("/flights/2/scene").json()["others"] == []
            keeper = met.member("keeper", "gatekeeper")
            assert (others(keeper, 1), others(keeper, 2)) == ([2], [1])


def test_a_pass_goes_when_the_other_flights_file_is_read_again(met):
    with met.store.session.begin() as db:
        forget_results(db, [2])
        touch(db, [2])
    work(met.store)
    assert met.items("/events", key="proximity") == []


def test_retention_removes_where_a_flight_was_and_keeps_its_pass(met):
    met.protect(2, retention_days=30)
    a_month_on(met.store)
    with met.store.session() as db:
        assert db.scalar(select(func.count()).where(Cell.flight_id == 2)) == 0
    assert len(met.items("/events", key="proximity")) == 2
