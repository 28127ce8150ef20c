"""Read cohorts and their analyses."""

from typing import Any, NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session, contains_eager

from flightsift.server.analysis.cohorts.models import COMPARED, Analysis, Cohort
from flightsift.server.analysis.cohorts.schemas import CohortFilter
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import ForbiddenError
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get

_MOST_SHOWN = 1000
_MOST_FITS = 200


def list_cohorts(db: Session, wanted: CohortFilter) -> Rows[Cohort]:
    """Return a page of the cohorts that are in use."""
    query = select(Cohort).where(Cohort.active, Cohort.phase == wanted.phase)
    query = query.where(*wanted.matching(Cohort.fleet_id))
    order = Cohort.fleet_id, Cohort.aircraft_id.nulls_last(), Cohort.airport.nulls_last()
    return wanted.fetch(db, query.order_by(*order))


def latest_analysis(db: Session, cohort: Cohort) -> Analysis:
    """Return a cohort's latest fit."""
    query = select(Analysis).where(Analysis.cohort_id == cohort.id)
    return db.scalars(query.order_by(Analysis.id.desc()).limit(1)).one()


def get_analysis(db: Session, analysis_id: int) -> Analysis:
    """Return one fit of a cohort by its id.

    A fit that has been replaced is refused to readers from whom the flights' days are withheld,
    since its peers show which flight came when.
    """
    analysis = get(db, Analysis, analysis_id)
    table = COMPARED[analysis.cohort.phase]
    in_use = select(table.id).where(table.analysis_id == analysis.id).limit(1)
    if (
        analysis.withheld
        and not db.scalar(in_use)
        and analysis is not latest_analysis(db, analysis.cohort)
    ):
        raise ForbiddenError("This analysis has been replaced, and only a gatekeeper may see it.")
    return analysis


class FitInBrief(NamedTuple):
    id: int
    size: int
    k: int
    fences: dict[str, float]


def fits_like(db: Session, analysis: Analysis) -> list[FitInBrief]:
    """Return the latest analyses of the same fleet and phase by the same method."""
    size, cohort = func.json_array_length(Analysis.members), analysis.cohort
    query = (
        select(Analysis.id, size, Analysis.k, Analysis.fences)
        .join(Cohort)
        .where(Cohort.fleet_id == cohort.fleet_id, Cohort.phase == cohort.phase)
        .where(Analysis.version == analysis.version)
        .order_by(Analysis.id.desc())
    )
    return [FitInBrief(*row) for row in db.execute(query.limit(_MOST_FITS))]


def forget_evidence(blobs: Blobs, analysis: Analysis) -> None:
    """Delete the files of a cohort's old fit, and keep its row."""
    for key in filter(None, (analysis.evidence_key, analysis.reference_key)):
        blobs.delete(key)
    analysis.evidence_key = analysis.reference_key = None


def latest_compared(db: Session, cohort: Cohort, anywhere: bool = False) -> list[Any]:
    """Return a cohort's latest approaches or take-offs, oldest first. With `anywhere`, those of its
    aircraft or fleet at other airports count too.
    """
    table = COMPARED[cohort.phase]
    query = select(table).join(Flight).options(contains_eager(table.flight)).where(table.comparable)
    if cohort.aircraft_id:
        query = query.where(Flight.aircraft_id == cohort.aircraft_id)
    else:
        query = query.where(Flight.aircraft.has(Aircraft.fleet_id == cohort.fleet_id))
    if cohort.airport and not anywhere:
        query = query.where(table.airport == cohort.airport)
    order = *ordering.newest_first(db), table.number.desc()
    return list(db.scalars(query.order_by(*order).limit(_MOST_SHOWN)))[::-1]
