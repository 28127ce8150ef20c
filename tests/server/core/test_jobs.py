import errno
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
from sqlalchemy import select, update

from flightsift.server.core.jobs import service
from flightsift.server.core.jobs.models import Job, JobKind, Queue
from flightsift.server.core.jobs.runner import Handler, Runner
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.flags import get_flag, set_flag
from harness.deployments import opened
from harness.support import make_due, work


def enqueue(store, kind, *subjects, delay_s=0):
    with store.session.begin() as db:
        for subject in subjects:
            service.enqueue(db, kind, subject, delay_s)


def claim(store):
    with store.session() as db:
        return service.claim(db)


def expire_leases(store):
    with store.session.begin() as db:
        db.execute(update(Job).values(lease_until=now() - timedelta(seconds=1)))


def jobs(store):
    with store.session() as db:
        return db.scalars(select(Job)).all()


def test_repeated_requests_become_one_job_that_waits_for_the_last(store):
    enqueue(store, JobKind.ANALYSE, 1)
    enqueue(store, JobKind.ANALYSE, 1, delay_s=60)
    assert len(jobs(store)) == 1
    assert claim(store) is None


def test_a_backlog_waits_behind_new_work_until_it_is_asked_for_as_that(store):
    with store.session.begin() as db:
        service.enqueue(db, JobKind.EXAMINE, 1)
        service.enqueue_backlog(db, JobKind.IMPORT, [2])
        service.enqueue_backlog(db, JobKind.EXAMINE, [1, 3, 4])
        service.enqueue(db, JobKind.PAIR, 5)
        service.enqueue(db, JobKind.EXAMINE, 4)
    assert [claim(store).subject_id for _ in range(5)] == [1, 4, 5, 2, 3]


def test_a_job_is_not_put_off_for_ever(store):
    enqueue(store, JobKind.ANALYSE, 1)
    with store.session.begin() as db:
        db.execute(update(Job).values(created_at=now() - service.LONGEST_DELAY))
    enqueue(store, JobKind.ANALYSE, 1, delay_s=60)
    assert claim(store) is not None


def test_a_request_during_a_run_waits_for_that_run_to_end(store):
    enqueue(store, JobKind.ANALYSE, 1)
    running = claim(store)
    enqueue(store, JobKind.ANALYSE, 1, 2)
    assert (claim(store).subject_id, claim(store)) == (2, None)
    with store.session.begin() as db:
        assert service.finish(db, running)
    assert claim(store).subject_id == 1


def test_each_queue_has_only_its_own_jobs(store):
    enqueue(store, JobKind.TRAIN, 1)
    assert claim(store) is None
    enqueue(store, JobKind.IMPORT, 2)
    with store.session() as db:
        assert service.claim(db, Queue.TRAINING).subject_id == 1
        assert service.claim(db, Queue.TRAINING) is None


def test_workers_side_by_side_run_each_job_once(store):
    enqueue(store, JobKind.IMPORT, *range(40))
    done = []
    runner = Runner(store, {JobKind.IMPORT: Handler(lambda db, blobs, n: done.append(n))})

    def drain(_):
        while runner.run_next():
            pass

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(drain, range(4)))
    assert (sorted(done), jobs(store)) == (list(range(40)), [])


def test_a_job_that_kills_its_worker_ten_times_is_given_up(store):
    causes = []
    runner = Runner(store, {JobKind.IMPORT: Handler(None, lambda db, n, why: causes.append(why))})
    enqueue(store, JobKind.IMPORT, 1)
    for _ in range(10):
        make_due(store)
        assert claim(store)
        expire_leases(store)
        runner.sweep()
    assert causes == ["failed 10 times: the worker stopped, perhaps for lack of memory"]
    assert [job.state for job in jobs(store)] == ["failed"]


def test_a_worker_that_lost_its_lease_commits_nothing(store):
    def too_slow(db, _blobs, _subject):
        expire_leases(store)
        runner.sweep()
        set_flag(db, "result", "stale")

    runner = Runner(store, {JobKind.IMPORT: Handler(too_slow)})
    enqueue(store, JobKind.IMPORT, 1)
    runner.run_next()
    with store.session() as db:
        assert get_flag(db, "result") is None
    assert [job.state for job in jobs(store)] == ["queued"]


def test_a_failed_attempt_is_rolled_back_and_tried_again(store):
    attempts = []

    def flaky(db, _blobs, _subject):
        attempts.append(get_flag(db, "result"))
        set_flag(db, "result", f"attempt {len(attempts)}")
        if len(attempts) == 1:
            raise ValueError("a fault")

    enqueue(store, JobKind.IMPORT, 1)
    work(store, {JobKind.IMPORT: Handler(flaky)})
    with store.session() as db:
        assert (attempts, get_flag(db, "result")) == ([None, None], "attempt 2")


def test_a_job_outwaits_a_full_disk(store):
    runs = []

    def write(*_):
        runs.append(len(runs))
        if len(runs) < 20:
            raise OSError(errno.ENOSPC, "No space left on device")

    enqueue(store, JobKind.IMPORT, 1)
    work(store, {JobKind.IMPORT: Handler(write)})

    assert (len(runs), jobs(store)) == (20, [])


@pytest.mark.parametrize("limit", [{"job_limit_s": 1}, {"job_memory_bytes": 50 * 1024**2}])
def test_a_command_stops_a_job_that_runs_away_and_goes_on_with_the_rest(tmp_path, limit):
    done, given_up = [], []

    def run(_db, _blobs, subject):
        hoard = []
        while subject == 1 and len(hoard) < 1000:
            with suppress(Exception):
                hoard.append(b"x" * 1024**2)
                time.sleep(0.01)
        done.append(subject)

    with opened(Settings(data_dir=tmp_path, **limit)) as store:
        enqueue(store, JobKind.IMPORT, 1, 2)
        work(store, {JobKind.IMPORT: Handler(run, lambda _db, *told: given_up.append(told))})
        [job] = jobs(store)
    assert (done, job.state, given_up) == ([2], "failed", [(1, f"was stopped: {job.error}")])
    assert next(iter(limit)).upper() in job.error
