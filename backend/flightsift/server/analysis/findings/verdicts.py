"""Queries for the standing verdicts, which shape later baselines and cohorts."""

from functools import cache
from typing import Any

from sqlalchemy import ScalarSelect, Select, and_, func, or_, select
from sqlalchemy.orm import Session, aliased

from flightsift.pipeline.registry import cohort_detectors
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight


@cache
def _latest_review() -> ScalarSelect[int]:
    """Return a subquery for the id of a finding's latest review. It is cached, since an alias takes
    longer to make than most of these queries take to run.
    """
    any_review = aliased(Review)
    on_its_approach = and_(
        Finding.detector == cohort_detectors()["approach"].name,
        any_review.approach_id == Finding.approach_id,
        any_review.finding_id.is_(None),
    )
    return (
        select(func.max(any_review.id))
        .where(any_review.flight_id == Finding.flight_id)
        .where(or_(any_review.finding_id == Finding.id, on_its_approach))
        .correlate(Finding)
        .scalar_subquery()
    )


def with_latest_review(*columns: Any) -> Select:
    """Return a query over findings, joined to their flight, aircraft and any latest review."""
    return (
        select(*columns)
        .select_from(Finding)
        .join(Flight, Flight.id == Finding.flight_id)
        .join(Aircraft, Aircraft.id == Flight.aircraft_id)
        .outerjoin(Review, Review.id == _latest_review())
    )


def unfit_flights() -> Select[Any]:
    """Select the ids of the flights with a standing verdict of confirmed or bad data. No baseline
    learns from those.
    """
    subject = Review.flight_id, Review.approach_id, Review.finding_id
    standing = select(func.max(Review.id)).group_by(*subject)
    unfit = Review.verdict.in_([Verdict.CONFIRMED, Verdict.BAD_DATA])
    return select(Review.flight_id).where(Review.id.in_(standing), unfit)


def set_aside(db: Session, phase: str) -> set[tuple[int, int]]:
    """Return the approaches, or take-offs, whose standing verdict is confirmed or bad data. Each is
    given as its flight's id and its number.
    """
    query = select(Review.flight_id, Review.verdict).order_by(Review.id)
    if phase == "approach":
        rows = query.add_columns(Approach.number).join(Approach).where(Review.finding_id.is_(None))
    else:
        rows = (
            query.add_columns(Finding.key)
            .join(Finding)
            .where(Finding.detector == cohort_detectors()["takeoff"].name)
        )
    latest = {(flight, int(str(key).split()[-1])): said for flight, said, key in db.execute(rows)}
    return {key for key, said in latest.items() if said in (Verdict.CONFIRMED, Verdict.BAD_DATA)}
