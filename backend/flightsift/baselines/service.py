"""Ask for baselines, choose their flights, and find the one in use."""

from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.baselines.models import Baseline, BaselineState
from flightsift.baselines.schemas import BaselineFilter, TrainingIn
from flightsift.detectors import nadca
from flightsift.errors import FlightsiftError
from flightsift.fleets.models import Aircraft, Fleet
from flightsift.flights.models import Approach, Flight
from flightsift.jobs import service as jobs
from flightsift.jobs.models import JobKind
from flightsift.reviews.models import Review, Verdict
from flightsift.storage.database import get, insert
from flightsift.web import Rows

# The latest are used. More would add time, and little else.
MOST_LANDINGS = 200
_MORE_AFTER_FAILURE = 10


def unfit_flights() -> Select[Any]:
    """The flights on which any standing verdict is confirmed or bad data."""
    subject = Review.flight_id, Review.approach_id, Review.finding_id
    standing = select(func.max(Review.id)).group_by(*subject)
    unfit = Review.verdict.in_([Verdict.CONFIRMED, Verdict.BAD_DATA])
    return select(Review.flight_id).where(Review.id.in_(standing), unfit)


def landings(fleet_id: int) -> Select[Any]:
    """A fleet's landings, the latest first."""
    of_fleet = Flight.aircraft.has(Aircraft.fleet_id == fleet_id)
    query = select(Approach).join(Flight).where(of_fleet, Approach.comparable)
    return query.order_by(Flight.started_at.desc().nulls_last(), Approach.id.desc())


def count_offered(db: Session, fleet_id: int) -> int:
    fit = landings(fleet_id).where(Flight.id.not_in(unfit_flights())).order_by(None)
    return db.scalar(select(func.count()).select_from(fit.subquery())) or 0


def _newest_first(fleet_id: int, detector: str) -> Select[Any]:
    query = select(Baseline).where(Baseline.fleet_id == fleet_id, Baseline.detector == detector)
    return query.order_by(Baseline.version.desc()).limit(1)


def latest(db: Session, fleet_id: int, detector: str) -> Baseline | None:
    return db.scalar(_newest_first(fleet_id, detector))


def in_use(db: Session, fleet_id: int, detector: str, detector_version: str) -> Baseline | None:
    usable = Baseline.state == BaselineState.READY, Baseline.detector_version == detector_version
    return db.scalar(_newest_first(fleet_id, detector).where(*usable))


def judged_since(db: Session, baseline: Baseline) -> int:
    """How many of a baseline's flights have since been confirmed or judged bad data."""
    used = {flight["flight_id"] for flight in baseline.flights if flight["part"] != "left_out"}
    return len(set(db.scalars(unfit_flights().where(Review.flight_id.in_(used)))))


def _queue(db: Session, fleet_id: int, wanted: TrainingIn, offered: int) -> None:
    last = latest(db, fleet_id, wanted.detector)
    if last and last.pending:
        return
    statement = insert(db, Baseline).values(
        fleet_id=fleet_id,
        detector=wanted.detector,
        detector_version=nadca.VERSION,
        version=last.version + 1 if last else 1,
        seed=wanted.seed,
        settings={"size": wanted.size},
        offered=offered,
    )
    if baseline_id := db.scalar(statement.on_conflict_do_nothing().returning(Baseline.id)):
        jobs.enqueue(db, JobKind.TRAIN, baseline_id)


def request_training(db: Session, fleet_id: int, wanted: TrainingIn) -> Baseline | None:
    """Queue a new version, or return the one that is already on its way."""
    offered = count_offered(db, get(db, Fleet, fleet_id).id)
    if offered < nadca.LEAST_LANDINGS:
        raise FlightsiftError(
            f"Training needs {nadca.LEAST_LANDINGS} landings, and this fleet has {offered}."
        )
    _queue(db, fleet_id, wanted, offered)
    db.commit()
    return latest(db, fleet_id, wanted.detector)


def train_if_due(db: Session, fleet_id: int) -> None:
    """Queue a first baseline once there are enough landings, and another each time they double."""
    if jobs.unfinished(db).keys() & {JobKind.IMPORT, JobKind.SIMULATE}:
        # More may be coming. Ask again when they are in.
        jobs.enqueue(db, JobKind.PLAN, fleet_id, delay_s=5)
        return
    offered, last = count_offered(db, fleet_id), latest(db, fleet_id, nadca.NAME)
    needed, wanted = nadca.LEAST_LANDINGS, TrainingIn()
    if last and last.detector_version == nadca.VERSION:
        failed = last.state == BaselineState.FAILED
        if not failed and last.offered >= MOST_LANDINGS:
            return
        needed = last.offered + _MORE_AFTER_FAILURE if failed else 2 * last.offered
        wanted = TrainingIn(seed=last.seed, **last.settings)
    if offered >= needed:
        _queue(db, fleet_id, wanted, offered)


def list_baselines(db: Session, wanted: BaselineFilter) -> Rows[Baseline]:
    query = select(Baseline).order_by(Baseline.id.desc())
    if wanted.fleet_id:
        query = query.where(Baseline.fleet_id == wanted.fleet_id)
    return wanted.fetch(db, query)
