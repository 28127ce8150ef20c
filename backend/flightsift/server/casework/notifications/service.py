"""Add and remove targets, and note which findings are due to them."""

import re
import secrets
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.notifications.channels import check_url
from flightsift.server.casework.notifications.models import Delivery, Target
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.database import insert, now

# Long enough for a flight's other findings to come, and for a flag that comes and goes to settle.
_GATHER_S = 60


def list_targets(db: Session, fleet: Fleet) -> list[Target]:
    return list(db.scalars(select(Target).where(Target.fleet_id == fleet.id).order_by(Target.id)))


def add_target(db: Session, settings: Settings, fleet: Fleet, address: str) -> Target:
    if "://" in address:
        check_url(address)
        kind, secret = "webhook", secrets.token_urlsafe(32)
    elif re.fullmatch(r"[\w.+'-]+@[\w.-]+", address):
        if not (settings.smtp_url and settings.mail_from):
            raise FlightsiftError(
                "Email needs FLIGHTSIFT_SMTP_URL and FLIGHTSIFT_MAIL_FROM to be set."
            )
        kind, secret = "email", ""
    else:
        raise FlightsiftError("Give an email address, or a URL that starts with https://.")
    db.add(row := Target(fleet_id=fleet.id, kind=kind, address=address, secret=secret))
    db.commit()
    return row


def remove_target(db: Session, target: Target) -> None:
    db.delete(target)
    db.commit()


def announce(db: Session, finding: Finding) -> None:
    """For a finding that became probable. Each target hears of it once. The caller commits."""
    query = select(Target.id).join(Aircraft, Aircraft.fleet_id == Target.fleet_id).join(Flight)
    for target_id in db.scalars(query.where(Flight.id == finding.flight_id)).all():
        values = {
            "target_id": target_id,
            "finding_id": finding.id,
            "due_at": now() + timedelta(seconds=_GATHER_S),
        }
        db.execute(insert(db, Delivery).values(values).on_conflict_do_nothing())
        jobs.enqueue(db, JobKind.NOTIFY, target_id, delay_s=_GATHER_S)
