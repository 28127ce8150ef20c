"""The simulated demo fleet."""

from pkgutil import resolve_name

import pytest
from sqlalchemy import select

from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.operations.demo import service as demo
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from harness.samples import garmin_log, jet
from harness.support import work


def test_the_demo_loads_once_is_marked_and_goes_without_touching_real_flights(office):
    with office.store.session() as db:
        assert demo.load(db, flights=3)
        assert not demo.load(db, flights=3)
    work(office.store)
    office.upload(
        {"real.csv": garmin_log(aircraft_type="Demo regional jet"), "own.mat": jet(9).data}
    )
    flights = office.items("/flights")
    assert sorted(f["aircraft"]["fleet"]["simulated"] for f in flights) == [False] + [True] * 4
    assert "Simulated" in office.page("/")

    office.call("DELETE", "/demo")
    assert [flight["file"] for flight in office.items("/flights")] == ["real.csv"]
    assert [upload["name"] for upload in office.items("/uploads")] == ["real.csv"]
    blobs = office.store.settings.data_dir / "blobs"
    kept = sorted(p.relative_to(blobs).parts[0] for p in blobs.rglob("*") if p.is_file())
    assert kept == ["originals", "recordings", "results", "results", "windows", "windows"]


def test_a_demo_removed_while_it_loads_does_not_return(office):
    with office.store.session() as db:
        demo.load(db)
        office.call("DELETE", "/demo")
        assert not demo.load(db)
    work(office.store)
    assert office.items("/uploads") == []


def test_the_demo_stays_out_of_a_store_that_has_files(office):
    office.upload({"a.csv": b"anything"})
    with office.store.session() as db:
        assert not demo.load(db)


def test_the_demos_gravest_flight_is_examined_before_most_are_read(embedded):
    with embedded.store.session() as db:
        demo.load(db)
        queued = db.scalars(select(Job).order_by(Job.priority, Job.due_at, Job.id)).all()
        examining = list(JobKind).index(JobKind.EXAMINE)
        first = [job.subject_id for job in queued if job.priority < examining]

    assert sorted(job.subject_id for job in queued) == list(range(FLIGHTS))
    # The newest flights are examined first.
    assert len(first) < FLIGHTS / 2 and demo_plan(first[-1]).flameout_s
    assert "201 simulated flights of the demo" in embedded.page("/")


@pytest.mark.parametrize(
    "step", ["operations.demo.service.simulate", "archive.imports.rows.write_blobs"]
)
def test_a_job_that_was_running_when_the_demo_was_removed_leaves_no_file(office, step, monkeypatch):
    real, removals = resolve_name(name := f"flightsift.server.{step}"), []

    def after_removal(*given):
        removals.append(office.call("DELETE", "/demo"))
        return real(*given)

    monkeypatch.setattr(name, after_removal)
    with office.store.session() as db:
        demo.load(db, flights=1)
    work(office.store)
    assert removals and office.items("/fleets") == []
    assert [file for file in office.store.blobs.folder.rglob("*") if file.is_file()] == []
