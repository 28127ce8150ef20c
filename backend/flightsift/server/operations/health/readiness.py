"""Check that each part is working. Anyone may ask, so no answer names an address."""

import logging
from collections.abc import Callable

from celery import Celery

from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.schema import revision_of, revisions
from flightsift.server.operations.health.service import live_workers

OK = "ok"
log = logging.getLogger(__name__)


def _check(test: Callable[[], object], otherwise: str) -> str:
    try:
        test()
    except FlightsiftError as error:
        return str(error)
    except Exception as error:  # each driver has errors of its own
        log.warning("%s: %s", otherwise, error)
        return otherwise
    return OK


def serving(store: Store) -> dict[str, str]:
    """Check the database and the file store, and return "ok" or each one's problem."""

    def database() -> None:
        with store.engine.connect() as connection:
            if revision_of(connection) != revisions()[0]:
                raise FlightsiftError("the database is that of another version")

    return {
        "database": _check(database, "the database does not answer"),
        "files": _check(store.blobs.probe, "the file store cannot be written"),
    }


def working(store: Store, celery: Celery) -> dict[str, str]:
    """Check the database, file store, queue and workers, and return "ok" or each one's problem."""

    def queue() -> None:
        with celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)

    def workers() -> None:
        with store.session() as db:
            if unserved := set(Queue) - {worker.queue for worker in live_workers(db)}:
                raise FlightsiftError(f"no worker is running for {' and '.join(sorted(unserved))}")
            if idle := [queue for queue in Queue if jobs.stalled(db, queue)]:
                raise FlightsiftError(f"no worker is taking what waits for {' and '.join(idle)}")

    return serving(store) | {
        "queue": _check(queue, "the queue does not answer"),
        "workers": _check(workers, "the workers are unknown"),
    }
