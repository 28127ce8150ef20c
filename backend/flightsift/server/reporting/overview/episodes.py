"""How often episodes occur, period by period, and which kinds have become more frequent."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import timedelta
from itertools import accumulate
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.detectors import Lane
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.core import tallies
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.reporting.trends import periods
from flightsift.server.reporting.trends.chance import judge
from flightsift.server.reporting.trends.schemas import RateOut, Scope, TrendOut
from flightsift.server.reporting.trends.service import behind, rate_of
from flightsift.triage import rules
from flightsift.triage.rules import LIGHTEST_QUEUED

_MOST_PERIODS = 24
# A short history is told by the week. Weeks have no tallies, so its flights are counted.
_WEEKS_UP_TO, _WEEKS_UP_TO_FLIGHTS = timedelta(weeks=22), 10_000
_RECENT_SHARE, _LEAST_FLIGHTS = 1 / 3, 5


@dataclass(frozen=True)
class Flying:
    """The number of each fleet's dated flights in each period.

    `column` gives a flight's month or, if the periods are weeks, its start.
    """

    flights: dict[int, Counter[str]]
    column: Any

    def period(self, value: Any) -> str:
        """Return the month or the week that a value of `column` lies in."""
        return value if isinstance(value, str) else periods.week_of(value)


@dataclass(frozen=True)
class Rise:
    """A kind of episode in one fleet: its share of the earlier flights, and of the latest."""

    fleet: Fleet
    kind: str
    earlier: RateOut
    lately: RateOut
    clear: bool


def flying_of(db: Session, fleets: list[Fleet]) -> Flying:
    """Count each fleet's flights by month, or by week if the history is short and not withheld."""
    ids, tallied = [fleet.id for fleet in fleets], tallies.read(db, ["flights"], "month")
    by_month = {
        i: Counter({m: n for m, n in tallied[i].items() if m != tallies.UNKNOWN}) for i in ids
    }
    months = sorted({month for flown in by_month.values() for month in flown})
    if (
        not months
        or periods.days_of(months[-1])[1] - periods.days_of(months[0])[0] > _WEEKS_UP_TO
        or sum(flown.total() for flown in by_month.values()) > _WEEKS_UP_TO_FLIGHTS
        or access_of(db).withheld.intersection(ids)
    ):
        return Flying(by_month, StoredEpisode.month)
    by_week: dict[int, Counter[str]] = {i: Counter() for i in ids}
    starts = select(Aircraft.fleet_id, Flight.started_at).join(Flight.aircraft)
    for fleet_id, start in db.execute(starts.where(Aircraft.fleet_id.in_(ids))):
        by_week[fleet_id].update([periods.week_of(start)] if start else [])
    return Flying(by_week, Flight.started_at)


def _count(db: Session, flying: Flying, condition: Any, *by: Any) -> dict[Any, Counter[str]]:
    """Count the flights with an episode that meets a condition, by these columns and by period."""
    query = rating.episodes(*by, flying.column, func.count(StoredEpisode.flight_id.distinct()))
    query = query.group_by(*by, flying.column)
    if flying.column is not StoredEpisode.month:
        query = query.join(Flight, Flight.id == StoredEpisode.flight_id)
    dated = StoredEpisode.fleet_id.in_(flying.flights), flying.column.is_not(None)
    found: dict[Any, Counter[str]] = defaultdict(Counter)
    for *key, value, number in db.execute(query.where(condition, *dated)):
        found[tuple(key)][flying.period(value)] += number
    return found


def queued_rate(db: Session, scope: Scope, fleets: list[Fleet], flying: Flying) -> TrendOut:
    """Return the share of flights that reached the queue in each period, whatever their verdict."""
    totals = sum(flying.flights.values(), Counter())
    queued = (StoredEpisode.weight >= LIGHTEST_QUEUED) & (rating.tier() < rules.ROUTINE)
    counts = _count(db, flying, queued)[()]
    filters = behind(scope, fleets, priority="queued")
    latest = sorted(totals)[-_MOST_PERIODS:]
    rates = [rate_of(counts[p], totals[p], periods.group_of(p, p), filters) for p in latest]
    simulated = any(fleet.simulated for fleet in fleets)
    return TrendOut(name="Reached the queue", per="flights", simulated=simulated, rates=rates)


def _halves(flown: Counter[str]) -> tuple[list[str], list[str]] | None:
    """Split a fleet's periods where the later ones come nearest to a third of its flights."""
    order = sorted(flown)[-_MOST_PERIODS:]
    sums = list(accumulate(flown[each] for each in order))
    cuts = [n + 1 for n, s in enumerate(sums) if _LEAST_FLIGHTS <= s <= sums[-1] - _LEAST_FLIGHTS]
    cut = min(cuts, key=lambda n: abs(1 - sums[n - 1] / sums[-1] - _RECENT_SHARE), default=None)
    return (order[:cut], order[cut:]) if cut else None


def rises(db: Session, fleets: list[Fleet], flying: Flying) -> list[Rise] | None:
    """Return the kinds of episode whose rate rose, the clearest first, or None if it is too early.

    A rise takes more than one flight, and routine episodes count too. Each fleet is compared with
    its own past, since fleets differ.
    """
    split = {fleet.id: (fleet, h) for fleet in fleets if (h := _halves(flying.flights[fleet.id]))}
    if not split:
        return None
    by = StoredEpisode.fleet_id, StoredEpisode.kind
    counted, tried = _count(db, flying, StoredEpisode.lane != Lane.RECORD, *by), []
    for (fleet_id, kind), counts in sorted(counted.items()):
        if fleet_id in split:
            fleet, halves = split[fleet_id]
            earlier, lately = (
                rate_of(
                    sum(counts[each] for each in half),
                    sum(flying.flights[fleet_id][each] for each in half),
                    periods.group_of(half[0], half[-1]),
                    {"fleet_id": fleet_id, "episode": kind},
                )
                for half in halves
            )
            tried.append((fleet, kind, earlier, lately))
    judged = judge([(earlier, lately) for *_, earlier, lately in tried], "less")
    ranked = sorted(zip(judged, tried, strict=True), key=lambda pair: pair[0][0])
    found = [Rise(*each, clear) for (_, clear), each in ranked]
    return [r for r in found if r.lately.rate > r.earlier.rate and r.lately.count > 1]
