import errno
from dataclasses import replace

import pytest
from sqlalchemy import select

from flightsift.detectors import Finding, Level
from flightsift.detectors.events.detector import Events
from flightsift.detectors.futura.detector import Futura
from flightsift.pipeline import registry
from flightsift.pipeline.registry import DETECTORS
from flightsift.server.analysis import jobs
from flightsift.server.analysis.findings import models
from flightsift.server.analysis.findings.service import Slot, replace_in_slots
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.core.jobs import service as queue
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.operations.health import survey
from flightsift_workers.handlers import HANDLERS
from harness.samples import garmin_log
from harness.support import work

pytestmark = pytest.mark.usefixtures("no_sensor_checks")


def states(office):
    return {each["detector"]: each["state"] for each in office.call("GET", "/flights/1/results")}


def examined_at(office):
    office.call("POST", "/fleets/1/analysis")
    work(office.store)
    with office.store.session() as db:
        return {row.detector: row.examined_at for row in db.scalars(select(StoredResult))}


def test_a_failing_detector_costs_its_own_result_and_can_be_retried(office, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Events, "examine", lambda *_: 1 / 0)
        office.upload({"a.csv": garmin_log()})

    assert states(office).items() >= {"events": "failed", "nadca": "done", "futura": "done"}.items()
    assert "“Event” may be missing. Not checked: the detector failed" in office.page("/flights/1")
    [job] = office.call("GET", "/system")["troubled"]
    assert "Examining flight 1: Event" in " ".join(office.page("/system").split())
    office.call("POST", f"/jobs/{job['id']}/retry")
    work(office.store)
    assert states(office)["events"] == "done"


def test_after_a_job_that_kept_dying_each_detector_is_tried_alone(embedded, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "examine_all", lambda *_: 1 / 0)
        patch.setattr(Futura, "examine", lambda *_: 1 / 0)
        embedded.upload({"a.csv": garmin_log()})

    assert states(embedded).items() >= {"events": "done", "futura": "failed"}.items()


def test_an_outage_is_waited_out_and_blamed_on_no_detector(embedded, monkeypatch):
    def unreachable(_key):
        raise OSError(errno.EIO, "Input/output error")

    embedded.upload({"a.csv": garmin_log()})
    with embedded.store.session.begin() as db:
        jobs.forget_results(db, [1])
        queue.enqueue(db, JobKind.EXAMINE, 1)
    with monkeypatch.context() as patch:
        patch.setattr(embedded.store.blobs, "open", unreachable)
        Runner(embedded.store, HANDLERS).run_next()

    with embedded.store.session() as db:
        job = db.scalars(select(Job)).one()
    assert (job.part, job.attempts, "file store" in job.error) == ("", 0, True)
    work(embedded.store)
    assert states(embedded)["events"] == "done"


def test_only_a_detector_with_a_new_version_examines_again(embedded, monkeypatch):
    embedded.upload({"a.csv": garmin_log()})
    before = examined_at(embedded)
    monkeypatch.setitem(registry.DETECTORS, "nadca", replace(DETECTORS["nadca"], version="9"))

    after = examined_at(embedded)

    assert [name for name in after if after[name] != before[name]] == ["nadca"]


def test_a_finding_stays_with_its_approach_when_the_numbers_shift(embedded):
    embedded.upload({"a.csv": garmin_log(["touch_and_go", "landing"])})
    first, second = (Finding("x", Level.POSSIBLE, 0, 1, [], text, 1) for text in ("1st", "2nd"))

    with embedded.store.session.begin() as db:
        replace_in_slots(db, "x", {Slot(1, 2, "approach 1/gps"): second})
        shifted = {Slot(1, 1, "approach 1/gps"): first, Slot(1, 2, "approach 2/gps"): second}
        assert replace_in_slots(db, "x", shifted) == set()
        query = select(models.Finding).filter_by(detector="x").order_by(models.Finding.id)
        rows = [(row.approach_id, row.subject, row.summary) for row in db.scalars(query)]

    assert rows == [(2, "gps", "2nd"), (1, "gps", "1st")]


def test_evidence_that_no_result_refers_to_is_cleared_away(embedded, monkeypatch):
    embedded.upload({"a.csv": garmin_log()})
    blobs = embedded.store.blobs
    in_use = {key for key, _ in blobs.walk()}
    blobs.write("watches/ab/superseded.parquet", b"x")
    monkeypatch.setattr(survey, "_ABANDONED_AFTER_S", -1)

    embedded.call("POST", "/system/survey")
    work(embedded.store)

    assert {key for key, _ in blobs.walk()} == in_use
    assert any(key.startswith("results/") for key in in_use)
