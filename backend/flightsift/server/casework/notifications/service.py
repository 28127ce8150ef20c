"""List, add and retry the targets of notifications. Changes are committed."""

import re
import secrets

import httpx
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications import chat
from flightsift.server.casework.notifications.channels import check_url
from flightsift.server.casework.notifications.models import Delivery, Target
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind, JobState
from flightsift.server.core.settings import Settings
from flightsift.server.core.site import remember_site
from flightsift.server.core.storage.database import now


def list_targets(db: Session, fleet: Fleet | None) -> list[Target]:
    """List a fleet's notification targets or, if `fleet` is None, the default targets."""
    own = select(Target).filter_by(fleet_id=fleet.id if fleet else None)
    return list(db.scalars(own.order_by(Target.id)))


def failing_targets(db: Session) -> list[Target]:
    """List the notification targets whose latest message failed."""
    query = select(Target).where(Target.last_error.is_not(None))
    return list(db.scalars(query.order_by(Target.id)))


def fleets_told_to_nobody(db: Session) -> list[Fleet]:
    """List the real fleets that have no notification target, neither their own nor a default."""
    addressed = select(Target.id).where((Target.fleet_id == Fleet.id) | Target.fleet_id.is_(None))
    query = select(Fleet).where(~Fleet.simulated, ~addressed.exists())
    return list(db.scalars(query.order_by(Fleet.name)))


def _as_compared(address: str) -> str:
    """Normalise an email address or a URL, to find duplicates. A URL's path keeps its case."""
    return str(httpx.URL(address)).rstrip("/") if "://" in address else address.lower()


def add_target(
    db: Session, settings: Settings, site: str, fleet: Fleet | None, address: str
) -> Target:
    """Add an email address or a URL as a notification target of a fleet, or as a default.

    `site` is the address at which the user reached this server, for the links in messages.
    """
    if "://" in address:
        check_url(address)
        kind = chat.kind_of(address) or "webhook"
        secret = secrets.token_urlsafe(32) if kind == "webhook" else ""
    elif re.fullmatch(r"[\w.+'-]+@[\w.-]+", address):
        if not (settings.smtp_url and settings.mail_from):
            raise FlightsiftError(
                "Email needs FLIGHTSIFT_SMTP_URL and FLIGHTSIFT_MAIL_FROM to be set."
            )
        kind, secret = "email", ""
    else:
        raise FlightsiftError("Give an email address, or a URL that starts with https://.")
    take_turn(db)
    remember_site(db, site)
    if any(_as_compared(each.address) == _as_compared(address) for each in list_targets(db, fleet)):
        raise FlightsiftError("That address is on the list already.")
    if fleet and not list_targets(db, fleet) and list_targets(db, None):
        ask_on_pages(db, f"The messages of {fleet.name} then stop going to the default addresses.")
    row = Target(fleet_id=fleet.id if fleet else None, kind=kind, address=address, secret=secret)
    db.add(row)
    db.commit()
    return row


def retry_target(db: Session, target: Target) -> None:
    """Queue a target's unsent notifications to go out now, each with a fresh set of attempts."""
    unsent = update(Delivery).filter_by(target_id=target.id, sent=False)
    db.execute(unsent.values(due_at=now(), attempts=0))
    target.last_error = None
    jobs.cancel(db, [JobKind.NOTIFY], Job.subject_id == target.id, Job.state == JobState.QUEUED)
    jobs.enqueue(db, JobKind.NOTIFY, target.id)
    db.commit()
