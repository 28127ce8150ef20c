"""Steps that the tests of several subjects take."""

from sqlalchemy import func, select

from flightsift.limits.starting import EDITION
from flightsift.server.analysis.cohorts.models import Analysis
from harness.support import work


def review(office, finding, verdict, **more):
    given = {"verdict": verdict, "finding_id": finding["id"]} | more
    return office.call("POST", f"/flights/{finding['flight_id']}/reviews", json=given)


def queued(office, **query):
    return [entry["finding"]["id"] for entry in office.items("/queue", detector="lof", **query)]


def limit_speed(office, limits, preview=False):
    """The fleet's only event: the highest airspeed."""
    event = {"key": "speed", "name": "Speed", "measurement": "most_speed", "limits": limits}
    rare = {"key": "n1", "name": "Fan", "measurement": "most_n1", "limits": [1, 2, 3]}
    method, path = (
        ("POST", "/fleets/1/profile/preview") if preview else ("PUT", "/fleets/1/profile")
    )
    answer = office.call(method, path, json={"events": [event, rare], "edition": EDITION})
    work(office.store)
    return answer


def cases(office, **query):
    return [entry["flight"]["id"] for entry in office.items("/cases", **query)]


def analyses(office):
    with office.store.session() as db:
        return db.scalar(select(func.count()).where(Analysis.detector == "lof"))
