"""Choose the form in which a fleet's approaches are compared."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from flightsift.detectors.lof.choices import Method
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.core.accounts.rules import STAFF, Rule, allow
from flightsift.server.core.audit.sentences import SENTENCES
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.field_words import LABELS
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["fleets"])
allow(Rule(STAFF, "settings"), "PUT", "~/fleets/{}/method")
SENTENCES["PUT /fleets/{}/method"] = "Chose how to compare the approaches of {0}"
LABELS["lof_method"] = "method"


class MethodIn(BaseModel):
    lof_method: Method


@router.put("/fleets/{fleet_id}/method", response_model=FleetOut)
def choose_method(fleet_id: PathId, wanted: MethodIn, db: Db) -> Any:
    """Choose how a fleet's approaches are compared, and score them again. Verdicts are kept."""
    fleet = get(db, Fleet, fleet_id)
    fleet.lof_method = merged(db, wanted, lambda: {"lof_method": fleet.lof_method}).lof_method
    request_analysis(db, fleet.id)
    db.commit()
    return fleet
