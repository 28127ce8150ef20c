"""What each fleet holds, and what of it awaits review."""

from collections import Counter

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.analysis.models import Finding
from flightsift.detectors import Level
from flightsift.detectors.lof_tukey.cohorts import LEAST_COHORT
from flightsift.fleets.models import Aircraft, Fleet
from flightsift.fleets.schemas import FleetOut
from flightsift.flights.models import Approach, Flight
from flightsift.reviews.models import Review
from flightsift.reviews.queue import with_latest_review
from flightsift.reviews.schemas import FleetSummaryOut


def fleet_summaries(db: Session) -> list[FleetSummaryOut]:
    def per_fleet(query: Select) -> Counter[int]:
        return Counter({row[0]: row[1] for row in db.execute(query.group_by(Aircraft.fleet_id))})

    of_aircraft = select(Aircraft.fleet_id, func.count()).select_from(Aircraft)
    of_approaches = of_aircraft.join(Flight).join(Approach)
    of_findings = with_latest_review(Aircraft.fleet_id, func.count())
    awaiting = of_findings.where(Finding.active, Review.id.is_(None))
    counts = {
        "aircraft": per_fleet(of_aircraft),
        "flights": per_fleet(of_aircraft.join(Flight)),
        "approaches": per_fleet(of_approaches),
        "scored": per_fleet(of_approaches.where(Approach.level != Level.UNSCORED)),
        "awaiting_probable": per_fleet(awaiting.where(Finding.level == Level.PROBABLE)),
        "awaiting_possible": per_fleet(awaiting.where(Finding.level == Level.POSSIBLE)),
        "reviewed": per_fleet(of_findings.where(Review.id.is_not(None))),
    }
    comparable = per_fleet(of_approaches.where(Approach.comparable))
    return [
        FleetSummaryOut(
            fleet=FleetOut.model_validate(fleet),
            landings_missing=max(LEAST_COHORT - comparable[fleet.id], 0),
            **{name: count[fleet.id] for name, count in counts.items()},
        )
        for fleet in db.scalars(select(Fleet).order_by(Fleet.simulated, Fleet.name))
        if counts["aircraft"][fleet.id]
    ]
