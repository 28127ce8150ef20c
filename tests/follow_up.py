"""Put a row in each table of what follows a verdict. The crews are codes, and all is made up."""

from datetime import datetime, timedelta

TABLES = {"weather_reports", "work_entries", "duties", "duty_members", "crew_decisions"}
TABLES |= {"crew_requests", "crew_links", "indicators", "actions", "action_cases"}


def roster_of(flights, crews):
    """A duty around each flight, as the API lists them for a gatekeeper."""
    lines = ["Tail,Start,End,Crew"]
    for flight, crew in zip(flights, crews, strict=True):
        start = datetime.fromisoformat(flight["started_at"])
        times = (f"{start + timedelta(minutes=m):%FT%H:%M}Z" for m in (-5, 30))
        lines.append(",".join([flight["aircraft"]["name"], *times, crew]))
    return "\n".join(lines)


def follow_up(keeper, flight_id, crew="A1/B2", owner="officer", repaired_on=None, weather=None):
    """As a gatekeeper, for one flight. Return the link that is out to its crew."""

    def call(method, path, **options):
        answer = keeper.request(method, f"/api/v1{path}", **options)
        assert answer.is_success, answer.text
        return answer.json()

    flight = call("GET", f"/flights/{flight_id}")
    at, fleet_id = datetime.fromisoformat(flight["started_at"]), flight["aircraft"]["fleet"]["id"]
    report = f"{at:%F},{flight['departure']} {at:%d%H%M}Z 09012KT 10SM CLR 20/09 A2992"
    call("POST", f"/weather?fleet_id={fleet_id}", content=weather or report)
    call("POST", "/roster", content=roster_of([flight], [crew]))
    duty = call("GET", f"/flights/{flight_id}/crew")["candidates"][0]
    call("PUT", f"/flights/{flight_id}/crew", json={"duty_id": duty["id"]})
    work = {"day": repaired_on or f"{at:%F}", "text": "New cooler", "system": "oil_1"}
    call("POST", f"/aircraft/{flight['aircraft']['id']}/work-log", json=work)
    call("POST", f"/fleets/{fleet_id}/indicators", json={"aircraft_id": flight["aircraft"]["id"]})
    action = {"title": "Brief", "owner": owner, "due_on": "2024-09-01", "done_on": "2024-05-01"}
    call("POST", f"/fleets/{fleet_id}/actions", json=action | {"flight_ids": [flight_id]})
    asked = call("POST", f"/flights/{flight_id}/crew-requests", json={"question": "What happened?"})
    return call("POST", f"/crew-requests/{asked['id']}/links", json={})["link"]
