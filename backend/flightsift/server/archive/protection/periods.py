"""Which recordings are past a fleet's retention period."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import aliased

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage.privacy import month_of


def cutoff(retention_days: int, by_month: bool, at: datetime) -> datetime:
    """Return the moment before which recordings are past a retention period.

    A de-identified fleet's recordings go `by_month`, or the day of their removal would give away
    their own day.
    """
    moment = at - timedelta(days=retention_days)
    return (month_of(moment) or moment) if by_month else moment


def older_than(moment: datetime, *conditions: Any) -> Select[Any]:
    """Select the ids of the recordings from before a moment that have a flight which meets the
    conditions.

    An undated recording is as old as its upload. A corrected date can make a recording younger but
    never older, since the correction may be a slip.
    """
    age, any_flight = func.coalesce(StoredRecording.started_at, Upload.created_at), aliased(Flight)
    redated = select(any_flight.recording_id).where(
        any_flight.given.is_not(None), any_flight.started_at >= moment
    )
    query = select(StoredRecording.id).join(Upload).join(Flight).join(Aircraft)
    query = query.where(~Flight.purged, age < moment, *conditions)
    return query.where(StoredRecording.id.not_in(redated)).distinct()
