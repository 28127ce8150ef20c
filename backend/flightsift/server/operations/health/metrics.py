"""Prometheus metrics: this process's requests, and the whole deployment's work."""

from prometheus_client import CollectorRegistry, Gauge, Histogram, generate_latest
from sqlalchemy.orm import Session

from flightsift.server.core.jobs.models import JobKind, JobState, Queue
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import now
from flightsift.server.operations.health import service, survey


class Metrics:
    def __init__(self) -> None:
        self._own = CollectorRegistry()
        self.requests = Histogram(
            "flightsift_request_seconds",
            "Time to answer a request",
            ["method", "route", "status"],
            buckets=(0.05, 0.25, 1, 5),
            registry=self._own,
        )

    def render(self, db: Session, blobs: Blobs) -> bytes:
        """Return this process's and the deployment's metrics, in Prometheus's text format."""
        shared = CollectorRegistry()

        def gauge(name: str, meaning: str, *labels: str) -> Gauge:
            return Gauge(f"flightsift_{name}", meaning, labels, registry=shared)

        depths = {(each.kind, each.state): each for each in service.depths(db)}
        jobs = gauge("jobs", "Jobs that are not done", "kind", "state")
        ages = gauge("oldest_job_seconds", "Age of the oldest", "kind", "state")
        for key in ((kind.value, state.value) for kind in JobKind for state in JobState):
            depth = depths.get(key)
            jobs.labels(*key).set(depth.jobs if depth else 0)
            ages.labels(*key).set((now() - depth.oldest).total_seconds() if depth else 0)
        live, workers = service.live_workers(db), gauge("workers", "Running workers", "queue")
        for queue in Queue:
            workers.labels(queue.value).set(sum(worker.queue == queue for worker in live))
        used, sizes = survey.storage(db, blobs), gauge("storage_bytes", "Room taken", "kind")
        for kind, size in (used.blobs | {"database": used.database}).items():
            sizes.labels(kind).set(size)
        if used.free is not None:
            gauge("free_bytes", "Room left for files").set(used.free)
        return generate_latest(self._own) + generate_latest(shared)
