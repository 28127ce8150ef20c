"""Summarise officers' verdicts, by detector and on the approaches that resemble a given one."""

from collections import Counter
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED
from flightsift.pipeline.registry import titles
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.cases.schemas import DetectorOut
from flightsift.server.casework.reviews.service import approach_verdicts
from flightsift.server.core import tallies


def confirmed_shares(
    db: Session, fleet_id: int | None = None, month: str | None = None
) -> list[DetectorOut]:
    """Count each detector's findings that got a clear verdict, and how many were confirmed.

    The counts can be limited to one fleet, and to the flights of one month.
    """
    counts: Counter[str] = Counter()
    if month:
        query = with_latest_review(Review.verdict, Finding.detector, func.count())
        query = query.where(Flight.month == month)
        query = query.where(Aircraft.fleet_id == fleet_id) if fleet_id else query
        for verdict, name, number in db.execute(query.group_by(Review.verdict, Finding.detector)):
            counts[f"{verdict} {name}"] = number
    else:
        for fleet, its in tallies.read(db, ["detector"]).items():
            counts.update(its if fleet_id in (None, fleet) else {})
    return [
        DetectorOut(
            detector=name,
            title=title,
            judged=sum(counts[f"{each} {name}"] for each in Verdict if each != Verdict.UNSURE),
            confirmed=counts[f"{Verdict.CONFIRMED} {name}"],
        )
        for name, title in titles().items()
        if name != MARKED
    ]


def similar(db: Session, approach: Approach) -> list[dict[str, Any]]:
    """Return an approach's nearest neighbours in its cohort, each with its verdict."""
    ids = (approach.explanation or {}).get("nearest", [])
    found = {each.id: each for each in db.scalars(select(Approach).where(Approach.id.in_(ids)))}
    verdicts = approach_verdicts(db, [each.flight_id for each in found.values()])
    return [{"approach": found[i], "verdict": verdicts.get(i)} for i in ids if i in found]
