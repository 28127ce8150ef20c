"""A flight's scan in the API."""

from typing import Literal

from pydantic import Field

from flightsift.detectors import Level
from flightsift.detectors.shared.whole_flight import SCANS
from flightsift.pipeline.registry import DETECTORS
from flightsift.server.core.schemas import Schema

_SCANNING = tuple(name for name, each in DETECTORS.items() if each.listing is SCANS)
Detector = Literal[_SCANNING]  # type: ignore[valid-type]


class FaultOut(Schema):
    key: str
    stretches: list[tuple[float, float]]
    sentence: str
    related: list[tuple[str, float]] = Field(description="Each parameter's key and its MIC.")


class ChangeOut(Schema):
    cause: str
    effect: str
    size: float = Field(description="As a share of the largest change.")
    sentence: str


class AlarmOut(Schema):
    start_s: float
    end_s: float
    ratio: float = Field(description="The error as a multiple of its threshold.")
    summary: str
    faults: list[FaultOut]
    changes: list[ChangeOut]


class ScanOut(Schema):
    """One detector's scan of a flight. With no score, `message` says why."""

    detector: Detector
    baseline_id: int | None = None
    level: Level = Level.UNSCORED
    score: float | None = None
    message: str = ""
    episodes: list[AlarmOut] = Field(default_factory=list)
