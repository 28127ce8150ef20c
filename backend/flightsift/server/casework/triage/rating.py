"""The rules of `pipeline.triage` as SQL, with what each fleet has chosen to see."""

from typing import Any

from sqlalchemy import Select, and_, case, func, literal, or_, select
from sqlalchemy.orm import aliased

from flightsift.detectors import Lane
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.triage.models import NormalKind, StoredEpisode
from flightsift.triage import queue as triage
from flightsift.triage.queue import Priority, Sensitivity

# A priority's tier is its place here.
PRIORITIES = list(Priority)
URGENT, REVIEW, ROUTINE = range(3)


def tier(
    sensitivity: Sensitivity | None = None, normal: str | None = None, shown: str | None = None
) -> Any:
    """Return an episode's tier, for a query that joins its fleet.

    A preview asks what it would be with another `sensitivity`, with one more kind called `normal`,
    or with one `shown` again.
    """
    episode, earlier = StoredEpisode, aliased(StoredEpisode)
    weights = {each.value: each.least_weight for each in Sensitivity}
    least = literal(weights[sensitivity]) if sensitivity else case(weights, value=Fleet.sensitivity)
    rule = select(NormalKind.id).where(
        NormalKind.fleet_id == episode.fleet_id, NormalKind.kind == episode.kind
    )
    called_normal = or_(
        rule.where(NormalKind.kind != (shown or "")).exists(), episode.kind == (normal or "")
    )
    times = (
        select(func.count(earlier.flight_id.distinct()))
        .where(earlier.item == episode.item, earlier.weight >= triage.RECURRING_SHARE * least)
        .where(earlier.day.between(episode.day - triage.RECURRING_DAYS, episode.day))
        .correlate(episode, Fleet)
        .scalar_subquery()
    )
    return case(
        (episode.urgent, URGENT),
        (episode.marked, REVIEW),
        (episode.weight < triage.RECURRING_SHARE * least, ROUTINE),
        (and_(episode.other_weight < least, called_normal), ROUTINE),
        (episode.weight >= least, REVIEW),
        (and_(episode.item.is_not(None), times >= triage.RECURRING_FLIGHTS), REVIEW),
        else_=ROUTINE,
    )


def goes_last(rated: Any, lane: Any) -> Any:
    """Whether an episode of this tier and lane follows the others of its tier."""
    return and_(rated == REVIEW, lane == Lane.DATA)


def episodes(*columns: Any) -> Any:
    """Return a query over episodes that can use `tier`."""
    return (
        select(*columns).select_from(StoredEpisode).join(Fleet, Fleet.id == StoredEpisode.fleet_id)
    )


def queued_flights(rated: Any = None) -> Select[Any]:
    """Select the ids of the flights that are, or were, queued. `rated` is from `tier`."""
    return episodes(StoredEpisode.flight_id).where((tier() if rated is None else rated) < ROUTINE)


def waiting(*conditions: Any) -> Any:
    """Return a subquery of the queue's episodes, with each recurring fault once, at its worst."""
    episode = StoredEpisode
    columns = (episode.finding_id, episode.flight_id, episode.fleet_id, episode.lane, episode.item)
    rated = episodes(*columns, episode.pattern, episode.weight, episode.size, tier().label("tier"))
    heavy = episode.weight >= triage.LIGHTEST_QUEUED
    rows = rated.where(episode.awaiting, heavy, *conditions).subquery()
    place = func.row_number().over(
        partition_by=rows.c.item, order_by=(rows.c.weight.desc(), rows.c.finding_id)
    )
    placed = select(rows, place.label("place")).where(rows.c.tier < ROUTINE).subquery()
    shown = or_(placed.c.item.is_(None), placed.c.place == 1, placed.c.tier == URGENT)
    return select(placed).where(shown).subquery()
