"""Summarise each fleet: its aircraft, its flights, and what awaits review."""

from collections import Counter

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.detectors.entry import NO_TORCH
from flightsift.pipeline.cohort_plans import LEAST_COHORT
from flightsift.pipeline.registry import DETECTORS, cohort_detectors, trainings
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.casework.reviews.schemas import FleetSummaryOut
from flightsift.server.casework.triage.service import waiting_by_fleet
from flightsift.server.core import tallies
from flightsift.triage.rules import Priority
from flightsift.wording import count

_SHOWN = ("flights", "approaches", "scored", "awaiting_probable", "awaiting_possible", "reviewed")


def _not_started(totals: Counter[str]) -> list[str]:
    """Return a line for each detector that has not started on a fleet, saying what it needs.

    Events need no peers and no baseline, so they never wait.
    """
    flown = {"landing": totals["comparable"], "flight": totals["flights"]}
    learners = {
        DETECTORS[name].title + ", in full" * bool(need.without): need
        for name, need in trainings().items()
    }
    needs = {cohort_detectors()["approach"].title: (LEAST_COHORT, "landing")}
    off = [title for title, need in learners.items() if need.why_off()]
    needs |= {title: (n.unasked, n.unit) for title, n in learners.items() if title not in off}
    lines = [f"{'; '.join(off)}: {NO_TORCH}"] if off else []
    for title, (least, unit) in needs.items():
        if flown[unit] < least:
            lines.append(f"{title}: after {count(least - flown[unit], f'more {unit}')}")
    return lines


def fleet_summaries(
    db: Session, waiting: Counter[tuple[int, Priority]] | None = None
) -> list[FleetSummaryOut]:
    """Return each fleet's counts of aircraft, flights, reviews and queued flights.

    A caller that has already counted the queue can pass the counts as `waiting`.
    """
    totals = tallies.read(db, ["total"])
    query = select(Fleet, func.count()).join(Aircraft).group_by(Fleet.id)
    waiting = waiting_by_fleet(db) if waiting is None else waiting
    return [
        FleetSummaryOut(
            fleet=FleetOut.model_validate(fleet),
            aircraft=aircraft,
            landings_missing=max(LEAST_COHORT - totals[fleet.id]["comparable"], 0),
            urgent=waiting[fleet.id, Priority.URGENT],
            review=waiting[fleet.id, Priority.REVIEW],
            not_started=_not_started(totals[fleet.id]),
            **{name: totals[fleet.id][name] for name in _SHOWN},
        )
        for fleet, aircraft in db.execute(query.order_by(Fleet.simulated, Fleet.name))
    ]
