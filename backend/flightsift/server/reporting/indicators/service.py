"""Add, change and list indicators. Changes commit."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.reporting.indicators.models import Indicator
from flightsift.server.reporting.indicators.schemas import (
    IndicatorChange,
    IndicatorIn,
    IndicatorOut,
)
from flightsift.server.reporting.indicators.series import checked_rate, series_of


def describe(db: Session, row: Indicator, last_month: str | None = None) -> IndicatorOut:
    """Return an indicator with its monthly rates, up to any `last_month`."""
    series = series_of(db, row, last_month)
    fields = {name: getattr(row, name, None) for name in IndicatorOut.model_fields}
    fields |= {"name": row.name or series.title, "series": series}
    return IndicatorOut.model_validate(fields)


def list_indicators(
    db: Session, fleet_id: int | None, last_month: str | None = None
) -> list[IndicatorOut]:
    """Return the indicators of one fleet or of all, with their rates up to any `last_month`."""
    query = select(Indicator).order_by(Indicator.fleet_id, Indicator.id)
    query = query.where(Indicator.fleet_id == fleet_id) if fleet_id else query
    return [describe(db, row, last_month) for row in db.scalars(query).all()]


def add(db: Session, fleet: Fleet, wanted: IndicatorIn) -> IndicatorOut:
    """Add an indicator, or return an identical indicator that exists already."""
    take_turn(db)
    values = {"name": wanted.name, "target": wanted.target, **checked_rate(db, fleet, wanted)}
    db.add(row := db.scalar(select(Indicator).filter_by(**values).limit(1)) or Indicator(**values))
    db.commit()
    return describe(db, row)


def change(db: Session, row: Indicator, wanted: IndicatorChange) -> IndicatorOut:
    """Change an indicator's name or target."""
    wanted = merged(db, wanted, lambda: describe(db, row).model_dump(include={"name", "target"}))
    for name in wanted.model_fields_set:
        setattr(row, name, getattr(wanted, name))
    db.commit()
    return describe(db, row)
