"""List, add and remove a fleet's notification targets."""

import re
import secrets

import httpx
from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications.channels import check_url
from flightsift.server.casework.notifications.models import Target
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.settings import Settings


def list_targets(db: Session, fleet: Fleet) -> list[Target]:
    return list(db.scalars(select(Target).where(Target.fleet_id == fleet.id).order_by(Target.id)))


def _as_compared(address: str) -> str:
    """Return an address without what makes no difference. A URL's path keeps its case."""
    return str(httpx.URL(address)).rstrip("/") if "://" in address else address.lower()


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
    take_turn(db)
    if any(_as_compared(each.address) == _as_compared(address) for each in list_targets(db, fleet)):
        raise FlightsiftError("That address is on the list already.")
    db.add(row := Target(fleet_id=fleet.id, kind=kind, address=address, secret=secret))
    db.commit()
    return row


def remove_target(db: Session, target: Target) -> None:
    db.delete(target)
    db.commit()
