"""Apply the rules of `flightsift.triage` in SQL, with each fleet's sensitivity and normal kinds."""

from typing import Any

from sqlalchemy import Select, case, func, literal, or_, select
from sqlalchemy.orm import aliased

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.triage.models import NormalKind, StoredEpisode
from flightsift.triage import rules
from flightsift.triage.rules import Sensitivity

_RANKED_BY = "finding_id flight_id fleet_id lane item pattern weight size place day"


def tier(
    sensitivity: Sensitivity | None = None, normal: str | None = None, shown: str | None = None
) -> Any:
    """Return the SQL expression for an episode's priority, as an index into `rules.PRIORITIES`.

    The query must join the episode's fleet. The arguments preview a change: another `sensitivity`,
    one more kind of episode called `normal`, or a normal kind that is `shown` again.
    """
    episode, other = StoredEpisode, aliased(StoredEpisode)
    weights = {each.value: each.least_weight for each in Sensitivity}
    least = literal(weights[sensitivity]) if sensitivity else case(weights, value=Fleet.sensitivity)
    rule = select(NormalKind.id).filter_by(fleet_id=episode.fleet_id, kind=episode.kind)
    has_rule = rule.where(NormalKind.kind != (shown or "")).exists()
    called_normal = or_(has_rule, episode.kind == (normal or ""))
    again = select(func.count(other.flight_id.distinct())).correlate(episode, Fleet)
    again = again.where(rules.is_recurrence(other, episode, least))
    return rules.tier(episode, least, again.scalar_subquery(), called_normal, case)


def episodes(*columns: Any) -> Any:
    """Select columns from the episodes joined to their fleets, so that `tier` can be used."""
    query = select(*columns).select_from(StoredEpisode)
    return query.join(Fleet, Fleet.id == StoredEpisode.fleet_id)


def rated(*conditions: Any) -> Any:
    """Return a subquery of the matching episodes, with their priority and other ranking columns."""
    columns = (getattr(StoredEpisode, name) for name in _RANKED_BY.split())
    query = episodes(*columns, tier().label("tier")).where(*conditions)
    # An offset keeps the database from merging this into its caller, which would work the tier out
    # again at each mention.
    return query.offset(0).subquery()


def worst_first(rows: Any, sunk: Any = False) -> tuple[Any, ...]:
    """Return the ORDER BY terms that put the worst episode first.

    `rows` are the columns of a subquery such as `rated` returns.
    """
    return *rules.order(rows, sunk, case), rows.flight_id, rows.place, rows.finding_id


def queued_flights(tier_if: Any = None) -> Select[Any]:
    """Select the ids of the flights with an urgent or review episode, whether reviewed or not.

    `tier_if` replaces the expression for the priority, to preview a change.
    """
    is_queued = (tier() if tier_if is None else tier_if) < rules.ROUTINE
    return episodes(StoredEpisode.flight_id).where(is_queued)


def waiting(*conditions: Any) -> Any:
    """Return a subquery of the episodes in the queue.

    A fault that recurs appears once, as its worst episode.
    """
    rows = rated(StoredEpisode.awaiting, StoredEpisode.weight >= rules.LIGHTEST_QUEUED, *conditions)
    item = rows.c.item, case((rows.c.item.is_(None), rows.c.finding_id))
    order = *rules.order_in_item(rows.c, case), rows.c.flight_id, rows.c.place
    nth = func.row_number().over(partition_by=item, order_by=order)
    queued = select(rows, nth.label("nth")).where(rows.c.tier < rules.ROUTINE).subquery()
    return select(queued).where(rules.has_own_line(queued.c, queued.c.nth)).subquery()
