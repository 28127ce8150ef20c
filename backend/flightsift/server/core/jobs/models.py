"""The job table, and the workers that serve it."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, Row, now


class JobKind(StrEnum):
    """The kinds of job, the most urgent first, so that files are read before any is analysed.

    A job's row stores its kind's position in this list, so a new order needs a migration.
    """

    IMPORT = "import"
    ANALYSE = "analyse"
    SIMULATE = "simulate"
    ANNOUNCE = "announce"
    NOTIFY = "notify"
    PLAN = "plan"
    EXAMINE = "examine"
    PURGE = "purge"
    SURVEY = "survey"
    TRAIN = "train"
    REREAD = "reread"
    PAIR = "pair"
    FOLLOW = "follow"
    REEXAMINE_CLOSE_PASSES = "retell"
    EXPIRE = "expire"
    OUTLINE = "outline"
    FURNISH = "furnish"
    TIDY = "tidy"
    EVICT = "evict"


class Queue(StrEnum):
    """The two queues. Training has workers of its own, so nothing else waits behind it."""

    JOBS = "jobs"
    TRAINING = "training"

    def holds(self, kind: Any) -> Any:
        """Whether jobs of this kind run in this queue. `kind` may be a value or a column."""
        return kind == JobKind.TRAIN if self is Queue.TRAINING else kind != JobKind.TRAIN


# The lowest goes first, and 0 is for a job that an officer waits on. A detector may add a kind.
PRIORITIES: dict[str, int] = {kind: place for place, kind in enumerate(JobKind, start=1)}
# The table in which a job's subject is a row, for the kinds that have one.
SUBJECTS: dict[str, str] = {
    JobKind.IMPORT: "uploads",
    JobKind.ANNOUNCE: "findings",
    JobKind.NOTIFY: "targets",
    JobKind.TRAIN: "baselines",
    JobKind.FOLLOW: "aircraft",
    **dict.fromkeys([JobKind.EXAMINE, JobKind.PAIR], "flights"),
    **dict.fromkeys(
        [JobKind.ANALYSE, JobKind.PLAN, JobKind.PURGE, JobKind.REEXAMINE_CLOSE_PASSES], "fleets"
    ),
}


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    FAILED = "failed"


def job_key(kind: str, subject_id: int, part: str = "") -> str:
    """Return the text that identifies a job by its kind, subject and part, such as "examine:7"."""
    return f"{kind}:{subject_id}:{part}".rstrip(":")


class Job(Row):
    """Work that is not done yet. A job that succeeds is deleted in the commit of its result.

    `subject_id` is the row, or the demo flight, that the job concerns. A `part` narrows the work,
    such as to one detector. The job's key is in `waiting_key` until its first run, and in
    `running_key` during a run. Both columns are unique, which merges repeated requests and keeps
    two workers off one subject.
    """

    __tablename__ = "jobs"
    __table_args__ = (Index(None, "state", "priority", "due_at"), Row.__table_args__)

    kind: Mapped[str]
    subject_id: Mapped[int]
    part: Mapped[str] = mapped_column(default="", server_default="")
    priority: Mapped[int]
    state: Mapped[str] = mapped_column(default=JobState.QUEUED)
    waiting_key: Mapped[str | None] = mapped_column(unique=True)
    running_key: Mapped[str | None] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    due_at: Mapped[datetime]
    attempts: Mapped[int] = mapped_column(default=0)
    # How many runs of the job ended because its worker died.
    stops: Mapped[int] = mapped_column(default=0, server_default="0")
    process: Mapped[str | None]
    lease: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    error: Mapped[str | None]

    @property
    def key(self) -> str:
        return job_key(self.kind, self.subject_id, self.part)

    @property
    def parts(self) -> list[str]:
        """The job's part as a list of extra arguments for its handler, empty if it has no part."""
        return [self.part] if self.part else []


class Worker(Base):
    """A running worker, named by its host and process id."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    queue: Mapped[str]
    processes: Mapped[int]
    seen_at: Mapped[datetime]
