"""The table of weather reports."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, owned_by


class WeatherReport(Base):
    """A METAR as it was written. Each fleet has its own, so nobody's import changes another's
    events."""

    __tablename__ = "weather_reports"

    fleet_id: Mapped[int] = owned_by("fleets", primary_key=True)
    station: Mapped[str] = mapped_column(primary_key=True)
    observed_at: Mapped[datetime] = mapped_column(primary_key=True)
    text: Mapped[str]
