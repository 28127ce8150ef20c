"""What is known about each recording, flight and approach. Samples live in blobs."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import JSON, CompoundSelect, Index, column, false, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift import segmentation
from flightsift.detectors import Level
from flightsift.segmentation.model import NOT_TOUCHED
from flightsift.segmentation.runway_frame import Runway
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage.database import Base, Row, linked_to, owned_by
from flightsift.server.core.storage.privacy import guarded, is_withheld

PURGED = "This flight is past its fleet's retention period, so its samples have been removed."
# The unbroken pieces of a track. Each point is a time, a latitude and a longitude.
Outline = list[list[list[float]]]


class StoredRecording(Row):
    """One power cycle of a decoded file.

    `parameters` gives the source, name and unit of each that has a valid sample. `left_out` holds
    the start and end of each deleted flight, so that it stays deleted when the file is read again.
    `tail` is what the file or its sender called the aircraft, where that is known, and
    `aircraft_type` what the file did. One that is `joined` is no cycle of its file: it is one
    flight of it, with what other files add.
    """

    __tablename__ = "recordings"

    upload_id: Mapped[int] = owned_by("uploads", index=True)
    fingerprint: Mapped[str] = mapped_column(unique=True)
    format: Mapped[str]
    _started_at: Mapped[datetime | None] = mapped_column("started_at", index=True)
    duration_s: Mapped[float]
    _notes: Mapped[list[str]] = mapped_column("notes", JSON)
    _parameters: Mapped[list[dict[str, Any]]] = mapped_column("parameters", JSON, deferred=True)
    blob_key: Mapped[str]
    tail: Mapped[str | None]
    aircraft_type: Mapped[str | None]
    joined: Mapped[bool] = mapped_column(default=False, server_default=false())
    left_out: Mapped[list[list[float]] | None] = mapped_column(JSON(none_as_null=True))

    upload: Mapped[Upload] = relationship(lazy="joined", innerjoin=True)

    started_at = guarded("started_at")
    notes = guarded("notes", lambda _: [])
    # A parameter that is not in the catalogue may be a date, a time or a flight number.
    parameters = guarded("parameters", lambda listed: [each for each in listed if each["name"]])

    @property
    def withheld(self) -> bool:
        return self.upload is not None and self.upload.withheld


class Flight(Row):
    """A stored flight.

    `quality` is a recording.quality.Quality, less the fields that its release did not have.
    `given_airport` is an officer's word for where a flight with no position landed, and `given`
    holds their other corrections. One that is `purged` is past retention, and has no samples
    and no `outline`. One that is `no_longer_found` in its file is kept only for an officer's work
    on it, and is not examined. `unchecked` says what is missing, if too little of it is understood.
    """

    __tablename__ = "flights"
    __table_args__ = (
        Index(None, "aircraft_id", "started_at"),
        # SQLite's own order. Read backwards, it has the newest first and the undated last.
        *(Index(f"ix_flights_{c}", column(c).nulls_first()) for c in ("started_at", "month")),
        Row.__table_args__,
    )

    recording_id: Mapped[int] = owned_by("recordings", index=True)
    aircraft_id: Mapped[int] = owned_by("aircraft", index=True)
    _started_at: Mapped[datetime | None] = mapped_column("started_at")
    month: Mapped[str | None]
    start_s: Mapped[float]
    end_s: Mapped[float]
    departure: Mapped[str | None] = mapped_column(index=True)
    arrival: Mapped[str | None]
    phases: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    airborne_s: Mapped[float | None] = mapped_column(index=True)
    _quality: Mapped[dict[str, Any] | None] = mapped_column(
        "quality", JSON(none_as_null=True), deferred=True
    )
    given_airport: Mapped[str | None]
    given: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    purged: Mapped[bool] = mapped_column(default=False, server_default=false())
    no_longer_found: Mapped[bool] = mapped_column(default=False, server_default=false())
    unchecked: Mapped[str | None] = mapped_column(index=True)
    zone_in_doubt: Mapped[bool] = mapped_column(default=False, server_default=false())
    outline: Mapped[Outline | None] = mapped_column(JSON(none_as_null=True), deferred=True)

    recording: Mapped[StoredRecording] = relationship(lazy="joined", innerjoin=True)
    aircraft: Mapped[Aircraft] = relationship(lazy="joined", innerjoin=True)
    approaches: Mapped[list["Approach"]] = relationship(
        back_populates="flight", order_by="Approach.number", passive_deletes=True
    )
    takeoffs: Mapped[list["Takeoff"]] = relationship(
        back_populates="flight", order_by="Takeoff.number", passive_deletes=True
    )

    started_at = guarded("started_at")
    quality = guarded("quality", lambda known: known and known | {"clock": [], "other": []})

    @property
    def withheld(self) -> bool:
        return self.aircraft is not None and is_withheld(self, self.aircraft.fleet_id)

    @property
    def file(self) -> str:
        """The file's name or, where that is withheld, the flight's number and month."""
        if self.withheld:
            return f"Flight {self.id}" + (f" of {self.month}" if self.month else "")
        return self.recording.upload.name

    @property
    def upload_id(self) -> int | None:
        return None if self.withheld else self.recording.upload_id

    @property
    def corrected(self) -> list[str]:
        """What an officer has put right: any of aircraft, started_at and departure."""
        return sorted(self.given or ())

    def moment(self, at_s: float) -> datetime | None:
        """Return the date and time at a second of the flight's recording, if the date is known."""
        start = self.started_at
        return start and start + (timedelta(seconds=at_s) - timedelta(seconds=self.start_s))

    @property
    def found_approaches(self) -> list["Approach"]:
        """The approaches, without those that are kept only for their reviews."""
        return [approach for approach in self.approaches if not approach.no_longer_found]

    def as_found(self) -> segmentation.Flight:
        """Return the flight as segmentation describes one, for the detectors."""
        return segmentation.Flight(
            self.start_s,
            self.end_s,
            self.departure,
            self.arrival,
            [segmentation.Phase(**phase) for phase in self.phases],
            [approach.as_found() for approach in self.found_approaches],
        )


