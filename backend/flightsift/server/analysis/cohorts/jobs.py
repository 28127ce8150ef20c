"""The job that analyses a fleet: plan its cohorts, and save the scores of those that changed."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.detectors import Level
from flightsift.detectors.contract import Result, Window
from flightsift.detectors.entry import Phase
from flightsift.pipeline import cohorts
from flightsift.pipeline.cohort_plans import plan_cohorts
from flightsift.pipeline.protocols import CohortDetector
from flightsift.pipeline.registry import cohort_detectors
from flightsift.server.analysis.cohorts import fits, service
from flightsift.server.analysis.cohorts.corrected import cut_windows_again
from flightsift.server.analysis.cohorts.models import COMPARED, Analysis, Cohort
from flightsift.server.analysis.findings.service import Slot, replace_in_slots
from flightsift.server.analysis.findings.verdicts import set_aside
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import choices_of
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Approach, Flight, Takeoff
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import in_batches
from flightsift.wording import count

_FLAGGED = (Level.POSSIBLE, Level.PROBABLE)


@dataclass(frozen=True)
class _Change:
    """New results by member id. With an `analysis`, they are of this `cohort`, whose new column
    values are its `state`."""

    phase: Phase
    results: Mapping[int, Result]
    analysis: Analysis | None = None
    cohort: Cohort | None = None
    state: Mapping[str, Any] | None = None


def analyse_fleet(db: Session, blobs: Blobs, fleet_id: int) -> None:
    """Compare a fleet's approaches and take-offs with their peers, and save the scores and findings
    of each cohort that changed.
    """
    fleet = db.get(Fleet, fleet_id)
    if fleet is None:
        return
    stored = {c.key: c for c in db.scalars(select(Cohort).where(Cohort.fleet_id == fleet_id))}
    changes: dict[str, _Change | None] = {}
    recut = cut_windows_again(db, blobs, fleet_id)
    for phase in cohort_detectors():
        changes |= _compare(
            db, blobs, fleet, stored, phase, set(recut if phase == "approach" else ())
        )
    for approach_id, digest in recut.items():
        db.execute(update(Approach).filter_by(id=approach_id).values(corrections_digest=digest))
    for key, cohort in stored.items():
        cohort.active = key in changes
    for change in filter(None, changes.values()):
        _save(db, blobs, change)
    errors = [r.error for c in changes.values() if c for r in c.results.values() if r.error]
    where = count(len(errors), "approach or take-off", "approaches or take-offs")
    fleet.analysis_error = f"{errors[0]}, on {where}" if errors else None


def give_up(db: Session, fleet_id: int, cause: str) -> None:
    """Record on a fleet why the comparison of its approaches failed."""
    db.execute(update(Fleet).where(Fleet.id == fleet_id).values(analysis_error=cause))


def _comparable(db: Session, fleet: Fleet, phase: Phase) -> Sequence[Any]:
    """Return the fleet's approaches or take-offs that can be compared, oldest first."""
    table = COMPARED[phase]
    at_s = Approach.touchdown_s if phase == "approach" else Takeoff.lift_off_s
    query = (
        select(table.id, table.flight_id, table.number, table.airport, at_s.label("at_s"))
        .add_columns(table.window_key, table.level, Analysis.cohort_id, Analysis.version)
        .add_columns(Flight.aircraft_id, Aircraft.system_id)
        .select_from(table)
        .join(Flight)
        .join(Aircraft)
        .outerjoin(Analysis, Analysis.id == table.analysis_id)
        .where(Aircraft.fleet_id == fleet.id, table.comparable)
    )
    return db.execute(query.order_by(*ordering.as_analysed(fleet), table.number)).all()


def _window(blobs: Blobs, row: Any) -> Window:
    return Window(row.number, row.at_s, row.airport, load_recording(blobs, row.window_key))


