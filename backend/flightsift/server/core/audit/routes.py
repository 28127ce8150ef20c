"""Read the audit log."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.core.audit import service
from flightsift.server.core.audit.schemas import AuditEntryOut, AuditFilter
from flightsift.server.core.schemas import Page
from flightsift.server.core.web import Db

router = APIRouter(tags=["audit"])


@router.get("/audit", response_model=Page[AuditEntryOut])
def list_entries(wanted: Annotated[AuditFilter, Query()], db: Db) -> Any:
    """List the entries of the audit log, the newest first."""
    return service.list_entries(db, wanted)
