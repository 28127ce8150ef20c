"""The state of a deployment in the API."""

from datetime import datetime

from flightsift.server.casework.notifications.schemas import TargetOut
from flightsift.server.core.schemas import Schema


class WorkerOut(Schema):
    name: str
    queue: str
    processes: int
    seen_at: datetime


class JobOut(Schema):
    id: int
    kind: str
    subject_id: int
    part: str
    state: str
    process: str | None
    error: str | None
    created_at: datetime


class DepthOut(Schema):
    kind: str
    state: str
    jobs: int
    oldest: datetime


class StorageOut(Schema):
    """Room taken, in bytes. `blobs` are by kind, as at `surveyed_at`. A bucket has no `free`."""

    database: int
    blobs: dict[str, int]
    surveyed_at: datetime | None
    free: int | None


class SystemOut(Schema):
    """The deployment's state.

    `troubled` are the latest jobs that failed, or wait after an error. `failing_targets` are the
    addresses whose last notification failed.
    """

    checks: dict[str, str]
    workers: list[WorkerOut]
    queue: list[DepthOut]
    troubled: list[JobOut]
    storage: StorageOut
    failing_targets: list[TargetOut]
