"""Ask for baselines, and find the one in use."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import Model
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import DETECTORS, trainings
from flightsift.server.analysis.baselines.models import Baseline, BaselineState
from flightsift.server.analysis.baselines.schemas import BaselineFilter, TrainingIn
from flightsift.server.analysis.baselines.scope import Scope, scopes
from flightsift.server.analysis.findings.models import Review
from flightsift.server.analysis.findings.verdicts import unfit_flights
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import choices_of
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get, insert
from flightsift.server.core.storage.outages import marking_outages
from flightsift.wording import count

MODEL_SUFFIXES = (".json", ".safetensors")


def _newest_first(scope: Scope) -> Select[Any]:
    query = select(Baseline).where(
        Baseline.fleet_id == scope.fleet_id,
        Baseline.detector == scope.detector,
        Baseline.aircraft_id.is_not_distinct_from(scope.aircraft_id),
    )
    return query.order_by(Baseline.version.desc()).limit(1)


def latest(db: Session, scope: Scope) -> Baseline | None:
    """Return a detector's newest baseline for a fleet or aircraft, ready or not."""
    return db.scalar(_newest_first(scope))


def in_use(db: Session, scope: Scope) -> Baseline | None:
    """Return the newest ready baseline of a detector's present version, if it can run here."""
    usable = Baseline.state == BaselineState.READY, Baseline.detector_version == scope.version
    row = db.scalar(_newest_first(scope).where(*usable))
    return None if row is None or scope.need.why_off(row.settings) else row


def for_aircraft(db: Session, aircraft: Aircraft, detector: str) -> Baseline | None:
    """Return the baseline that an aircraft's flights are examined with: its own, or its fleet's."""
    if (need := trainings().get(detector)) is None:
        return None
    own = need.per_aircraft and in_use(db, Scope(aircraft.fleet_id, detector, aircraft.id))
    return own or in_use(db, Scope(aircraft.fleet_id, detector))


def why_none(db: Session, scope: Scope) -> str:
    """Say why a fleet has no baseline in use, in words that can follow a colon."""
    last = latest(db, scope)
    if off := scope.need.why_off(last.settings if last else None):
        return off
    if last and last.state == BaselineState.FAILED:
        return last.message
    if not last and (missing := scope.unasked_from - scope.offered(db)) > 0:
        return f"training starts after {count(missing, f'more {scope.need.unit}')}"
    return "the fleet's baseline is being trained"


def model_digest(parts: Iterable[bytes]) -> str:
    """Return the SHA-256 of a baseline's files, which names them in the file store."""
    return hashlib.sha256(b"".join(parts)).hexdigest()


def read_model(blobs: Blobs, key: str) -> list[bytes]:
    """Return the contents of a baseline's JSON and safetensors files."""
    return [blobs.read(key + suffix) for suffix in MODEL_SUFFIXES]


def load_model(blobs: Blobs, baseline: Baseline) -> Model:
    """Return a ready baseline as its detector takes it. For most detectors this loads torch."""
    parts = {flight["flight_id"]: flight for flight in baseline.flights}
    return Model(_learned(blobs, baseline.detector, baseline.blob_key), parts)


@lru_cache(maxsize=24)
def _learned(blobs: Blobs, detector: str, key: str) -> Any:
    with marking_outages():
        files = read_model(blobs, key)
    return DETECTORS[detector].create(Choices()).load(*files)


def judged_since(db: Session, baseline: Baseline) -> int:
    """Count a baseline's training flights that have since been confirmed or judged bad data."""
    used = baseline.learned_from
    return len(set(db.scalars(unfit_flights().where(Review.flight_id.in_(used)))))


def _fleet_settings(fleet: Fleet, scope: Scope) -> dict[str, Any]:
    """Return the fleet's choices that a baseline is built on. A change calls for a new one."""
    chosen = choices_of(fleet).model_dump(
        include={n for n in scope.need.choices if hasattr(fleet, n)}
    )
    rereadings = {"rereadings": fleet.rereadings} if fleet.rereadings else {}
    return chosen | rereadings