class Copy(Base):
    """One of several files that hold a flight, or a part of it.

    `stretches` says where: the number of each power cycle, with a start and an end on its clock.
    """

    __tablename__ = "copies"

    flight_id: Mapped[int] = owned_by("flights", primary_key=True)
    upload_id: Mapped[int] = owned_by("uploads", primary_key=True, index=True)
    stretches: Mapped[list[list[float]]] = mapped_column(JSON)


def flights_in(upload_id: int) -> CompoundSelect[int]:
    """Select the ids of the flights that a file holds, if only as a copy."""
    own = select(Flight.id).join(StoredRecording).where(StoredRecording.upload_id == upload_id)
    return own.correlate(None).union(
        select(Copy.flight_id).where(Copy.upload_id == upload_id).correlate(None)
    )


class Compared(Row):
    """An approach or a take-off, and its current score. Until it has one, `summary` says why not.

    `explanation` holds the score's largest deviations, those in the sentence, and the names of
    compared parameters that it lacks.
    """

    __abstract__ = True

    flight_id: Mapped[int] = owned_by("flights", index=True)
    number: Mapped[int]
    airport: Mapped[str | None] = mapped_column(index=True)
    window_key: Mapped[str]
    comparable: Mapped[bool]

    analysis_id: Mapped[int | None] = linked_to("analyses")
    lof: Mapped[float | None]
    level: Mapped[str] = mapped_column(default=Level.UNSCORED)
    summary: Mapped[str]
    explanation: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))

    @property
    def top_parameters(self) -> list[str]:
        return [deviation["source"] for deviation in (self.explanation or {}).get("top", [])]


class Takeoff(Compared):
    __tablename__ = "takeoffs"

    lift_off_s: Mapped[float]

    flight: Mapped[Flight] = relationship(back_populates="takeoffs")

    @property
    def at_s(self) -> float:
        return self.lift_off_s

    @property
    def at(self) -> datetime | None:
        return self.flight.moment(self.lift_off_s)

    @property
    def runway(self) -> None:
        return None


class Approach(Compared):
    __tablename__ = "approaches"

    kind: Mapped[str]
    touchdown_s: Mapped[float]
    touchdown_method: Mapped[str]
    touchdown_estimated: Mapped[bool] = mapped_column(default=False, server_default=false())
    runway: Mapped[str | None]
    runway_geometry: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    field_altitude_ft: Mapped[float]
    # Whether it is kept only for its verdicts: its file was read again, and did not give it.
    no_longer_found: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The digest of the corrections with which its window was cut and scored, if there were any.
    corrections_digest: Mapped[str | None]
    # An officer's word for its airport, runway and runway_geometry.
    given: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))

    flight: Mapped[Flight] = relationship(back_populates="approaches")

    @property
    def at_s(self) -> float:
        return self.touchdown_s

    @property
    def at(self) -> datetime | None:
        return self.touchdown_at

    @property
    def touched(self) -> bool:
        """Whether the wheels are known to have touched."""
        return self.kind not in NOT_TOUCHED

    @property
    def touchdown_at(self) -> datetime | None:
        return self.flight.moment(self.touchdown_s)

    def as_found(self) -> segmentation.Approach:
        """Return the approach as segmentation describes one, for the detectors."""
        return segmentation.Approach(
            segmentation.ApproachKind(self.kind),
            self.touchdown_s,
            self.airport,
            Runway(**self.runway_geometry) if self.runway_geometry else None,
            self.field_altitude_ft,
            self.touchdown_method,
            self.touchdown_estimated,
        )
