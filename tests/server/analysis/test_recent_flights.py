"""What a new baseline looks at, and in which order."""

import pytest
from sqlalchemy import select

from flightsift.server.analysis.results import staleness
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind, Queue
from flightsift.server.core.jobs.runner import Handler
from flightsift_workers.handlers import HANDLERS
from harness.samples import jet, jets_in_calm_air
from harness.support import train_turbulence, work


def baselines_used(office):
    """By flight, from the first flown."""
    flown = [flight["id"] for flight in reversed(office.items("/flights"))]
    query = select(StoredResult.flight_id, StoredResult.baseline_id).filter_by(detector="futura")
    with office.store.session() as db:
        return list(map(dict(db.execute(query).all()).get, flown))


@pytest.fixture
def trained(office, monkeypatch):
    monkeypatch.setattr(staleness, "RECENT_FLIGHTS", 2)
    office.upload(jets_in_calm_air())
    train_turbulence(office)
    return office


def test_a_first_baseline_sees_every_flight_and_a_later_one_the_older_on_request(trained):
    assert baselines_used(trained) == [1] * 4
    assert "earlier" not in trained.page("/baselines")

    train_turbulence(trained)
    assert baselines_used(trained) == [1, 1, 2, 2]
    assert "2 older flights keep what an earlier one found" in trained.page("/baselines")
    assert "Turbulence" in trained.page("/flights/1?tab=turbulence")

    trained.call("POST", "/fleets/1/analysis", 202)
    assert "results stand on 2 flights" in trained.page("/baselines")
    work(trained.store)
    assert baselines_used(trained) == [2] * 4
    assert "earlier" not in trained.page("/baselines")


def test_a_new_flight_is_examined_before_those_that_a_baseline_made_stale(trained):
    trained.call("POST", "/fleets/1/baselines", json={"detector": "futura"})
    work(trained.store, queue=Queue.TRAINING)
    with trained.store.session.begin() as db:
        jobs.enqueue_backlog(db, JobKind.EXAMINE, [1, 2])
    trained.call("POST", "/uploads", files=[("files", ("new.mat", jet(40).data))])
    order = []

    def examine(db, blobs, flight_id):
        order.append(flight_id)
        HANDLERS[JobKind.EXAMINE].run(db, blobs, flight_id)

    work(trained.store, HANDLERS | {JobKind.EXAMINE: Handler(examine)})
    assert order[0] == 5 and {1, 2} <= set(order)
