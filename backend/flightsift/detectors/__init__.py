"""The detectors, each in a folder of its name, and the finding that all of them report.

A folder's `__init__` holds its entry for the registry, and is cheap to import. Its `detector`
module follows the `contract`, and may load numba or torch.
"""

from dataclasses import dataclass, field
from enum import StrEnum


class Level(StrEnum):
    UNSCORED = "unscored"
    NORMAL = "normal"
    POSSIBLE = "possible"
    PROBABLE = "probable"


class Lane(StrEnum):
    """Whose business a finding is. The record is true, and needs nobody."""

    SAFETY = "safety"
    MAINTENANCE = "maintenance"
    DATA = "data"
    RECORD = "record"


class Nature(StrEnum):
    """What a finding is to the happening that it belongs to. Triage tells causes first."""

    FAULTY_SENSOR = "faulty_sensor"  # other sensors showed that this one read wrong
    CAUSE = "cause"  # something from outside, such as rough air
    EVENT = "event"
    DEVIATION = "deviation"  # a difference from the flight's peers
    SYMPTOM = "symptom"  # readings that left a baseline, for a reason that is not known
    MARK = "mark"  # a stretch that an officer marked


@dataclass(frozen=True)
class Finding:
    """What a detector reports. `summary`, `sequel` and `rarity` are for people: no code reads them.

    - `parameters` are named as in the file, the most telling first. `quantities` are the catalogue
      names of those that it is about.
    - `score` orders one detector's findings, the worst highest.
    - `event` is the key of the named event that it is, if it is one.
    - `weight` is its size toward risk, as a multiple of the least that merits a review. Without
      one, triage goes by its level.
    - `kind` names in a few words what findings like it have in common. A fleet's "normal for us"
      is stored under this name, so a change to it needs a migration.
    - `rarity` places it among its peers, such as "the fastest of 412 circuits".
    - `sequel` tells what else deviated, for a headline that another finding has begun.
    """

    detector: str
    level: Level
    start_s: float
    end_s: float
    parameters: list[str]
    summary: str
    score: float
    event: str | None = None
    lane: Lane = Lane.SAFETY
    weight: float | None = None
    quantities: list[str] = field(default_factory=list)
    kind: str = ""
    rarity: str = ""
    nature: Nature = Nature.EVENT
    urgent: bool = False
    sequel: str = ""


# What stands for the detector in a finding that an officer made.
MARKED = "marked"
