"""The worker's analysis of a fleet: plan its cohorts, and save the scores of those that changed.

This module loads numba, so the web process must not import it.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.detectors import Finding, Level, lof_tukey, lof_views
from flightsift.detectors.lof_tukey import cohorts as planning
from flightsift.detectors.lof_tukey.detector import Score
from flightsift.server.analysis.cohorts import service
from flightsift.server.analysis.cohorts.comparing import (
    MOST_AS_PUBLISHED,
    Comparison,
    Member,
    Outcome,
)
from flightsift.server.analysis.cohorts.models import COMPARED, Analysis, Cohort
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.findings.verdicts import set_aside
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage import Blobs

_FLAGGED = (Level.POSSIBLE, Level.PROBABLE)
_ROWS_AT_ONCE = 1000
_TOO_OLD = f"The published method compares only a cohort's latest {MOST_AS_PUBLISHED:,} landings."


@dataclass(frozen=True)
class _Result:
    """`levels` are the standing ones of the members that take their score from this cohort, and
    `waiting` those among them that had none."""

    cohort: Cohort
    size: int
    digest: str
    levels: dict[int, str]
    waiting: set[int]
    outcome: Outcome


@dataclass(frozen=True)
class _Phase:
    name: str
    rows: Sequence[Any]
    keys: set[str]
    results: list[_Result]


def analyse_fleet(db: Session, blobs: Blobs, fleet_id: int) -> None:
    fleet = db.get(Fleet, fleet_id)
    if fleet is None:
        return
    stored = {c.key: c for c in db.scalars(select(Cohort).where(Cohort.fleet_id == fleet_id))}
    phases = [_compare(db, blobs, fleet, stored, phase) for phase in COMPARED]
    planned = set().union(*(phase.keys for phase in phases))
    for key, cohort in stored.items():
        cohort.active = key in planned
    for phase in phases:
        for result in phase.results:
            _save(db, blobs, result)
        if not phase.keys:
            what = "landings" if phase.name == "approach" else "take-offs"
            reason = planning.why_unscored(len(phase.rows), what)
            _set_scores(db, phase.name, {row.id: reason for row in phase.rows}, None)
    fleet.analysis_error = None


def give_up(db: Session, fleet_id: int, cause: str) -> None:
    db.execute(update(Fleet).where(Fleet.id == fleet_id).values(analysis_error=cause))


def _comparable(db: Session, fleet_id: int, phase: str) -> Sequence[Any]:
    """Oldest first."""
    table = COMPARED[phase]
    query = (
        select(
            table.id, table.flight_id, table.number, table.airport, table.window_key, table.level
        )
        .add_columns(Flight.aircraft_id, Aircraft.system_id, Analysis.cohort_id, Analysis.version)
        .select_from(table)
        .join(Flight)
        .join(Aircraft)
        .outerjoin(Analysis, Analysis.id == table.analysis_id)
        .where(Aircraft.fleet_id == fleet_id, table.comparable)
    )
    return db.execute(query.order_by(Flight.started_at.nulls_first(), table.id)).all()


def _compare(
    db: Session, blobs: Blobs, fleet: Fleet, stored: dict[str, Cohort], phase: str
) -> _Phase:
    comparison = Comparison(blobs, phase, fleet.lof_method, fleet.simulated)
    rows, aside = _comparable(db, fleet.id, phase), set_aside(db, phase)
    everyone = [
        Member(
            row.id,
            row.window_key,
            row.cohort_id and (row.cohort_id, row.version),
            (row.flight_id, row.number) in aside,
        )
        for row in rows
    ]
    places = [(str(row.aircraft_id) if row.system_id else None, row.airport) for row in rows]
    done = _Phase(phase, rows, set(), [])
    for plan in planning.plan_cohorts(places):
        key = f"{fleet.id}:{plan.tail or ''}:{plan.airport or ''}"
        key += "" if phase == "approach" else f":{phase}"
        done.keys.add(key)
        cohort, members = stored.get(key), [everyone[i] for i in plan.members]
        current = cohort and (cohort.id, comparison.version)
        waiting = [
            everyone[i] for i in plan.scored if not cohort or everyone[i].scored_by != current
        ]
        state = comparison.version, [(member.id, member.set_aside) for member in members]
        digest = hashlib.sha256(repr(state).encode()).hexdigest()
        scorable = set(members[-MOST_AS_PUBLISHED:] if comparison.published else members)
        if cohort and cohort.digest == digest and scorable.isdisjoint(waiting):
            continue
        last = service.latest_analysis(db, cohort) if cohort else None
        outcome = comparison.run(members, waiting, last)
        cohort = cohort or Cohort(
            key=key,
            scope=plan.scope,
            phase=phase,
            fleet_id=fleet.id,
            aircraft_id=int(plan.tail) if plan.tail else None,
            airport=plan.airport,
            active=True,
        )
        levels = {rows[i].id: rows[i].level for i in plan.scored}
        done.results.append(
            _Result(cohort, len(members), digest, levels, {m.id for m in waiting}, outcome)
        )
    return done


def _save(db: Session, blobs: Blobs, result: _Result) -> None:
    cohort, analysis = result.cohort, result.outcome.analysis
    scores = {i: score for i, score in result.outcome.scores.items() if i in result.levels}
    levels = result.levels | {i: score.level for i, score in scores.items()}
    cohort.size, cohort.digest = result.size, result.digest
    cohort.flagged = sum(level in _FLAGGED for level in levels.values())
    analysis.cohort = cohort
    db.add(analysis)
    db.flush()
    _set_scores(db, cohort.phase, dict.fromkeys(result.waiting, _TOO_OLD) | scores, analysis)
    # The one before stays: pages read it until this commits, and after, if this rolls back.
    with_evidence = select(Analysis).where(
        Analysis.cohort_id == cohort.id, Analysis.evidence_key.is_not(None)
    )
    for old in db.scalars(with_evidence.order_by(Analysis.id.desc()).offset(2)):
        service.forget_evidence(blobs, old)


def _in_chunks(db: Session, table: Any, ids: list[int]) -> Iterator[Sequence[Any]]:
    for start in range(0, len(ids), _ROWS_AT_ONCE):
        some = table.id.in_(ids[start : start + _ROWS_AT_ONCE])
        yield db.scalars(select(table).where(some).order_by(table.id)).all()


def _set_scores(
    db: Session, phase: str, scores: dict[int, Score | str], analysis: Analysis | None
) -> None:
    """Text says why there is no score."""
    detector = lof_tukey.NAME if phase == "approach" else lof_views.TAKEOFF
    for rows in _in_chunks(db, COMPARED[phase], sorted(scores)):
        flagged: dict[Any, Finding | None] = {}
        for row in rows:
            score = scores[row.id]
            if isinstance(score, str) or analysis is None:
                row.analysis_id = row.lof = row.explanation = flagged[row] = None
                row.level, row.summary = Level.UNSCORED, score
                continue
            row.analysis_id, row.lof = analysis.id, score.lof
            row.level, row.summary = score.level, score.summary
            row.explanation = {
                "top": [asdict(deviation) for deviation in score.deviations],
                "headline": [asdict(deviation) for deviation in score.headline],
                "missing": score.missing,
                "nearest": [analysis.members[i]["approach_id"] for i in score.nearest],
                "stretches": score.stretches,
            }
            flagged[row] = score.finding(row.at_s, detector)
        if phase == "approach":
            findings.replace(db, detector, {a: {"": f} if f else {} for a, f in flagged.items()})
        else:
            findings.replace_takeoffs(db, flagged)
