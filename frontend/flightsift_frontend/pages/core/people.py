"""One's own account, the users, the audit log, and a fleet's protection and notifications."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import func, select

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import list_fleets
from flightsift.server.casework.notifications.service import list_targets
from flightsift.server.core.accounts import users
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.service import LEAST_PASSWORD_LENGTH
from flightsift.server.core.audit.schemas import ACTIONS, AuditFilter
from flightsift.server.core.audit.service import list_entries
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, Paging, PathId
from flightsift.server.operations import retention
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/account")
def account(request: Request, session: SignedIn, db: Db) -> Response:
    tokens = users.list_tokens(db, session.user)
    return render(request, "core/account.html", tokens=tokens, least=LEAST_PASSWORD_LENGTH)


@router.get("/users")
def user_list(request: Request, db: Db) -> Response:
    fleets = list_fleets(db, Paging(limit=500)).items
    return render(
        request, "core/users.html", users=users.list_users(db), fleets=fleets, roles=list(Role)
    )


@router.get("/audit")
def audit_log(request: Request, wanted: Annotated[AuditFilter, Query()], db: Db) -> Response:
    return render(
        request,
        "core/audit.html",
        wanted=wanted,
        entries=list_entries(db, wanted),
        actions=ACTIONS,
        names=[(name, name) for name in users.audited_names(db)],
    )


@router.get("/fleets/{fleet_id}/settings")
def fleet_settings(request: Request, fleet_id: PathId, db: Db) -> Response:
    fleet, expiring = get(db, Fleet, fleet_id), 0
    if fleet.retention_days:
        expired = retention.expired(fleet).subquery()
        expiring = db.scalar(select(func.count()).select_from(expired)) or 0
    targets = list_targets(db, fleet)
    return render(
        request, "core/fleet_settings.html", fleet=fleet, targets=targets, expiring=expiring
    )
