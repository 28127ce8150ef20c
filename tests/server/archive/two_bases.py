"""Two fleets far apart, for the tests of terrain and airspace."""

from functools import cache

from sqlalchemy import select

from flightsift.server.core.jobs.models import Job, JobKind
from harness.samples import garmin_log
from harness.support import work


@cache
def _logs():
    other = {"tail": "ELSE", "aircraft_type": "Other", "airport": "KBIS", "runway": "31"}
    return {"a.csv": garmin_log(), "b.csv": garmin_log(seed=1, **other)}


def fly_from_two_bases(office):
    """Flight 1, of fleet 1, is a circuit at Grand Forks. Flight 2, of fleet 2, is at Bismarck."""
    office.upload(_logs())


def waiting_flights(office):
    """Return the flights that wait to be examined, and examine them."""
    with office.store.session() as db:
        waiting = set(db.scalars(select(Job.subject_id).where(Job.kind == JobKind.EXAMINE)))
    work(office.store)
    return waiting