def _compare(
    db: Session,
    blobs: Blobs,
    fleet: Fleet,
    stored: dict[str, Cohort],
    phase: Phase,
    recut: set[int],
) -> dict[str, _Change | None]:
    """Return the change to each of the phase's cohorts by its key: None if it is up to date."""
    detector = cohort_detectors()[phase]
    method: CohortDetector = detector.create(choices_of(fleet))
    rows, aside = _comparable(db, fleet, phase), set_aside(db, phase)
    everyone = [
        cohorts.Member(row.id, partial(_window, blobs, row), (row.flight_id, row.number) in aside)
        for row in rows
    ]
    places = [(str(row.aircraft_id) if row.system_id else None, row.airport) for row in rows]
    if not (plans := plan_cohorts(places)):
        too_few = cohorts.too_few(len(rows), phase)
        return {phase: _Change(phase, {row.id: too_few for row in rows})}
    scored, changes = {row.id for row in rows if row.cohort_id} - recut, dict[str, _Change | None]()
    for plan in plans:
        key = f"{fleet.id}:{plan.tail or ''}:{plan.airport or ''}"
        key += "" if phase == "approach" else f":{phase}"
        cohort, members = stored.get(key), [everyone[i] for i in plan.members]
        current = cohort and (cohort.id, method.version)
        waiting = [
            everyone[i]
            for i in plan.scored
            if (rows[i].cohort_id, rows[i].version) != current or rows[i].id in recut
        ]
        membership = method.version, [(member.id, member.set_aside) for member in members]
        digest = hashlib.sha256(repr(membership).encode()).hexdigest()
        scorable = members if method.scores_newcomers else members[-method.most_peers :]
        if cohort and cohort.digest == digest and set(scorable).isdisjoint(waiting):
            changes[key] = None
            continue
        analysis = service.latest_analysis(db, cohort) if cohort else None
        if analysis and fits.stands(analysis, method, members, scored):
            results = fits.score_against(blobs, analysis, method, waiting)
        else:
            comparison = cohorts.compare(method, members, waiting)
            analysis = fits.new_analysis(blobs, method, comparison, fleet.simulated)
            results = comparison.results
        levels = {rows[i].id: rows[i].level for i in plan.scored}
        results = {i: result for i, result in results.items() if i in levels}
        levels |= {i: result.report.get("level") for i, result in results.items()}
        state = {"size": len(members), "digest": digest}
        state["flagged"] = sum(level in _FLAGGED for level in levels.values())
        cohort = cohort or Cohort(
            key=key,
            scope=plan.scope,
            phase=phase,
            fleet_id=fleet.id,
            aircraft_id=int(plan.tail) if plan.tail else None,
            airport=plan.airport,
            active=True,
        )
        changes[key] = _Change(phase, results, analysis, cohort, state)
    return changes


def _save(db: Session, blobs: Blobs, change: _Change) -> None:
    detector, analysis = cohort_detectors()[change.phase].name, change.analysis
    if analysis and change.cohort and change.state:
        for column, value in change.state.items():
            setattr(change.cohort, column, value)
        analysis.cohort, analysis.detector = change.cohort, detector
        db.add(analysis)
        db.flush()
        # The one before stays: pages read it until this commits, and after, if this rolls back.
        with_evidence = select(Analysis).where(
            Analysis.cohort_id == change.cohort.id, Analysis.evidence_key.is_not(None)
        )
        for old in db.scalars(with_evidence.order_by(Analysis.id.desc()).offset(2)):
            service.forget_evidence(blobs, old)
    table = COMPARED[change.phase]
    for ids in in_batches(sorted(change.results)):
        some, found = table.id.in_(ids), {}
        for row in db.scalars(select(table).where(some).order_by(table.id)).all():
            _set_score(row, result := change.results[row.id], analysis)
            approach_id = row.id if change.phase == "approach" else None
            slot = Slot(row.flight_id, approach_id, f"{change.phase} {row.number}")
            if not result.error:  # a failure leaves an earlier finding standing
                found[slot] = next(iter(result.findings), None)
        replace_in_slots(db, detector, found)


def _set_score(row: Approach | Takeoff, result: Result, analysis: Analysis | None) -> None:
    row.summary, row.level = result.message, result.report.get("level", Level.UNSCORED)
    if analysis is None or not result.report:
        row.analysis_id = row.lof = row.explanation = None
        return
    explanation = result.report["explanation"]
    nearest = [analysis.members[place]["approach_id"] for place in explanation["nearest"]]
    row.analysis_id, row.lof = analysis.id, result.report["lof"]
    row.explanation = explanation | {"nearest": nearest}
