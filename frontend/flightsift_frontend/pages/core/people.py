"""One's own account, the users, the audit log, and a fleet's protection and notifications."""

from typing import Annotated

import segno
from fastapi import APIRouter, Query, Request, Response

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.notifications.service import list_targets
from flightsift.server.core.accounts import groups, one_time_codes, users
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.service import LEAST_PASSWORD_LENGTH
from flightsift.server.core.audit.schemas import ACTIONS, AuditFilter
from flightsift.server.core.audit.service import list_entries
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.operations import retention
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/account")
def account(request: Request, session: SignedIn, db: Db) -> Response:
    """Show users their own account: its password, one-time codes and API tokens."""
    to_scan = one_time_codes.address_of(session.user)
    return render(
        request,
        "core/account.html",
        tokens=users.list_tokens(db, session.user),
        least=LEAST_PASSWORD_LENGTH,
        qr_code=to_scan and segno.make_qr(to_scan).svg_data_uri(scale=4, light="#fff"),
        recovery_codes=one_time_codes.recovery_codes_left(db, session.user),
    )


@router.get("/users")
def user_list(request: Request, db: Db) -> Response:
    """Show the users, and the rights of the identity provider's groups."""
    return render(
        request,
        "core/users.html",
        users=users.list_users(db),
        fleets=all_fleets(db),
        roles=list(Role),
        group_rights=groups.list_rights(db),
        issuer=request.app.state.store.settings.oidc_issuer,
    )


@router.get("/audit")
def audit_log(request: Request, wanted: Annotated[AuditFilter, Query()], db: Db) -> Response:
    """Show the audit log."""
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
    """Show a fleet's de-identification, retention and notification settings."""
    fleet = get(db, Fleet, fleet_id)
    return render(
        request,
        "core/fleet_settings.html",
        fleet=fleet,
        targets=list_targets(db, fleet),
        defaults=list_targets(db, None),
        expiring=retention.coming_removals(db, fleet),
    )