def _queue(db: Session, scope: Scope, seed: int, settings: dict[str, Any], offered: int) -> None:
    last = latest(db, scope)
    if scope.need.why_off(settings) or (last and last.pending):
        return
    versions = select(func.max(Baseline.version)).where(
        Baseline.fleet_id == scope.fleet_id, Baseline.detector == scope.detector
    )
    statement = insert(db, Baseline).values(
        **vars(scope),
        detector_version=scope.version,
        version=(db.scalar(versions) or 0) + 1,
        seed=seed,
        settings=settings | _fleet_settings(get(db, Fleet, scope.fleet_id), scope),
        offered=offered,
    )
    if baseline_id := db.scalar(statement.on_conflict_do_nothing().returning(Baseline.id)):
        jobs.enqueue(db, JobKind.TRAIN, baseline_id)


def request_training(db: Session, fleet_id: int, wanted: TrainingIn) -> Baseline | None:
    """Queue the training of a new baseline, and return its row. If one is already on its way,
    return that.
    """
    scope = Scope(get(db, Fleet, fleet_id).id, wanted.detector, wanted.aircraft_id)
    if scope not in scopes(db, fleet_id):
        raise FlightsiftError(
            f"Aircraft {wanted.aircraft_id} cannot have a {wanted.detector} baseline in this fleet."
        )
    offered, need = scope.offered(db), scope.need
    if off := need.why_off(vars(wanted)):
        raise FlightsiftError(f"Nothing is trained: {off}.")
    if offered < need.on_request:
        owner = "aircraft" if scope.aircraft_id else "fleet"
        raise FlightsiftError(
            f"Training needs {need.on_request} {need.unit}s, and this {owner} has {offered}."
        )
    _queue(db, scope, wanted.seed, wanted.model_dump(include=set(need.choices)), offered)
    db.commit()
    return latest(db, scope)


def train_if_due(db: Session, fleet_id: int) -> None:
    """Queue each baseline that a fleet is due: a first once it has flown enough, and another when
    its flying doubles or the last is outdated.
    """
    fleet, in_hand = get(db, Fleet, fleet_id), jobs.unfinished(db)
    if JobKind.IMPORT in in_hand:
        # More may be coming. Ask again when they are in.
        jobs.enqueue(db, JobKind.PLAN, fleet_id, delay_s=5)
        return
    if fleet.simulated and JobKind.SIMULATE in in_hand:
        return  # the import of the demo's last flight asks again
    for scope in scopes(db, fleet_id):
        offered, last = scope.offered(db), latest(db, scope)
        if last and (
            _outdated(last, scope, fleet, offered) or _has_lost_flights(db, last, scope, offered)
        ):
            _queue(db, scope, last.seed, last.settings, offered)
        elif not last and offered >= scope.unasked_from:
            _queue(db, scope, 0, Choices().model_dump(include=set(scope.need.choices)), offered)


def in_training(db: Session) -> list[str]:
    """Return the titles of the detectors that have a baseline waiting or being trained."""
    names = set(db.scalars(select(Baseline.detector).where(Baseline.finished_at.is_(None))))
    return [DETECTORS[name].title for name in trainings() if name in names]


def schedule_upgrades(db: Session) -> None:
    """Ask for new baselines for each fleet whose baselines are all of a detector's older version,
    and so not in use. The caller commits.
    """
    columns = Baseline.fleet_id, Baseline.detector, Baseline.detector_version
    trained = db.execute(select(*columns).distinct()).all()
    wanted = {(f, name, DETECTORS[name].version) for f, name, _ in trained if name in DETECTORS}
    for fleet_id in {fleet_id for fleet_id, *_ in wanted - set(map(tuple, trained))}:
        jobs.enqueue(db, JobKind.PLAN, fleet_id)


def _outdated(last: Baseline, scope: Scope, fleet: Fleet, offered: int) -> bool:
    chosen = _fleet_settings(fleet, scope)
    if last.detector_version != scope.version or last.settings | chosen != last.settings:
        return True
    if last.state == BaselineState.FAILED:
        return offered >= last.offered + scope.need.unasked // 3
    return last.offered < scope.need.most and offered >= 2 * last.offered


def _has_lost_flights(db: Session, last: Baseline, scope: Scope, offered: int) -> bool:
    """Whether a baseline learned from a flight that has since been deleted or moved, and enough
    flights remain to train again.
    """
    used = last.learned_from
    return offered >= scope.need.on_request and scope.holds(db, used) < len(used)


def list_baselines(db: Session, wanted: BaselineFilter) -> Rows[Baseline]:
    """Return a page of baselines, the newest first."""
    query = select(Baseline).order_by(Baseline.id.desc())
    return wanted.fetch(db, query.where(*wanted.matching(Baseline.fleet_id)))
