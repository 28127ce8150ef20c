"""Delete a roster, a work log entry, weather reports, an area, an indicator or an action, undoably.

Each function that deletes commits.
"""

from collections.abc import Collection
from textwrap import shorten

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.aircraft.service import follow_aircraft
from flightsift.server.archive.airspace.changes import after_restoring, changing_airspace
from flightsift.server.archive.airspace.drawing import area_to_change
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.weather import service as weather
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.work_log import service as work_log
from flightsift.server.archive.work_log.models import WorkEntry
from flightsift.server.casework.crew.models import Duty
from flightsift.server.casework.crew.roster import duties_of_roster, pass_on_decisions
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage.database import get
from flightsift.server.operations.deletions import rows
from flightsift.server.operations.deletions.extent import Extent
from flightsift.server.operations.deletions.models import Deletion, Kind
from flightsift.server.operations.deletions.service import begin
from flightsift.server.reporting.actions.models import Action
from flightsift.server.reporting.indicators.models import Indicator
from flightsift.server.reporting.indicators.service import describe
from flightsift.server.tables import metadata


def _extent(kind: Kind, subject_id: int, label: str, fleets: Collection[Fleet]) -> Extent:
    simulated = bool(fleets) and all(fleet.simulated for fleet in fleets)
    return Extent(kind, subject_id, label, simulated, {fleet.id for fleet in fleets})


def _delete_row(db: Session, user_id: int, extent: Extent, table_name: str) -> None:
    deletion = begin(db, user_id, extent, {})
    rows.take_out(db, deletion.id, metadata.tables[table_name], [extent.subject_id])
    db.commit()


def delete_indicator(db: Session, user_id: int, indicator_id: int) -> None:
    """Delete an indicator, so that it can be restored."""
    take_turn(db)
    row = get(db, Indicator, indicator_id)
    extent = _extent(Kind.INDICATOR, row.id, describe(db, row).name, [row.fleet])
    _delete_row(db, user_id, extent, Indicator.__tablename__)


def delete_action(db: Session, user_id: int, action_id: int) -> None:
    """Delete a safety action, so that it can be restored."""
    take_turn(db)
    row = get(db, Action, action_id)
    extent = _extent(Kind.ACTION, row.id, row.title, [row.fleet])
    _delete_row(db, user_id, extent, Action.__tablename__)


def delete_work_entry(db: Session, user_id: int, entry_id: int) -> None:
    """Delete a work log entry, so that it can be restored. A repaired item opens again."""
    take_turn(db)
    entry = work_log.entry_to_change(db, entry_id)
    work_log.reconsider(db, [entry.aircraft_id] if entry.system else [])
    label = f"{entry.aircraft.name}: {shorten(entry.text, 80, placeholder='…')}"
    extent = _extent(Kind.WORK, entry.id, label, [entry.aircraft.fleet])
    _delete_row(db, user_id, extent, WorkEntry.__tablename__)


def delete_roster(db: Session, user_id: int, source: str, number: int | None) -> None:
    """Delete an imported roster. The duties that it had replaced or cancelled stand again."""
    take_turn(db)
    duties = duties_of_roster(db, source, number)
    tails = select(Aircraft).where(Aircraft.id.in_({duty.aircraft_id for duty in duties}))
    fleets = {aircraft.fleet for aircraft in db.scalars(tails)}
    extent = _extent(Kind.ROSTER, duties[0].roster, source, fleets)
    deletion = begin(db, user_id, extent, {"duties": len(duties)})
    pass_on_decisions(db, duties[0].roster)
    rows.take_out(db, deletion.id, metadata.tables[Duty.__tablename__], [d.id for d in duties])
    db.commit()


def delete_weather(db: Session, user_id: int, fleet: Fleet, station: str) -> None:
    """Delete a fleet's weather reports from one station, and have its flights measured again."""
    take_turn(db)
    its = (WeatherReport.fleet_id == fleet.id) & (WeatherReport.station == station.upper())
    if not (found := weather.list_stations(db, its)):
        raise NotFoundError(f"{fleet.name} has no reports of {station}.")
    extent = _extent(Kind.WEATHER, fleet.id, f"{found[0].station}, for {fleet.name}", [fleet])
    deletion = begin(db, user_id, extent, {"reports": found[0].reports})
    if not fleet.deidentified:
        weather.measure_all_again(db, fleet.id, its)
    rows.take_out_where(db, deletion.id, metadata.tables[WeatherReport.__tablename__], its)
    db.commit()


def delete_area(db: Session, user_id: int, area_id: int) -> None:
    """Delete a drawn area, so that it can be restored, and have its flights measured again."""
    take_turn(db)
    row = area_to_change(db, area_id)
    fleets = [get(db, Fleet, row.owner_id)] if row.owner_id else []
    deletion = begin(db, user_id, _extent(Kind.AREA, row.id, row.name, fleets), {})
    with changing_airspace(db, row.owner_id):
        rows.take_out(db, deletion.id, metadata.tables[row.__tablename__], [row.id])
    db.commit()


def take_up(db: Session, deletion: Deletion) -> None:
    """Update what depends on the records that undoing a deletion restored. The caller commits."""
    follow_aircraft(db)
    if deletion.kind == Kind.WORK:
        work_log.reconsider(db, [get(db, WorkEntry, deletion.subject_id).aircraft_id])
    elif deletion.kind == Kind.AREA:
        after_restoring(db, deletion.subject_id)
    elif deletion.kind == Kind.WEATHER and not get(db, Fleet, deletion.subject_id).deidentified:
        reports = rows.taken(db, deletion.id, WeatherReport.__tablename__)
        stations = WeatherReport.station.in_({row["station"] for row in reports})
        weather.measure_all_again(db, deletion.subject_id, stations)
