"""What each fleet holds, and what of it awaits review."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.pipeline.cohorts import LEAST_COHORT
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.casework.reviews.schemas import FleetSummaryOut
from flightsift.server.core import tallies

_SHOWN = ("flights", "approaches", "scored", "awaiting_probable", "awaiting_possible", "reviewed")


def fleet_summaries(db: Session) -> list[FleetSummaryOut]:
    totals = tallies.read(db, ["total"])
    query = select(Fleet, func.count()).join(Aircraft).group_by(Fleet.id)
    return [
        FleetSummaryOut(
            fleet=FleetOut.model_validate(fleet),
            aircraft=aircraft,
            landings_missing=max(LEAST_COHORT - totals[fleet.id]["comparable"], 0),
            **{name: totals[fleet.id][name] for name in _SHOWN},
        )
        for fleet, aircraft in db.execute(query.order_by(Fleet.simulated, Fleet.name))
    ]
