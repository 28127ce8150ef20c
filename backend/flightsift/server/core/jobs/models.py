"""The job table, and the workers that serve it."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, Row, now


class JobKind(StrEnum):
    """The kinds of job, the most urgent first: an officer waits on a diagnosis, and files are read
    before any is analysed. A job's row stores its place here, so a new order needs a migration."""

    DIAGNOSE = "diagnose"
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
    RETELL = "retell"
    EXPIRE = "expire"
    OUTLINE = "outline"
    FURNISH = "furnish"
    TIDY = "tidy"
    EVICT = "evict"


class Queue(StrEnum):
    """The two queues. Training has workers of its own, so nothing else waits behind it."""

    JOBS = "jobs"
    TRAINING = "training"

    @property
    def kinds(self) -> list[JobKind]:
        return [kind for kind in JobKind if (kind is JobKind.TRAIN) == (self is Queue.TRAINING)]


# The table in which a job's subject is a row, for the kinds that have one.
SUBJECTS = {
    JobKind.IMPORT: "uploads",
    JobKind.DIAGNOSE: "diagnoses",
    JobKind.ANNOUNCE: "findings",
    JobKind.NOTIFY: "targets",
    JobKind.TRAIN: "baselines",
    JobKind.FOLLOW: "aircraft",
    **dict.fromkeys([JobKind.EXAMINE, JobKind.PAIR], "flights"),
    **dict.fromkeys([JobKind.ANALYSE, JobKind.PLAN, JobKind.PURGE, JobKind.RETELL], "fleets"),
}


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    FAILED = "failed"


def job_key(kind: str, subject_id: int, part: str = "") -> str:
    return f"{kind}:{subject_id}:{part}".rstrip(":")


class Job(Row):
    """Work that is not done yet: a job that succeeds is deleted with the commit of its result.

    `subject_id` is the row, or the demo flight, that it concerns, and a `part` narrows the work,
    such as to one detector. The two keys hold all three, while the job first waits and while it
    runs. Being unique, they merge repeated requests, and keep two workers off one subject.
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
    # Runs that ended through no error of its own: its worker died, or the store was down.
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
        """The handler's last argument, if the job has one."""
        return [self.part] if self.part else []


class Worker(Base):
    """A running worker, named by its host and process id."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    queue: Mapped[str]
    processes: Mapped[int]
    seen_at: Mapped[datetime]
